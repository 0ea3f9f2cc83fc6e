"""Who trades with whom, and at what price (11.9, 11.10). Prices are signed."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Final

from mypy_extensions import i64

from exchange.book.level import Level
from exchange.book.order import Order, Part, amount_to
from exchange.engine import is_within
from exchange.instructions import Tif
from exchange.prices import DOLLAR, MAX_SHARES, tick_under, to_tick, unsigned
from exchange.rules import gauges, ranges, stops
from exchange.rules.order_type import PASS
from exchange.venues.edga import market, notes, reasons, routing
from exchange.venues.edga.occasion import Occasion

if TYPE_CHECKING:
    from exchange.venues.edga.order import EdgaOrder

# Added to a Supplemental Peg's least size, so that only `take_supplemental` finds it.
OUT_OF_QUEUE: Final[i64] = MAX_SHARES + 1


# The incoming order


def reach_of(order_type: EdgaOrder, order: Order, limit: i64, occasion: Occasion) -> i64:
    reach = order_type.allowed(order, limit)
    if occasion is not Occasion.SWEEP:
        reach = min(reach, market.trade_through_limit(order.ladder))
    if occasion is Occasion.REFILL:
        # 11.6(l)(1)(B): a refill does not let a slid bid take the offer that locks it here.
        reach = min(reach, tick_under(gauges.protected_offer(order.ladder)))
    return min(reach, _worth_taking(order_type, limit)) if order_type.post_only else reach


def _worth_taking(order_type: EdgaOrder, limit: i64) -> i64:
    """11.6(n)(4): from $1, Post Only takes only where that is as good as posting."""
    fees = order_type.rules.fees
    return limit if unsigned(limit) < DOLLAR else min(limit, limit - fees.take - fees.rebate)


def take(order_type: EdgaOrder, order: Order, limit: i64, far: i64, occasion: Occasion) -> None:
    """Trade as far as the order's limit, and then use its own discretion as far as `far`."""
    if order_type.exclusive:
        return
    reach = reach_of(order_type, order, limit, occasion)
    furthest = reach_of(order_type, order, far, occasion) if far > limit else reach
    needed = order.loose if order_type.tif is Tif.FOK else min(order_type.minimum, order.loose)
    if needed and not _can_fill(order_type, order, reach, furthest, needed):
        return
    take_to(order_type, order, reach)
    if furthest > reach:
        order_type.engine.match(order, furthest)


def take_to(order_type: EdgaOrder, order: Order, reach: i64) -> None:
    order_type.engine.match(order, reach)
    if order.loose and order.ladder.contra.ranges.in_use:
        _take_discretion(order_type, order, reach)


def _can_fill(order_type: EdgaOrder, order: Order, reach: i64, furthest: i64, needed: i64) -> bool:
    """Whether `needed` shares would trade before the book runs out or ERSTP cancels the order."""
    contra = order.ladder.contra
    if contra.most_shares_from(-furthest) < needed:
        return False
    trial = _TrialFill(order_type, order.loose, needed)
    level = contra.search(contra.best, -furthest, trial.left, 0)
    while level is not None and not trial.is_over:
        part = level.next_met(level.first, trial.left, 0)
        while part is not None and not trial.is_over:
            if is_within(part.order.type.price_for(part, order, trial.left), furthest):
                trial.meet(part)
            elif rest_are_locked(part, furthest):
                break
            part = level.next_met(part.behind, trial.left, 0)
        level = contra.search(level.price - 1, -furthest, trial.left, 0)
    price = _discretionary_price(order_type, order, reach)
    resting: Order | None = None
    while not trial.is_over and (resting := _next_reaching(order, price, trial.left, resting)):
        for part in resting.parts():
            if -part.ranked > furthest:
                trial.meet(part)
    return trial.needed <= 0


class _TrialFill:
    """Counts what an incoming order would trade, part by part, without trading."""

    def __init__(self, order_type: EdgaOrder, shares: i64, needed: i64) -> None:
        self._kind = order_type
        self.left = shares
        self.needed = needed
        self.is_over = False

    def meet(self, part: Part) -> None:
        resting = part.order
        if self.is_over or not _will_trade(resting, self.left):
            return
        if _is_self_trade(self._kind, resting):
            modifier = self._kind.instructions.stp
            self.is_over = _is_cancelled(modifier, "cancel-newest", self.left, resting.open)
            return
        shares = min(self.left, part.shares)
        self.left -= shares
        self.needed -= shares
        self.is_over = self.needed <= 0


# The resting orders


def price_for(order_type: EdgaOrder, part: Part, shares: i64) -> i64:
    order, price = part.order, part.ranked
    if price == part.displayed:
        return price
    if order_type.exclusive or not _will_trade(order, shares):
        return PASS
    if (order_type.hidden or part.displayed) and market.fails_price_test(order, price):
        return part.displayed or PASS  # it is about to be re-priced
    locking = order.ladder.contra.find(-price)
    if locking is None or not locking.shown:
        return price
    # An offer displayed here locks it, and a trade at that price would jump that offer.
    price = (price + tick_under(price)) // 2 if order_type.hidden else tick_under(price)
    return price if order.ladder.is_price(price) else PASS


def rest_are_locked(part: Part, reach: i64) -> bool:
    """Whether an offer displayed here keeps this part, and all behind it, out of reach."""
    level, price = part.level, part.ranked
    locking = part.order.ladder.contra.find(-price)
    if locking is None or not locking.shown or -((price + tick_under(price)) // 2) <= reach:
        return False
    return part.priority != market.DISPLAYED or not level.shown


def _will_trade(resting: Order, shares: i64) -> bool:
    return shares >= min(resting.type.minimum, resting.open)


def _discretionary_price(order_type: EdgaOrder, incoming: Order, reach: i64) -> i64:
    """11.6(d): the incoming order's limit, or as near to it as that order may trade."""
    limit = order_type.limit_now(incoming)
    if reach >= limit:
        return limit if order_type.priced_by_market else to_tick(limit)
    held_by_fees = order_type.post_only and reach == _worth_taking(order_type, limit)
    return PASS if held_by_fees else to_tick(reach)


def _next_reaching(order: Order, price: i64, size: i64, after: Order | None) -> Order | None:
    contra = order.ladder.contra
    if -price > min(market.trade_through_limit(contra), gauges.upper_band(contra)):
        return None  # no resting order may trade at that price
    time = 0 if after is None else after.time
    return next(ranges.each_reaching(order, price, size, None, time), None)


def _to_be_met(order_type: EdgaOrder, order: Order, price: i64) -> list[Order]:
    """The orders whose discretion it will meet, listed first because trades change their reach."""
    found: list[Order] = []
    left, modifier = order.loose, order_type.instructions.stp
    resting: Order | None = None
    while left > 0 and (resting := _next_reaching(order, price, left, resting)):
        found.append(resting)
        if not _is_self_trade(order_type, resting) or modifier == "decrement":
            left -= resting.open
        elif _is_cancelled(modifier, "cancel-newest", left, resting.open):
            break
    return found


def _take_discretion(order_type: EdgaOrder, order: Order, reach: i64) -> None:
    price = _discretionary_price(order_type, order, reach)
    for resting in _to_be_met(order_type, order, price):
        # The displayed part was posted first, and trades first.
        for part in reversed(resting.parts()):
            if order.loose and part.shares and _will_trade(resting, order.loose):
                meet(order_type, order, part, price)


def take_supplemental(order_type: EdgaOrder, order: Order, level: Level, reach: i64) -> None:
    """11.8(g): Supplemental Pegs trade last, and only to fill all of an order about to route."""
    ladder = order.ladder
    if not level.exclusive or not routing.may_route(order):
        return
    if gauges.national_bid(ladder) >= gauges.national_offer(ladder):
        return
    if -level.price == reach:
        _take_discretion(order_type, order, reach)
    size = order.loose
    if level.exclusive < size or not amount_to(_supplemental(level, size), size):
        return
    for part in _supplemental(level, size):
        if not order.loose:
            return
        meet(order_type, order, part, part.ranked)


def _supplemental(level: Level, size: i64) -> Iterator[Part]:
    part = level.first_from(market.SUPPLEMENTAL)
    while (part := level.next_met(part, OUT_OF_QUEUE + size, 0)) is not None:
        behind = part.behind
        if notes.AT_REFERENCE.get(part.order) and _will_trade(part.order, size):
            yield part
        part = behind


# Trades and self-trade prevention


def meet(order_type: EdgaOrder, order: Order, part: Part, price: i64) -> None:
    if _is_self_trade(order_type, part.order):
        _prevent(order_type, order, part.order)
    else:
        order_type.engine.trade(order, part, min(order.loose, part.shares), price)
        stops.elect(order.book, unsigned(price), market.TRIGGER)


def _is_self_trade(order_type: EdgaOrder, resting: Order) -> bool:
    instructions, other = order_type.instructions, resting.instructions
    return instructions.stp != "" and other.stp != "" and instructions.mpid == other.mpid


def _is_cancelled(modifier: str, named_by: str, shares: i64, other_shares: i64) -> bool:
    """Whether an ERSTP modifier cancels one side: the side that `named_by` would cancel."""
    by_size = modifier in ("cancel-smallest", "decrement")
    return shares <= other_shares if by_size else modifier in (named_by, "cancel-both")


def _prevent(order_type: EdgaOrder, incoming: Order, resting: Order) -> None:
    """11.10(d): the incoming order's modifier decides."""
    modifier, smaller = order_type.instructions.stp, min(incoming.open, resting.open)
    reason = reasons.SELF_TRADE.of(modifier)
    for order, named_by in ((resting, "cancel-oldest"), (incoming, "cancel-newest")):
        if _is_cancelled(modifier, named_by, order.open, smaller):
            order_type.engine.cancel(order, reason)
        elif modifier == "decrement":
            order.memo.prevented += smaller
            order_type.engine.cancel(order, reason, order.open - smaller)
            order.type.was_amended(order, False)
