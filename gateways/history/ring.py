"""A ring buffer of history entries. When it is full, each new one overwrites the oldest."""

from collections.abc import Iterator
from itertools import islice
from typing import Final, cast

from mypy_extensions import i64, mypyc_attr, u8

from exchange.book.book import Book
from exchange.book.order import Liquidity, Order, State
from exchange.events import Accepted, Canceled, Executed, OrderEvent, Placed, Repriced, Traded
from exchange.instructions import Instructions, Side
from exchange.prices import unsigned
from exchange.reasons import AtPrice, Reason
from gateways.accounts.account import Account, ClientOrder, OrderAttributes

TimedTrade = tuple[int, Traded]

# The kinds of entry. A trade takes two: one for the taker, then one for the maker.
ACCEPTED: Final = 0
CANCELED: Final = 1
EXECUTED: Final = 2
REPRICED: Final = 3
OTHER: Final = 4  # the event is kept whole
TAKER: Final = 5
MAKER: Final = 6
MAKER_IN_AUCTION: Final = 7


@mypyc_attr(acyclic=True)
class HistoryEntry:
    """A copy of one event and of its order's state. Fields that `kind` does not use are stale."""

    account: Account
    side: Side
    instructions: Instructions
    state: State
    reason: Reason
    liquidity: Liquidity

    def __init__(self) -> None:
        self.kind: u8 = 0
        self.odd_lap = False  # says which of the ring's two buffers has its token
        self.now_ns: i64 = 0
        self.serial: i64 = 0
        self.number: i64 = 0  # counting from the ring's first
        self.earlier: i64 = 0  # the number of the same order's previous entry
        self.locate: i64 = 0
        self.token_start: i64 = 0
        self.token_end: i64 = 0
        self.limit: i64 = 0
        self.ref: i64 = 0
        self.open: i64 = 0
        self.filled: i64 = 0
        self.amount: i64 = 0  # shares, or for a re-price the price that its reason quotes
        self.price: i64 = 0
        self.displayed: i64 = 0
        self.match: i64 = 0
        self.whole: OrderEvent | None = None

    def copy_event(self, event: OrderEvent) -> None:
        self.open, self.filled = event.open, event.filled
        if isinstance(event, Accepted) and event.adjustment is None:
            self.kind, self.ref = ACCEPTED, event.ref
            self.price, self.displayed = event.ranked, event.displayed
        elif isinstance(event, Canceled):
            self.kind, self.amount, self.reason = CANCELED, event.shares, event.reason
        elif isinstance(event, Executed) and not event.market:
            self.kind, self.liquidity = EXECUTED, event.liquidity
            self.amount, self.price, self.match = event.shares, event.price, event.match
        elif (
            isinstance(event, Repriced)
            and isinstance(event.reason, AtPrice)
            and not event.adjustment
        ):
            self.kind, self.ref = REPRICED, event.ref
            self.price, self.displayed = event.ranked, event.displayed
            self.reason, self.amount = event.reason.general, event.reason.price
        else:
            self.kind, self.whole = OTHER, event
            if isinstance(event, Placed):
                self.ref = event.ref

    def copy_rested(self, shares: i64) -> None:
        """As for the `Accepted` of an order that has rested whole, at the entry's `limit`."""
        self.kind, self.open, self.filled = ACCEPTED, shares, 0
        self.price = self.displayed = unsigned(self.limit)

    def copy_cancelled(self, shares: i64, filled: i64, reason: Reason) -> None:
        """As for the `Canceled` of all an order's open shares."""
        self.kind, self.open, self.filled = CANCELED, 0, filled
        self.amount, self.reason = shares, reason

    def copy_trade(self, trade: Traded) -> None:
        self.kind = MAKER_IN_AUCTION if trade.in_auction else MAKER
        self.amount, self.price, self.match = trade.shares, trade.price, trade.match

    def fill_match(self) -> i64:
        """The match number if this is an order's fill, or else 0."""
        if isinstance(self.whole, Executed):
            return self.whole.match
        return self.match if self.kind == EXECUTED else 0

    def event(self, order: Order) -> OrderEvent:
        """Rebuild the event, with only the fields that an order history shows."""
        if self.whole is not None:
            return self.whole
        event: OrderEvent
        if self.kind == ACCEPTED:
            event = Accepted(order, self.ref)
            event.ranked, event.displayed = self.price, self.displayed
        elif self.kind == REPRICED:
            event = Repriced(order, self.ref, self.reason.at(self.amount))
            event.ranked, event.displayed = self.price, self.displayed
        elif self.kind == CANCELED:
            event = Canceled(order, self.amount, self.reason)
        else:
            event = Executed(order, self.amount, self.price, self.match, self.liquidity, "")
        event.open, event.filled = self.open, self.filled
        return event


class HistoryRing:
    """How a ring is read. Each build has its own way to store the entries."""

    def __init__(self, most_entries: int) -> None:
        self.most_entries: Final = most_entries
        self.count: i64 = 0  # of all the entries that it has had

    def entry(self, number: i64) -> HistoryEntry:
        """One that has not been overwritten. They are numbered from 1."""
        raise NotImplementedError

    def token(self, entry: HistoryEntry) -> bytes:
        raise NotImplementedError

    def lost_match(self) -> i64:
        """The match number of the latest trade to be overwritten, or 0."""
        raise NotImplementedError

    def history(self, order: ClientOrder) -> Iterator[HistoryEntry]:
        """The order's entries that have not been overwritten, newest first."""
        number = order.last_entry
        while max(0, self.count - self.most_entries) < number <= self.count:
            entry = self.entry(number)
            if entry.serial != order.serial or entry.kind >= TAKER:
                return  # the number is from a ring that has been cleared
            yield entry
            number = entry.earlier if entry.earlier < number else 0

    def newest_first(self) -> Iterator[HistoryEntry]:
        count: int = self.count
        for number in range(count, max(0, count - self.most_entries), -1):
            yield self.entry(number)

    def order_entries(self) -> Iterator[HistoryEntry]:
        """Newest first."""
        # Compiled, a generator expression would read the whole ring at once.
        for entry in self.newest_first():
            if entry.kind < TAKER:
                yield entry

    def trades(
        self, books: list[Book], book: Book | None, after: int, most_entries: int
    ) -> Iterator[TimedTrade]:
        """Newest first, back to the match number `after`."""
        entries = islice(self.newest_first(), most_entries)
        for entry in entries:
            if entry.kind < MAKER:
                continue
            first = next(entries, None)
            if first is None or int(entry.match) <= after:
                return
            if book is None or entry.locate == book.locate:
                taker, maker = self.rebuild_order(first, books), self.rebuild_order(entry, books)
                trade = Traded(taker, maker, entry.amount, entry.price, entry.match)
                trade.in_auction = entry.kind == MAKER_IN_AUCTION
                yield entry.now_ns, trade

    def missed(self, most_entries: int) -> int:
        """The match number of the latest trade that is not in the newest `most_entries`, or 0."""
        beyond = islice(self.newest_first(), most_entries, None)
        return next((entry.match for entry in beyond if entry.kind >= MAKER), self.lost_match())

    def rebuild_order(self, entry: HistoryEntry, books: list[Book]) -> ClientOrder:
        """A copy of the order as it was at this entry. The copy is on no book."""
        if entry.whole is not None and not entry.open:
            return cast(ClientOrder, entry.whole.order)  # a rejected order may have no listed book
        book = books[entry.locate - 1]
        attributes = OrderAttributes(entry.instructions, None, b"")
        order = ClientOrder(
            entry.account, self.token(entry), book, entry.side, entry.open, 0, attributes
        )
        order.serial, order.limit, order.ref = entry.serial, entry.limit, entry.ref
        order.state, order.filled, order.last_entry = entry.state, entry.filled, entry.number
        return order
