"""Resting orders that go looking for a trade: discretion (4703(g)) and reactive routing (4703(f)).

Prices are signed.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from mypy_extensions import i64

from exchange.book.order import Order
from exchange.book.peers import NO_PEER
from exchange.instructions import Side
from exchange.prices import UNBOUNDED, or_none
from exchange.reasons import Reason
from exchange.rules import gauges, routing
from exchange.rules.gauges import Gauge
from exchange.venues.bx import market, reasons, repricing, validity
from exchange.venues.bx.market import REPRICE, SEEK

if TYPE_CHECKING:
    from exchange.venues.bx.order import BxOrder


def check(kind: BxOrder, order: Order) -> Reason | None:
    asked = kind.instructions
    price = asked.discretion or asked.discretion_limit
    behind = asked.discretion and kind.peg is None and order.ladder.signed(price) < order.limit
    if price and (behind or not kind.is_valid_price(price)):
        return reasons.BAD_DISCRETION.of(price)
    return None


def range_cap(kind: BxOrder, order: Order) -> i64:
    return order.ladder.signed(kind.instructions.discretion_limit) or UNBOUNDED


def far_end(kind: BxOrder, order: Order) -> i64:
    if kind.range_peg is None:
        return or_none(order.ladder.signed(kind.instructions.discretion))
    return kind.range_peg.price(order, range_cap(kind, order))


def _furthest(kind: BxOrder, order: Order) -> i64:
    limit = kind.limit_held(order)
    return max(limit, order.memo.discretion) if kind.has_discretion else limit


def _book_gauge(kind: BxOrder) -> Gauge | None:
    """What the order watches on this book."""
    route = kind.instructions.route
    if not kind.has_discretion:
        return None
    if kind.range_peg is None or not route:
        return market.takeable_offer
    return gauges.displayed_offer if route == validity.REACTIVE_ROUTE else None


def arm(kind: BxOrder, order: Order) -> None:
    far, watchlist = _furthest(kind, order), order.book.watchlist
    watched: list[Gauge | None] = [_book_gauge(kind)]
    if kind.instructions.route == validity.REACTIVE_ROUTE:
        watched.append(gauges.away_offer)
    for gauge in watched:
        if gauge is not None:
            watchlist.watch_for_offer(order, SEEK, gauge, far)
    # A minimum is met by enough shares in reach. With none, its own size must meet another's.
    size = min(kind.minimum, order.open) if kind.minimum else -order.open
    watchlist.share(order, SEEK, _peer_key(kind, order, far), size)


def _peer_key(kind: BxOrder, order: Order, far: i64) -> object:
    """All that `seek` reads of an order but its size."""
    asked, short = kind.instructions, order.side is Side.SHORT
    key = (far, short, kind.name, asked.route, kind.has_discretion, kind.minimum != 0)
    if not kind.pegged:
        return key
    peg = (asked.peg, asked.offset, order.limit == UNBOUNDED, repricing.is_waiting(kind, order))
    return key, peg, asked.discretion_peg, asked.discretion_offset, asked.discretion_limit != 0


def peers_that_may_act(kind: BxOrder, order: Order) -> i64:
    far, gauge, contra = _furthest(kind, order), _book_gauge(kind), order.ladder.contra
    if gauge is None or gauge(order.ladder) > far:
        return NO_PEER
    price = -kind.reach(order, far)
    return contra.shares_from(price) if kind.minimum else -contra.least_size_from(price)


def seek(kind: BxOrder, order: Order) -> None:
    if kind.pegged and kind.peg_fault(order) is not None:
        order.book.watchlist.wake(order, REPRICE)  # an older order has just taken its reference
        return
    far = _furthest(kind, order)
    reactive = kind.instructions.route == validity.REACTIVE_ROUTE
    quote = routing.destination(order, kind.allowed(order, far)) if reactive else None
    gauge = _book_gauge(kind)
    if quote is not None:
        reason = reasons.ROUTED_AGAIN.of(-quote.price)
    elif gauge and gauge(order.ladder) <= far and kind.can_trade(order, kind.reach(order, far)):
        reason = reasons.DISCRETION_USED.of(far)
    else:
        arm(kind, order)
        return
    if repricing.count_move(kind, order):
        repricing.reenter(kind, order, reason, reactive)
