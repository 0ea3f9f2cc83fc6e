"""Where a limit order rests, and when it moves (13(e), 13(f)(6), 80C, 440B). Prices are signed."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mypy_extensions import i64

from exchange.book.order import Order, oldest_first
from exchange.engine import Move
from exchange.instructions import Side
from exchange.prices import NO_BID, UNBOUNDED, tick_over, tick_under
from exchange.reasons import Reason
from exchange.rules import gauges, protection
from exchange.rules.gauges import Gauge
from exchange.venues.nyse_mkt import market, notes, reasons
from exchange.venues.nyse_mkt.casts import type_of
from exchange.venues.nyse_mkt.market import ALOS, LIMITS

if TYPE_CHECKING:
    from exchange.venues.nyse_mkt.order import NyseOrder


def second_limit(order_type: NyseOrder, order: Order, price: i64) -> Reason:
    """Which second limit (band, tick restriction or price test) put the order at this price."""
    if price == gauges.upper_band(order.ladder):
        return reasons.AT_BAND.of(price)
    by_tick = order_type.tick_sensitive and price == market.tick_bound(order.ladder)
    return (reasons.AT_TICK if by_tick else reasons.ABOVE_BID).of(price)


def _offer_to_avoid(order_type: NyseOrder, order: Order) -> Gauge:
    if not order_type.is_alo(order):
        return gauges.displayed_offer
    # 13(e)(3)(C)(ii): a Day ISO with ALO heeds only this book on arrival, as a peg always does.
    only_here = order_type.sweeps(order) or order_type.pegged
    return market.offer_here if only_here else market.offer_anywhere


def rest(order_type: NyseOrder, order: Order, limit: i64) -> None:
    engine, ladder = order_type.engine, order.ladder
    price = order_type.allowed(order, limit)
    reason = second_limit(order_type, order, price) if price < limit else None
    away_offer = UNBOUNDED if order_type.sweeps(order) else gauges.away_offer(ladder)
    if price >= away_offer and order_type.translated.iso:
        notes.BECAME_ALO.set(order)  # 13(e)(3)(C)(i)
    if order_type.is_alo(order) or order_type.pegged:
        gauge = _offer_to_avoid(order_type, order)
        if (offer := gauge(ladder)) <= price:
            price = tick_under(offer)
            reason = reasons.ADDS_ONLY.of(price)
    # 13(f)(3)(B): a peg may join a bid that is locked already, unless DNS bars it from quoting.
    may_lock = order_type.pegged and (order_type.hidden or not order_type.do_not_ship)
    if price >= away_offer and not may_lock:
        engine.cancel(order, reasons.WOULD_SHIP.of(price))
        return
    if not engine.can_rest(order, price):
        return
    engine.explain(order, reason)
    if -ladder.contra.best > price:
        _post(order_type, order, price)
        return
    passed = _withdraw_passed(order, price)
    _post(order_type, order, price)
    for contra in passed:
        contra.type.move(Move(contra, reasons.PASSED_BY))


def _post(order_type: NyseOrder, order: Order, price: i64) -> None:
    order_type.post(order, price)
    if order.memo_if_any is not None or not order_type.is_bare:
        order_type.watch(order)


def _withdraw_passed(order: Order, price: i64) -> list[Order]:
    """Take off the book the offers that it would lock, and passed by for being under an away bid.

    They come in again once it has rested, so that the book is never left locked on their account.
    """
    found: dict[Order, None] = {}
    for level in order.ladder.contra.best_first():
        if -level.price > price or -level.price >= gauges.away_bid(order.ladder):
            break
        if level.first is not None and protection.trades_through(level.first, level.price, order):
            found |= {part.order: None for part in level.parts() if not type_of(part.order).is_mpl}
    for contra in found:
        order.type.engine.withdraw(contra)
    return oldest_first(list(found))


def marked(order_type: NyseOrder, order: Order) -> None:
    """A sale newly marked short was not first displayed as one, so it faces the price test."""
    front = order.front()
    assert front is not None
    permitted = market.permitted_price(order.ladder)
    if order.side is Side.SHORT and front.ranked > permitted:
        order_type.engine.reenter(order, _limit_moved(order_type, order, permitted))
    else:
        order.book.watchlist.wake(order, LIMITS)


def may_stay_at_bid(order: Order) -> bool:
    """440B: a short sale that was first displayed above the bid is not pushed back up by it."""
    if order.side is not Side.SHORT or order.type.hidden:
        return False
    return not any(part.shown_at_bid for part in order.parts())


def allowed_at_rest(order_type: NyseOrder, order: Order, limit: i64, price: i64) -> i64:
    allowed = order_type.allowed(order, limit)
    if allowed < price and may_stay_at_bid(order):
        tick = market.tick_bound(order.ladder) if order_type.tick_sensitive else UNBOUNDED
        return min(price, limit, tick, gauges.upper_band(order.ladder))
    return allowed


def review(order_type: NyseOrder, order: Order) -> Reason | None:
    front = order.front()
    if front is None:
        return None
    price = front.ranked
    wanted = allowed_at_rest(order_type, order, order.limit, price)
    if wanted > price and order_type.is_alo(order):
        # 13(e)(1)(B): an ALO follows the best offer up, and never down.
        wanted = max(price, min(wanted, tick_under(market.offer_anywhere(order.ladder))))
    if wanted != price:
        return _limit_moved(order_type, order, wanted)
    order_type.watch(order)
    return None


def _limit_moved(order_type: NyseOrder, order: Order, price: i64) -> Reason:
    cause = order.memo.adjustment
    if cause is None or price == order_type.allowed(order, order.limit) < order.limit:
        cause = second_limit(order_type, order, price)
    return Reason(cause.cause, cause.rule, reasons.LIMIT_MOVED).of(price)


def limiters(order_type: NyseOrder, order: Order) -> list[Gauge]:
    found: list[Gauge] = [gauges.upper_band]
    if order.side is Side.SHORT:
        found.append(market.permitted_price)
    return [*found, market.tick_bound] if order_type.tick_sensitive else found


def set_alarms(order_type: NyseOrder, order: Order) -> None:
    watchlist, ladder, front = order.book.watchlist, order.ladder, order.front()
    if front is None:
        return
    price = front.ranked
    watchlist.forget_stage(order, LIMITS)
    watchlist.forget_stage(order, ALOS)
    for gauge in limiters(order_type, order):
        reading = gauge(ladder)
        # A falling band needs no alarm: `bands_changed` wakes the orders beyond it.
        pushes = gauge is market.permitted_price and not may_stay_at_bid(order)
        high = max(reading, price) if price < order.limit and reading <= price else UNBOUNDED
        low = price if gauge is market.tick_bound or pushes else NO_BID
        if order_type.is_alo(order) and price < min(order.limit, reading):
            low = price + 1  # once this limit binds, it moves at the LIMITS stage with the rest
        if low != NO_BID or high != UNBOUNDED:
            watchlist.watch(order, LIMITS, gauge, low, high)
    if order_type.is_alo(order) and price < order.limit:
        offer = market.offer_anywhere(ladder)
        if offer <= tick_over(price):
            watchlist.watch(order, ALOS, market.offer_anywhere, NO_BID, tick_over(price))
