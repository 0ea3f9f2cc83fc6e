"""Books by their symbols, as fixed-width messages pad them.

With a dict in its place, the standard flow over 8,000 symbols took 7 to 13% longer. On one symbol
it gains nothing.
"""

from typing import Final

from librt.strings import read_i64_be
from librt.vecs import vec
from mypy_extensions import i64

from exchange.book.book import Book
from exchange.builds import COMPILED
from exchange.exchange import Exchange

_SLOTS: Final = 65_521  # a prime


class SymbolIndex:
    """A symbol's eight bytes are read as an integer, which picks a slot with no object made."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._slots = vec[Book | None]([None] * _SLOTS)
        self._books: Final[dict[int, Book]] = {}  # interpreted, this is quicker

    def clear(self) -> None:
        self._books.clear()
        self._slots = vec[Book | None]([None] * _SLOTS)

    def likely(self, stock: i64) -> Book | None:
        """The book in this symbol's slot, which may be another symbol's."""
        return self._slots[stock % _SLOTS]

    def book(self, stock: i64) -> Book:
        if not COMPILED and stock in self._books:
            return self._books[stock]
        book = self._slots[stock % _SLOTS]
        if book is None or read_i64_be(book.stock, 0) != stock:
            symbol = int(stock).to_bytes(8, "big", signed=True).decode("latin-1").rstrip(" ")
            book = self._exchange.book(symbol)
            if book.locate:
                self._slots[stock % _SLOTS] = self._books[stock] = book
        return book
