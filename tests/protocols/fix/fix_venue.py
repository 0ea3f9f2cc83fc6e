"""A venue in memory that rejects every order, and a client for it. The clock is set by hand."""

from fix_wire import SECOND, expect, messages, stamp, wire

from protocols.errors import LoginRefusedError
from protocols.fix.acceptor import AcceptorSession
from protocols.fix.port import AcceptorSettings
from protocols.fix.store import SessionStore
from protocols.stream import Outbox

START = 1_800_000_000 * SECOND
ORDER = "11=ID|21=1|55=INTC|54=1|38=100|40=1|"


class RejectingAccount:
    def __init__(self, store, reset_on_logon):
        self.store = store
        self.reset_on_logon = reset_on_logon
        self.events = []
        self.received = []

    def logged_on(self, now_ns):
        self.events.append("on")

    def logged_off(self, now_ns):
        self.events.append("off")

    def message(self, message, now_ns):
        order_id = message.get(11) or "NONE"
        if message.get(97) == "Y" and any(old.get(11) == order_id for old in self.received):
            return
        self.received.append(message)
        self.report(order_id, now_ns)

    def report(self, order_id, now_ns):
        self.store.append("8", f"11={order_id}\x01150=8\x0139=8\x01", now_ns)


class Venue:
    def __init__(self, version="FIX.4.2", reset_on_logon=False, password="", **settings):
        self.version = version
        self.now = START
        self.password = password
        self.outbox = Outbox()
        self.account = RejectingAccount(SessionStore("ISLD", "TW42", self.outbox), reset_on_logon)
        self.port = AcceptorSettings(
            "ISLD", self.authenticate, settings.pop("takes", "DFGHq"), **settings
        )

    def authenticate(self, sender, version, password):
        if sender != "TW42":
            raise LoginRefusedError("no such account")
        if password != self.password:
            raise LoginRefusedError("wrong password")
        return self.account

    def connect(self):
        return Client(self)

    def log_on(self, number=1, interval=30):
        client = self.connect()
        expect(client.send("A", number, f"98=0|108={interval}|"), "35=A")
        return client


class Client:
    """Drives a session as the socket shell does."""

    def __init__(self, venue):
        self.venue = venue
        self.session = AcceptorSession(venue.port, venue.now)

    def encode(
        self, msg_type, number, body="", version=None, sender="TW42", target="ISLD", skew_s=0
    ):
        header = {35: msg_type, 34: number, 49: sender, 56: target}
        header[52] = stamp(self.venue.now + skew_s * SECOND)
        text = "".join(f"{tag}={value}|" for tag, value in header.items() if value is not None)
        return wire(version or self.venue.version, text + body)

    def send(self, *arguments, **header):
        self.write(self.encode(*arguments, **header))
        return self.read()

    def write(self, data):
        while self.session.receive(data, self.venue.now):
            data = b""
        self.venue.outbox.release()

    def read_bytes(self):
        data = b""
        while self.session.has_output():
            data += self.session.send(self.venue.now)
        return data

    def read(self):
        return messages(self.read_bytes())

    def tick(self, seconds):
        self.venue.now += round(seconds * SECOND)
        self.session.silence.advance(self.venue.now)
        self.session.tick(self.venue.now)
        self.venue.outbox.release()

    def wait(self, seconds):
        self.tick(seconds)
        return self.read()

    def again(self, earlier_s=1):
        """The header tags of a message that is being sent again."""
        return f"43=Y|122={stamp(self.venue.now - earlier_s * SECOND)}|"
