"""A compact map from tokens to values, both bytes, for millions of tokens.

Entries go end to end in a log. A slot of an open-addressed index holds part of an entry's hash and
its offset in the log. The index is in shards that grow one at a time, so no pause is long.

A million 14-byte tokens with empty values took 37 bytes each, against 82 in a set. With 40-byte
values they took 77, against 171 in a dict.
"""

from typing import Final

from librt.strings import BytesWriter
from librt.vecs import vec
from mypy_extensions import i64

from gateways.tables.token_hash import hash_token
from protocols.fields import write_u16

# The top 6 bits of a token's hash choose the shard. The low 24, its fingerprint, go in the slot.
_SHARDS: Final = 64
_SHARD_SHIFT: Final = 26
_FINGERPRINT_BITS: Final = 24
_OFFSET_BITS: Final = 38


class _Shard:
    """An empty slot is 0."""

    def __init__(self) -> None:
        self.slots = vec[i64]([0] * 4)
        self._count: i64 = 0

    def put(self, index: i64, slot: i64) -> None:
        if not self.slots[index]:
            self._count += 1
        self.slots[index] = slot
        if 4 * self._count > 3 * len(self.slots):
            self._grow()

    def _grow(self) -> None:
        size = 2 * len(self.slots)
        slots = vec[i64]([0] * size)
        for slot in self.slots:
            if slot:
                index = slot >> _OFFSET_BITS & (size - 1)
                while slots[index]:
                    index = (index + 1) & (size - 1)
                slots[index] = slot
        self.slots = slots


class TokenIndex:
    """A log entry is a token and a value, each after a 2-byte length. Slots point at tokens."""

    def __init__(self, saved: bytes = b"") -> None:
        self._log = BytesWriter()
        self._log.write(saved)
        self._shards = [_Shard() for _ in range(_SHARDS)]
        at: i64 = 0
        while at < len(saved):
            end = self._end(at + 2)
            self._index(saved, at + 2, end, at + 2)
            at = self._end(end + 2)

    def dump(self) -> bytes:
        return self._log.getvalue()

    def get(self, token: bytes) -> bytes | None:
        """The token's newest value, or None if it is not here."""
        token_hash = hash_token(token, 0, len(token))
        slots = self._shards[token_hash >> _SHARD_SHIFT].slots
        slot = slots[self._find(slots, token_hash, token, 0, len(token))]
        return self._read(self._end(_offset(slot)) + 2) if slot else None

    def put(self, token: bytes, value: bytes) -> None:
        log = self._log
        offset = len(log) + 2
        write_u16(log, len(token))
        log.write(token)
        write_u16(log, len(value))
        log.write(value)
        self._index(token, 0, len(token), offset)

    def _index(self, data: bytes, start: i64, end: i64, offset: i64) -> None:
        token_hash = hash_token(data, start, end)
        shard = self._shards[token_hash >> _SHARD_SHIFT]
        shard.put(
            self._find(shard.slots, token_hash, data, start, end),
            _fingerprint(token_hash) << _OFFSET_BITS | offset,
        )

    def _find(self, slots: vec[i64], token_hash: i64, data: bytes, start: i64, end: i64) -> i64:
        """The slot of the token in `data[start:end]`, or else the empty one that it would take."""
        fingerprint, last = _fingerprint(token_hash), len(slots) - 1
        index = fingerprint & last
        while slot := slots[index]:
            if slot >> _OFFSET_BITS == fingerprint and self._read(_offset(slot)) == data[start:end]:
                break
            index = (index + 1) & last
        return index

    def _end(self, offset: i64) -> i64:
        high: int = self._log[offset - 2]
        low: int = self._log[offset - 1]
        return offset + (high << 8 | low)

    def _read(self, offset: i64) -> bytes:
        return bytes([self._log[at] for at in range(offset, self._end(offset))])


def _fingerprint(token_hash: i64) -> i64:
    return token_hash & ((1 << _FINGERPRINT_BITS) - 1)


def _offset(slot: i64) -> i64:
    return slot & ((1 << _OFFSET_BITS) - 1)
