"""The whole exchange in memory, with both of its clocks set by hand."""

from datetime import date

import msgspec
from raw_wire import login, read_itch, read_ouch, split

from exchange.book.order import Order
from exchange.instructions import Instructions, Port, Role
from openbell.core.settings import Settings
from openbell.core.wiring import Core
from openbell.language.config import Config
from openbell.language.values import parse_market_time


class MemoryExchange:
    """Keywords are config keys. The market's clock starts at 10:00 on Monday 2015-07-13."""

    def __init__(self, **settings):
        self.core = Core(Settings(msgspec.convert({"clock": "manual", **settings}, Config)))
        self.real_ns = 10**18
        self._feed, self._feed_read = self.core.feed.stream, self.core.feed.stream.count

    def run(self, action, *arguments):
        """One batch."""
        self.core.begin(self.real_ns)
        result = action(*arguments)
        self.core.flush()
        return result

    def apply(self, command):
        self.run(self.core.dispatcher.apply, command)

    def place(self, side, shares, price, symbol="ZVZZT", **instructions):
        """Enter an order that OUCH cannot express."""
        instructions = Instructions(Port("RASH", "rash", "RASH", Role.MARKET_MAKER), **instructions)
        order = Order(self.core.exchange.book(symbol), side, shares, price, instructions)
        self.run(self.core.exchange.enter, order)
        self.run(lambda: None)  # the dispatcher collects the events as a batch begins
        return order

    def at(self, market_time):
        self.core.clock.set(parse_market_time(market_time, date(2015, 7, 13)), self.real_ns)
        self.run(lambda: None)

    def connect(self, service="ouch"):
        return Line(self, next(s for s in self.core.services if s.name == service))

    def trader(self, user="ALICE", **fields):
        """A connection that has logged in and read what was waiting."""
        line = self.connect()
        assert line.send(login(user, **fields))[0][:1] == b"A"
        return line

    def itch(self):
        """The feed's messages since the last call, across any change of day."""
        blocks = self._feed.records(self._feed_read + 1, self._feed.count)
        if self._feed is not self.core.feed.stream:
            self._feed = self.core.feed.stream
            blocks += self._feed.records(1, self._feed.count)
        self._feed_read = self._feed.count
        return [read_itch(message) for message in split(blocks)]


class Line:
    """A connection with no socket."""

    def __init__(self, exchange, service):
        self.exchange = exchange
        self.session = service.connect(exchange.real_ns)

    def send(self, *chunks):
        """Each chunk is one read from the socket. Gives the packets that come back."""
        exchange = self.exchange
        for chunk in chunks:
            while exchange.run(self.session.receive, chunk, exchange.real_ns):
                chunk = b""
        self.session.silence.advance(exchange.real_ns)
        self.session.tick(exchange.real_ns)
        output = self.session.send(exchange.real_ns)
        while self.session.has_output():
            output += self.session.send(exchange.real_ns)
        return split(output)

    def ouch(self, *chunks):
        """The same, as decoded OUCH messages."""
        return [read_ouch(payload[1:]) for payload in self.send(*chunks) if payload[:1] == b"S"]
