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
_CARRIED: dict[str, dict[bytes, Callable[[bytes], Message]]] = {
    "ouch42": {b"U": ouch42.decode_inbound, b"S": ouch42.decode_outbound},
    "ouch50": {b"U": ouch50.decode_inbound, b"S": ouch50.decode_outbound},
    "rash": {b"U": rash.decode_inbound, b"S": rash.decode_outbound},
    "itch": {b"S": itch50.decode_itch},
    "glimpse": {b"S": itch50.decode_glimpse},
}
_PORT_OFFSETS = {0: "ouch42", 1: "ouch50", 2: "rash", 10: "itch", 11: "glimpse"}
_VOTES = 32  # messages that have a say in which protocol a connection carries
_BARE = {b"H": "ServerHeartbeat", b"R": "ClientHeartbeat", b"O": "LogoutRequest"}
_BARE[b"Z"] = "EndOfSession"
_decode_session = Decoder[Message](
    "SoupBinTCP", *decode_login.classes, LoginAccepted, LoginRejected
)

# The length and type of a packet that a stream may be picked up at.
_HEADER = re.compile(rb"\x00(\x01[HROZ]|[\x2f\x34]L|\x1fA|\x02J|[\x02-\xff][SU]|[\x01-\xff]\+)")
_TEXT = re.compile(rb"[ -~\s]+")
_MAX_UNKNOWN_BYTES = 1024


def _speakers(packet: bytes) -> list[str]:
    """The protocols in which a data packet is a message with sensible text."""
    found = []
    for name, decoders in _CARRIED.items():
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
            if _speakers(packet) or (followed and at == 0):
                return at, True
        elif not _TEXT.fullmatch(packet):  # as the session's own packets all are
            continue
        elif at == 0 and (followed or len(packet) > 1):
            return at, True
        elif followed:
            if end + 3 > len(data) and not final:
                return at, False
            return at, True
    return max(0, len(data) - 2), False


class Conversation:
    """What both directions of a connection know of the protocol that it carries.

    Some messages are the same in two protocols, so the choice is put off until one is printed.
    Only where the content leaves a tie does the server's port decide, by our own numbering.
    """

    def __init__(self, protocol: str | None) -> None:
        self._forced = protocol if protocol in _CARRIED else None
        self._votes: Counter[str] = Counter()
        self._heard = 0

    def hear(self, packet: bytes) -> None:
        if self._heard < _VOTES or packet[:2] == b"SG":
            speakers = _speakers(packet)
            self._heard += bool(speakers)
            self._votes.update(speakers)

    def decode(self, where: Where, packet: bytes) -> Decoded:
        kind = packet[:1]
        if kind in _BARE and len(packet) == 1:
            return Decoded(where, "soupbintcp", kind.decode(), _BARE[kind], {})
        if kind == b"+":
            return Decoded(
                where, "soupbintcp", "+", "Debug", {"text": packet[1:].decode("latin-1")}
            )
        if kind not in b"SU":
            return decode_binary(where, "soupbintcp", _decode_session, packet)
        protocol = self._forced or self._likeliest(
            where["source" if kind == b"S" else "destination"]
        )
        if protocol is None or kind not in _CARRIED[protocol]:
            return unknown(where, "soupbintcp", packet, "it holds no message that we know")
        return decode_binary(where, protocol, _CARRIED[protocol][kind], packet[1:])

    def _likeliest(self, server: str) -> str | None:
        by_port = _PORT_OFFSETS.get(int(server.rpartition(":")[2]) % 100)
        return max(self._votes, key=lambda name: (self._votes[name], name == by_port), default=None)


class SoupStream:
    """Cuts one direction into packets, and numbers the Sequenced Data if it saw the login."""

    def __init__(self) -> None:
        self.unread = b""
        self.in_step = True
        self._numbering: Where = {}

    def feed(self, more: bytes) -> Iterator[tuple[Where, bytes]]:
        """Stops, no longer `in_step`, at bytes that are not a packet."""
        data, at = self.unread + more, 0
        while at + 3 <= len(data):
            length, kind = data[at] << 8 | data[at + 1], data[at + 2 : at + 3]
            known = kind in b"SU+" or (kind.isalpha() and length <= _MAX_UNKNOWN_BYTES)
            if not length or not known:
                self.in_step = False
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
