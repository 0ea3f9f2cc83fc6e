"""Who trades with whom, and at what price (11.9, 11.10). Prices are signed."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from mypy_extensions import i64

from exchange.book.ladder import Level
from exchange.book.order import Order, Part
from exchange.engine import is_within
from exchange.instructions import Tif
from exchange.prices import DOLLAR, tick_under, to_tick, unsigned
from exchange.rules import gauges, ranges, stops
from exchange.rules.order_type import PASS
from exchange.venues.edga import market, routing, why
from exchange.venues.edga.entry import AT_REFERENCE, Entry

if TYPE_CHECKING:
    from exchange.venues.edga.order import EdgaOrder


# The incoming order


def reach_of(kind: EdgaOrder, order: Order, limit: i64, entry: Entry) -> i64:
    reach = kind.allowed(order, limit)
    if entry is not Entry.SWEEP:
        reach = min(reach, market.trade_through_limit(order.ladder))
    if entry is Entry.TOP_UP:
        # 11.6(l)(1)(B): a top-up gives a slid bid no claim on the offer that locks it here.
        reach = min(reach, tick_under(gauges.protected_offer(order.ladder)))
    return min(reach, _worth_taking(kind, limit)) if kind.post_only else reach


def _worth_taking(kind: EdgaOrder, limit: i64) -> i64:
    """11.6(n)(4): from $1, Post Only takes only where that is as good as posting."""
    fees = kind.rules.fees
    return limit if unsigned(limit) < DOLLAR else min(limit, limit - fees.take - fees.rebate)


def take(kind: EdgaOrder, order: Order, limit: i64, far: i64, entry: Entry) -> None:
    """Trade as far as the order's limit, and then use its own discretion as far as `far`."""
    if kind.exclusive:
        return
    reach = reach_of(kind, order, limit, entry)
    furthest = reach_of(kind, order, far, entry) if far > limit else reach
    needed = order.loose if kind.tif is Tif.FOK else min(kind.minimum, order.loose)
    if needed and _fillable(kind, order, reach, furthest) < needed:
        return
    take_to(kind, order, reach)
    if furthest > reach:
        kind.engine.match(order, furthest)


def take_to(kind: EdgaOrder, order: Order, reach: i64) -> None:
    kind.engine.match(order, reach)
    if order.loose and order.ladder.contra.ranges.in_use:
        _take_discretion(kind, order, reach)


def _fillable(kind: EdgaOrder, order: Order, reach: i64, furthest: i64) -> i64:
    """How many shares would trade, before the book runs out or ERSTP cancels the order."""
    left = order.loose
    for part, ranked in _queue(kind, order, reach, furthest):
        resting = part.order
        in_reach = not ranked or is_within(resting.type.price_for(part, order, left), furthest)
        if not in_reach or not _will_trade(resting, left):
            continue
        if not _is_self_trade(kind, resting):
            left -= min(left, part.shares)
        elif _is_cancelled(kind.instructions.stp, "cancel-newest", left, resting.open):
            break
        if not left:
            break
    return order.loose - left


def _queue(kind: EdgaOrder, order: Order, reach: i64, furthest: i64) -> Iterator[tuple[Part, bool]]:
    """The parts that it would meet, and whether by their rank rather than their discretion."""
    contra = order.ladder.contra
    level = contra.top()
    while level is not None and -level.price <= furthest:
        for part in level.parts():
            yield part, True
        level = contra.under(level.price)
    for resting in ranges.reaching(order, _discretionary_price(kind, order, reach)):
        for part in resting.parts():
            if -part.ranked > furthest:
                yield part, False


# The resting orders


def price_for(kind: EdgaOrder, part: Part, shares: i64) -> i64:
    order, price = part.order, part.ranked
    if price == part.displayed:
        return price
    if kind.exclusive or not _will_trade(order, shares):
        return PASS
    if (kind.hidden or part.displayed) and market.fails_price_test(order, price):
        return part.displayed or PASS  # it is about to be re-priced
    locking = order.ladder.contra.find(-price)
    if locking is None or not locking.shown:
        return price
    # Our own displayed offer locks it: a trade at that price would pass the offer over.
    price = (price + tick_under(price)) // 2 if kind.hidden else tick_under(price)
    return price if order.ladder.is_price(price) else PASS


def _will_trade(resting: Order, shares: i64) -> bool:
    return shares >= min(resting.type.minimum, resting.open)


def _discretionary_price(kind: EdgaOrder, incoming: Order, reach: i64) -> i64:
    """11.6(d): the incoming order's limit, or as near to it as that order may trade."""
    limit = kind.limit_now(incoming)
    if reach >= limit:
        return limit if kind.follows else to_tick(limit)
    return PASS if kind.post_only and reach == _worth_taking(kind, limit) else to_tick(reach)


def _take_discretion(kind: EdgaOrder, order: Order, reach: i64) -> None:
    price = _discretionary_price(kind, order, reach)
    for resting in ranges.reaching(order, price):
        # The displayed part was posted first, and trades first.
        for part in reversed(resting.parts()):
            if order.loose and part.shares and _will_trade(resting, order.loose):
                meet(kind, order, part, price)


def take_supplemental(kind: EdgaOrder, order: Order, level: Level, reach: i64) -> None:
    """11.8(g): last at their price, for an order about to route that they can fill."""
    parts = [part for part in level.parts() if part.priority == market.SUPPLEMENTAL]
    ladder = order.ladder
    if not parts or not routing.may_route(order):
        return
    if gauges.national_bid(ladder) >= gauges.national_offer(ladder):
        return
    if -level.price == reach:
        _take_discretion(kind, order, reach)
    parts = [p for p in parts if p.order.note(AT_REFERENCE) and _will_trade(p.order, order.loose)]
    if order.loose <= sum([part.shares for part in parts]):
        for part in parts:
            if order.loose and part.shares:
                meet(kind, order, part, part.ranked)


# The two together


def meet(kind: EdgaOrder, order: Order, part: Part, price: i64) -> None:
    if _is_self_trade(kind, part.order):
        _prevent(kind, order, part.order)
    else:
        kind.engine.trade(order, part, min(order.loose, part.shares), price)
        stops.elect(order.book, unsigned(price), market.TRIGGER)


def _is_self_trade(kind: EdgaOrder, resting: Order) -> bool:
    asked, other = kind.instructions, resting.instructions
    return asked.stp != "" and other.stp != "" and asked.mpid == other.mpid


def _is_cancelled(modifier: str, named_by: str, shares: i64, other_shares: i64) -> bool:
    by_size = modifier in ("cancel-smallest", "decrement")
    return shares <= other_shares if by_size else modifier in (named_by, "cancel-both")


def _prevent(kind: EdgaOrder, incoming: Order, resting: Order) -> None:
    """11.10(d): the incoming order's modifier decides."""
    modifier, smaller = kind.instructions.stp, min(incoming.open, resting.open)
    reason = why.SELF_TRADE.of(modifier)
    for order, named_by in ((resting, "cancel-oldest"), (incoming, "cancel-newest")):
        if _is_cancelled(modifier, named_by, order.open, smaller):
            kind.engine.cancel(order, reason)
        elif modifier == "decrement":
            order.memo.prevented += smaller
            kind.engine.cancel(order, reason, order.open - smaller)
            order.type.was_amended(order, False)
