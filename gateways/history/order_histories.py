"""Records recent order events and trades, and looks up an order's history among them."""

from collections.abc import Iterator
from heapq import merge
from itertools import islice
from typing import NamedTuple

from mypy_extensions import i64

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.builds import for_build
from exchange.events import Accepted, OrderEvent, Rejected, Traded
from exchange.exchange import Exchange
from exchange.reasons import Reason
from gateways.accounts.account import Account, ClientOrder
from gateways.history.copying_ring import CopyingRing
from gateways.history.lazy_ring import LazyRing
from gateways.history.ring import HistoryEntry, HistoryRing, TimedTrade


class TimedEvent(NamedTuple):
    """An event, with its time and its order's token after it."""

    now_ns: int
    event: OrderEvent
    token: bytes


class OrderHistories:
    """House orders are kept apart, so that a busy demo does not push out a client's."""

    def __init__(self, exchange: Exchange, most_entries: int) -> None:
        self._exchange = exchange
        self._most_entries = most_entries
        self._clients = _new_ring(most_entries)
        self._house = _new_ring(most_entries)
        self._serials: i64 = 0

    def clear(self) -> None:
        self._clients = _new_ring(self._most_entries)
        self._house = _new_ring(self._most_entries)

    def record(self, order: ClientOrder, event: OrderEvent, now_ns: i64) -> None:
        if self._most_entries:
            if not order.serial:
                self._serials = order.serial = self._serials + 1
            ring = self._house if order.account.is_house else self._clients
            ring.add_event(order, event, now_ns)

    def record_rested(self, order: ClientOrder, now_ns: i64) -> None:
        """In place of the event of `plain_orders.rest`."""
        if self._most_entries and order.account.has_full_history:
            self._serials = order.serial = self._serials + 1
            ring = self._house if order.account.is_house else self._clients
            ring.add_rested(order, now_ns)

    def record_cancelled(
        self, order: ClientOrder, shares: i64, reason: Reason, now_ns: i64
    ) -> None:
        """In place of the event of `plain_orders.cancel`."""
        if self._most_entries and order.account.has_full_history:
            if not order.serial:
                self._serials = order.serial = self._serials + 1
            ring = self._house if order.account.is_house else self._clients
            ring.add_cancelled(order, shares, reason, now_ns)

    def record_trade(self, trade: Traded, now_ns: i64) -> None:
        taker, maker = trade.taker, trade.maker
        if self._most_entries and isinstance(taker, ClientOrder) and isinstance(maker, ClientOrder):
            ring = self._ring(maker if taker.account.is_house else taker)
            ring.add_trade(trade, taker, maker, now_ns)

    def _ring(self, order: ClientOrder) -> CopyingRing:
        return self._house if order.account.is_house else self._clients

    def trades(
        self, book: Book | None, after: int = 0, most_entries: int = 0
    ) -> Iterator[TimedTrade]:
        """Those after match number `after`, newest first. `most_entries` bounds the search."""
        most_entries = most_entries or self._most_entries
        rings, books = (self._clients, self._house), list(self._exchange.books.values())
        return merge(
            *[ring.trades(books, book, after, most_entries) for ring in rings], key=_newest_first
        )

    def lacks_trades(self, after: int, most_entries: int) -> bool:
        """Whether `trades` would miss any trade, in any symbol, with these arguments."""
        return any(
            ring.missed(most_entries) > max(after, 0) for ring in (self._clients, self._house)
        )

    def fills(self, owner: Account, after: int, most_entries: int) -> Iterator[TimedEvent]:
        """An account's fills after match number `after`, routed ones too. Newest first."""
        ring = self._house if owner.is_house else self._clients
        books = list(self._exchange.books.values())
        for entry in islice(ring.order_entries(), most_entries):
            match = int(entry.fill_match())
            if 0 < match <= after:
                return
            if match and entry.account is owner:
                order = ring.rebuild_order(entry, books)
                yield TimedEvent(entry.now_ns, entry.event(order), ring.token(entry))

    def history(self, order: Order) -> tuple[list[TimedEvent], bool]:
        """An order's events, oldest first; and whether they are all there."""
        found: list[TimedEvent] = []
        if isinstance(order, ClientOrder) and order.serial:
            ring = self._ring(order)
            for entry in ring.history(order):
                found.append(TimedEvent(entry.now_ns, entry.event(order), ring.token(entry)))
                if isinstance(found[-1].event, (Accepted, Rejected)):
                    return found[::-1], True
        return found[::-1], False

    def by_ref(self, ref: int, most_entries: int | None = None) -> ClientOrder | None:
        for ring in (self._clients, self._house):
            for entry in islice(ring.order_entries(), most_entries):
                if ref and int(entry.ref) == ref:
                    return self._order_now(ring, entry)
        return None

    def by_token(self, owners: list[Account], tokens: tuple[bytes, ...]) -> ClientOrder | None:
        for ring in (self._clients, self._house):
            for entry in ring.order_entries():
                if entry.account in owners and ring.token(entry) in tokens:
                    return self._order_now(ring, entry)
        return None

    def _order_now(self, ring: HistoryRing, entry: HistoryEntry) -> ClientOrder | None:
        """The order itself if it is open, or else a copy of it as it ended."""
        last = next(later for later in ring.order_entries() if later.serial == entry.serial)
        if last.open:
            return last.account.open_orders.get(ring.token(last))
        return ring.rebuild_order(last, list(self._exchange.books.values()))


def _new_ring(most_entries: int) -> CopyingRing:
    return for_build(CopyingRing, LazyRing)(most_entries)


def _newest_first(timed: TimedTrade) -> int:
    return -timed[1].match
