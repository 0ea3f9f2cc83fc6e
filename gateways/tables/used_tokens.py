"""The day's used tokens, in a few bytes each.

Most clients count upwards. Their 14-byte tokens go end to end on sorted pages, which needs no hash
and causes no cache miss. Other tokens, and all that have a value, go in a `TokenIndex`.

A million ascending tokens took 16 bytes each, against 82 in a set.
"""

from bisect import bisect_right
from typing import Final

from librt.strings import BytesWriter

from gateways.tables.token_index import TokenIndex

_WIDTH: Final = 14
_PAGE_BYTES: Final = 64 * _WIDTH


class UsedTokens:
    def __init__(self) -> None:
        self._greatest = b""
        self._others = TokenIndex()
        self._newest: bytes | None = None  # the last put in `_others`; often looked up next
        self._pages: list[bytes] = []  # the full ones
        self._page = BytesWriter()
        self._firsts: list[bytes] = []  # the first token of each page

    def has(self, token: bytes) -> bool:
        if token is self._newest:
            return True
        if token > self._greatest:
            return False
        return self._others.get(token) is not None or self._is_on_a_page(token)

    def _is_on_a_page(self, token: bytes) -> bool:
        if len(token) != _WIDTH or not self._firsts or token < self._firsts[0]:
            return False
        index = bisect_right(self._firsts, token) - 1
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
        """Add a token that will never have a value. False if it is here already."""
        if token > self._greatest and len(token) == _WIDTH:
            self._greatest = token
            self._page.write(token)
            if len(self._page) % _PAGE_BYTES <= _WIDTH:
                self._turn_page(token)
            return True
        if self.has(token):
            return False
        if self._firsts and not self._pages:
            self._move_page_to_index()
        self.add(token)
        return True

    def _turn_page(self, token: bytes) -> None:
        """The token is the first or the last of its page."""
        if len(self._page) == _WIDTH:
            self._firsts.append(token)
        else:
            self._pages.append(self._page.getvalue())
            self._page.truncate(0)

    def _move_page_to_index(self) -> None:
        """This client's tokens do not ascend, so save each look-up a search of the page."""
        page = self._page.getvalue()
        for at in range(0, len(page), _WIDTH):
            self.add(page[at : at + _WIDTH])
        self._page.truncate(0)
        self._firsts.clear()

    def value(self, token: bytes) -> bytes:
        """The token's newest value; empty if it has none, or is not here."""
        return self._others.get(token) or b""

    def add(self, token: bytes, value: bytes = b"") -> None:
        self._others.put(token, value)
        if token > self._greatest:
            self._greatest = token
        self._newest = token

    def dump(self) -> tuple[bytes, bytes, list[bytes]]:
        return self._greatest, self._others.dump(), [*self._pages, self._page.getvalue()]

    def load(self, greatest: bytes, others: bytes, pages: list[bytes]) -> None:
        self._greatest, self._others, self._newest = greatest, TokenIndex(others), None
        self._pages, self._firsts = pages[:-1], [page[:_WIDTH] for page in pages if page]
        self._page.write(pages[-1])
