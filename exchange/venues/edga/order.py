"""What all EDGA orders share: the way from arrival to the book. Prices are signed."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

from mypy_extensions import i64

from exchange import revisions
from exchange.book.level import EXCLUSIVE, Level
from exchange.book.order import Order, Part, State
from exchange.book.range_index import RangeKey
from exchange.book.route import Route, RouteKind
from exchange.day import Phase
from exchange.engine import Move
from exchange.events import Accepted, Placed
from exchange.instructions import Instructions, Peg, Tif
from exchange.prices import NO_BID, UNBOUNDED, or_none
from exchange.reasons import Reason
from exchange.rules import gauges, ranges, stops
from exchange.rules.order_type import OrderType
from exchange.rules.rulebook import Rulebook
from exchange.venues.edga import (
    market,
    matching,
    notes,
    reasons,
    repricing,
    routes,
    routing,
    validity,
)
from exchange.venues.edga.market import REFILL, ROUTE, TRIGGER
from exchange.venues.edga.occasion import Occasion, Reentry
from exchange.venues.edga.trial import Trial


class EdgaOrder(OrderType):
    """A limit order (11.8(b)), an ISO (11.8(c)) or, with no limit, a Market Order (11.8(a))."""

    def __init__(self, rules: Rulebook, given: Instructions) -> None:
        super().__init__(rules, given)
        instructions = validity.translate(given)
        options = instructions.options
        self.fault = validity.fault(instructions)
        is_limit = validity.type_name(instructions) == validity.LIMIT
        self.market_fault = self.fault
        if self.fault is None and is_limit and instructions.peg is Peg.NONE:
            self.market_fault = validity.market_fault(instructions)
        self.hidden = validity.is_hidden(instructions)
        self.priority = market.HIDDEN_LIMIT if self.hidden else market.DISPLAYED
        by_port = instructions.port.settings.get("attributable") == "yes"
        named = instructions.attributable or (by_port and "non-attributable" not in options)
        self.attribution = instructions.mpid if named else ""
        self.post_only = "post-only" in options
        self.slides = options.get("reprice") == "slide"
        self.cancels_back = options.get("reprice") == "cancel"
        self.multiple = "multiple" in options
        self.priced_by_market = False  # true of every peg
        self.show = instructions.show
        self.selective = self.minimum != 0
        self.cancels_when_crossed = instructions.port.settings.get("crossed") == "cancel"
        stays = self.post_only or instructions.iso or "book-only" in options or self.tif is Tif.FOK
        routable = instructions.route != "" and not (stays or self.minimum) and self.fault is None
        self.routing_option = routes.option_of(instructions) if routable else None
        special = self.hidden or self.post_only or self.show > 0 or instructions.discretion != 0
        self.only_rests = not special and not routable  # at its limit, it needs no alarms
        conditional = instructions.iso or instructions.stop != 0 or self.minimum != 0
        is_fixed = is_limit and instructions.peg is Peg.NONE and not instructions.route
        self.is_plain = (
            self.only_rests
            and is_fixed
            and not (conditional or self.cancels_when_crossed)
            and self.is_valid_day_order()
        )
        self.trial: Trial | None = None  # set while one of its orders is matched on trial

    # Is it valid?

    def is_market(self, order: Order) -> bool:
        return order.limit == UNBOUNDED and not self.priced_by_market

    def check(self, order: Order) -> Reason | None:
        instructions = self.instructions
        fault = super().check(order)
        if fault is not None:
            return fault
        if instructions.stop and not self.is_valid_price(instructions.stop):
            return reasons.BAD_PRICE.of(instructions.stop, "stop")
        if instructions.discretion and not self.is_valid_price(instructions.discretion):
            return reasons.BAD_PRICE.of(instructions.discretion, "discretionary")
        has_fixed_range = instructions.discretion != 0 and not self.priced_by_market
        if has_fixed_range and self.far_end(order) < order.limit:
            return reasons.BAD_DISCRETION
        late = instructions.expire_ns > self.engine.day.end_of(Phase.POST_MARKET)
        return reasons.LATE_EXPIRY if late else None

    def check_arrival(self, order: Order) -> Reason | None:
        day, rho = self.engine.day, self.tif is Tif.MARKET_DAY
        if market.is_queuing(order.book) and (what := self.cannot_queue()):
            return reasons.IN_HALT.of(what)
        if day.market_hours:
            return None
        if day.phase is Phase.POST_MARKET and (rho or self.tif is Tif.UNTIL_CLOSE):
            return reasons.TOO_LATE
        if day.phase is Phase.QUEUING and (what := self.cannot_come_early()):
            return reasons.TOO_EARLY.of(what)
        return reasons.MARKET_HOURS if self.is_market(order) and not rho else None

    def cannot_queue(self) -> str:
        """11.7(e): the instruction that keeps it out of a halt's queue, if it has one."""
        if self.is_immediate():
            return "an IOC or FOK order"
        if self.post_only:
            return "Post Only"
        return "a minimum quantity" if self.minimum else ""

    def cannot_come_early(self) -> str:
        """11.1(a)(1): the instruction that bars it from waiting for 8:00, if it has one."""
        if self.instructions.iso:
            return "an ISO"
        barred = self.is_immediate() or self.post_only or self.tif is Tif.MARKET_DAY
        return self.cannot_queue() if barred else ""

    def check_replace(self, order: Order, new: Order) -> Reason | None:
        old, instructions = order.instructions, new.instructions
        if instructions is old:
            return None
        # A replacement may spell out the firm that the order left to its port.
        same = replace(instructions, stop=old.stop, show=old.show, firm=old.firm) == old
        same_firm = instructions.mpid == old.mpid
        allowed = same and same_firm and bool(instructions.stop) == bool(old.stop)
        return None if allowed else reasons.BAD_REPLACE

    def keeps_place(self, order: Order, new: Order) -> bool:
        return new.limit == order.limit and new.open <= order.open

    # When may it trade, and when does it end?

    def is_active(self, order: Order) -> bool:
        book = order.book
        if market.is_queuing(book) or stops.is_waiting(order):
            return False
        return market.is_open(book) if self.tif is Tif.MARKET_DAY else super().is_active(order)

    def inactive_reason(self, order: Order) -> Reason:
        if market.is_queuing(order.book):
            return self.rules.citations.halted
        return reasons.QUEUED if self.tif is Tif.MARKET_DAY else reasons.EARLY

    def ending(self, order: Order, phase: Phase) -> Reason | None:
        if phase is Phase.AFTER:
            return self.rules.citations.expired
        return None if routing.is_at_auction(order) else super().ending(order, phase)

    def expire(self, order: Order) -> None:
        if routing.is_at_auction(order):
            notes.EXPIRED.set(order)
        else:
            super().expire(order)

    # Where is it priced?

    def full_limit(self, order: Order) -> i64:
        """Its limit, or a Market Order's collar."""
        return notes.COLLAR.get_or(order, order.limit)

    def limit_now(self, order: Order) -> i64:
        """The price that it would rest at if nothing were in the way; NO_BID if a peg has none."""
        ceiling = notes.CEILING.get(order)
        return self.full_limit(order) if ceiling == NO_BID else ceiling

    def opening_limit(self, order: Order) -> i64:
        """11.7(a)(2): how far it goes in an Opening Match; NO_BID if it stays out."""
        return NO_BID if self.minimum else self.full_limit(order)

    def outlasts_opening(self, order: Order) -> bool:
        """11.8(a): after the Opening Match a Market Order is cancelled, unless it may rest."""
        return not self.is_market(order) or self.posts_at_market(order)

    def far_end(self, order: Order) -> i64:
        """The far end of its discretionary range; NO_BID if it has none."""
        return or_none(order.ladder.signed(self.instructions.discretion))

    def away_offer(self, order: Order) -> i64:
        """The away offer that it may not cross. For a displayed peg, ISO sweeps do not count."""
        ladder = order.ladder
        return gauges.away_offer(ladder) if self.pegged else market.unswept_offer(ladder)

    def reach(self, order: Order, limit: i64) -> i64:
        return NO_BID if self.exclusive else matching.reach_of(self, order, limit, Occasion.REPRICE)

    def can_trade(self, order: Order, reach: i64) -> bool:
        if self.minimum:
            return matching.meets_minimum(self, order, reach)
        return super().can_trade(order, reach)

    # What does it do on arrival?

    def sweeps_on(self, event: Placed) -> bool:
        """A replace cannot change the ISO marking (11.10(e)(3)), so it claims no new sweep."""
        return isinstance(event, Accepted) or self.engine.revision < revisions.EDGA_ISO_ARRIVAL

    def enter(self, order: Order) -> None:
        if self.cancels_when_crossed and market.is_crossed(order.ladder):
            self.engine.cancel(order, reasons.CROSSED_MARKET)
        elif self.instructions.iso:
            self.sweep(order)
        else:
            self.admit(order)

    def sweep(self, order: Order) -> None:
        """Work an ISO. If it has to wait, or is a replacement, it is an ordinary order."""
        book, arriving = order.book, self.engine.sweeping is order
        if arriving and self.is_active(order):
            self.process(order, Occasion.SWEEP)
            return
        waits = market.is_queuing(book) or stops.is_waiting(order)
        if book.day.market_hours and not waits and not self.is_active(order):
            notes.CONVERTED.set(order)  # 11.7(a)(1): RHO, between 9:30 and the opening
            if arriving:
                matching.take(self, order, order.limit, self.far_end(order), Occasion.SWEEP)
        if order.open:
            self.admit(order)

    def admit(self, order: Order) -> None:
        """Work the order if it may trade now, or else hold it."""
        if stops.is_waiting(order):
            self.engine.hold(order, reasons.AWAITS_STOP)
            stops.await_sale(order, TRIGGER)
            return
        if self.is_market(order) and not notes.COLLAR.exists(order):
            notes.COLLAR.set(order, market.collar(order.ladder))
        if self.routing_option is not None and routing.leaves_for_auction(self, order):
            return
        if self.is_active(order):
            self.work(order)
        elif self.is_immediate():
            self.engine.cancel(order, self.rules.citations.immediate)
        else:
            self.engine.hold(order, self.inactive_reason(order))

    def work(self, order: Order) -> None:
        self.start_over(order, Occasion.NEW)

    def start_over(self, order: Order, occasion: Occasion) -> None:
        """Work it as a new order, forgetting any earlier re-pricing."""
        notes.CEILING.clear(order)
        notes.UNSLID.clear(order)
        self.process(order, occasion)

    def process(self, order: Order, occasion: Occasion) -> None:
        """Route, trade, and then post or cancel what is left."""
        limit = self.limit_now(order)
        far = max(limit, self.far_end(order))
        routed = self.routing_option is not None and routing.route_away(self, order, far, occasion)
        if order.loose:
            matching.take(self, order, limit, far, occasion)
        if not order.loose:
            return
        if self.is_immediate():
            unfilled = self.tif is Tif.FOK
            self.engine.cancel(
                order, reasons.UNFILLED if unfilled else self.rules.citations.immediate
            )
        elif self.is_market(order) and occasion is Occasion.NEW and not self.posts_at_market(order):
            self.engine.cancel(order, reasons.MARKET_REST)
        elif not routed or not routing.leave_remainder(self, order):
            repricing.rest(self, order, limit, occasion)

    def posts_at_market(self, order: Order) -> bool:
        """11.8(a): the two cases in which what is left of a Market Order is displayed."""
        if self.cancels_back or self.minimum:  # a displayed order could not keep a minimum
            return False
        offer = gauges.national_offer(order.ladder)
        if self.tif is Tif.MARKET_DAY and market.fails_price_test(order, offer):
            return True
        stays = self.routing_option is None or not routing.may_route(order)
        return stays and gauges.upper_band(order.ladder) < offer < UNBOUNDED

    # Who trades next?

    def take_before_routing(self, order: Order, price: i64) -> bool:
        matching.take_to(self, order, price)
        return True

    def share(self, order: Order, level: Level, reach: i64) -> None:
        super().share(order, level, reach)
        if order.loose and self.routing_option is not None:
            matching.take_supplemental(self, order, level, reach)

    def meet(self, order: Order, part: Part, price: i64) -> None:
        matching.meet(self, order, part, price)

    def price_for(self, part: Part, incoming: Order, shares: i64) -> i64:
        return matching.price_for(self, part, incoming, shares)

    def least_size(self, part: Part) -> i64:
        if part.displayed == part.ranked:
            return 0
        size = min(self.minimum, part.shares)
        return matching.OUT_OF_QUEUE + size if self.exclusive else size

    def flags_sought(self, price: i64) -> i64:
        return 0 if self.routing_option is None else EXCLUSIVE

    def rest_pass_too(self, part: Part, reach: i64) -> bool:
        return matching.rest_pass_too(part, reach)

    def range_key(self, order: Order) -> RangeKey:
        return "", min(self.minimum, order.open)

    # What follows a change?

    def was_hit(self, order: Order) -> None:
        if order.open < self.minimum:
            ranges.refile(order)
        if order.part is not None and (self.show or order.part.priority == market.RESERVE):
            order.book.watchlist.wake(order, REFILL)
        if self.routing_option is not None:
            routing.watch(self, order)

    def was_amended(self, order: Order, marked: bool) -> None:
        if order.open < self.minimum:
            ranges.refile(order)
        if stops.is_waiting(order):
            stops.await_sale(order, TRIGGER)
        elif order.state is State.RESTING:
            routing.watch(self, order)
            if marked:
                repricing.marked(self, order)

    def react(self, order: Order, stage: i64) -> Move | None:
        if stage == TRIGGER:
            self.engine.renew(order, reasons.TRIGGERED)
            self.admit(order)
        elif stage == REFILL:
            repricing.refill(self, order)
        elif stage == ROUTE:
            routing.route_again(self, order)
        elif self.is_active(order):
            return self.review(order)
        return None

    def returned(self, order: Order, last: Route) -> None:
        if notes.AUCTION_FROM.exists(order):
            notes.AUCTION_FROM.clear(order)
            opened = last.kind is RouteKind.ON_OPEN and order.book.day.market_hours
            if not last.recalled and (order.book.halted or not opened):
                notes.TURNED_BACK_AT.set(order, self.engine.day.now_ns)
            self.after_auction(order)
        elif not routing.leaves_for_auction(self, order):
            super().returned(order, last)

    def after_auction(self, order: Order) -> None:
        """Another market's auction is over, and has left some of the order."""
        if notes.EXPIRED.get(order) or self.ending(order, self.engine.day.phase) is not None:
            self.engine.cancel(order, self.rules.citations.expired)
        else:
            self.engine.renew(order, reasons.RETURNED)
            self.admit(order)

    def review(self, order: Order) -> Reentry | None:
        front = order.front()
        return None if front is None else repricing.review(self, front)

    def move(self, move: Move) -> None:
        reentry = cast(Reentry, move)
        self.engine.renew(move.order, move.reason, reentry.keeps_time)
        self.process(move.order, reentry.occasion)

    def watch(self, order: Order) -> None:
        """Set the alarms of an order that has just come to rest."""
        front = order.front()
        if front is not None:
            repricing.set_alarms(self, front)


def type_of(order: Order) -> EdgaOrder:
    return cast(EdgaOrder, order.type)
