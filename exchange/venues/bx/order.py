"""What all BX orders share: the way from arrival to the book (4702(a)). Prices are signed."""

from __future__ import annotations

from dataclasses import replace

from mypy_extensions import i64

from exchange import revisions
from exchange.book.level import NO_SIZE
from exchange.book.order import Liquidity, Order, Part, State
from exchange.day import Phase
from exchange.engine import Move
from exchange.instructions import Instructions, Peg, Side, Tif
from exchange.prices import NO_BID, NO_SHARES, UNBOUNDED, round_lots, tick_under, to_tick
from exchange.reasons import Reason
from exchange.rules import gauges, routing
from exchange.rules.gauges import Gauge
from exchange.rules.order_type import DISPLAYED, NON_DISPLAYED, NOT_SHOWN, PASS, OrderType, Place
from exchange.rules.pegs import price_fault
from exchange.rules.reserve import post_reserve
from exchange.rules.rulebook import Rulebook
from exchange.venues.bx import (
    discretion,
    iso,
    market,
    notes,
    reasons,
    repricing,
    reserve,
    resting,
    routes,
    self_match,
    taking,
    times,
    validity,
)
from exchange.venues.bx.market import REFILL, REPRICE, SEEK


class BxOrder(OrderType):
    """The base of BX's order types. A displayed type adds `comply`, to avoid a lock or cross."""

    def __init__(self, rules: Rulebook, instructions: Instructions, amended: bool) -> None:
        super().__init__(rules, instructions)
        self.amended = amended  # by the 2016 filing
        self.name = validity.type_name(instructions)
        self.fault = validity.fault(instructions, amended, self.engine.revision)
        self.market_fault = self.fault
        self.follows_market = validity.follows_market(instructions)
        self.when_adjusted = instructions.port.settings.get("adjusted", "remain")
        self.repricing_rule = ""  # the type's rule on adjustment after entry
        shown = (validity.PRICE_TO_COMPLY, validity.PRICE_TO_DISPLAY, validity.POST_ONLY)
        self.hidden = self.name not in shown
        if self.follows_market:
            self.minimum = round_lots(self.minimum)
        if self.minimum and not self.hidden:
            self.tif = Tif.IOC  # 4703(e)
        self.selective = self.minimum != 0
        self.show = 0 if self.hidden else round_lots(instructions.show)
        self.start = times.start_of(instructions)
        self.self_match = self_match.strategy_of(instructions.port)
        displayed = not self.hidden and self.tif is not Tif.IOC
        step = validity.RPI_STEP if self.name == validity.RPI else 0
        self.peg = market.pegging(instructions.peg, instructions.offset, displayed, amended, step)
        self.range_peg = market.pegging(
            instructions.discretion_peg, instructions.discretion_offset, displayed, amended, step
        )
        self.pegged = self.peg is not None or self.range_peg is not None
        # 4703(d), 2016: with nothing to peg to, these are accepted at their limit.
        self.waits_at_limit = amended and (
            instructions.peg is Peg.MARKET or (instructions.peg is Peg.PRIMARY and not displayed)
        )
        self.has_discretion = instructions.discretion != 0 or self.range_peg is not None
        self.seeks = self.has_discretion or instructions.route == routes.REACTIVE
        # Displayed in full, with nothing to do but rest if its price is free: see `_is_free`.
        self.only_rests = (
            self.name in (validity.PRICE_TO_COMPLY, validity.PRICE_TO_DISPLAY)
            and self.tif is not Tif.IOC
            and self.start is None
            and not (self.show or self.pegged or self.seeks)
            and not (instructions.iso or instructions.route)
        )
        self.is_plain = self.only_rests and self.is_valid_day_order()
        self.has_hooks = False
        self.arriving_as_iso = False
        self._market_peg: Instructions | None = None

    # Is it valid?

    def without_limit(self) -> Instructions:
        """4703(c): BX's market order is a market peg."""
        instructions = self.instructions
        may_peg = self.follows_market and validity.accepts(self.name, "peg=market")
        if instructions.peg is Peg.NONE and may_peg:
            if self._market_peg is None:
                self._market_peg = replace(instructions, peg=Peg.MARKET)
            return self._market_peg
        return instructions

    def check(self, order: Order) -> Reason | None:
        fault = OrderType.check(self, order)
        if fault is not None:
            return fault
        if order.limit == UNBOUNDED and self.peg is None:
            return reasons.NEEDS_LIMIT
        if self.minimum > order.open:
            return reasons.BAD_MINIMUM
        if self.has_discretion and (fault := discretion.check(self, order)):
            return fault
        if self.pegged and not self.engine.day.market_hours:
            return reasons.PEG_HOURS
        return self.peg_fault(order) if self.pegged else None

    def check_arrival(self, order: Order) -> Reason | None:
        if not self.pegged or self.engine.revision < revisions.BX_EXACT_INPUT:
            return None
        for peg in (self.peg, self.range_peg):
            if peg is not None and peg.loses_offset(order):
                return reasons.BAD_OFFSET.of(peg.offset)
        return None

    def peg_fault(self, order: Order) -> Reason | None:
        """Why its peg or its pegged range has no valid price now, if either has none."""
        limit = self.limit_now(order)
        far = limit if self.range_peg is None else discretion.far_end(self, order)
        if limit != NO_BID and far != NO_BID:
            return price_fault(order, limit) or price_fault(order, far, "discretion")
        midpoint = Peg.MIDPOINT in (self.instructions.peg, self.instructions.discretion_peg)
        crossed = midpoint and gauges.national_midpoint(order.ladder) != NO_BID
        return reasons.CROSSED if crossed else reasons.NO_REFERENCE

    def check_cancel(self, order: Order, leave: i64) -> Reason | None:
        return reasons.PEG_PART_CANCEL if leave and self.pegged else None

    def check_mark(self, order: Order) -> Reason | None:
        return reasons.MARK_PROTOCOL if self.follows_market else None

    def check_replace(self, order: Order, new: Order) -> Reason | None:
        return None if new.side is order.side else self.check_mark(order)

    def keeps_place(self, order: Order, new: Order) -> bool:
        same = new.limit == order.limit and new.instructions == order.instructions
        smaller = new.open < order.open and not self.pegged
        return same and (smaller or (new.open == order.open and new.side is not order.side))

    # When may it trade, and when does it end?

    def _is_late(self) -> bool:
        """4703(a)(5), (6): a market-hours order that comes after the close is an IOC."""
        is_after_close = self.engine.day.phase is Phase.POST_MARKET
        return is_after_close and (self.tif is Tif.MARKET_DAY or self.tif is Tif.UNTIL_CLOSE)

    def is_immediate(self) -> bool:
        return self.tif is Tif.IOC or self._is_late()

    def is_active(self, order: Order) -> bool:
        if self.start is not None and not times.has_started(order, self.start):
            return False
        return super().is_active(order) or self._is_late()

    def ending(self, order: Order, phase: Phase) -> Reason | None:
        if self.pegged and phase is Phase.POST_MARKET:
            return reasons.PEG_CLOSE
        return super().ending(order, phase)

    # Where is it priced?

    def limit_now(self, order: Order) -> i64:
        """The price to which the type's rules apply; NO_BID for a peg with nothing to follow."""
        if self.peg is None:
            return order.limit
        price = self.peg.price(order, order.limit)
        if price != NO_BID or not self.waits_at_limit or order.limit == UNBOUNDED:
            return price
        return order.limit if repricing.is_waiting(self, order) else NO_BID

    def priced_limit(self, order: Order) -> i64:
        """`limit_now`, as it was when the order was last priced."""
        return order.limit if self.peg is None else order.memo.pegged

    def away(self, order: Order) -> i64:
        """The away offer that binds this order."""
        if self.arriving_as_iso:
            return UNBOUNDED
        ladder = order.ladder
        if self.instructions.peg is Peg.MIDPOINT and not self.amended:
            crossed = gauges.national_bid(ladder) > gauges.national_offer(ladder)
            return UNBOUNDED if crossed else gauges.protected_in_market_hours(ladder)
        return gauges.protected_in_market_hours(ladder)

    def reach(self, order: Order, limit: i64) -> i64:
        return min(self.allowed(order, limit), self.away(order))

    def place(self, order: Order, limit: i64, hidden: bool) -> Place:
        allowed = self.allowed(order, limit)
        place = Place(limit, NOT_SHOWN if hidden else limit, None)
        if allowed < limit:
            price = to_tick(allowed)
            reason = (
                reasons.AT_BAND if allowed == gauges.upper_band(order.ladder) else reasons.ABOVE_BID
            )
            place = Place(price, NOT_SHOWN if hidden else price, reason.of(price, limit))
        away = self.away(order)
        if not hidden:
            return self.comply(place, away) if place.ranked >= away else place
        if place.ranked > away:
            return Place(away, NOT_SHOWN, reasons.HIDDEN_CUT.of(away, limit))
        return place

    def comply(self, place: Place, away: i64) -> Place:
        """Where it rests instead of locking or crossing the away offer."""
        raise NotImplementedError

    def prospective_place(self, order: Order, limit: i64, hidden: bool) -> Place:
        """Where a resting part could go if it were re-entered now."""
        return self.place(order, limit, hidden)

    def limiters(self, order: Order) -> list[Gauge]:
        """The gauges that can keep the order from its limit."""
        found: list[Gauge] = [gauges.protected_in_market_hours, gauges.upper_band]
        return [*found, gauges.price_test] if order.side is Side.SHORT else found

    # What does it do on arrival?

    def enter(self, order: Order) -> None:
        if self.only_rests and _is_free(order):
            self.engine.post(order, order.loose, order.limit, order.limit, DISPLAYED)
            return
        if self.start is not None and self.engine.revision >= revisions.BX_START_AND_END:
            notes.ENTERED_ON.set(order, self.engine.day.midnight_ns)
            if self.is_immediate() and not times.has_started(order, self.start):
                self.engine.hold(order, self.rules.citations.inactive)
                return
        super().enter(order)

    def work(self, order: Order) -> None:
        if self.pegged and self.is_immediate() and routing.has_routed(order):
            self.process(order, True)  # an IOC is priced once, however many routes it takes
            return
        if self.pegged and (fault := self.peg_fault(order)) is not None:
            self.engine.cancel(order, fault)
            return
        if self.peg is not None:
            repricing.update_peg(self, order)
            if not self.follows_market:
                notes.PEG_CAPPED.set(order, self.peg.is_capped(order, order.limit))
        if self.has_discretion:
            order.memo.discretion = discretion.far_end(self, order)
        if self.instructions.iso:
            self.arriving_as_iso = iso.is_arriving(self, order)
        self.process(order, self.instructions.route != "")
        self.arriving_as_iso = False

    def process(self, order: Order, route: bool) -> None:
        limit = far = self.priced_limit(order)
        if self.has_discretion:
            far = max(limit, order.memo.discretion)
        if self.arriving_as_iso:
            # 4703(g): the IOC that uses the range is no ISO.
            far = max(limit, min(far, gauges.protected_in_market_hours(order.ladder)))
        if route and self.instructions.route in routes.DIRECTED:
            routes.direct(order, self.allowed(order, far), routes.DIRECTED[self.instructions.route])
        else:
            if route:
                routing.sweep(order, self.allowed(order, far))
                if not order.loose:
                    return
            self.take(order, far)
        if not order.loose:
            return
        if not self.is_immediate():
            self.rest(order, limit)
        elif self.tif is Tif.IOC:
            self.engine.cancel(order, self.rules.citations.immediate)
        else:
            self.engine.cancel(order, reasons.AFTER_CLOSE)

    def take_before_routing(self, order: Order, price: i64) -> bool:
        if self.instructions.route != routes.AWAY_FIRST:
            return super().take_before_routing(order, price)
        if routes.trades_through_book(order, price):
            self.engine.match(order, price - 1)
        return True

    def take(self, order: Order, limit: i64) -> None:
        if -order.ladder.contra.best <= limit:
            taking.take(self, order, limit)

    def rest(self, order: Order, limit: i64) -> None:
        place = self.place(order, limit, self.hidden)
        shares = min(order.loose, reserve.display_size(self)) if self.show else order.loose
        if not self.post(order, shares, place):
            return
        if order.loose:
            post_reserve(order, reserve.price_on_entry(self, order, limit, place), NON_DISPLAYED)
        if self.arriving_as_iso:
            iso.record_sweep(order, place)
        if order.memo_if_any is not None or self.hidden or self.show:
            repricing.set_alarms(self, order)
        if self.seeks:
            discretion.set_alarms(self, order)

    def post(self, order: Order, shares: i64, place: Place) -> bool:
        if not self.can_rest_at(order, place):
            return False
        if -order.ladder.contra.best <= place.ranked and not self.exclusive:
            resting.clear_way(self, order, place.ranked)
        # 4757(a): ranked at a better price than it shows, it queues there as non-displayed.
        priority = DISPLAYED if place.displayed == place.ranked else NON_DISPLAYED
        part = self.post_at(order, shares, place, priority, 0)
        if part.shown_at_bid:
            order.book.watchlist.wake(order, REPRICE)  # to watch for the price test
        midpoint_peg = self.instructions.peg is Peg.MIDPOINT and not self.exclusive
        if midpoint_peg and place.ranked == gauges.national_midpoint(order.ladder):
            part.liquidity = Liquidity.MIDPOINT
        return True

    # Who trades next?

    def meet(self, order: Order, part: Part, price: i64) -> None:
        if self.self_match and self_match.applies(self, part):
            self_match.prevent(self, order, part, price)
        else:
            super().meet(order, part, price)

    def would_meet(self, part: Part, shares: i64) -> tuple[i64, i64]:
        if self.self_match and self_match.applies(self, part):
            return NO_SHARES, self_match.shares_lost(self, part, shares)
        return super().would_meet(part, shares)

    def price_for(self, part: Part, incoming: Order, shares: i64) -> i64:
        order, price = part.order, part.ranked
        if self.minimum and shares < min(self.minimum, order.open):
            return PASS
        is_plain = price == part.displayed and not part.shown_at_bid
        if is_plain and order.ladder.contra.away.protected <= -price:
            return price
        return resting.price_for(part, incoming)

    def least_size(self, part: Part) -> i64:
        return NO_SIZE if self.exclusive else min(self.minimum, part.shares)

    def rest_pass_too(self, part: Part, reach: i64) -> bool:
        """Once the away offer is under this level, all its parts trade at their displayed price."""
        overtaken = part.ranked > gauges.protected_in_market_hours(part.order.ladder)
        all_shown_under = part.priority == NON_DISPLAYED and not part.level.hidden
        return overtaken and all_shown_under and -tick_under(part.ranked) > reach

    # What follows a change?

    def shrank(self, part: Part, shares: i64, traded: bool) -> None:
        OrderType.shrank(self, part, shares, traded)
        if self.minimum and self.seeks:
            part.order.book.watchlist.mark_changed(part.order, SEEK)  # its minimum may shrink too

    def was_hit(self, order: Order) -> None:
        if self.show:
            order.book.watchlist.wake(order, REFILL)

    def was_amended(self, order: Order, marked: bool) -> None:
        if order.state is not State.RESTING:
            return
        ranked = order.best_ranked() if marked else NO_BID
        if order.side is Side.SHORT and ranked > gauges.price_test(order.ladder):
            self.engine.cancel(order, reasons.MARKED_AT_BID.of(ranked))
        elif marked:
            order.book.watchlist.wake(order, REPRICE)

    def react(self, order: Order, stage: i64) -> Move | None:
        if stage == REPRICE:
            return repricing.review(self, order)
        if stage == SEEK:
            discretion.seek(self, order)
        else:
            reserve.refill(self, order)
        return None

    def largest_that_may_act(self, order: Order, stage: i64) -> i64:
        return discretion.largest_that_may_act(self, order)

    def move(self, move: Move) -> None:
        repricing.move(self, move)


def _is_free(order: Order) -> bool:
    """Speed only: whether `work` would find nothing to take, and no rule to move the order."""
    book, contra = order.book, order.ladder.contra
    return (
        order.limit < -contra.best
        and order.limit < -contra.away.protected
        and order.limit <= order.ladder.band
        and book.day.market_hours
        and not book.halted
        and order.side is not Side.SHORT
        and order.memo_if_any is None
    )
