"""Who trades with whom, and at what price (11.9, 11.10). Prices are signed."""

from __future__ import annotations

from typing import TYPE_CHECKING

from exchange.book.ladder import Level
from exchange.book.order import Order, Part
from exchange.instructions import Side, Tif
from exchange.prices import DOLLAR, UNBOUNDED, tick_under, to_tick
from exchange.rules import gauges, ranges, stops
from exchange.rules.order_type import PASS
from exchange.venues.edga import market, routing, why

if TYPE_CHECKING:
    from exchange.venues.edga.order import EdgaOrder


def worth_taking(kind: EdgaOrder, limit: int) -> int:
    fees = kind.rules.fees
    return limit if abs(limit) < DOLLAR else min(limit, limit - fees.take - fees.rebate)


def take(kind: EdgaOrder, order: Order, limit: int) -> None:
    reach = kind.reach(order, limit)
    needed = order.loose if kind.tif is Tif.FOK else min(kind.minimum, order.loose)
    if needed:
        offered = kind.engine.available(order, reach, order.loose)
        price = _discretionary_price(kind, order, reach)
        # An order already in reach at its own price has been counted.
        hopeful = [o for o in ranges.reaching(order, price) if _will_trade(o, order.loose)]
        if offered + sum([o.open for o in hopeful]) < needed:
            return
    take_to(kind, order, reach)


def take_to(kind: EdgaOrder, order: Order, reach: int) -> None:
    kind.engine.match(order, reach)
    if order.loose and order.ladder.contra.ranges.alarms:
        _take_discretion(kind, order, reach)


def _discretionary_price(kind: EdgaOrder, order: Order, reach: int) -> int:
    """11.6(d): resting orders use as little discretion as they can, which is all of `reach`."""
    limit = kind.limit_now(order)
    if reach == limit:
        return reach
    if reach == UNBOUNDED or (kind.post_only and reach == worth_taking(kind, limit)):
        return PASS
    return to_tick(reach)


def _take_discretion(kind: EdgaOrder, order: Order, reach: int) -> None:
    price = _discretionary_price(kind, order, reach)
    for resting in ranges.reaching(order, price):
        # The displayed part was posted first, and trades first.
        for part in reversed(resting.parts()):
            if order.loose and part.shares and _will_trade(resting, order.loose):
                meet(kind, order, part, price)


def _will_trade(resting: Order, shares: int) -> bool:
    return shares >= min(resting.type.minimum, resting.open)


def take_supplemental(kind: EdgaOrder, order: Order, level: Level, reach: int) -> None:
    """11.8(g): last at their price, for an order about to route that they can fill."""
    parts = [part for part in level.parts() if part.priority == market.SUPPLEMENTAL]
    ladder = order.ladder
    if not parts or not routing.may_route(order):
        return
    if gauges.national_bid(ladder) >= gauges.national_offer(ladder):
        return
    if -level.price == reach:
        _take_discretion(kind, order, reach)
    parts = [p for p in parts if p.order.note("at reference") and _will_trade(p.order, order.loose)]
    if order.loose <= sum([part.shares for part in parts]):
        for part in parts:
            if order.loose and part.shares:
                meet(kind, order, part, part.ranked)


def price_for(kind: EdgaOrder, part: Part, shares: int) -> int:
    order, price = part.order, part.ranked
    if price == part.displayed:
        return price
    if kind.exclusive or not _will_trade(order, shares):
        return PASS
    if order.side is Side.SHORT and price > gauges.price_test(order.ladder):
        return part.displayed or PASS
    locking = order.ladder.contra.find(-price)
    if locking is None or not locking.shown:
        return price
    # Our own displayed offer locks it: a trade at that price would pass the offer over.
    return part.displayed or (price + tick_under(price)) // 2


def meet(kind: EdgaOrder, order: Order, part: Part, price: int) -> None:
    asked, resting = kind.instructions, part.order.instructions
    if asked.stp and resting.stp and asked.mpid == resting.mpid:
        _prevent(kind, order, part.order)
        return
    kind.engine.trade(order, part, min(order.loose, part.shares), price)
    stops.elect(order.book, abs(price), market.TRIGGER)


def _prevent(kind: EdgaOrder, incoming: Order, resting: Order) -> None:
    """11.10(d): the incoming order's modifier decides."""
    modifier = kind.instructions.stp
    smaller = min(incoming.open, resting.open)
    for order, named in ((resting, "cancel-oldest"), (incoming, "cancel-newest")):
        by_size = modifier in ("cancel-smallest", "decrement")
        if modifier in (named, "cancel-both") or (by_size and order.open == smaller):
            kind.engine.cancel(order, why.SELF_TRADE.of(modifier))
        elif modifier == "decrement":
            order.memo.prevented += smaller
            kind.engine.cancel(order, why.SELF_TRADE.of(modifier), order.open - smaller)
