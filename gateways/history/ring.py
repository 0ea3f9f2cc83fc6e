"""A ring of steps: notes of what happened to orders, written over and over.

Keeping the events themselves would keep finished orders too. They would all be freed long after
they had left the processor's cache, at a quarter of the standard flow's time.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Final, cast

from librt.strings import BytesWriter
from librt.vecs import extend, vec
from mypy_extensions import i64, mypyc_attr, u8

from exchange.book.book import Book
from exchange.book.order import Liquidity, Order, State
from exchange.events import Accepted, Canceled, Executed, OrderEvent, Placed, Repriced, Traded
from exchange.instructions import Instructions, Side
from exchange.reasons import AtPrice, Reason
from gateways.accounts.account import Account, ClientOrder, OrderAttributes

Timed = tuple[int, Traded]

_RUN_STEPS: Final = 256  # made together, so that they lie side by side

# What a step is of. A trade takes two.
_ACCEPTED: Final = 0
_CANCELED: Final = 1
_EXECUTED: Final = 2
_REPRICED: Final = 3
_RARER: Final = 4  # the event is kept whole
_TAKER: Final = 5
_MAKER: Final = 6
_MAKER_IN_AUCTION: Final = 7


@mypyc_attr(acyclic=True)
class HistoryEntry:
    """An order as it then was, and the event's own values. What an event lacks is left stale."""

    account: Account
    side: Side
    instructions: Instructions
    state: State
    reason: Reason
    liquidity: Liquidity

    def __init__(self) -> None:
        self.kind: u8 = 0
        self.odd_lap = False
        self.now_ns: i64 = 0
        self.serial: i64 = 0
        self.number: i64 = 0  # counting from the ring's first
        self.earlier: i64 = 0  # the number of its order's step before this
        self.locate: i64 = 0
        self.token_start: i64 = 0
        self.token_end: i64 = 0
        self.limit: i64 = 0
        self.ref: i64 = 0
        self.open: i64 = 0
        self.filled: i64 = 0
        self.figure: i64 = 0  # shares, or the price in its reason
        self.price: i64 = 0
        self.displayed: i64 = 0
        self.match: i64 = 0
        self.whole: OrderEvent | None = None

    def describe(self, event: OrderEvent) -> None:
        self.open, self.filled = event.open, event.filled
        if isinstance(event, Accepted) and event.adjustment is None:
            self.kind, self.ref = _ACCEPTED, event.ref
            self.price, self.displayed = event.ranked, event.displayed
        elif isinstance(event, Canceled):
            self.kind, self.figure, self.reason = _CANCELED, event.shares, event.reason
        elif isinstance(event, Executed) and not event.market:
            self.kind, self.liquidity = _EXECUTED, event.liquidity
            self.figure, self.price, self.match = event.shares, event.price, event.match
        elif (
            isinstance(event, Repriced)
            and isinstance(event.reason, AtPrice)
            and not event.adjustment
        ):
            self.kind, self.ref = _REPRICED, event.ref
            self.price, self.displayed = event.ranked, event.displayed
            self.reason, self.figure = event.reason.general, event.reason.price
        else:
            self.kind, self.whole = _RARER, event
            if isinstance(event, Placed):
                self.ref = event.ref

    def event(self, order: Order) -> OrderEvent:
        """As much of it as a history tells."""
        if self.whole is not None:
            return self.whole
        event: OrderEvent
        if self.kind == _ACCEPTED:
            event = Accepted(order, self.ref)
            event.ranked, event.displayed = self.price, self.displayed
        elif self.kind == _REPRICED:
            event = Repriced(order, self.ref, self.reason.at(self.figure))
            event.ranked, event.displayed = self.price, self.displayed
        elif self.kind == _CANCELED:
            event = Canceled(order, self.figure, self.reason)
        else:
            event = Executed(order, self.figure, self.price, self.match, self.liquidity, "")
        event.open, event.filled = self.open, self.filled
        return event


class Ring:
    def __init__(self, most_steps: int) -> None:
        self._most_steps = most_steps
        self._steps = vec[HistoryEntry]()
        self._next: i64 = 0
        self.count: i64 = 0  # of all the steps that it has had
        self._lapped = False
        self._odd_lap = False
        self._lost_match: i64 = 0  # of the latest trade to be written over
        # The steps' tokens, end to end: those of this lap, and those of the last.
        self._tokens = BytesWriter()
        self._older_tokens = BytesWriter()

    def add(self, chain: ClientOrder, now_ns: i64) -> HistoryEntry:
        if self._next == len(self._steps):
            self._make_room()
        step = self._steps[self._next]
        self._next += 1
        self.count += 1
        step.number = self.count
        if step.kind >= _MAKER:
            self._lost_match = step.match
        step.now_ns, step.serial, step.whole = now_ns, chain.serial, None
        step.account, step.locate, step.side = chain.account, chain.book.locate, chain.side
        step.instructions, step.limit = chain.instructions, chain.limit
        step.ref, step.state = chain.ref, chain.state
        step.odd_lap, step.token_start = self._odd_lap, len(self._tokens)
        self._tokens.write(chain.token)
        step.token_end = len(self._tokens)
        return step

    def add_to_history(self, chain: ClientOrder, now_ns: i64) -> HistoryEntry:
        step = self.add(chain, now_ns)
        step.earlier, chain.last_step = chain.last_step, step.number
        return step

    def history(self, chain: ClientOrder) -> Iterator[HistoryEntry]:
        """Those of its steps that are still here, newest first."""
        number = chain.last_step
        while max(0, self.count - self._most_steps) < number <= self.count:
            step = self._steps[(number - 1) % self._most_steps]
            if step.serial != chain.serial or step.kind >= _TAKER:
                return  # the number is from a ring that has been cleared
            yield step
            number = step.earlier if step.earlier < number else 0

    def add_trade(self, trade: Traded, taker: ClientOrder, maker: ClientOrder, now_ns: i64) -> None:
        self.add(taker, now_ns).kind = _TAKER
        step = self.add(maker, now_ns)
        step.kind = _MAKER_IN_AUCTION if trade.in_auction else _MAKER
        step.figure, step.price, step.match = trade.shares, trade.price, trade.match

    def _make_room(self) -> None:
        if room := min(_RUN_STEPS, self._most_steps - len(self._steps)):
            self._steps = extend(self._steps, [HistoryEntry() for _ in range(room)])
            return
        self._next, self._lapped, self._odd_lap = 0, True, not self._odd_lap
        self._tokens, self._older_tokens = self._older_tokens, self._tokens
        self._tokens.truncate(0)

    def _newest_first(self) -> Iterator[HistoryEntry]:
        for back in range(len(self._steps) if self._lapped else self._next):
            yield self._steps[self._next - 1 - back]

    def order_steps(self) -> Iterator[HistoryEntry]:
        """Newest first."""
        # Compiled, a generator expression would read the whole ring at once.
        for step in self._newest_first():
            if step.kind < _TAKER:
                yield step

    def trades(
        self, books: list[Book], book: Book | None, after: int, most_steps: int
    ) -> Iterator[Timed]:
        """Newest first, back to the match number `after`."""
        steps = islice(self._newest_first(), most_steps)
        for step in steps:
            if step.kind < _MAKER:
                continue
            first = next(steps, None)
            if first is None or int(step.match) <= after:
                return
            if book is None or step.locate == book.locate:
                taker, maker = self.likeness(first, books), self.likeness(step, books)
                trade = Traded(taker, maker, step.figure, step.price, step.match)
                trade.in_auction = step.kind == _MAKER_IN_AUCTION
                yield step.now_ns, trade

    def missed(self, most_steps: int) -> int:
        """The match number of the latest trade that is not among so many steps, or 0."""
        beyond = islice(self._newest_first(), most_steps, None)
        return next((step.match for step in beyond if step.kind >= _MAKER), self._lost_match)

    def token(self, step: HistoryEntry) -> bytes:
        tokens = self._tokens if step.odd_lap == self._odd_lap else self._older_tokens
        return bytes([tokens[at] for at in range(step.token_start, step.token_end)])

    def likeness(self, step: HistoryEntry, books: list[Book]) -> ClientOrder:
        """The order as the step found it. It is on no book."""
        if step.whole is not None and not step.open:
            return cast(ClientOrder, step.whole.order)  # its symbol may not be listed
        book = books[step.locate - 1]
        terms = OrderAttributes(step.instructions, None, b"")
        chain = ClientOrder(step.account, self.token(step), book, step.side, step.open, 0, terms)
        chain.serial, chain.limit, chain.ref = step.serial, step.limit, step.ref
        chain.state, chain.filled, chain.last_step = step.state, step.filled, step.number
        return chain
