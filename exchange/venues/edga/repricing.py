"""Where an order rests, and when it moves (11.6(b), (l), (m)). Prices are signed.

An order's *ceiling* is as far as it may still move toward its limit. Unless it asked for multiple
re-pricing, whatever holds it back on the way in lowers the ceiling for good. A reserve always
ranks at the price of its display, so an order's front part speaks for all of it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from mypy_extensions import i64

from exchange.book.order import Liquidity, Order, Part
from exchange.instructions import Side, Tif
from exchange.prices import NO_BID, ROUND_LOT, UNBOUNDED, tick_over, tick_under, to_tick
from exchange.reasons import Cause, Reason
from exchange.rules import gauges, ranges, reserve
from exchange.rules.gauges import Gauge
from exchange.rules.order_type import NOT_SHOWN, Place
from exchange.venues.edga import market, notes, reasons, routing
from exchange.venues.edga.entry import Entry, Reentry
from exchange.venues.edga.market import REPRICE, UNSLIDE

if TYPE_CHECKING:
    from exchange.venues.edga.order import EdgaOrder


# Coming to rest


def place(kind: EdgaOrder, order: Order, limit: i64, entry: Entry, own: i64) -> Place:
    """`own` is an offer displayed here that the order must keep off, as it does an away offer."""
    ladder, at_market = order.ladder, kind.is_market(order)
    price, reason = to_tick(limit) if at_market else limit, None
    allowed = kind.allowed(order, limit)
    if allowed < limit:
        price = to_tick(allowed)
        reason = (
            reasons.AT_BAND if allowed == gauges.upper_band(ladder) else reasons.ABOVE_BID
        ).of(price)
    offer = _locking_price(kind, order, entry, own)
    if kind.hidden and not at_market:
        if price > offer:
            return Place(offer, NOT_SHOWN, reasons.HIDDEN_CUT.of(offer, price))
        return Place(price, NOT_SHOWN, reason)
    if price < offer or offer == UNBOUNDED:
        return Place(price, price, reason)
    under = tick_under(offer)
    if kind.pegged:
        at = offer if entry is Entry.OVERTAKEN and offer < own else under
        return Place(at, at, reasons.PEG_HELD_BACK.of(at, price, offer))
    if offer < min(own, gauges.protected_offer(ladder)):  # an ISO has freed the Locking Price
        return Place(offer, offer, reasons.AT_ISO.of(offer) if price > offer else reason)
    if kind.slides and not at_market and (kind.multiple or not notes.UNSLID.get(order)):
        return Place(offer, under, reasons.SLID.of(under, price, offer))
    return Place(under, under, reasons.ADJUSTED.of(under, price, offer))


def _locking_price(kind: EdgaOrder, order: Order, entry: Entry, own: i64) -> i64:
    return own if entry is Entry.SWEEP else min(own, kind.away_offer(order))


def prospect(kind: EdgaOrder, order: Order, limit: i64, entry: Entry) -> Place:
    """Where a resting order would go if it moved now, having first taken what it can."""
    own = UNBOUNDED
    if kind.post_only:
        shown, reach = gauges.displayed_offer(order.ladder), kind.reach(order, limit)
        if shown > reach or not kind.can_trade(order, reach):
            own = shown
    return place(kind, order, limit, entry, own)


def rest(kind: EdgaOrder, order: Order, limit: i64, entry: Entry) -> None:
    engine, ladder = kind.engine, order.ladder
    usual = kind.plain and order.memo_if_any is None and entry is Entry.NEW
    if usual and kind.allowed(order, limit) == limit < gauges.away_offer(ladder):
        engine.post(order, order.loose, limit, limit, market.DISPLAYED, order.time)
        return
    own = gauges.displayed_offer(ladder) if kind.post_only else UNBOUNDED
    spot = place(kind, order, limit, entry, own)
    refusal = _refusal(kind, order, limit, entry, spot)
    if refusal is not None:
        engine.cancel(order, refusal)
        return
    if not kind.can_rest_at(order, spot):
        return
    if spot.reason is not None and not kind.follows:
        _lower_ceiling(kind, order, limit, _locking_price(kind, order, entry, own), spot.reason)
    if entry is Entry.SWEEP and spot.is_shown:
        ladder.contra.away.sweep(tick_under(-spot.displayed))
    elif entry is Entry.SWEEP:
        notes.SWEPT_AT.set(order, order.book.away_updates)
    _post(kind, order, spot, _display_size(kind, entry) if kind.show else order.loose)


def _post(kind: EdgaOrder, order: Order, spot: Place, shown: i64) -> None:
    ranked = spot.ranked
    priority = market.DISPLAYED if spot.is_shown else kind.priority
    part = kind.post_at(order, min(order.loose, shown), spot, priority, order.time)
    if priority == market.MIDPOINT_PEG and ranked == market.pegged_midpoint(order.ladder):
        part.liquidity = Liquidity.MIDPOINT
    if order.loose:
        reserve.post_reserve(order, ranked, market.RESERVE, order.time)
    if kind.instructions.discretion:
        ranges.set_range(order, kind.far_end(order))
    if order.memo_if_any is not None or kind.hidden:
        kind.watch(order)
    if kind.route is not None:
        routing.watch(kind, order)


def _refusal(kind: EdgaOrder, order: Order, limit: i64, entry: Entry, spot: Place) -> Reason | None:
    """Why the order is cancelled instead of resting there."""
    if spot.reason is not None:
        cause = spot.reason.cause
        unpriceable = entry is Entry.SWEEP and kind.post_only and kind.tif is not Tif.MARKET_DAY
        if unpriceable and cause is not Cause.BAND:
            return reasons.post_only_iso(cause).of(limit)
        if kind.cancels_back:
            return reasons.cancel_back(cause).of(limit)
    if kind.post_only and gauges.book_offer(order.ladder) < spot.ranked:
        return reasons.WOULD_CROSS.of(spot.ranked)
    return None


def _lower_ceiling(kind: EdgaOrder, order: Order, limit: i64, offer: i64, reason: Reason) -> None:
    ceiling = min(to_tick(kind.allowed(order, limit)), offer)
    if kind.is_market(order):
        # It follows the band; at the Permitted Price it is like any other short sale.
        for_good = reason.cause is Cause.PRICE_TEST and not kind.multiple
    else:
        # 11.6(l)(3): pushed down by another market, a hidden order never moves back up.
        for_good = not kind.multiple or (kind.hidden and ceiling == offer)
    if for_good:
        notes.CEILING.set(order, ceiling)


def _display_size(kind: EdgaOrder, entry: Entry) -> i64:
    spread = kind.instructions.range
    if spread and entry is Entry.TOP_UP:
        return kind.engine.random.randint(max(1, kind.show - spread), kind.show + spread)
    return kind.show


# Moving


def top_up(kind: EdgaOrder, order: Order) -> None:
    """11.6(m): the display and the reserve both get a new time."""
    if reserve.reserve_of(order) is not None and reserve.shown(order) < ROUND_LOT:
        kind.move(Reentry(order, reasons.TOPPED_UP, Entry.TOP_UP))


def marked(kind: EdgaOrder, order: Order) -> None:
    """A sale newly marked short was not first displayed as one, so it faces the price test."""
    front = order.front()
    if front is not None and market.fails_price_test(order, front.ranked):
        kind.move(Reentry(order, reasons.BID_REACHED.of(front.ranked)))
    else:
        order.book.watchlist.wake(order, REPRICE)


def must_retreat(kind: EdgaOrder, front: Part) -> Reason | None:
    order, ranked = front.order, front.ranked
    band = gauges.upper_band(order.ladder)
    if ranked > band:
        return reasons.OUTSIDE_BAND.of(ranked, band)
    if ranked == front.displayed:
        return None
    if market.fails_price_test(order, ranked):
        return reasons.BID_REACHED.of(ranked)
    away = kind.away_offer(order)
    # There is an away offer to cross only after an update, so an unset note never matches.
    if ranked <= away or notes.SWEPT_AT.get(order) == order.book.away_updates:
        return None
    return reasons.CROSSED.of(ranked, away)


def review(kind: EdgaOrder, front: Part) -> Reentry | None:
    order, ranked = front.order, front.ranked
    slid = front.displayed != 0 and front.displayed != ranked
    if slid and kind.away_offer(order) < ranked <= gauges.upper_band(order.ladder):
        _rank_as_displayed(kind, front)
        return None
    reason = must_retreat(kind, front)
    if reason is not None:
        return Reentry(order, reason)
    spot = prospect(kind, order, kind.limit_now(order), Entry.REPRICE)
    if not spot.improves_on(front):
        kind.watch(order)
        return None
    # Shown where it is ranked, it keeps its time, unless it was an ISO that freed it.
    in_place = spot.ranked == ranked < gauges.away_offer(order.ladder)
    return Reentry(order, reasons.FREED.of(spot.price), keeps_time=in_place)


def _rank_as_displayed(kind: EdgaOrder, front: Part) -> None:
    """The display was there first, so it may stand even where the other market has locked it."""
    order, price, shown = front.order, front.displayed, front.shares
    reason = reasons.SLID_CROSSED.of(front.ranked)
    notes.UNSLID.set(order)
    kind.engine.renew(order, reason)
    _post(kind, order, Place(price, price, reason), shown)


def arm(kind: EdgaOrder, front: Part) -> None:
    """Set the alarms for all that could push the order down or let it up."""
    order, ranked = front.order, front.ranked
    watchlist, ladder = order.book.watchlist, order.ladder
    watchlist.forget_stage(order, UNSLIDE)
    watchlist.forget_stage(order, REPRICE)
    unseen, short = ranked != front.displayed, order.side is Side.SHORT
    away: Gauge = gauges.away_offer if kind.pegged else market.unswept_offer
    if unseen and ranked > away(ladder):  # a hidden ISO
        watchlist.watch_for_change(order, REPRICE, gauges.away_updates)
    elif unseen or kind.pegged:
        watchlist.watch(order, REPRICE, away, ranked, UNBOUNDED)
    if unseen and short:
        watchlist.watch(order, REPRICE, gauges.price_test, ranked, UNBOUNDED)
    shown = front.displayed or ranked
    if shown >= kind.limit_now(order):
        return
    limiters: list[Gauge] = [away, gauges.protected_offer, gauges.upper_band]
    if short:
        limiters.append(gauges.price_test)
    if kind.post_only:
        limiters.append(gauges.displayed_offer)
    # 11.9(a)(2)(B): at a freed price the slid orders go before the adjusted ones.
    stage = UNSLIDE if shown != ranked else REPRICE
    for gauge in limiters:
        if (reading := gauge(ladder)) <= tick_over(ranked):
            watchlist.watch(order, stage, gauge, NO_BID, max(reading, shown))
