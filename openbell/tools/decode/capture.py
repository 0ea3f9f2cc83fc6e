"""The messages in a packet capture, in the order in which they became whole."""

import re
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial

from dpkt.tcp import TH_ACK, TH_SYN

from openbell.language.decoding import fix
from openbell.language.decoding.files import Input, Warn
from openbell.language.decoding.message import Decoded, Where, decode_binary, fields_of
from openbell.language.decoding.soup import Conversation, SoupStream, find_start
from openbell.tools.decode import frames
from openbell.tools.decode.frames import Packet
from openbell.tools.decode.tcp import Reassembly, distance
from protocols.moldudp64 import END_OF_SESSION, HEADER_BYTES
from protocols.schemas import codec
from protocols.schemas.itch50 import decode_itch
from protocols.schemas.moldudp64 import Header

# A message is decoded only after later ones have been seen, for what they tell of its protocol.
Later = Decoded | Callable[[], Decoded]

_MESSAGES_AHEAD = 4096
_PACKETS_AHEAD = 64  # searched for the true start of a stream that was joined in the middle
_REORDERED_BYTES = 1 << 20
_FIX_BEGIN_BYTES = 10
_MOLD_SESSION = re.compile(rb"[ -~]{10}|\x00{10}")


def read_capture(source: Input, protocol: str | None) -> Iterator[Decoded]:
    waiting: deque[Later] = deque()
    for later in _Capture(source, protocol).read():
        waiting.append(later)
        if len(waiting) > _MESSAGES_AHEAD:
            yield _settle(waiting.popleft())
    yield from map(_settle, waiting)


def _settle(later: Later) -> Decoded:
    return later if isinstance(later, Decoded) else later()


class _Flow:
    """One direction of a TCP connection."""

    def __init__(
        self, first: int, conversation: Conversation, protocol: str | None, warn: Warn
    ) -> None:
        self.reassembly = Reassembly(first)
        self.conversation = conversation
        self.where: Where = {}  # of its latest packet
        self.unrecognised_bytes = 0
        self._protocol = protocol
        self._warn = warn
        self._reader: fix.FixScanner | SoupStream | None = None
        self._unplaced = b""  # while it is not known where a message begins

    def take(self, runs: Iterator[tuple[int, bytes]]) -> Iterator[Later]:
        for missing, data in runs:
            if missing:
                if self._reader is not None:
                    self._warn(f"the capture lacks {missing:,} bytes")
                yield from self._read(b"", final=True)
                self._reader, self._unplaced = None, b""
            yield from self._read(data, final=False)

    def finish(self) -> Iterator[Later]:
        yield from self.take(self.reassembly.drain())
        yield from self._read(b"", final=True)
        self.unrecognised_bytes += len(self._unplaced)
        if isinstance(self._reader, fix.FixScanner):
            self._reader.finish()
        elif self._reader is not None and self._reader.unread:
            self._warn("the last SoupBinTCP packet is cut off")

    def _read(self, data: bytes, final: bool) -> Iterator[Later]:
        while True:
            if self._reader is None:
                data = self._find_start(self._unplaced + data, final)
            reader = self._reader
            if isinstance(reader, fix.FixScanner):
                yield from reader.feed(data, self.where)
            if not isinstance(reader, SoupStream):
                return
            for numbering, packet in reader.feed(data):
                self.conversation.hear(packet)
                yield partial(self.conversation.decode, self.where | numbering, packet)
            if reader.in_step:
                return
            self._warn("some bytes are not a SoupBinTCP packet")
            self._reader, data = None, reader.unread[1:]

    def _find_start(self, data: bytes, final: bool) -> bytes:
        """Choose a reader if there is enough to go by, and give the bytes that it should read."""
        start, certain = (len(data), False) if self._protocol == "fix" else find_start(data, final)
        begin = fix.BEGIN.search(data) if self._protocol in (None, "fix") else None
        if begin is not None and not (certain and start < begin.start()):
            start, self._reader = begin.start(), fix.FixScanner(self._warn)
        elif certain:
            self._reader = SoupStream()
        else:
            start = max(0, min(start, len(data) - _FIX_BEGIN_BYTES))
        self.unrecognised_bytes += start
        self._unplaced = data[start:] if self._reader is None else b""
        return data[start:]


class _Capture:
    def __init__(self, source: Input, protocol: str | None) -> None:
        self._source = source
        self._protocol = protocol
        self._ahead: deque[Packet] = deque()
        self._flows: dict[tuple[str, str], _Flow] = {}
        self._mold_senders: set[str] = set()
        self._unrecognised_bytes = 0

    def read(self) -> Iterator[Later]:
        for packet in frames.packets(self._source):
            self._ahead.append(packet)
            if len(self._ahead) > _PACKETS_AHEAD:
                yield from self._packet(self._ahead.popleft())
        while self._ahead:
            yield from self._packet(self._ahead.popleft())
        for key in list(self._flows):
            yield from self._close(key)
        if skipped := self._unrecognised_bytes:
            self._source.warn(f"skipped {skipped:,} bytes that are no whole message that we know")

    def _packet(self, packet: Packet) -> Iterator[Later]:
        where = {
            "frame": packet.frame,
            "time_ns": packet.time_ns,
            "source": packet.source,
            "destination": packet.destination,
        }
        if packet.tcp is None:
            return self._datagram(packet.payload, where)
        return self._segment(packet, where)

    # TCP

    def _segment(self, packet: Packet, where: Where) -> Iterator[Later]:
        tcp, key = packet.tcp, (packet.source, packet.destination)
        opening = bool(tcp.flags & TH_SYN)
        sequence = tcp.seq + opening
        flow = self._flows.get(key)
        if opening and flow is not None and distance(flow.reassembly.first, sequence):
            yield from self._close(key)  # the addresses are being used again
            if not tcp.flags & TH_ACK:
                yield from self._close(key[::-1])
            flow = None
        back = self._flows.get(key[::-1])
        if back is not None and tcp.flags & TH_ACK:
            back.reassembly.acknowledge(tcp.ack)
        if not opening and not packet.payload:
            return
        if flow is None:
            flow = self._flows[key] = _Flow(
                sequence if opening else self._earliest(packet),
                back.conversation if back else Conversation(self._protocol),
                self._protocol,
                lambda text: self._source.warn(f"{key[0]} > {key[1]}: {text}"),
            )
        flow.where = where
        yield from flow.take(flow.reassembly.add(sequence, packet.payload))

    def _earliest(self, packet: Packet) -> int:
        """The first segment to be captured need not be the first that was sent."""
        first: int = packet.tcp.seq
        steps = [
            distance(first, other.tcp.seq)
            for other in self._ahead
            if other.tcp is not None and len(other.payload) > 0
            if (other.source, other.destination) == (packet.source, packet.destination)
        ]
        return first + min([0, *(step for step in steps if step > -_REORDERED_BYTES)])

    def _close(self, key: tuple[str, str]) -> Iterator[Later]:
        if flow := self._flows.pop(key, None):
            yield from flow.finish()
            self._unrecognised_bytes += flow.unrecognised_bytes

    # MoldUDP64

    def _datagram(self, data: bytes, where: Where) -> Iterator[Later]:
        forced = self._protocol == "itch"
        if len(data) < HEADER_BYTES or not (forced or _MOLD_SESSION.match(data)):
            self._unrecognised_bytes += len(data)
            return
        header = codec.decode(Header, data[:HEADER_BYTES])
        if len(data) == HEADER_BYTES and (forced or header.sequence < 1 << 48):
            if not header.count:
                self._mold_senders.add(where["source"])
            yield partial(self._bare_header, header, where)
            return
        messages: list[Decoded] = []
        at = HEADER_BYTES
        while (end := at + 2 + int.from_bytes(data[at : at + 2])) <= len(data):
            place = {"session": header.session.strip("\0")}
            place_in_feed = where | place | {"sequence": header.sequence + len(messages)}
            messages.append(decode_binary(place_in_feed, "itch", decode_itch, data[at + 2 : end]))
            at = end
        whole = at == len(data) and len(messages) == header.count > 0
        if not (whole or forced or any(not message.fault for message in messages)):
            self._unrecognised_bytes += len(data)
            return
        if not whole:
            counts = f"has {len(messages)} whole messages, but says {header.count}"
            self._source.warn(f"frame {where['frame']}: a MoldUDP64 packet {counts}")
        self._mold_senders.add(where["source"])
        yield from messages

    def _bare_header(self, header: Header, where: Where) -> Decoded:
        """A request for 65,535 messages differs from an end of session only in who sends it."""
        senders = self._mold_senders
        asking = where["source"] not in senders and where["destination"] in senders
        name = "Request" if header.count else "Heartbeat"
        if header.count == END_OF_SESSION and not asking:
            name = "EndOfSession"
        return Decoded(where, "moldudp64", "", name, fields_of(header))
