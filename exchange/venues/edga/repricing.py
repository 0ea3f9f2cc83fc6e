"""Where an order rests, and when it moves (11.6(b), (l), (m)). Prices are signed.

An order's *ceiling* is as far as it may still move toward its limit. Unless it asked for multiple
re-pricing, whatever holds it back on the way in lowers the ceiling for good.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from exchange.book.order import Liquidity, Order, Part
from exchange.book.watch import Gauge
from exchange.engine import Move
from exchange.instructions import Side
from exchange.prices import NO_BID, ROUND_LOT, UNBOUNDED, tick_over, tick_under, to_tick
from exchange.reasons import Reason
from exchange.rules import gauges, ranges, reserve
from exchange.rules.order_type import Place
from exchange.venues.edga import market, routing, why
from exchange.venues.edga.market import REPRICE, UNSLIDE

if TYPE_CHECKING:
    from exchange.venues.edga.order import EdgaOrder


def locking_price(kind: EdgaOrder, order: Order, limit: int, hoping: bool) -> int:
    """The offer that the order must keep off. While `hoping`, not one that it would take."""
    away = kind.away(order)
    if not kind.post_only:
        return away
    own, reach = gauges.displayed_offer(order.ladder), kind.reach(order, limit)
    return away if hoping and own <= reach and kind.can_trade(order, reach) else min(away, own)


def place(kind: EdgaOrder, order: Order, limit: int, hoping: bool = False) -> Place:
    allowed = kind.allowed(order, limit)
    price, reason = to_tick(limit) if kind.is_market(order) else limit, None
    if allowed < limit:
        price = to_tick(allowed)
        by_band = allowed == gauges.upper_band(order.ladder)
        reason = (why.AT_BAND if by_band else why.ABOVE_BID).of(price)
    offer = locking_price(kind, order, limit, hoping)
    if kind.hidden and not kind.is_market(order):
        if price > offer:
            return Place(offer, 0, why.HIDDEN_CUT.of(offer, price))
        return Place(price, 0, reason)
    if price < offer or offer == UNBOUNDED:
        return Place(price, price, reason)
    under = tick_under(offer)
    if kind.follows:
        at = offer if order.note("crossed") else under
        return Place(at, at, why.PEG_HELD_BACK.of(at or offer, price, offer))
    slides = kind.reprice == "slide" and not kind.is_market(order)
    if slides and order.note("crossed at") != offer:
        return Place(offer, under, why.SLID.of(under or offer, price, offer))
    return Place(under, under, why.ADJUSTED.of(under or offer, price, offer))


def rest(kind: EdgaOrder, order: Order, limit: int) -> None:
    engine = kind.engine
    spot = place(kind, order, limit)
    refusal = _refusal(kind, order, limit, spot)
    if refusal is not None:
        engine.cancel(order, refusal)
        return
    if spot.why is not None or kind.follows or kind.is_market(order):
        shown = spot.displayed if spot.displayed or not kind.hidden else spot.ranked
        if not engine.can_rest(order, spot.ranked) or not engine.can_rest(order, shown):
            return
    if spot.why is not None and not kind.follows:
        _lower_ceiling(kind, order, limit, spot)
    engine.explain(order, spot.why)
    shares = min(order.loose, _display_size(kind, order)) if kind.show else order.loose
    priority = market.DISPLAYED if spot.displayed else kind.priority
    part = engine.post(order, shares, spot.ranked, spot.displayed, priority, order.time)
    if priority == market.MIDPOINT_PEG and spot.ranked == market.pegged_midpoint(order.ladder):
        part.liquidity = Liquidity.MIDPOINT
    if order.loose:
        reserve.post_reserve(order, spot.ranked, market.RESERVE, order.time)
    if kind.sweeping and spot.displayed:
        order.ladder.contra.away.sweep(tick_under(-spot.displayed))
    elif kind.sweeping:
        order.memo.notes["swept"] = order.book.away_updates + 1
    if kind.instructions.discretion:
        ranges.set_range(order, kind.far_end(order))
    if order.kept is not None or kind.hidden or kind.show:
        kind.watch(order)
    if kind.route is not None:
        routing.watch(kind, order)


def _refusal(kind: EdgaOrder, order: Order, limit: int, spot: Place) -> Reason | None:
    """Why the order is cancelled instead of resting there."""
    if spot.why is not None:
        # 11.8(c): a Post Only ISO is never re-priced, but for the bands.
        if kind.post_only and kind.sweeping and spot.why.cause is not why.AT_BAND.cause:
            return Reason(spot.why.cause, "EDGA 11.8(c)", why.CANCEL_BACK).of(limit)
        if kind.reprice == "cancel":
            return Reason(spot.why.cause, "EDGA 11.6(b)", why.CANCEL_BACK).of(limit)
    if kind.post_only and gauges.book_offer(order.ladder) < spot.ranked:
        return why.WOULD_CROSS.of(spot.ranked)
    return None


def _lower_ceiling(kind: EdgaOrder, order: Order, limit: int, spot: Place) -> None:
    offer = locking_price(kind, order, limit, False)
    ceiling = min(limit, to_tick(kind.allowed(order, limit)), offer)
    if kind.is_market(order):
        # It follows the band; at the Permitted Price it is like any other short sale.
        lowered = spot.why is not None and spot.why.cause is why.ABOVE_BID.cause
        lowered = lowered and not kind.multiple
    else:
        # 11.6(l)(3): pushed down by another market, a hidden order never moves back up.
        lowered = not kind.multiple or (kind.hidden and ceiling == offer)
    if lowered:
        order.memo.notes["ceiling"] = ceiling


def _display_size(kind: EdgaOrder, order: Order) -> int:
    spread = kind.instructions.range
    if not spread or not order.memo.notes.pop("topping up", 0):
        return kind.show
    return kind.engine.random.randint(kind.show - spread, kind.show + spread)


def top_up(kind: EdgaOrder, order: Order) -> None:
    """11.6(m): the display and the reserve both get a new time."""
    shown = reserve.shown(order)
    if reserve.reserve_of(order) is not None and shown < min(ROUND_LOT, kind.show or ROUND_LOT):
        order.memo.notes["topping up"] = 1
        kind.move(Move(order, why.TOPPED_UP, []))


def marked(kind: EdgaOrder, order: Order) -> None:
    """A sale newly marked short was not first displayed as one, so it faces the price test."""
    front = order.front()
    if front is None:
        return
    if order.side is Side.SHORT and front.ranked > gauges.price_test(order.ladder):
        kind.move(Move(order, why.BID_REACHED.of(front.ranked), []))
    else:
        order.book.watchlist.wake(order, REPRICE)


def must_retreat(kind: EdgaOrder, part: Part) -> Reason | None:
    order, ranked = part.order, part.ranked
    band = gauges.upper_band(order.ladder)
    if ranked > band:
        return why.OUTSIDE_BAND.of(ranked, band)
    if ranked == part.displayed:
        return None
    if not part.displayed and order.side is Side.SHORT and ranked > gauges.price_test(order.ladder):
        return why.BID_REACHED.of(ranked)
    away = kind.away(order)
    if ranked <= away or order.note("swept") > order.book.away_updates:
        return None
    return why.SLID_CROSSED.of(ranked) if part.displayed else why.CROSSED.of(ranked, away)


def review(kind: EdgaOrder, order: Order) -> Move | None:
    front = order.front()
    if front is None:
        return None
    reason = must_retreat(kind, front)
    if reason is not None and reason.template == why.SLID_CROSSED.template:
        _rank_as_displayed(kind, order, front, reason)
    elif reason is not None:
        return Move(order, reason, order.parts())
    elif (spot := _better_place(kind, front)) is not None:
        # Shown where it is ranked, it keeps its time, unless it was an ISO that freed it.
        in_place = spot.ranked == front.ranked < gauges.away_offer(order.ladder)
        order.memo.notes["keeps time"] = in_place
        return Move(order, why.FREED.of(spot.displayed or spot.ranked), order.parts())
    retreat_reserve(kind, order)
    if order.open:
        kind.watch(order)
    return None


def _rank_as_displayed(kind: EdgaOrder, order: Order, front: Part, reason: Reason) -> None:
    engine, price, shown = kind.engine, front.displayed, front.shares
    order.memo.notes["crossed at"] = front.ranked
    engine.renew(order, reason)
    engine.post(order, shown, price, price, market.DISPLAYED, order.time)
    if order.loose:
        reserve.post_reserve(order, price, market.RESERVE, order.time)
    if kind.instructions.discretion:
        ranges.set_range(order, kind.far_end(order))
    routing.watch(kind, order)


def retreat_reserve(kind: EdgaOrder, order: Order) -> None:
    """The display holds its ground, but the reserve behind it is hidden and must give way."""
    part = reserve.reserve_of(order)
    if part is None or must_retreat(kind, part) is None:
        return
    price = min(to_tick(kind.allowed(order, part.ranked)), kind.away(order))
    if kind.engine.can_rest(order, price):
        kind.engine.lift(part, part.shares)
        reserve.post_reserve(order, price, market.RESERVE)


def _limit(kind: EdgaOrder, order: Order) -> int:
    limit = kind.limit_now(order)
    return min(limit, to_tick(order.note("collar"))) if kind.is_market(order) else limit


def _better_place(kind: EdgaOrder, front: Part) -> Place | None:
    spot = place(kind, front.order, _limit(kind, front.order), True)
    return spot if (spot.displayed, spot.ranked) > (front.displayed, front.ranked) else None


def arm(kind: EdgaOrder, order: Order) -> None:
    watchlist, ladder, front = order.book.watchlist, order.ladder, order.front()
    if front is None:
        return
    watchlist.forget_stage(order, UNSLIDE)
    watchlist.forget_stage(order, REPRICE)
    for part in order.parts():
        if part.ranked > kind.away(order):
            if part.ranked != part.displayed:  # an ISO, until the next away quote
                watchlist.watch_for_change(order, REPRICE, gauges.away_updates)
        elif part.ranked != part.displayed or kind.pegged:
            watchlist.watch(order, REPRICE, gauges.protected_offer, part.ranked, UNBOUNDED)
        if not part.displayed and order.side is Side.SHORT:
            watchlist.watch(order, REPRICE, gauges.price_test, part.ranked, UNBOUNDED)
    shown = front.displayed or front.ranked
    if shown >= _limit(kind, order):
        return
    # 11.9(a)(2)(B): at a freed price the slid orders go before the adjusted ones.
    stage = UNSLIDE if front.displayed and front.ranked != front.displayed else REPRICE
    limiters: list[Gauge] = [gauges.protected_offer, gauges.upper_band]
    if order.side is Side.SHORT:
        limiters.append(gauges.price_test)
    if kind.post_only:
        limiters.append(gauges.displayed_offer)
    for gauge in limiters:
        if (reading := gauge(ladder)) <= tick_over(front.ranked):
            watchlist.watch(order, stage, gauge, NO_BID, max(reading, shown))
