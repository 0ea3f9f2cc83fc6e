"""The client's end of SoupBinTCP and of FIX, strict about every sequence number."""

import re

from fix_wire import pairs, stamp, wire, with_checksum

from openbell.clients.soup import PASSWORD
from protocols.fix.message import SESSION_TYPES
from protocols.schemas import codec
from protocols.schemas.soupbintcp import LoginAccepted, LoginRequest
from protocols.session import SECOND_NS
from protocols.soupbintcp import CLIENT_HEARTBEAT, LOGOUT_REQUEST
from protocols.stream import record

_TRAILER = re.compile(rb"\x0110=\d{3}\x01")
_EXPECTED_LOGOUTS = (
    "nothing heard",
    "the server is stopping",
    "the client logged out",
    "SendingTime",
)


class Peer:
    """Anything with a TCP connection, which it makes again whenever it has none."""

    def __init__(self, world, service, name):
        self.world, self.random, self.service, self.name = world, world.random, service, name
        self.link = None
        self.logged_in = False
        self.stalled_until = 0  # the step at which it reads again
        self._input = b""
        self._wrote_ns = 0

    def __repr__(self):
        return f"{self.name} on {self.service}"

    def turn(self):
        world, host = self.world, self.world.host
        if self.link is None:
            if host.core is None:
                return
            self.connect()
        link = self.link
        if self.logged_in and world.now_ns - self._wrote_ns > SECOND_NS:
            self.heartbeat()
        if link.session and link.up:
            host.read(link)
        if link.session:
            host.write(link)
        if link.down and (world.faults_off or world.step >= self.stalled_until):
            data = world.some_of(link.down)
            world.digest.update(data)
            self._input += data
            while self.link is link and (message := self.take()) is not None:
                self.receive(message)
        elif not link.down and link.session is None:
            self.hang_up()

    def connect(self):
        self.link = self.world.host.accept(self.service, self.random.choice([64, 4096, 1 << 20]))
        self.log_in()

    def write(self, data):
        self.link.up += data
        self._wrote_ns = self.world.now_ns

    def hang_up(self):
        """Bytes on their way are lost, in both directions."""
        if self.link is not None:
            del self.link.up[self.random.randint(0, len(self.link.up)) :]
            self.link.abandoned = True
        self.link, self.logged_in, self._input = None, False, b""

    def is_idle(self):
        return self.logged_in and self.link.session and not (self.link.up or self.link.down)


class SoupPeer(Peer):
    """A subclass has `begin_session`, `resume`, and `apply` for each message once, in order."""

    def __init__(self, world, service, name):
        super().__init__(world, service, name)
        self.session = ""
        self.wanted = 1  # the first message not yet applied
        self._over = True  # so it asks for whichever session is current
        self._sequence = 1  # of the next message on this connection

    def log_in(self):
        self._sequence = 1 if self._over else self.wanted
        if self.random.random() < 0.2:  # to see that old messages have not changed
            self._sequence = self.random.randint(1, self._sequence)
        request = LoginRequest(self.name, PASSWORD, self.session * (not self._over), self._sequence)
        self.write(record(codec.encode(request)))

    def heartbeat(self):
        self.write(CLIENT_HEARTBEAT)

    def log_out(self):
        self.write(LOGOUT_REQUEST)

    def take(self):
        end = 2 + int.from_bytes(self._input[:2])
        if len(self._input) < end:
            return None
        packet, self._input = self._input[2:end], self._input[end:]
        return packet

    def receive(self, packet):
        kind = packet[:1]
        if kind == b"A":
            self._accepted(codec.decode(LoginAccepted, packet))
        elif kind == b"S":
            self.sequenced(self._sequence, packet[1:])
            self._sequence += 1
        elif packet in (b"Z", b"JS"):
            current = self.world.host.core and self.world.host.core.exchange.session
            assert self.session != current, f"{self} is told that session {current} is over"
            self._over = True
            self.hang_up()
        else:
            assert kind == b"H", f"{self} got {packet}"

    def _accepted(self, accepted):
        asked, offered = self._sequence, accepted.sequence
        assert offered == asked, f"{self} asked for message {asked} and is offered {offered}"
        if self._over:
            assert accepted.session != self.session, f"{self}: {self.session} has begun again"
            self.session, self.wanted, self._over = accepted.session, 1, False
            self.begin_session()
        assert accepted.session == self.session
        self.logged_in = True
        self.resume()

    @property
    def stream_name(self):
        return self.service, self.name, self.session

    def sequenced(self, number, message):
        self.world.seen_messages.record(self.stream_name, number, message)
        if number == self.wanted:
            self.wanted += 1
            self.apply(message)

    def has_all_of(self, stream):
        return self.is_idle() and (self.session, self.wanted) == (stream.session, stream.count + 1)


def fix_fields(message):
    """Of a repeating group, only the last entry."""
    assert message == with_checksum(message[:-7]), f"garbled: {message}"
    return pairs(message.decode("latin-1"))


def fix_stable_fields(fields):
    """What must be the same however often a message is sent."""
    same = {tag: value for tag, value in fields.items() if tag not in (9, 10, 43, 122)}
    return same | {52: fields.get(122, fields[52])}


class FixPeer(Peer):
    """Its numbers are never reset. A subclass has `apply`, for each report once, in order."""

    def __init__(self, world, service, name, version):
        super().__init__(world, service, name)
        self.version = version
        self.stream_name = service, name, ""
        self.wanted = 1
        self._sent = []  # (type, body, time), from number 1
        self._early = {}  # by number
        self._gap_ends = 0  # our ResendRequest is open until this number is wanted

    def log_in(self):
        self._early, self._gap_ends = {}, 0
        self.send("A", f"98=0|108={self.random.choice([2, 5, 30])}|")

    def heartbeat(self):
        self.send("0", "")

    def log_out(self):
        self.send("5", "")

    def ask_again(self):
        first = self.random.randint(max(1, self.wanted - 60), self.wanted)
        self.send("2", f"7={first}|16={self.random.choice([0, first + 10])}|")

    def send(self, kind, body):
        self._sent.append((kind, body, stamp(self.world.now_ns)))
        self._frame(len(self._sent), kind, body)

    def _frame(self, number, kind, body):
        header = f"35={kind}|34={number}|49={self.name}|56=OPENBELL|52={stamp(self.world.now_ns)}|"
        self.write(wire(self.version, header + body))

    def _resend(self, first):
        self.world.counts["FIX resends by clients"] += 1
        for number, (kind, body, time) in enumerate(self._sent[first - 1 :], first):
            if kind in SESSION_TYPES:
                kind, body = "4", f"123=Y|36={number + 1}|"
            self._frame(number, kind, f"43=Y|122={time}|{body}")

    def take(self):
        if (trailer := _TRAILER.search(self._input)) is None:
            return None
        message, self._input = self._input[: trailer.end()], self._input[trailer.end() :]
        return fix_fields(message)

    def receive(self, fields):
        kind, number = fields[35], int(fields[34])
        assert fields[56] == self.name, f"{self} got {fields}"
        if kind != "4":
            self.world.seen_messages.record(self.stream_name, number, fix_stable_fields(fields))
        assert number >= self.wanted or 43 in fields, f"{self} wants {self.wanted}, got {fields}"
        if kind in ("3", "5", "j"):
            expected = any(reason in fields[58] for reason in _EXPECTED_LOGOUTS)
            assert expected, f"{self} keeps the rules, and got {fields}"
        if kind == "5":
            self.hang_up()
            return
        self.logged_in |= kind == "A"
        if kind == "2":
            self._resend(int(fields[7]))
        if kind == "4" and number < self.wanted < int(fields[36]):
            number = self.wanted
        if number >= self.wanted:
            self._early[number] = fields
        while self.wanted in self._early:
            self._in_turn(self._early.pop(self.wanted))
        if number > self.wanted >= self._gap_ends:
            self.world.counts["FIX gaps"] += 1
            self._gap_ends = number
            self.send("2", f"7={self.wanted}|16=0|")

    def _in_turn(self, fields):
        self.wanted = int(fields[36]) if fields[35] == "4" else self.wanted + 1
        if fields[35] == "1":
            self.send("0", f"112={fields[112]}|")
        elif fields[35] not in SESSION_TYPES:
            self.apply(fields)

    def is_caught_up(self, core):
        if not self.is_idle():
            return False
        store = core.dispatcher.accounts[self.service, self.name].store
        return (self.wanted, store.expected) == (store.sent.count + 1, len(self._sent) + 1)
