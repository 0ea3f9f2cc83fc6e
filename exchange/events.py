"""What the exchange reports. Prices are unsigned, and values are copied as the event is made."""

from __future__ import annotations

from mypy_extensions import i64, mypyc_attr

from exchange.book.book import Book
from exchange.book.order import Liquidity, Order, Part
from exchange.book.route import Route
from exchange.day import Phase
from exchange.prices import unsigned
from exchange.reasons import Reason


# Speed only: `acyclic` hides events from the garbage collector, since no book refers to one, and
# `free_list_len` lets the commonest reuse the memory of the last one that was handed out. Those
# also set their base's fields themselves, since interpreted, `super().__init__` doubles their cost.
@mypyc_attr(acyclic=True)
class Event:
    def for_owner(self) -> OrderEvent | None:
        """Speed only: `isinstance(self, OrderEvent)` is slow when compiled."""
        return None


@mypyc_attr(acyclic=True, free_list_len=1)
class TimePassed(Event):
    """The time of the events that follow."""

    def __init__(self, now_ns: i64, midnight_ns: i64) -> None:
        self.now_ns = now_ns
        self.midnight_ns = midnight_ns  # of the trading day; at a weekend, the next one


# For an order's owner


@mypyc_attr(acyclic=True)
class OrderEvent(Event):
    def __init__(self, order: Order) -> None:
        self.order = order
        self.open = order.open
        self.filled = order.filled

    def for_owner(self) -> OrderEvent | None:
        return self


@mypyc_attr(acyclic=True)
class Placed(OrderEvent):
    """An order is entered or re-priced. This precedes its trades, yet says where it rested."""

    def __init__(self, order: Order, ref: i64, reason: Reason | None = None) -> None:
        self.order, self.open, self.filled = order, order.open, order.filled
        self.ref = ref
        self.reason = reason  # why the venue moved it; None if its owner did
        self.ranked: i64 = 0  # stays 0 if nothing came to rest
        self.displayed: i64 = 0
        self.shown: i64 = 0
        self.adjustment: Reason | None = None  # why it is not at its limit
        self.liquidity = Liquidity.ADDED
        self.national: i64 = 0  # its side of the NBBO as it posted, if another market quotes
        self.dead = False  # all of it is cancelled by the very next event


@mypyc_attr(acyclic=True, free_list_len=1)
class Accepted(Placed):
    pass


@mypyc_attr(acyclic=True)
class Replaced(Placed):
    pass


@mypyc_attr(acyclic=True, free_list_len=1)
class Repriced(Placed):
    pass


@mypyc_attr(acyclic=True)
class Activated(Placed):
    """A held order has become executable."""


@mypyc_attr(acyclic=True)
class Refilled(Placed):
    """A reserve order shows a new part."""


@mypyc_attr(acyclic=True)
class Held(OrderEvent):
    """The order is open but off this book: waiting, or posted on another `market`."""

    def __init__(self, order: Order, reason: Reason, market: str) -> None:
        super().__init__(order)
        self.reason = reason
        self.market = market


@mypyc_attr(acyclic=True)
class RouteEvent(OrderEvent):
    """`route` is not a copy, so a history can show what came of it."""

    def __init__(self, order: Order, route: Route) -> None:
        super().__init__(order)
        self.route = route


@mypyc_attr(acyclic=True)
class Routed(RouteEvent):
    """Shares have been sent to another venue."""


@mypyc_attr(acyclic=True)
class Arrived(RouteEvent):
    """The other venue has accepted them."""


@mypyc_attr(acyclic=True)
class Returned(RouteEvent):
    """A route is over, and has not filled them all."""


@mypyc_attr(acyclic=True)
class Pending(OrderEvent):
    """A cancel, or else a replace, is waiting for the order's routes."""

    def __init__(self, order: Order, is_cancel: bool, reason: Reason) -> None:
        super().__init__(order)
        self.is_cancel = is_cancel
        self.reason = reason


@mypyc_attr(acyclic=True)
class Rejected(OrderEvent):
    def __init__(self, order: Order, reason: Reason) -> None:
        super().__init__(order)
        self.reason = reason


@mypyc_attr(acyclic=True)
class Refused(OrderEvent):
    """A cancel, replace or modify was not carried out. The order is as it was."""

    def __init__(self, order: Order, reason: Reason) -> None:
        super().__init__(order)
        self.reason = reason


@mypyc_attr(acyclic=True)
class Modified(OrderEvent):
    """A new marking or size, at its owner's request."""


@mypyc_attr(acyclic=True)
class Restated(OrderEvent):
    """The venue changed the order's limit or size."""

    def __init__(self, order: Order, reason: Reason) -> None:
        super().__init__(order)
        self.price = order.price
        self.reason = reason


@mypyc_attr(acyclic=True, free_list_len=1)
class Canceled(OrderEvent):
    """`shares` were cancelled. The order stays open if `open` is not 0."""

    def __init__(self, order: Order, shares: i64, reason: Reason) -> None:
        self.order, self.open, self.filled = order, order.open, order.filled
        self.shares = shares
        self.reason = reason


@mypyc_attr(acyclic=True, free_list_len=1)
class Executed(OrderEvent):
    def __init__(
        self, order: Order, shares: i64, price: i64, match: i64, liquidity: Liquidity, market: str
    ) -> None:
        self.order, self.open, self.filled = order, order.open, order.filled
        self.shares = shares
        self.price = price
        self.match = match
        self.liquidity = liquidity
        self.market = market  # where a routed fill happened


# For everyone


@mypyc_attr(acyclic=True)
class BookEvent(Event):
    def __init__(self, book: Book) -> None:
        self.book = book


@mypyc_attr(acyclic=True, free_list_len=1)
class Added(BookEvent):
    def __init__(self, part: Part, mpid: str) -> None:
        self.book = part.order.book
        self.order = part.order
        self.ref = part.ref
        self.shares = part.shares
        self.price = unsigned(part.displayed)
        self.mpid = mpid  # empty if anonymous


@mypyc_attr(acyclic=True, free_list_len=1)
class Removed(BookEvent):
    """Displayed shares left the book without trading."""

    def __init__(self, part: Part, shares: i64, mpid: str) -> None:
        self.book = part.order.book
        self.order = part.order
        self.ref = part.ref
        self.shares = shares
        self.left = part.shares
        self.displayed = unsigned(part.displayed)
        self.mpid = mpid


@mypyc_attr(acyclic=True, free_list_len=1)
class Traded(BookEvent):
    """`ref` and `displayed` are those of the resting part, and 0 if the feed did not show it."""

    def __init__(self, taker: Order, maker: Order, shares: i64, price: i64, match: i64) -> None:
        self.book = taker.book
        self.taker = taker
        self.maker = maker
        self.shares = shares
        self.price = price
        self.match = match
        self.ref: i64 = 0
        self.displayed: i64 = 0
        self.allocation: i64 = 0  # the same for all the trades of one auction or parity allocation
        self.in_auction = False  # the feed prints the auction as a whole instead


@mypyc_attr(acyclic=True)
class FilledInAuction(BookEvent):
    """Displayed shares traded in an auction. The `Crossed` that follows counts their volume."""

    def __init__(self, part: Part, shares: i64, price: i64, match: i64) -> None:
        super().__init__(part.order.book)
        self.order = part.order
        self.ref = part.ref
        self.displayed = unsigned(part.displayed)
        self.shares = shares
        self.price = price
        self.match = match


@mypyc_attr(acyclic=True)
class Crossed(BookEvent):
    """An auction's one print."""

    def __init__(self, book: Book, auction: Liquidity, shares: i64, price: i64, match: i64) -> None:
        super().__init__(book)
        self.auction = auction
        self.shares = shares
        self.price = price
        self.match = match


@mypyc_attr(acyclic=True)
class ListingChanged(BookEvent):
    pass


@mypyc_attr(acyclic=True)
class HaltChanged(BookEvent):
    """An `operational` halt is this venue's alone. Each kind starts and ends by itself."""

    def __init__(self, book: Book, halted: bool, reason: str, operational: bool = False) -> None:
        super().__init__(book)
        self.halted = halted
        self.reason = reason
        self.operational = operational


@mypyc_attr(acyclic=True)
class Reopened(BookEvent):
    """A venue that went on waiting after a halt's end now trades."""


@mypyc_attr(acyclic=True)
class Imbalance(BookEvent):
    """What an auction would do now. A price that cannot be worked out is 0."""

    def __init__(
        self,
        book: Book,
        auction: Liquidity,
        paired: i64,
        excess: i64,
        reference: i64,
        near: i64,
        far: i64,
    ) -> None:
        super().__init__(book)
        self.auction = auction
        self.paired = paired
        self.excess = excess  # unpaired shares to buy; negative if they are to sell
        self.reference = reference  # the price at which those shares are counted
        self.near = near  # where all the orders would trade
        self.far = far  # where those for the auction alone would


@mypyc_attr(acyclic=True)
class PriceTestChanged(BookEvent):
    def __init__(self, book: Book) -> None:
        super().__init__(book)
        self.on = book.price_test


@mypyc_attr(acyclic=True)
class RetailInterestChanged(BookEvent):
    def __init__(self, book: Book) -> None:
        super().__init__(book)
        self.bids = book.retail_bids
        self.offers = book.retail_offers


@mypyc_attr(acyclic=True)
class Broken(Event):
    """A trade is void. `locate` is its symbol's, or 0 if the feed did not print it."""

    def __init__(self, match: i64, locate: i64) -> None:
        self.match = match
        self.locate = locate


@mypyc_attr(acyclic=True)
class DayEvent(Event):
    pass


@mypyc_attr(acyclic=True)
class DayStarted(DayEvent):
    """Each day's messages are a session of their own, with a 10-character name."""

    def __init__(self, session: str) -> None:
        self.session = session


@mypyc_attr(acyclic=True)
class Listed(DayEvent):
    """Symbols that trade today."""

    def __init__(self, books: list[Book]) -> None:
        self.books = books


@mypyc_attr(acyclic=True)
class PhaseChanged(DayEvent):
    def __init__(self, phase: Phase) -> None:
        self.phase = phase


@mypyc_attr(acyclic=True)
class DayEnded(DayEvent):
    pass
