"""The latest steps of orders, and trades. Histories are worked out from them when asked for."""

from collections.abc import Iterator
from heapq import merge
from itertools import islice
from typing import NamedTuple

from mypy_extensions import i64

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.events import Accepted, OrderEvent, Rejected, Traded
from exchange.exchange import Exchange
from gateways.accounts.account import Account, ClientOrder
from gateways.history.ring import HistoryEntry, Ring, Timed


class TimedEvent(NamedTuple):
    """An event, with its time and its order's token after it."""

    now_ns: int
    event: OrderEvent
    token: bytes


class OrderHistories:
    """House orders are kept apart, so that a busy demo does not push out a client's."""

    def __init__(self, exchange: Exchange, most_steps: int) -> None:
        self._exchange = exchange
        self._most_steps = most_steps
        self._clients = Ring(most_steps)
        self._house = Ring(most_steps)
        self._serials: i64 = 0

    def clear(self) -> None:
        self._clients, self._house = Ring(self._most_steps), Ring(self._most_steps)

    def note(self, chain: ClientOrder, event: OrderEvent, now_ns: i64) -> None:
        if self._most_steps:
            if not chain.serial:
                self._serials += 1
                chain.serial = self._serials
            self._ring(chain).add_to_history(chain, now_ns).describe(event)

    def note_trade(self, trade: Traded, now_ns: i64) -> None:
        taker, maker = trade.taker, trade.maker
        if self._most_steps and isinstance(taker, ClientOrder) and isinstance(maker, ClientOrder):
            ring = self._ring(maker if taker.account.is_house else taker)
            ring.add_trade(trade, taker, maker, now_ns)

    def _ring(self, chain: ClientOrder) -> Ring:
        return self._house if chain.account.is_house else self._clients

    def trades(self, book: Book | None, after: int = 0, most_steps: int = 0) -> Iterator[Timed]:
        """Newest first, back to the match number `after`, among as many steps as are given."""
        most_steps = most_steps or self._most_steps
        rings, books = (self._clients, self._house), list(self._exchange.books.values())
        return merge(*[ring.trades(books, book, after, most_steps) for ring in rings], key=_newness)

    def lacks_trades(self, after: int, most_steps: int) -> bool:
        """Whether `trades` would miss any, in whatever symbol."""
        return any(ring.missed(most_steps) > max(after, 0) for ring in (self._clients, self._house))

    def history(self, order: Order) -> tuple[list[TimedEvent], bool]:
        """An order's events, oldest first; and whether they are all there."""
        found: list[TimedEvent] = []
        if isinstance(order, ClientOrder) and order.serial:
            ring = self._ring(order)
            for step in ring.history(order):
                found.append(TimedEvent(step.now_ns, step.event(order), ring.token(step)))
                if isinstance(found[-1].event, (Accepted, Rejected)):
                    return found[::-1], True
        return found[::-1], False

    def by_ref(self, ref: int, most_steps: int | None = None) -> ClientOrder | None:
        for ring in (self._clients, self._house):
            for step in islice(ring.order_steps(), most_steps):
                if ref and int(step.ref) == ref:
                    return self._order_now(ring, step)
        return None

    def by_token(self, owners: list[Account], tokens: tuple[bytes, ...]) -> ClientOrder | None:
        for ring in (self._clients, self._house):
            for step in ring.order_steps():
                if step.account in owners and ring.token(step) in tokens:
                    return self._order_now(ring, step)
        return None

    def _order_now(self, ring: Ring, step: HistoryEntry) -> ClientOrder | None:
        """The live order, or else a likeness of it as it ended."""
        last = next(later for later in ring.order_steps() if later.serial == step.serial)
        if last.open:
            return last.account.open_orders.get(ring.token(last))
        return ring.likeness(last, list(self._exchange.books.values()))


def _newness(timed: Timed) -> int:
    return -timed[1].match
