"""Brings into the processor's cache what a client's next requests will need.

On a large book a cancel waits for memory a dozen times, each after the last: for its bucket, its
order, the order's part, that part's neighbours. Here the same is read for a run of requests, one
step at a time for all of them, so that the waits overlap. Nothing is changed.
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
_RUN_REQUESTS: Final = 32
# In a SoupBinTCP packet of OUCH 4.2 or RASH.
_TYPE_AT: Final = 3
_TOKEN_AT: Final = 4
_TOKEN_END: Final = 18  # where a new order has its side


class Prefetcher:
    """`stock_at` is where an Enter Order has its symbol."""

    def __init__(self, live: OpenOrders, listing: SymbolIndex, stock_at: i64) -> None:
        self._live: Final = live
        self._listing: Final = listing
        self._stock_at = _TYPE_AT + stock_at
        self._codes = vec[i64]([0] * _RUN_REQUESTS)
        self._stocks = vec[i64]([0] * _RUN_REQUESTS)  # 0 for all but a new order
        self._buys = vec[bool]([False] * _RUN_REQUESTS)
        self._chains = vec[ClientOrder | None]([None] * _RUN_REQUESTS)
        self._books = vec[Book | None]([None] * _RUN_REQUESTS)
        self.seen: i64 = 0  # of no use, but a compiler would drop a read that went nowhere

    def run(self, data: bytes, at: i64) -> i64:
        """From the packet at `at`. Gives where the run ends."""
        count: i64 = 0
        while count < _RUN_REQUESTS and at + _TOKEN_END <= len(data):
            self._codes[count] = hash_token(data, at + _TOKEN_AT, at + _TOKEN_END)
            self._stocks[count] = 0
            if data[at + _TYPE_AT] == ord("O") and at + self._stock_at + 8 <= len(data):
                self._stocks[count] = read_i64_be(data, at + self._stock_at)
                self._buys[count] = data[at + _TOKEN_END] == ord("B")
            at += 2 + read_u16(data, at)
            count += 1
        if count > 1:
            self._follow(count)
        return at

    def _follow(self, count: i64) -> None:
        chains, books = self._chains, self._books
        seen: i64 = 0
        for at in range(count):
            chains[at] = self._live.bucket(self._codes[at])
        for at in range(count):
            books[at] = self._listing.likely(self._stocks[at])
        for at in range(count):
            chain = chains[at]
            while chain is not None and chain.code != self._codes[at]:
                chain = chains[at] = chain.next
        for at in range(count):
            seen ^= _near(chains[at], books[at])
        for at in range(count):
            seen ^= _far(chains[at], books[at], self._buys[at])
            chains[at] = None
        self.seen = seen


def _near(chain: ClientOrder | None, book: Book | None) -> i64:
    """What an order or a book refers to. A large object is read at both ends."""
    if book is not None:
        return len(book.stock) ^ _book(book) ^ _ladder(book.bids) ^ _ladder(book.offers)
    if chain is None:
        return 0
    seen = chain.open ^ len(chain.token) ^ _ladder(chain.ladder)
    if chain.older is not None and chain.newer is not None:
        seen ^= chain.older.code ^ chain.newer.code
    return seen if chain.part is None else seen ^ chain.part.shares ^ chain.part.ref


def _far(chain: ClientOrder | None, book: Book | None, buys: bool) -> i64:
    """What those refer to."""
    if book is not None:
        return _levels(book.bids if buys else book.offers)
    part = None if chain is None else chain.part
    if chain is None or part is None:
        return 0
    seen = part.level.shown ^ _book(chain.book) ^ _levels(chain.ladder)
    if part.ahead is not None:
        seen ^= part.ahead.priority ^ part.ahead.ref
    return seen if part.behind is None else seen ^ part.behind.ref


def _book(book: Book) -> i64:
    return book.locate ^ book.last_sale ^ book.changes


def _ladder(ladder: Ladder) -> i64:
    return ladder.best ^ ladder.best_round_lot()


def _levels(ladder: Ladder) -> i64:
    if not ladder.near:
        return 0
    return ladder.prices[0] ^ ladder.prices[-1] ^ ladder.near[-1].price
