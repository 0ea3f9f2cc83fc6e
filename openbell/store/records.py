"""The framing of the journal's and the snapshot's records.

Each has its payload's length, the payload's checksum, and a checksum of those two. The last tells a
damaged length from a record that was cut short.
"""

from struct import Struct
from zlib import crc32

_LEAD = Struct(">II")
_HEADER = Struct(">III")
HEADER_BYTES = _HEADER.size


def header(payload: bytes) -> bytes:
    lead = _LEAD.pack(len(payload), crc32(payload))
    return lead + crc32(lead).to_bytes(4, "big")


def claimed_end(data: bytes, at: int) -> int | None:
    """Where the record at `at` says that it ends, if its header is sound."""
    if at + HEADER_BYTES > len(data):
        return None
    length, _, checksum = _HEADER.unpack_from(data, at)
    sound = crc32(data[at : at + _LEAD.size]) == checksum and length > 0
    return at + HEADER_BYTES + length if sound else None


def payload_at(data: bytes, at: int) -> memoryview | None:
    """That of the record at `at`, if all of it is there and sound."""
    end = claimed_end(data, at)
    if end is None or end > len(data):
        return None
    payload = memoryview(data)[at + HEADER_BYTES : end]
    return payload if crc32(payload) == _LEAD.unpack_from(data, at)[1] else None
