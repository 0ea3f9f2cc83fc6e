"""Where an order rests, and when it moves (11.6(b), (l), (m)). Prices are signed.

An order's *ceiling* is as far as it may still move toward its limit. Unless it asked for multiple
re-pricing, whatever holds it back on the way in lowers the ceiling for good. A reserve always
ranks at the price of its display, so only an order's front part need be checked.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from mypy_extensions import i64

from exchange import revisions
from exchange.book.order import Liquidity, Order, Part
from exchange.instructions import Side, Tif
from exchange.prices import NO_BID, ROUND_LOT, UNBOUNDED, tick_over, tick_under, to_tick
from exchange.reasons import Cause, Reason
from exchange.rules import gauges, protection, ranges, reserve
from exchange.rules.gauges import Gauge
from exchange.rules.order_type import NOT_SHOWN, Place
from exchange.venues.edga import market, matching, notes, reasons, routing
from exchange.venues.edga.market import REPRICE, UNSLIDE
from exchange.venues.edga.occasion import Occasion, Reentry

if TYPE_CHECKING:
    from exchange.venues.edga.order import EdgaOrder


# Coming to rest


def place(order_type: EdgaOrder, order: Order, limit: i64, occasion: Occasion, own: i64) -> Place:
    """Where it rests. `own` is an offer displayed here that it may not lock or cross."""
    ladder, at_market = order.ladder, order_type.is_market(order)
    price, reason = to_tick(limit) if at_market else limit, None
    allowed = order_type.allowed(order, limit)
    if allowed < limit:
        price = to_tick(allowed)
        reason = (
            reasons.AT_BAND if allowed == gauges.upper_band(ladder) else reasons.ABOVE_BID
        ).of(price)
    offer = _locking_price(order_type, order, occasion, own)
    if order_type.hidden and not at_market:
        if price > offer:
            return Place(offer, NOT_SHOWN, reasons.HIDDEN_CUT.of(offer, price))
        return Place(price, NOT_SHOWN, reason)
    if price < offer or offer == UNBOUNDED:
        return Place(price, price, reason)
    under = tick_under(offer)
    if order_type.pegged:
        at = offer if occasion is Occasion.OVERTAKEN and offer < own else under
        return Place(at, at, reasons.PEG_HELD_BACK.of(at, price, offer))
    if offer < min(own, gauges.protected_offer(ladder)):  # an ISO has freed the Locking Price
        return Place(offer, offer, reasons.AT_ISO.of(offer) if price > offer else reason)
    if order_type.slides and not at_market and (order_type.multiple or not notes.UNSLID.get(order)):
        return Place(offer, under, reasons.SLID.of(under, price, offer))
    return Place(under, under, reasons.ADJUSTED.of(under, price, offer))


def _locking_price(order_type: EdgaOrder, order: Order, occasion: Occasion, own: i64) -> i64:
    """Only by being displayed does an ISO keep the price that it has swept (11.6(l)(1), (3))."""
    old = order_type.engine.revision < revisions.EDGA_ISO_ARRIVAL
    if occasion is Occasion.SWEEP and (old or not order_type.hidden):
        return own
    return min(own, order_type.away_offer(order))


def prospective_place(order_type: EdgaOrder, order: Order, limit: i64, occasion: Occasion) -> Place:
    """Where a resting order would go if it moved now, having first taken what it can."""
    own = UNBOUNDED
    if order_type.post_only:
        shown, reach = gauges.displayed_offer(order.ladder), order_type.reach(order, limit)
        if shown > reach or not (
            order_type.can_trade(order, reach) or matching.barred_offers(order, shown)
        ):
            own = shown
    return place(order_type, order, limit, occasion, own)


def rest(order_type: EdgaOrder, order: Order, limit: i64, occasion: Occasion) -> None:
    engine, ladder = order_type.engine, order.ladder
    # Speed only: a plain order that nothing holds back is posted without making a `Place`.
    usual = order_type.only_rests and order.memo_if_any is None and occasion is Occasion.NEW
    offer = min(gauges.away_offer(ladder), -ladder.contra.best)
    if usual and order_type.allowed(order, limit) == limit < offer:
        engine.post(order, order.loose, limit, limit, market.DISPLAYED, order.time)
        return
    target = place(order_type, order, limit, occasion, UNBOUNDED)
    # An offer that may not trade makes way, or this book would be locked or crossed.
    barred = [] if order_type.exclusive else matching.barred_offers(order, target.ranked)
    moves = [Reentry(offer, reasons.BARRED.of(offer.best_ranked())) for offer in barred]
    for part in [part for offer in barred for part in offer.parts()]:
        engine.lift(part, part.shares)
    _rest_at(order_type, order, limit, occasion, target)
    for move in moves:
        move.order.type.move(move)


def _rest_at(
    order_type: EdgaOrder, order: Order, limit: i64, occasion: Occasion, target: Place
) -> None:
    engine, ladder = order_type.engine, order.ladder
    own = UNBOUNDED
    if order_type.post_only:
        own = gauges.displayed_offer(ladder)
        target = place(order_type, order, limit, occasion, own)
    refusal = _refusal(order_type, order, limit, occasion, target)
    if refusal is not None:
        engine.cancel(order, refusal)
        return
    if not order_type.can_rest_at(order, target):
        return
    if target.reason is not None and not order_type.priced_by_market:
        offer = _locking_price(order_type, order, occasion, own)
        _lower_ceiling(order_type, order, limit, offer, target.reason)
    if occasion is Occasion.SWEEP and target.is_shown:
        ladder.contra.away.sweep(tick_under(-target.displayed))
    elif occasion is Occasion.SWEEP and engine.revision < revisions.EDGA_ISO_ARRIVAL:
        notes.SWEPT_AT.set(order, order.book.away_updates)
    shown = _display_size(order_type, occasion) if order_type.show else order.loose
    _post(order_type, order, target, shown)


def _post(order_type: EdgaOrder, order: Order, target: Place, shown: i64) -> None:
    ranked = target.ranked
    priority = market.DISPLAYED if target.is_shown else order_type.priority
    part = order_type.post_at(order, min(order.loose, shown), target, priority, order.time)
    if priority == market.MIDPOINT_PEG and ranked == market.pegged_midpoint(order.ladder):
        part.liquidity = Liquidity.MIDPOINT
    if order.loose:
        reserve.post_reserve(order, ranked, market.RESERVE, order.time)
    if order_type.instructions.discretion:
        ranges.set_range(order, order_type.far_end(order))
    if order.memo_if_any is not None or order_type.hidden or part.shown_at_bid:
        order_type.watch(order)
    if order_type.routing_option is not None:
        routing.watch(order_type, order)


def _refusal(
    order_type: EdgaOrder, order: Order, limit: i64, occasion: Occasion, target: Place
) -> Reason | None:
    """Why the order is cancelled instead of resting there."""
    if target.reason is not None:
        cause = target.reason.cause
        post_only_iso = occasion is Occasion.SWEEP and order_type.post_only
        if post_only_iso and order_type.tif is not Tif.MARKET_DAY and cause is not Cause.BAND:
            return reasons.post_only_iso(cause).of(limit)
        if order_type.cancels_back:
            return reasons.cancel_back(cause).of(limit)
    if order_type.post_only and gauges.book_offer(order.ladder) < target.ranked:
        return reasons.WOULD_CROSS.of(target.ranked)
    return None


def _lower_ceiling(
    order_type: EdgaOrder, order: Order, limit: i64, offer: i64, reason: Reason
) -> None:
    ceiling = min(to_tick(order_type.allowed(order, limit)), offer)
    if order_type.is_market(order):
        # It follows the band; at the Permitted Price it is like any other short sale.
        for_good = reason.cause is Cause.PRICE_TEST and not order_type.multiple
    else:
        # 11.6(l)(3): pushed down by another market, a hidden order never moves back up.
        for_good = not order_type.multiple or (order_type.hidden and ceiling == offer)
    if for_good:
        notes.CEILING.set(order, ceiling)


def _display_size(order_type: EdgaOrder, occasion: Occasion) -> i64:
    show, spread = order_type.show, order_type.instructions.range
    if spread and occasion is Occasion.REFILL:
        return order_type.engine.random.randint(max(1, show - spread), show + spread)
    return show


# Moving


def refill(order_type: EdgaOrder, order: Order) -> None:
    """11.6(m): the display and the reserve both get a new time."""
    if reserve.reserve_of(order) is not None and reserve.shown(order) < ROUND_LOT:
        order_type.move(Reentry(order, reasons.REFILLED, Occasion.REFILL))


def marked(order_type: EdgaOrder, order: Order) -> None:
    """A sale newly marked short was not first displayed as one, so it faces the price test."""
    front = order.front()
    if front is not None and market.fails_price_test(order, front.ranked):
        order_type.move(Reentry(order, reasons.BID_REACHED.of(front.ranked)))
    else:
        order.book.watchlist.wake(order, REPRICE)


def must_retreat(order_type: EdgaOrder, front: Part) -> Reason | None:
    order, ranked = front.order, front.ranked
    band = gauges.upper_band(order.ladder)
    if ranked > band:
        return reasons.OUTSIDE_BAND.of(ranked, band)
    if protection.fails_price_test(front, ranked):
        return reasons.BID_REACHED.of(ranked)
    if ranked == front.displayed:
        return None
    away = order_type.away_offer(order)
    # There is an away offer to cross only after an update, so an unset note never matches.
    if ranked <= away or notes.SWEPT_AT.get(order) == order.book.away_updates:
        return None
    return reasons.CROSSED.of(ranked, away)


def review(order_type: EdgaOrder, front: Part) -> Reentry | None:
    order, ranked = front.order, front.ranked
    slid = front.displayed != 0 and front.displayed != ranked
    if slid and order_type.away_offer(order) < ranked <= gauges.upper_band(order.ladder):
        _rank_as_displayed(order_type, front)
        return None
    reason = must_retreat(order_type, front)
    if reason is not None:
        return Reentry(order, reason)
    target = prospective_place(order_type, order, order_type.limit_now(order), Occasion.REPRICE)
    if not target.improves_on(front):
        order_type.watch(order)
        return None
    # If it is now displayed at its ranked price it keeps its time, unless an ISO freed it.
    in_place = target.ranked == ranked < gauges.away_offer(order.ladder)
    return Reentry(order, reasons.FREED.of(target.price), keeps_time=in_place)


def _rank_as_displayed(order_type: EdgaOrder, front: Part) -> None:
    """Rank a slid order at its displayed price, which may stand even if it is now locked."""
    order, price, shown = front.order, front.displayed, front.shares
    reason = reasons.SLID_CROSSED.of(front.ranked)
    notes.UNSLID.set(order)
    order_type.engine.renew(order, reason)
    _post(order_type, order, Place(price, price, reason), shown)
    # 11.6(l)(2) goes by its first display.
    cast(Part, order.front()).shown_at_bid = front.shown_at_bid
    order_type.watch(order)


def set_alarms(order_type: EdgaOrder, front: Part) -> None:
    """Set alarms for all that could move the order to a worse price or a better one."""
    order, ranked = front.order, front.ranked
    watchlist, ladder = order.book.watchlist, order.ladder
    watchlist.forget_stage(order, UNSLIDE)
    watchlist.forget_stage(order, REPRICE)
    undisplayed, short = ranked != front.displayed, order.side is Side.SHORT
    away: Gauge = gauges.away_offer if order_type.pegged else market.unswept_offer
    if undisplayed and ranked > away(ladder):  # a hidden ISO of revision 1
        watchlist.watch_for_change(order, REPRICE, gauges.away_updates)
    elif undisplayed or order_type.pegged:
        watchlist.watch(order, REPRICE, away, ranked, UNBOUNDED)
    if short and (undisplayed or (front.shown_at_bid and ranked <= gauges.price_test(ladder))):
        watchlist.watch(order, REPRICE, gauges.price_test, ranked, UNBOUNDED)
    shown = front.displayed or ranked
    if shown >= order_type.limit_now(order):
        return
    limiters: list[Gauge] = [away, gauges.protected_offer, gauges.upper_band]
    if short:
        limiters.append(gauges.price_test)
    if order_type.post_only:
        limiters.append(gauges.displayed_offer)
    # 11.9(a)(2)(B): at a freed price the slid orders go before the adjusted ones.
    stage = UNSLIDE if shown != ranked else REPRICE
    for gauge in limiters:
        if (reading := gauge(ladder)) <= tick_over(ranked):
            watchlist.watch(order, stage, gauge, NO_BID, max(reading, shown))
