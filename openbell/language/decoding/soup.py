"""SoupBinTCP in a capture: where its packets begin, and which protocol they carry."""

import re
from collections import Counter
from collections.abc import Callable, Iterator

from openbell.language.decoding.message import Decoded, Where, decode_binary, fields_of, unknown
from protocols.errors import ProtocolError
from protocols.schemas import itch50, ouch42, ouch50, rash
from protocols.schemas.codec import Decoder
from protocols.schemas.layout import Message
from protocols.schemas.soupbintcp import LoginAccepted, LoginRejected, decode_login

# Each protocol's decoders, for Unsequenced and Sequenced Data.
_DECODERS: dict[str, dict[bytes, Callable[[bytes], Message]]] = {
    "ouch42": {b"U": ouch42.decode_inbound, b"S": ouch42.decode_outbound},
    "ouch50": {b"U": ouch50.decode_inbound, b"S": ouch50.decode_outbound},
    "rash": {b"U": rash.decode_inbound, b"S": rash.decode_outbound},
    "itch": {b"S": itch50.decode_itch},
    "glimpse": {b"S": itch50.decode_glimpse},
}
_PORT_OFFSETS = {0: "ouch42", 1: "ouch50", 2: "rash", 10: "itch", 11: "glimpse"}
_MOST_VOTERS = 32  # only the first messages vote on a connection's protocol
_EMPTY_PACKETS = {b"H": "ServerHeartbeat", b"R": "ClientHeartbeat", b"O": "LogoutRequest"}
_EMPTY_PACKETS[b"Z"] = "EndOfSession"
_decode_session = Decoder[Message](
    "SoupBinTCP", *decode_login.classes, LoginAccepted, LoginRejected
)

# The length and type of a packet, for finding one in a stream that is joined in the middle.
_HEADER = re.compile(rb"\x00(\x01[HROZ]|[\x2f\x34]L|\x1fA|\x02J|[\x02-\xff][SU]|[\x01-\xff]\+)")
_TEXT = re.compile(rb"[ -~\s]+")
_MAX_UNKNOWN_BYTES = 1024


def _possible_protocols(packet: bytes) -> list[str]:
    """The protocols in which this data packet is a valid message with printable text."""
    found = []
    for name, decoders in _DECODERS.items():
        if decoder := decoders.get(packet[:1]):
            try:
                values = fields_of(decoder(packet[1:])).values()
            except ProtocolError:
                continue
            if all(value.isprintable() for value in values if isinstance(value, str)):
                found.append(name)
    return found


def find_start(data: bytes, final: bool) -> tuple[int, bool]:
    """The offset of the first packet, and whether that is certain or needs more data.

    A packet counts if what follows it looks like one too. Past the first byte of the data, where
    chance matches are likelier, a data packet must also hold a message that we know.
    """
    for header in _HEADER.finditer(data):
        at = header.start()
        end = at + 2 + data[at + 1]
        if end > len(data):
            if final:
                continue
            return at, False
        followed = end + 3 > len(data) or _HEADER.match(data, end)
        packet = data[at + 2 : end]
        if packet[:1] in b"SU":
            if _possible_protocols(packet) or (followed and at == 0):
                return at, True
        elif not _TEXT.fullmatch(packet):  # SoupBinTCP's own packets are all text
            continue
        elif at == 0 and (followed or len(packet) > 1):
            return at, True
        elif followed:
            if end + 3 > len(data) and not final:
                return at, False
            return at, True
    return max(0, len(data) - 2), False


class CarriedProtocol:
    """Works out which protocol a connection carries, from the packets in both directions.

    Some messages are valid in two protocols, so each votes for all that it fits. In a tie the
    server's port decides, by openbell's own port numbering.
    """

    def __init__(self, protocol: str | None) -> None:
        self._forced = protocol if protocol in _DECODERS else None
        self._votes: Counter[str] = Counter()
        self._voters = 0

    def observe(self, packet: bytes) -> None:
        # Only its End of Snapshot (G), which comes last, tells GLIMPSE from ITCH.
        if self._voters < _MOST_VOTERS or packet[:2] == b"SG":
            protocols = _possible_protocols(packet)
            self._voters += bool(protocols)
            self._votes.update(protocols)

    def decode(self, where: Where, packet: bytes) -> Decoded:
        kind = packet[:1]
        if kind in _EMPTY_PACKETS and len(packet) == 1:
            return Decoded(where, "soupbintcp", kind.decode(), _EMPTY_PACKETS[kind], {})
        if kind == b"+":
            return Decoded(
                where, "soupbintcp", "+", "Debug", {"text": packet[1:].decode("latin-1")}
            )
        if kind not in b"SU":
            return decode_binary(where, "soupbintcp", _decode_session, packet)
        protocol = self._forced or self._likeliest(
            where["source" if kind == b"S" else "destination"]
        )
        if protocol is None or kind not in _DECODERS[protocol]:
            return unknown(where, "soupbintcp", packet, "it holds no message that we know")
        return decode_binary(where, protocol, _DECODERS[protocol][kind], packet[1:])

    def _likeliest(self, server: str) -> str | None:
        by_port = _PORT_OFFSETS.get(int(server.rpartition(":")[2]) % 100)
        return max(self._votes, key=lambda name: (self._votes[name], name == by_port), default=None)


class SoupStream:
    """Cuts one direction into packets, and numbers the Sequenced Data if it saw the login."""

    def __init__(self) -> None:
        self.unread = b""
        self.synchronized = True
        self._numbering: Where = {}

    def feed(self, more: bytes) -> Iterator[tuple[Where, bytes]]:
        """At bytes that are not a packet, it stops and clears `synchronized`."""
        data, at = self.unread + more, 0
        while at + 3 <= len(data):
            length, kind = data[at] << 8 | data[at + 1], data[at + 2 : at + 3]
            known = kind in b"SU+" or (kind.isalpha() and length <= _MAX_UNKNOWN_BYTES)
            if not length or not known:
                self.synchronized = False
                break
            if at + 2 + length > len(data):
                break
            packet = data[at + 2 : at + 2 + length]
            at += 2 + length
            yield self._number(packet), packet
        self.unread = data[at:]

    def _number(self, packet: bytes) -> Where:
        numbering = self._numbering
        if packet[:1] == b"S" and numbering:
            self._numbering = numbering | {"sequence": numbering["sequence"] + 1}
            return numbering
        if packet[:1] == b"A":
            answer = decode_binary({}, "soupbintcp", _decode_session, packet)
            self._numbering = {} if answer.fault else answer.fields
        return {}
