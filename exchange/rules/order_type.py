"""How orders with one set of instructions behave.

The base class is a plain limit order, with price, display and time priority. A venue's order
types subclass it and override what their rules change. Prices are signed. `exchange.engine` defines
*part*, *loose* and *reach*, and `exchange.book.watch` defines *alarm* and *stage*.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from mypy_extensions import i64, mypyc_attr

from exchange.book.alarm_groups import NO_MEMBER
from exchange.book.level import Level
from exchange.book.order import Liquidity, Order, Part
from exchange.book.range_index import RangeKey
from exchange.book.route import Route, RouteKind
from exchange.day import DAY_NS, Phase
from exchange.engine import Engine, Move, is_within
from exchange.events import Placed
from exchange.instructions import Instructions, Side, Tif
from exchange.prices import (
    CENT,
    MAX_SHARES,
    NO_BID,
    NO_SHARES,
    UNBOUNDED,
    is_in_range,
    or_none,
    or_zero,
    to_tick,
)
from exchange.progress import MAX_IDLE_STEPS, stalled
from exchange.reasons import BACK_FROM_ROUTING, ENDED_AWAY, PREVENTED, Reason
from exchange.rules import gauges

if TYPE_CHECKING:
    from exchange.rules.rulebook import Rulebook

# Priority classes, for venues that need only these two.
DISPLAYED: Final[i64] = 0
NON_DISPLAYED: Final[i64] = 1

# What `price_for` answers when the resting order will not trade with this incoming one.
PASS: Final[i64] = NO_BID

NOT_SHOWN: Final[i64] = NO_BID  # the displayed price of a hidden `Place`


@mypyc_attr(acyclic=True, free_list_len=1)
class Place:
    """Where shares would rest, and why if not at their limit. Its prices may not be valid."""

    def __init__(self, ranked: i64, displayed: i64, reason: Reason | None) -> None:
        self.ranked = ranked
        self.displayed = displayed
        self.reason = reason

    @property
    def is_shown(self) -> bool:
        return self.displayed != NOT_SHOWN

    @property
    def price(self) -> i64:
        """The displayed price or, for hidden shares, the ranked one."""
        return self.displayed if self.is_shown else self.ranked

    def is_that_of(self, part: Part) -> bool:
        return self.ranked == part.ranked and self.displayed == or_none(part.displayed)

    def improves_on(self, part: Part) -> bool:
        shown = or_none(part.displayed)
        return self.ranked > part.ranked if self.displayed == shown else self.displayed > shown


class OrderType:
    def __init__(self, rules: Rulebook, instructions: Instructions) -> None:
        self.rules: Final = rules
        self.engine: Final[Engine] = rules.engine
        self.instructions: Final = instructions
        self.fault: Reason | None = None  # set if no order may have these instructions
        self.market_fault: Reason | None = None  # the same, for an order with no limit
        self.tif = rules.default_tif if instructions.tif is Tif.DEFAULT else instructions.tif
        self.hidden = instructions.hidden
        self.attribution = instructions.mpid if instructions.attributable else ""
        self.minimum = instructions.minimum
        self.pegged = False  # it follows the NBBO, so other pegs do not follow it
        self.retail_interest = False  # the feed's retail indicator announces it
        self.exclusive = False  # only certain incoming orders can trade with it
        self.selective = False  # it may refuse a small order: see `least_size`
        self.hidden_liquidity = Liquidity.HIDDEN
        # Speed only: see `exchange.plain_orders`.
        self.is_plain = False
        self.has_hooks = True  # `is_active`, `arrived`, `shrank` or `Book.observe` may matter to it

    # Is it valid?

    def check(self, order: Order) -> Reason | None:
        """Why this order cannot be taken now. `order.open` is its whole size."""
        citations = self.rules.citations
        if not self.engine.day.takes_orders:
            return citations.closed
        if not 0 < order.open <= MAX_SHARES:
            return citations.bad_size.of(str(order.open))
        if order.limit != UNBOUNDED and not self.is_valid_price(order.ladder.signed(order.limit)):
            return citations.bad_price.of(order.price)
        fault = self.market_fault if order.limit == UNBOUNDED else self.fault
        if fault is None and self.tif is Tif.UNTIL_TIME:
            return citations.bad_expiry if self.expiry_ns() <= self.engine.day.now_ns else None
        return fault

    def without_limit(self) -> Instructions:
        """What these instructions amount to on an order with no limit."""
        return self.instructions

    def is_valid_price(self, price: i64) -> bool:
        return is_in_range(price) and (price % CENT == 0 or to_tick(price) == price)

    def check_arrival(self, order: Order) -> Reason | None:
        """Why a new order cannot be taken now. An amendment in place skips this check."""
        return None

    def check_cancel(self, order: Order, leave: i64) -> Reason | None:
        return None

    def check_mark(self, order: Order) -> Reason | None:
        """Why a sale's marking (long, short or short exempt) cannot be changed."""
        return None

    def check_replace(self, order: Order, new: Order) -> Reason | None:
        """Why `order` cannot be replaced by `new`, which has already passed `check`."""
        return None

    def keeps_place(self, order: Order, new: Order) -> bool:
        """Whether a replacement keeps the order's priority. `new.open` is what would be open."""
        same = new.limit == order.limit and new.instructions == order.instructions
        marked = new.side is not order.side  # FIX changes a marking with a replacement
        return same and (new.open < order.open or (marked and new.open == order.open))

    # When may it trade, and when does it end?

    def expiry_ns(self) -> i64:
        """When an order entered now runs out, or 0 if only the day's phases end it."""
        now_ns = self.engine.day.now_ns
        if self.tif is Tif.UNTIL_TIME:
            return self.instructions.expire_ns or now_ns + self.instructions.lifetime_ns
        if self.tif is Tif.SYSTEM_GTC or self.tif is Tif.MARKET_GTC:
            return self.rules.good_till_cancelled_ns(now_ns - now_ns % DAY_NS) + now_ns % DAY_NS
        return 0

    def is_valid_day_order(self) -> bool:
        """Whether it rests until the close or the day's end, so that it could be `is_plain`."""
        return self.fault is None and self.tif in (Tif.SYSTEM_DAY, Tif.UNTIL_CLOSE, Tif.MARKET_DAY)

    def is_immediate(self) -> bool:
        return self.tif is Tif.IOC or self.tif is Tif.LOCAL_IOC or self.tif is Tif.FOK

    def is_active(self, order: Order) -> bool:
        """Whether the time of day lets it trade."""
        day = self.engine.day
        if day.market_hours:
            return True
        if self.tif is Tif.MARKET_DAY or self.tif is Tif.MARKET_GTC:
            return False
        return day.phase is Phase.PRE_MARKET or day.phase is Phase.POST_MARKET

    def ending(self, order: Order, phase: Phase) -> Reason | None:
        """Why the order ends as this phase begins, if it does."""
        if self.tif is Tif.SYSTEM_GTC or self.tif is Tif.MARKET_GTC:
            return None
        at_close = self.tif is Tif.MARKET_DAY or self.tif is Tif.UNTIL_CLOSE
        last = Phase.POST_MARKET if at_close else Phase.AFTER
        return self.rules.citations.expired if phase is last else None

    def expire(self, order: Order) -> None:
        """Its own expiry time has come."""
        self.engine.cancel(order, self.rules.citations.expired)

    # What does it do on arrival?

    def sweeps_on(self, event: Placed) -> bool:
        """Whether an ISO counts as arriving when it is accepted, or replaced, by this event."""
        return True

    def enter(self, order: Order) -> None:
        """Work a new order or a replacement, or hold it if it may not trade yet."""
        citations = self.rules.citations
        if not order.book.halted and self.is_active(order):
            self.work(order)
        elif self.is_immediate():
            self.engine.cancel(order, citations.immediate)
        else:
            self.engine.hold(order, citations.halted if order.book.halted else citations.inactive)

    def work(self, order: Order) -> None:
        """Match, then post or cancel what is left. A re-entered order comes here too."""
        engine = self.engine
        engine.match(order, order.limit)
        if not order.loose:
            return
        if self.is_immediate():
            engine.cancel(order, self.rules.citations.immediate)
        elif self.hidden:
            engine.post(order, order.loose, order.limit, 0, NON_DISPLAYED)
        else:
            engine.post(order, order.loose, order.limit, order.limit, DISPLAYED)

    def returned(self, order: Order, last: Route) -> None:
        """Its routes are over, and it is held with shares left. By default it starts afresh."""
        engine, citations = self.engine, self.rules.citations
        if last.kind is RouteKind.DAY and not last.recalled:
            engine.cancel(order, ENDED_AWAY.of(last.market, last.why))
        elif order.book.trading and self.is_active(order):
            engine.activate(order, BACK_FROM_ROUTING)
        elif self.is_immediate():
            engine.cancel(order, citations.immediate)
        else:
            engine.hold(order, citations.halted if order.book.halted else citations.inactive)

    def can_rest_at(self, order: Order, place: Place) -> bool:
        """Whether the place's prices are valid. If not, the order is cancelled."""
        engine = self.engine
        return engine.can_rest(order, place.ranked) and engine.can_rest(order, place.price)

    def post_at(self, order: Order, shares: i64, place: Place, priority: i64, time: i64) -> Part:
        """Rest loose shares at a place that has passed `can_rest_at`."""
        assert order.ladder.is_price(place.price), "an order displayed at no valid price"
        engine = self.engine
        engine.explain(order, place.reason)
        return engine.post(order, shares, place.ranked, or_zero(place.displayed), priority, time)

    def allowed(self, order: Order, price: i64) -> i64:
        """The price, capped by the price band and the short-sale price test."""
        price = min(price, gauges.upper_band(order.ladder))
        return min(price, gauges.price_test(order.ladder)) if order.side is Side.SHORT else price

    def reach(self, order: Order, limit: i64) -> i64:
        """The most aggressive price at which an order with this limit may trade now."""
        return limit

    def can_trade(self, order: Order, reach: i64) -> bool:
        """Whether the resting orders in reach, counted together, meet its minimum."""
        needed = max(1, min(self.minimum, order.open))
        if order.ladder.contra.shares_from(-reach) < needed:
            return False
        return self.engine.available(order, reach, order.open) >= needed

    def take_in_place(self, order: Order, reach: i64) -> None:
        """Let a resting order take what it can. The rest of it keeps its place."""
        if self.can_trade(order, reach):
            self.engine.loosen(order, self.engine.available(order, reach, order.open))
            self.engine.match(order, reach)
            if order.loose:  # self-trade prevention cancelled shares that it was to take
                self.engine.reenter(order, PREVENTED)
            elif order.open:
                self.was_hit(order)

    def take_before_routing(self, order: Order, price: i64) -> bool:
        """Take this book as far as an away quote's price. False if it may then not route there."""
        self.engine.match(order, price)
        return True

    # Who trades next?

    def share(self, order: Order, level: Level, reach: i64) -> None:
        """Allocate an incoming order among the parts at one price; by default, in queue order."""
        engine, book = self.engine, order.book
        idle: i64 = 0
        part = level.first
        while part is not None and order.loose:
            if level.indexes is not None:
                part = level.next_met(part, order.loose, self.flags_sought(level.price))
                if part is None:
                    return
            behind = part.behind
            price = part.order.type.price_for(part, order, order.loose)
            if is_within(price, reach):
                progress, changes = engine.progress, book.changes
                self.meet(order, part, price)
                if engine.progress != progress:
                    idle = 0
                elif book.changes != changes:  # a part was posted again, and may be met again
                    idle += 1
                    if idle == MAX_IDLE_STEPS:
                        raise stalled("matching", [order, part.order])
            elif part.order.type.rest_pass_too(part, reach):
                return
            # Meeting one part can cancel its neighbour too.
            part = behind if behind is None or behind.shares else level.first

    def meet(self, order: Order, part: Part, price: i64) -> None:
        """Trade with one resting part. A venue may prevent a self-trade here instead."""
        self.engine.trade(order, part, min(order.loose, part.shares), price)

    def would_meet(self, part: Part, shares: i64) -> tuple[i64, i64]:
        """What `meet` would do with these incoming shares: how many it would trade, and cancel."""
        return min(shares, part.shares), NO_SHARES

    def price_for(self, part: Part, incoming: Order, shares: i64) -> i64:
        """The price at which a resting part of this type trades with `shares` incoming, or PASS."""
        return part.ranked

    # Speed only: these four let an incoming order skip many parts at once.

    def least_size(self, part: Part) -> i64:
        """For a `selective` type, the fewest incoming shares for which `price_for` is not PASS."""
        return 0

    def flags_sought(self, price: i64) -> i64:
        """EXCLUSIVE if the order may trade with exclusive interest at this price or a worse one."""
        return 0

    def rest_pass_too(self, part: Part, reach: i64) -> bool:
        """This part will not trade within reach. True if none behind it will either."""
        return False

    def range_key(self, order: Order) -> RangeKey:
        """Its participant, and the least that must be on offer for it to use its discretion."""
        return "", 0

    # Which liquidity flag does a fill get?

    def gave(self, part: Part) -> Liquidity:
        """The flag for the resting part, when an order of this type takes it."""
        return part.liquidity

    def took(self, part: Part) -> Liquidity:
        """The flag for an order of this type, when it takes the part."""
        at_midpoint = part.liquidity is Liquidity.MIDPOINT
        return Liquidity.REMOVED_MIDPOINT if at_midpoint else Liquidity.REMOVED

    # What follows a change?

    def arrived(self, part: Part) -> None:
        """A part has joined its level."""
        if self.retail_interest:
            part.order.ladder.count_retail_interest(1)

    def shrank(self, part: Part, shares: i64, traded: bool) -> None:
        """A part has lost shares, and has left its level if they were its last."""
        if self.retail_interest and not part.shares:
            part.order.ladder.count_retail_interest(-1)

    def was_hit(self, order: Order) -> None:
        """A resting order has traded, and is still open."""

    def was_amended(self, order: Order, marked: bool) -> None:
        """Its size, attributes or (if `marked`) sale marking changed, and it kept its place."""

    def react(self, order: Order, stage: i64) -> Move | None:
        """An alarm has fired. Act now, or return a `Move` to leave the book with the others due."""
        return None

    def largest_that_may_act(self, order: Order, stage: i64) -> i64:
        """Speed only: this order did nothing, nor would any in its alarm group over this size."""
        return NO_MEMBER

    def move(self, move: Move) -> None:
        """The parts that `react` named have been lifted: give them their new place."""
        self.engine.reenter(move.order, move.reason)
