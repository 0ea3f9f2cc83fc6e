"""MoldUDP64 packets: a header, then message blocks, each after its 2-byte length."""

from typing import Final

from librt.strings import read_i16_be
from mypy_extensions import i64

from protocols.errors import ProtocolError
from protocols.schemas import codec
from protocols.schemas.moldudp64 import Header

END_OF_SESSION: Final = 0xFFFF  # in place of a count
HEADER_BYTES: Final = codec.size(Header)
MAX_BLOCK_BYTES: Final = 1400  # in one packet: some receivers' buffers hold no more

_pack_header: Final = codec.packer(Header)


def header(session: str, sequence: int, count: int) -> bytes:
    return codec.encode(Header(session, sequence, count))


def packets(session: str, sequence: int, blocks: bytes) -> list[bytes]:
    """Cut a run of message blocks, numbered from `sequence`, into downstream packets."""
    name = session.ljust(10).encode()
    found = []
    at: i64 = 0
    start, count = at, 0
    size: i64 = len(blocks)
    while at < size:
        length: int = read_i16_be(blocks, at)
        end = at + 2 + (length & 0xFFFF)
        if end - start > MAX_BLOCK_BYTES and count:
            found.append(_pack_header(name, sequence, count) + blocks[start:at])
            sequence += count
            start, count = at, 0
        at = end
        count += 1
    if count:
        found.append(_pack_header(name, sequence, count) + blocks[start:])
    return found


def parse(packet: bytes) -> tuple[Header, list[bytes]]:
    """A downstream packet's header and messages."""
    head = codec.decode(Header, packet[:HEADER_BYTES])
    messages = []
    at = HEADER_BYTES
    for _ in range(0 if head.count == END_OF_SESSION else head.count):
        end = at + 2 + int.from_bytes(packet[at : at + 2], "big")
        if end > len(packet):
            raise ProtocolError(f"a MoldUDP64 packet ends before its {head.count} messages do")
        messages.append(packet[at + 2 : end])
        at = end
    return head, messages
