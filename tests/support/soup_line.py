"""A RASH or OUCH 5.0 connection to an exchange in memory."""

import raw_ouch50
import raw_rash
from raw_wire import login

from exchange.commands import AwayQuote

READERS = {"rash": raw_rash.read, "ouch5": raw_ouch50.read}


class SoupLine:
    """Call it with what to send; it gives the replies, decoded."""

    def __init__(self, exchange, service, user="ALICE"):
        self.line, self.read = exchange.connect(service), READERS[service]
        self.greeting = self(login(user))

    def __call__(self, *chunks):
        return [self.read(packet[1:]) for packet in self.line.send(*chunks) if packet[:1] == b"S"]

    @property
    def close_reason(self):
        return self.line.session.close_reason


def quote(exchange, bid, offer):
    exchange.apply(AwayQuote("ZVZZT", "NYSE", bid, offer))
