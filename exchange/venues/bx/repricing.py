"""What becomes of a resting order when the market moves (4702(b), paragraphs (B); 4703(d)).

From RASH and FIX an order follows the market. From OUCH and FLITE it stays or is cancelled.
Prices are signed.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from mypy_extensions import i64

from exchange.book.order import Order, Part
from exchange.engine import Move
from exchange.events import Repriced
from exchange.instructions import Peg, Side
from exchange.prices import NO_BID, UNBOUNDED, tick_over, tick_under
from exchange.reasons import Cause, Reason
from exchange.rules import gauges
from exchange.rules.gauges import Gauge
from exchange.rules.order_type import NON_DISPLAYED, Place
from exchange.rules.reserve import post_reserve
from exchange.venues.bx import discretion, notes, reasons
from exchange.venues.bx.market import REFILL, REPRICE, SEEK

if TYPE_CHECKING:
    from exchange.venues.bx.order import BxOrder

# Compiled, a name that is final is read without a look-up.
_PEG_MOVED: Final[Reason] = reasons.PEG_MOVED
_PROTECTED_OFFER: Final[Gauge] = gauges.protected_in_market_hours

MAX_MOVES: Final = 10_000
MAX_PRIMARY_PEG_UPDATES: Final = 1_000


def take_up_peg(kind: BxOrder, order: Order) -> None:
    memo, waiting = order.memo, is_waiting(kind, order)
    memo.pegged = kind.limit_now(order)
    if waiting and kind.peg is not None and kind.peg.price(order, order.limit) == NO_BID:
        notes.PEG_WAITING.set(order)
    elif waiting:
        notes.PEG_WAITING.clear(order)


def is_waiting(kind: BxOrder, order: Order) -> bool:
    """At its limit, having had nothing to peg to yet."""
    if not kind.waits_at_limit:
        return False
    return (
        order.memo_if_any is None
        or order.memo_if_any.pegged == NO_BID
        or notes.PEG_WAITING.get(order)
    )


def swept(order: Order, place: Place) -> None:
    """4703(j): a displayed ISO opens its price. A hidden one waits for the next away quote."""
    if place.is_shown:
        order.ladder.contra.away.sweep(tick_under(-place.displayed))
    elif order.book.day.market_hours:
        notes.ISO_FREE_UNTIL.set(order, order.book.away_updates + 1)


def _binding_away(kind: BxOrder, order: Order) -> i64:
    is_free = notes.ISO_FREE_UNTIL.get(order) > order.book.away_updates
    return UNBOUNDED if is_free else kind.away(order)


def review(kind: BxOrder, order: Order) -> Move | None:
    if kind.pegged:
        reason = kind.peg_fault(order) or _peg_change(kind, order)
        if reason is not None and kind.follows and reason.cause is Cause.PEG:
            return Move(order, reason)
        if reason is not None:
            kind.engine.cancel(order, reason)
            return None
    due: list[Part] = []
    first = None
    for part in order.parts():
        reason = _must_retreat(kind, part)
        if reason is None and (reason := _may_advance(kind, part)) is None:
            continue
        if not kind.follows and not _is_shown_at_limit(kind, part):
            kind.engine.cancel(order, reason)
            return None
        first = first or reason
        due.append(part)
    if first is not None:
        return Move(order, first, due)
    arm(kind, order)
    if kind.seeks:
        order.book.watchlist.wake(order, SEEK)
    return None


def _peg_change(kind: BxOrder, order: Order) -> Reason | None:
    """Why the peg takes the order elsewhere, if it does."""
    memo = order.memo
    held = kind.limit_held(order)
    if not kind.follows:
        # Priced at the midpoint, it goes on any move; short of it, only when passed.
        limit, midpoint = kind.limit_now(order), gauges.national_midpoint(order.ladder)
        left = limit != held or (midpoint != held and not notes.PEG_CAPPED.get(order))
        return reasons.MIDPOINT_LEFT.of(midpoint) if left else None
    take_up_peg(kind, order)
    limit, reason = memo.pegged, None
    if kind.range_peg is not None and (far := discretion.far_end(kind, order)) != memo.discretion:
        memo.discretion = far
        reason = reasons.RANGE_MOVED.of(far)
    front = order.front()
    if limit != held and front is not None:
        place = kind.hoped_place(order, limit, kind.hidden)
        routes = kind.instructions.route != "" and gauges.away_offer(order.ladder) <= limit
        if routes or not place.is_that_of(front) or order.best_ranked() > limit:
            reason = _PEG_MOVED.at(limit)
    return reason


def _must_retreat(kind: BxOrder, part: Part) -> Reason | None:
    """A displayed part holds its ground against all but the bands."""
    order, ranked = part.order, part.ranked
    band = gauges.upper_band(order.ladder)
    if ranked > band:
        return reasons.OUTSIDE_BAND.of(ranked, band)
    if part.displayed:
        return None
    if order.side is Side.SHORT and ranked > gauges.price_test(order.ladder):
        return reasons.BID_REACHED.of(ranked)
    away = _binding_away(kind, order)
    return reasons.OVERTAKEN.of(ranked, away) if ranked > away else None


def _wants_to_advance(kind: BxOrder, part: Part) -> bool:
    order = part.order
    if (part.displayed or part.ranked) >= kind.limit_held(order):
        return False
    if not kind.follows and kind.choice == "remain":
        return False
    # An order adjusted for Market Hours' limits stays put when they end.
    cause = _cause(order)
    return kind.engine.day.market_hours or cause is Cause.BOOK or cause is Cause.PRICE_TEST


def _cause(order: Order) -> Cause:
    adjustment = order.memo.adjustment
    return Cause.AWAY if adjustment is None else adjustment.cause


def _may_advance(kind: BxOrder, part: Part) -> Reason | None:
    if not _wants_to_advance(kind, part):
        return None
    order = part.order
    limit, cause = kind.limit_held(order), _cause(order)
    if not part.displayed and notes.RESERVE_HELD_BY.get(order) == kind.away(order):
        return None
    place = kind.hoped_place(order, limit, not part.displayed)
    if not kind.follows and cause is Cause.BOOK:
        better = kind.limiters(order)[0](order.ladder) > limit
    else:
        better = place.improves_on(part)
    if not better or not (kind.follows or kind.choice == "cancel" or _locked(kind, part)):
        return None
    adjustment = order.memo.adjustment
    by_type = adjustment is None or cause is Cause.AWAY or cause is Cause.BOOK
    rule = kind.later_rule if by_type or adjustment is None else adjustment.rule
    return Reason(cause, rule, reasons.FREED.template).of(place.price)


def _locked(kind: BxOrder, part: Part) -> bool:
    """Ranked at its limit and shown under it: the one case in which a port may choose display."""
    return kind.choice == "display" and part.displayed != 0 and part.ranked == part.order.limit


def _is_shown_at_limit(kind: BxOrder, part: Part) -> bool:
    return _locked(kind, part) and _must_retreat(kind, part) is None


def arm(kind: BxOrder, order: Order) -> None:
    """Set the alarms for every way in which `review` could next find something to do."""
    watchlist, ladder = order.book.watchlist, order.ladder
    watchlist.forget_stage(order, REPRICE)
    held_by = notes.RESERVE_HELD_BY.get(order)
    if held_by != NO_BID and held_by != kind.away(order):
        notes.RESERVE_HELD_BY.clear(order)
    part = order.part
    while part is not None:
        ranked = part.ranked
        if not part.displayed and not kind.exclusive:
            if gauges.protected_in_market_hours(ladder) < ranked <= _binding_away(kind, order):
                watchlist.watch_for_change(order, REPRICE, gauges.away_updates)
            else:
                watchlist.watch(order, REPRICE, _PROTECTED_OFFER, ranked, UNBOUNDED)
        if not part.displayed and order.side is Side.SHORT:
            watchlist.watch(order, REPRICE, gauges.price_test, ranked, UNBOUNDED)
        if _wants_to_advance(kind, part):
            _watch_limiters(kind, part)
        part = part.older
    if kind.range_peg is not None:
        cap = discretion.range_cap(kind, order)
        kind.range_peg.watch(order, REPRICE, cap, order.memo.discretion)
    if kind.peg is not None:
        waiting = is_waiting(kind, order)
        if not kind.follows and kind.peg.is_capped(order, order.limit):
            notes.PEG_CAPPED.set(order)  # its own trades may have moved the midpoint past it
        kind.peg.watch(order, REPRICE, order.limit, NO_BID if waiting else order.memo.pegged)


def _watch_limiters(kind: BxOrder, part: Part) -> None:
    """Wait for whatever holds the part back to give way."""
    order = part.order
    waits_for_limit = not kind.follows and _cause(order) is Cause.BOOK
    near = order.limit if waits_for_limit else tick_over(part.ranked)
    for gauge in kind.limiters(order):
        reading = gauge(order.ladder)
        if reading <= near:
            high = max(reading, order.limit if waits_for_limit else part.displayed or part.ranked)
            order.book.watchlist.watch(order, REPRICE, gauge, NO_BID, high)


def count_move(kind: BxOrder, order: Order) -> bool:
    """Count a re-entry. False if it was one too many, and the order is cancelled."""
    memo = order.memo
    memo.moves += 1
    kind.engine.progress += 1  # pegs may chase each other, until they run out of moves
    if kind.instructions.peg is Peg.PRIMARY and memo.moves >= MAX_PRIMARY_PEG_UPDATES:
        kind.engine.cancel(order, reasons.TOO_MANY_UPDATES)
    elif memo.moves >= MAX_MOVES:
        kind.engine.cancel(order, reasons.TOO_MANY_MOVES)
    return order.open > 0


def reenter(kind: BxOrder, order: Order, reason: Reason, route: bool) -> None:
    """4702(a): a new timestamp, and the handling of a new order."""
    kind.engine.renew(order, reason)
    memo = order.memo
    notes.ISO_FREE_UNTIL.clear(order)
    # A peg's reference may only be off the book for the moment: `review` will look again.
    if kind.pegged and kind.peg_fault(order) is None:
        take_up_peg(kind, order)
        # A displayed order is itself part of the midpoint, which is not the same without it.
        if kind.hidden or kind.instructions.discretion_peg is not Peg.MIDPOINT:
            memo.discretion = discretion.far_end(kind, order)
    kind.process(order, route)


def move(kind: BxOrder, due: Move) -> None:
    order, engine = due.order, kind.engine
    if not count_move(kind, order):
        return
    if order.part is None:
        reenter(kind, order, due.reason, kind.instructions.route != "")
        return
    # The rest of a reserve order stays where it is.
    limit = kind.limit_held(order)
    if due.shown:
        engine.announce(Repriced(order, engine.next_ref(), due.reason))
    kind.take(order, limit)
    shown = min(due.shown, order.loose)
    if shown and not kind.post(order, shown, kind.place(order, limit, False)):
        return
    if order.loose:
        price = kind.place(order, limit, True).ranked
        engine.match(order, price)  # it is a Non-Displayed order, whatever the displayed part is
        if order.loose and engine.can_rest(order, price):
            post_reserve(order, price, NON_DISPLAYED)
    if order.open:
        order.book.watchlist.wake(order, REFILL)
