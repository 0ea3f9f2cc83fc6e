"""A note for each of millions of tokens, in a few bytes more than their text.

A dict takes over 100 bytes an entry, and stops everything while it grows. Here entries go end to
end in a log, and a slot of an open-addressed index holds part of an entry's hash and its place.
The index is in shards, which grow one at a time.
"""

from typing import Final

from librt.strings import BytesWriter
from librt.vecs import vec
from mypy_extensions import i64

from gateways.tables.token_hash import hash_token
from protocols.fields import write_u16

_SHARDS: Final = 64
_MARK_BITS: Final = 24  # of a hash, kept in its slot
_PLACE_BITS: Final = 38


def _hash(data: bytes, start: i64, end: i64) -> i64:
    """30 bits: a shard's number, and a mark."""
    return hash_token(data, start, end) >> 2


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
                index = slot >> _PLACE_BITS & (size - 1)
                while slots[index]:
                    index = (index + 1) & (size - 1)
                slots[index] = slot
        self.slots = slots


class TokenIndex:
    """An entry is a token and a note, each after a 2-byte length. Its place is its token's."""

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
        """Its newest note."""
        code = _hash(token, 0, len(token))
        slots = self._shards[code >> _MARK_BITS].slots
        slot = slots[self._find(slots, code, token, 0, len(token))]
        return self._read(self._end(_place(slot)) + 2) if slot else None

    def put(self, token: bytes, note: bytes) -> None:
        log = self._log
        place = len(log) + 2
        write_u16(log, len(token))
        log.write(token)
        write_u16(log, len(note))
        log.write(note)
        self._index(token, 0, len(token), place)

    def _index(self, data: bytes, start: i64, end: i64, place: i64) -> None:
        code = _hash(data, start, end)
        shard = self._shards[code >> _MARK_BITS]
        shard.put(
            self._find(shard.slots, code, data, start, end), _mark(code) << _PLACE_BITS | place
        )

    def _find(self, slots: vec[i64], code: i64, data: bytes, start: i64, end: i64) -> i64:
        """The slot of the token in `data[start:end]`, or else the empty one that it would take."""
        mark, last = _mark(code), len(slots) - 1
        index = mark & last
        while slot := slots[index]:
            if slot >> _PLACE_BITS == mark and self._read(_place(slot)) == data[start:end]:
                break
            index = (index + 1) & last
        return index

    def _end(self, place: i64) -> i64:
        high: int = self._log[place - 2]
        low: int = self._log[place - 1]
        return place + (high << 8 | low)

    def _read(self, place: i64) -> bytes:
        return bytes([self._log[at] for at in range(place, self._end(place))])


def _mark(code: i64) -> i64:
    return code & ((1 << _MARK_BITS) - 1)


def _place(slot: i64) -> i64:
    return slot & ((1 << _PLACE_BITS) - 1)
