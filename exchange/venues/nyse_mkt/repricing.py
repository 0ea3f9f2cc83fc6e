"""Where a limit order rests, and when it moves (13(e), 13(f)(6), 80C, 440B). Prices are signed."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mypy_extensions import i64

from exchange.book.order import Order
from exchange.instructions import Side
from exchange.prices import NO_BID, UNBOUNDED, tick_over, tick_under
from exchange.reasons import Reason
from exchange.rules import gauges
from exchange.rules.gauges import Gauge
from exchange.venues.nyse_mkt import market, notes, reasons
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
    arriving_iso = order_type.translated.iso and not notes.ISO_RESTED.get(order)
    return market.offer_here if arriving_iso or order_type.pegged else market.offer_anywhere


def rest(order_type: NyseOrder, order: Order, limit: i64) -> None:
    engine, ladder = order_type.engine, order.ladder
    price = order_type.allowed(order, limit)
    reason = second_limit(order_type, order, price) if price < limit else None
    if order_type.is_alo(order) or order_type.pegged:
        gauge = _offer_to_avoid(order_type, order)
        if (offer := gauge(ladder)) <= price:
            price = tick_under(offer)
            reason = reasons.ADDS_ONLY.of(price)
    elif price >= gauges.away_offer(ladder) and not order_type.translated.iso:
        engine.cancel(order, reasons.WOULD_SHIP.of(price))
        return
    if not engine.can_rest(order, price):
        return
    engine.explain(order, reason)
    order_type.post(order, price)
    if order_type.translated.iso:
        notes.ISO_RESTED.set(order)
    if order.memo_if_any is not None or not order_type.plain:
        order_type.watch(order)


def marked(order_type: NyseOrder, order: Order) -> None:
    """A sale newly marked short was not first displayed as one, so it faces the price test."""
    front = order.front()
    assert front is not None
    permitted = market.permitted_price(order.ladder)
    if order.side is Side.SHORT and front.ranked > permitted:
        order_type.engine.reenter(order, _limit_moved(order_type, order, permitted))
    else:
        order.book.watchlist.wake(order, LIMITS)


def allowed_at_rest(order_type: NyseOrder, order: Order, limit: i64, price: i64) -> i64:
    """440B: once displayed, a short sale is not pushed back up by the bid."""
    allowed = order_type.allowed(order, limit)
    if order.side is Side.SHORT and not order_type.hidden and allowed < price:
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
    if _is_overtaken_iso(order_type, order, price):
        notes.BECAME_ALO.set(order)
        notes.ISO_OUTBID.set(order, False)
        return reasons.ISO_OVERTAKEN.of(price)
    order_type.watch(order)
    return None


def _limit_moved(order_type: NyseOrder, order: Order, price: i64) -> Reason:
    cause = order.memo.adjustment
    if cause is None or price == order_type.allowed(order, order.limit) < order.limit:
        cause = second_limit(order_type, order, price)
    return Reason(cause.cause, cause.rule, reasons.LIMIT_MOVED).of(price)


def _is_overtaken_iso(order_type: NyseOrder, order: Order, price: i64) -> bool:
    """13(e)(3)(C)(i): it has become the Exchange best, locking a quote newer than itself."""
    if not notes.ISO_OUTBID.get(order) or market.exchange_bid(order.ladder) != price:
        return False
    quotes, arrival = order.ladder.contra.away.quotes.values(), notes.ISO_ARRIVED_AT.get(order)
    return any(-quote.price <= price and quote.update > arrival for quote in quotes)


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
        pushes_hidden = gauge is market.permitted_price and order_type.hidden
        high = max(reading, price) if price < order.limit and reading <= price else UNBOUNDED
        low = price if gauge is market.tick_bound or pushes_hidden else NO_BID
        if order_type.is_alo(order) and price < min(order.limit, reading):
            low = price + 1  # once this limit binds, it moves at the LIMITS stage with the rest
        if low != NO_BID or high != UNBOUNDED:
            watchlist.watch(order, LIMITS, gauge, low, high)
    if order_type.is_alo(order) and price < order.limit:
        offer = market.offer_anywhere(ladder)
        if offer <= tick_over(price):
            watchlist.watch(order, ALOS, market.offer_anywhere, NO_BID, tick_over(price))
    if order_type.translated.iso and not order_type.is_alo(order):
        outbid = market.exchange_bid(ladder) > price
        notes.ISO_OUTBID.set(order, outbid)
        low, high = (price + 1, UNBOUNDED) if outbid else (NO_BID, price)
        watchlist.watch(order, ALOS, market.exchange_bid, low, high)
