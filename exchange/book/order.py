"""An order, and the parts in which it stands on the book. Prices here are signed."""

from __future__ import annotations

from collections.abc import Iterable
from enum import StrEnum
from typing import TYPE_CHECKING, Final

from mypy_extensions import i64, mypyc_attr

from exchange.book.notes import NoteOwner
from exchange.instructions import Instructions, Side
from exchange.prices import NO_BID, NO_PRICE, UNBOUNDED, exists

if TYPE_CHECKING:
    from exchange.book.alarms import Alarm
    from exchange.book.book import Book
    from exchange.book.ladder import Ladder
    from exchange.book.level import Level
    from exchange.reasons import Reason
    from exchange.rules.order_type import OrderType

EVERY_STAGE: Final = -1


class State(StrEnum):
    NEW = "new"
    RESTING = "resting"
    HELD = "held"  # accepted, but not executable now
    AWAY = "away"  # posted on another market
    FILLED = "filled"
    CANCELLED = "cancelled"
    REJECTED = "rejected"


class Liquidity(StrEnum):
    """How a fill came about. Each gateway maps these to its protocol's flags."""

    ADDED = "added"
    IMPROVED = "added, improving the NBBO"
    JOINED = "added, setting this venue's best and joining the NBBO"
    HIDDEN = "added, non-displayed"
    RESERVE = "added from reserve"
    MIDPOINT = "added at the midpoint"
    RPI = "added as retail price improvement"
    REMOVED = "removed"
    REMOVED_MIDPOINT = "removed at the midpoint"
    RETAIL_RPI = "retail, took price improvement"
    RETAIL_HIDDEN = "retail, took improving hidden interest"
    RETAIL_MIDPOINT = "retail, took midpoint interest"
    ROUTED = "routed"
    OPENING = "opening auction"
    REOPENING = "re-opening auction"
    CLOSING = "closing auction"


@mypyc_attr(acyclic=True)
class Memo:
    """State that only some orders need, such as pegs, kept apart so a plain order stays small."""

    def __init__(self) -> None:
        self.alarm: Alarm | None = None  # the others follow through `next`
        self.due: i64 = 0  # a bit for each stage at which it has been woken
        self.expiry: Alarm | None = None
        self.adjustment: Reason | None = None  # why it is not at its limit
        self.pegged: i64 = NO_BID  # the price that its peg last gave it
        self.discretion: i64 = NO_BID  # the far end of its discretionary range
        self.settling: i64 = 0  # the last call of `Engine.settle` in which it reacted
        self.moves: i64 = 0  # times the system has re-entered it
        self.prevented: i64 = 0  # shares taken off by self-trade prevention
        self.elected = False  # a stop order whose price has been reached
        self.notes: dict[str, int] = {}  # the venue's own state: see `exchange.book.notes`

    def add_alarm(self, alarm: Alarm) -> None:
        alarm.next, self.alarm = self.alarm, alarm

    def alarms(self) -> list[Alarm]:
        found = []
        alarm = self.alarm
        while alarm is not None:
            found.append(alarm)
            alarm = alarm.next
        return found

    def take_alarms(self, stage: i64) -> list[Alarm]:
        """Detach the alarms of one stage from the order, leaving them set."""
        alarms, self.alarm = self.alarms(), None
        for alarm in reversed(alarms):
            alarm.next = None
            if alarm.stage != stage:
                self.add_alarm(alarm)
        return [alarm for alarm in alarms if alarm.stage == stage]

    def stop_alarms(self, stage: i64 = EVERY_STAGE) -> None:
        alarm, self.alarm = self.alarm, None
        while alarm is not None:
            after, alarm.next = alarm.next, None
            if stage == EVERY_STAGE or alarm.stage == stage:
                alarm.stop()
            else:
                self.add_alarm(alarm)
            alarm = after


# Speed only: orders and parts unlink themselves, so `acyclic` can hide them from the garbage
# collector, and a large book causes no pauses. A subclass must repeat the decorator.
# `__slots__` makes them smaller and quicker in the interpreted build.
@mypyc_attr(acyclic=True)
class Order(NoteOwner):
    """One order, through all its replacements. A `price` of 0 is a market order."""

    __slots__ = (
        "book", "filled", "instructions", "ladder", "limit", "loose", "memo_if_any", "open", "part",
        "ref", "side", "state", "time", "type",
    )  # fmt: skip

    type: OrderType  # set by `Exchange.resolve`

    def __init__(
        self, book: Book, side: Side, shares: i64, price: i64, instructions: Instructions
    ) -> None:
        ladder = book.bids if side is Side.BUY else book.offers
        self.book: Final[Book] = book
        self.ladder: Final[Ladder] = ladder
        self.side = side
        self.instructions = instructions
        self.limit: i64 = price * ladder.sign if price else UNBOUNDED
        self.open = shares
        self.loose = shares  # open shares that are not on the book, and so can take or be posted
        self.filled: i64 = 0
        self.ref: i64 = 0
        self.time: i64 = 0  # its time priority: lower is older
        self.state = State.NEW
        self.part: Part | None = None  # the newest; the others follow through `older`
        self.memo_if_any: Memo | None = None

    @property
    def price(self) -> i64:
        """The limit, unsigned; 0 for a market order."""
        return self.ladder.signed(self.limit) if exists(self.limit) else NO_PRICE

    @property
    def memo(self) -> Memo:
        """The order's extra state, made on first use. `memo_if_any` reads without making it."""
        memo = self.memo_if_any
        if memo is None:
            memo = self.memo_if_any = Memo()
        return memo

    @property
    def spent(self) -> i64:
        """Shares filled, or cut by self-trade prevention. A replacement's size includes them."""
        return self.filled if self.memo_if_any is None else self.filled + self.memo_if_any.prevented

    def reset_memo(self) -> None:
        """On a replacement, drop all of the memo but `prevented` and `elected`."""
        old, self.memo_if_any = self.memo_if_any, None
        if old is not None and (old.prevented or old.elected):
            self.memo.prevented, self.memo.elected = old.prevented, old.elected

    def notes_to_read(self) -> dict[str, int] | None:
        memo = self.memo_if_any
        return None if memo is None else memo.notes

    def notes_to_write(self) -> dict[str, int]:
        return self.memo.notes

    def parts(self) -> list[Part]:
        """Newest first."""
        found = []
        part = self.part
        while part is not None:
            found.append(part)
            part = part.older
        return found

    def mark(self, side: Side) -> None:
        """Change a sale's marking. As a short sale, it is first displayed now."""
        if side is Side.SHORT and self.side is not Side.SHORT:
            for part in self.parts():
                part.record_display()
        self.side = side

    def best_ranked(self) -> i64:
        return max([part.ranked for part in self.parts()])

    def front(self) -> Part | None:
        """The part whose price is reported: the newest displayed one, or else the newest."""
        part = self.part
        while part is not None and not part.displayed:
            part = part.older
        return part or self.part


@mypyc_attr(acyclic=True, free_list_len=1)
class Part:
    """Shares of one order at one place in a queue. `displayed` is 0 if the feed omits them."""

    __slots__ = (
        "ahead", "behind", "displayed", "level", "liquidity", "older", "order", "priority", "ref",
        "shares", "shown_at_bid", "time",
    )  # fmt: skip

    def __init__(
        self, order: Order, level: Level, shares: i64, displayed: i64, priority: i64, time: i64
    ) -> None:
        self.order: Final = order
        self.level: Final = level
        self.shares = shares
        self.displayed = displayed
        self.priority = priority  # its class: lower is served first
        self.time = time
        self.ref: i64 = 0
        self.liquidity = Liquidity.ADDED
        self.shown_at_bid = False  # a short sale, not above the best bid when first displayed
        self.ahead: Part | None = None
        self.behind: Part | None = None
        self.older: Part | None = order.part

    @property
    def ranked(self) -> i64:
        return self.level.price

    def record_display(self) -> None:
        """Note where a short sale stands to the national best bid, as it is first displayed."""
        bid = self.order.ladder.contra.national()
        self.shown_at_bid = self.displayed != 0 and -self.displayed <= bid


def amount_to(parts: Iterable[Part], shares: i64) -> bool:
    """Whether the parts hold this many shares. It reads no further than it must."""
    for part in parts:
        if shares <= 0:
            break
        shares -= part.shares
    return shares <= 0


def age(order: Order) -> int:
    return order.time


def oldest_first(orders: list[Order]) -> list[Order]:
    return sorted(orders, key=age)
