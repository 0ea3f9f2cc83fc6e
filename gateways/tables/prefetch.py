"""Brings into the processor's cache what a client's next requests will need. It changes nothing.

On a large book a cancel follows a dozen pointers, and each is a cache miss that waits for the one
before: its bucket, its order, the order's part, that part's neighbours. Here the same pointers are
read for a run of requests, one level at a time for all of them, so that the misses overlap.

Without it, the standard flow over a million resting orders took 30% longer.
"""

from typing import Final

from librt.strings import read_i64_be
from librt.vecs import vec
from mypy_extensions import i64

from exchange.book.book import Book
from exchange.book.ladder import Ladder
from gateways.accounts.account import ClientOrder
from gateways.tables.open_orders import OpenOrders
from gateways.tables.symbol_index import SymbolIndex
from gateways.tables.token_hash import hash_token
from protocols.fields import read_u16

FEWEST_ORDERS: Final = 5_000  # fewer than these stay in the cache anyway
RUN_REQUESTS: Final = 32
# In a SoupBinTCP packet of OUCH 4.2 or RASH.
_TYPE_AT: Final = 3
_TOKEN_AT: Final = 4
_TOKEN_END: Final = 18  # where a new order has its side


class ReadAhead:
    """A subclass says what each of the next requests is about: an open order, or a new one."""

    def __init__(self, symbol_index: SymbolIndex) -> None:
        self._symbol_index: Final = symbol_index
        self.orders = vec[ClientOrder | None]([None] * RUN_REQUESTS)
        self.stocks = vec[i64]([0] * RUN_REQUESTS)  # 0 for all but a new order
        self.buys = vec[bool]([False] * RUN_REQUESTS)
        self._books = vec[Book | None]([None] * RUN_REQUESTS)
        self.checksum: i64 = 0  # unused, but without it the compiler would drop the reads

    def read_ahead(self, count: i64) -> None:
        orders, books = self.orders, self._books
        checksum: i64 = 0
        for at in range(count):
            books[at] = self._symbol_index.likely(self.stocks[at])
        for at in range(count):
            checksum ^= _read_neighbours(orders[at], books[at])
        for at in range(count):
            checksum ^= _read_queue(orders[at], books[at], self.buys[at])
            orders[at] = None
        self.checksum = checksum


class Prefetcher(ReadAhead):
    """For OUCH 4.2 and RASH. `stock_at` is where an Enter Order has its symbol."""

    def __init__(self, open_orders: OpenOrders, symbol_index: SymbolIndex, stock_at: i64) -> None:
        super().__init__(symbol_index)
        self._open_orders: Final = open_orders
        self._stock_at = _TYPE_AT + stock_at
        self._hashes = vec[i64]([0] * RUN_REQUESTS)

    def run(self, data: bytes, at: i64) -> i64:
        """Prefetch for the packets from offset `at` on. Returns the offset after the last."""
        count: i64 = 0
        while count < RUN_REQUESTS and at + _TOKEN_END <= len(data):
            self._hashes[count] = hash_token(data, at + _TOKEN_AT, at + _TOKEN_END)
            self.stocks[count] = 0
            if data[at + _TYPE_AT] == ord("O") and at + self._stock_at + 8 <= len(data):
                self.stocks[count] = read_i64_be(data, at + self._stock_at)
                self.buys[count] = data[at + _TOKEN_END] == ord("B")
            at += 2 + read_u16(data, at)
            count += 1
        if count > 1:
            self._find_orders(count)
            self.read_ahead(count)
        return at

    def _find_orders(self, count: i64) -> None:
        orders = self.orders
        for at in range(count):
            orders[at] = self._open_orders.bucket(self._hashes[at])
        for at in range(count):
            order = orders[at]
            while order is not None and order.token_hash != self._hashes[at]:
                order = orders[at] = order.next_in_bucket


def _read_neighbours(order: ClientOrder | None, book: Book | None) -> i64:
    """Read the objects that an order or a book points to, and large ones at both ends."""
    if book is not None:
        return len(book.stock) ^ _book(book) ^ _ladder(book.bids) ^ _ladder(book.offers)
    if order is None:
        return 0
    checksum = order.open ^ len(order.token) ^ _ladder(order.ladder)
    if order.older is not None and order.newer is not None:
        checksum ^= order.older.token_hash ^ order.newer.token_hash
    return checksum if order.part is None else checksum ^ order.part.shares ^ order.part.ref


def _read_queue(order: ClientOrder | None, book: Book | None, buys: bool) -> i64:
    """Read one pointer further: the price levels, and the orders next in the queue."""
    if book is not None:
        return _levels(book.bids if buys else book.offers)
    part = None if order is None else order.part
    if order is None or part is None:
        return 0
    checksum = part.level.shown ^ _book(order.book) ^ _levels(order.ladder)
    if part.ahead is not None:
        checksum ^= part.ahead.priority ^ part.ahead.ref
    return checksum if part.behind is None else checksum ^ part.behind.ref


def _book(book: Book) -> i64:
    return book.locate ^ book.last_sale ^ book.changes


def _ladder(ladder: Ladder) -> i64:
    return ladder.best ^ ladder.best_round_lot()


def _levels(ladder: Ladder) -> i64:
    if not ladder.near:
        return 0
    return ladder.prices[0] ^ ladder.prices[-1] ^ ladder.near[-1].price
