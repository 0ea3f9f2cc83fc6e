"""The day's used tokens, in a few bytes each.

A set takes over 100 bytes a token, and stops everything while it grows. Here a bucket is one
bytes object of entries, `FF token FE note`, and the table grows a bucket at a time (linear
hashing). Tokens and notes are kept as UTF-8, which has neither of those bytes.

Most clients count upwards. Their 14-byte tokens skip the buckets and go end to end on sorted
pages, which takes no hash and no visit to cold memory.
"""

from bisect import bisect_right
from typing import Final
from zlib import crc32

from librt.strings import BytesWriter

_ENTRY: Final = b"\xff"
_NOTE: Final = b"\xfe"
_BUCKET_ENTRIES: Final = 16  # on average
_WIDTH: Final = 14
_PAGE_BYTES: Final = 64 * _WIDTH


def _key(token: bytes) -> bytes:
    return token if token.isascii() else token.decode("latin-1").encode()


class TokenTable:
    def __init__(self) -> None:
        self._buckets = [b""]
        self._round = 1  # the greatest power of two that is no more than the buckets
        self._count = 0
        self._greatest = b""
        self._newest: bytes | None = None  # in a bucket; it is often asked for again at once
        self._pages: list[bytes] = []  # the full ones
        self._page = BytesWriter()
        self._firsts: list[bytes] = []  # of every page that has any

    def _index(self, key: bytes) -> int:
        code: int = crc32(key)
        index = code & (2 * self._round - 1)
        return index if index < len(self._buckets) else index - self._round

    def has(self, token: bytes) -> bool:
        if token > self._greatest:
            return False
        if token is self._newest:
            return True
        key = _key(token)
        in_bucket = self._buckets[self._index(key)].find(b"".join([_ENTRY, key, _NOTE])) >= 0
        return in_bucket or self._is_on_a_page(token)

    def _is_on_a_page(self, token: bytes) -> bool:
        index = bisect_right(self._firsts, token) - 1
        if index < 0 or len(token) != _WIDTH:
            return False
        page = self._pages[index] if index < len(self._pages) else self._page.getvalue()
        low, high = 0, len(page) // _WIDTH
        while high - low > 1:
            middle = (low + high) >> 1
            if token < page[middle * _WIDTH : (middle + 1) * _WIDTH]:
                high = middle
            else:
                low = middle
        return token == page[low * _WIDTH : (low + 1) * _WIDTH]

    def claim(self, token: bytes) -> bool:
        """Add a token that will never have a note. False if it is here already."""
        if token > self._greatest and len(token) == _WIDTH:
            if not len(self._page):
                self._firsts.append(token)
            self._greatest = token
            self._page.write(token)
            if len(self._page) == _PAGE_BYTES:
                self._pages.append(self._page.getvalue())
                self._page.truncate(0)
        elif self.has(token):
            return False
        else:
            self.add(token)
        return True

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
        self._newest = token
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

    def dump(self) -> tuple[int, bytes, list[bytes], list[bytes]]:
        return self._count, self._greatest, self._buckets, [*self._pages, self._page.getvalue()]

    def load(self, count: int, greatest: bytes, buckets: list[bytes], pages: list[bytes]) -> None:
        self._count, self._greatest, self._buckets = count, greatest, buckets
        self._newest = None
        self._round = 1 << (len(buckets).bit_length() - 1)
        self._pages, self._firsts = pages[:-1], [page[:_WIDTH] for page in pages if page]
        self._page.write(pages[-1])
