"""The day's used tokens, in a few bytes each.

A set takes over 100 bytes a token, and stops everything while it grows. Here a bucket is one
bytes object of entries, `FF token FE note`, and the table grows a bucket at a time (linear
hashing). Tokens and notes are kept as UTF-8, which has neither of those bytes.
"""

from typing import Final
from zlib import crc32

_ENTRY: Final = b"\xff"
_NOTE: Final = b"\xfe"
_BUCKET_ENTRIES: Final = 16  # on average


def _key(token: bytes) -> bytes:
    return token if token.isascii() else token.decode("latin-1").encode()


class TokenTable:
    def __init__(self) -> None:
        self._buckets = [b""]
        self._round = 1  # the greatest power of two that is no more than the buckets
        self._count = 0
        self._greatest = b""  # most clients count upwards, so a new token needs no search

    def _index(self, key: bytes) -> int:
        code: int = crc32(key)
        index = code & (2 * self._round - 1)
        return index if index < len(self._buckets) else index - self._round

    def has(self, token: bytes) -> bool:
        if token > self._greatest:
            return False
        key = _key(token)
        return self._buckets[self._index(key)].find(b"".join([_ENTRY, key, _NOTE])) >= 0

    def note(self, token: bytes) -> str:
        """The token's newest note; "" if it has none, or is not here."""
        key = _key(token)
        after = self._buckets[self._index(key)].partition(_ENTRY + key + _NOTE)[2]
        return after.partition(_ENTRY)[0].decode()

    def add(self, token: bytes, note: str = "") -> None:
        key = _key(token)
        index = self._index(key)
        text = note.encode() if note else b""
        self._buckets[index] = b"".join([_ENTRY, key, _NOTE, text, self._buckets[index]])
        if token > self._greatest:
            self._greatest = token
        self._count += 1
        if self._count > _BUCKET_ENTRIES * len(self._buckets):
            self._split()

    def _split(self) -> None:
        index = len(self._buckets) - self._round
        staying, moving = [b""], [b""]
        for entry in self._buckets[index].split(_ENTRY):
            if entry:
                code: int = crc32(entry[: entry.find(_NOTE)])
                (moving if code & self._round else staying).append(entry)
        self._buckets[index] = _ENTRY.join(staying)
        self._buckets.append(_ENTRY.join(moving))
        if len(self._buckets) == 2 * self._round:
            self._round *= 2

    def dump(self) -> tuple[int, bytes, list[bytes]]:
        return self._count, self._greatest, self._buckets

    def load(self, count: int, greatest: bytes, buckets: list[bytes]) -> None:
        self._count, self._greatest, self._buckets = count, greatest, buckets
        self._round = 1 << (len(buckets).bit_length() - 1)
