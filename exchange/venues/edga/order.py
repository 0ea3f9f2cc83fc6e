"""What all EDGA orders share: the way from arrival to the book. Prices are signed."""

from __future__ import annotations

from dataclasses import replace

from exchange.book.ladder import Level
from exchange.book.order import Order, Part, State
from exchange.day import Phase
from exchange.engine import Move
from exchange.instructions import Instructions, Peg, Side, Tif
from exchange.prices import UNBOUNDED
from exchange.reasons import Reason
from exchange.rules import gauges, stops
from exchange.rules.order_type import OrderType
from exchange.rules.rulebook import Rulebook
from exchange.venues.edga import market, matching, repricing, routes, routing, validity, why
from exchange.venues.edga.market import ROUTE, TOP_UP, TRIGGER


class EdgaOrder(OrderType):
    """A limit order (11.8(b)), an ISO (11.8(c)) or, with no limit, a Market Order (11.8(a))."""

    def __init__(self, rules: Rulebook, given: Instructions) -> None:
        super().__init__(rules, given)
        asked = validity.translate(given)
        options = asked.options
        self.fault = validity.fault(asked)
        unpegged = validity.type_of(asked) == validity.LIMIT and asked.peg is Peg.NONE
        self.market_fault = self.fault or (validity.market_fault(asked) if unpegged else None)
        self.hidden = validity.is_hidden(asked)
        self.priority = market.HIDDEN_LIMIT if self.hidden else market.DISPLAYED
        by_port = asked.port.settings.get("attributable") == "yes"
        named = asked.attributable or (by_port and "non-attributable" not in options)
        self.attribution = asked.mpid if named else ""
        self.post_only = "post-only" in options
        self.reprice = str(options.get("reprice", "adjust"))
        self.multiple = "multiple" in options
        self.follows = False  # its price comes from the market: some kind of peg
        self.show = asked.show
        self.cancels_when_crossed = asked.port.settings.get("crossed") == "cancel"
        stays = self.post_only or asked.iso or "book-only" in options or self.tif is Tif.FOK
        routable = asked.route != "" and not stays and not asked.minimum and self.fault is None
        self.route = routes.route_of(asked) if routable else None
        self.sweeping = False  # true only while an ISO is arriving

    # Is it valid?

    def is_market(self, order: Order) -> bool:
        return order.limit == UNBOUNDED and not self.follows

    def check(self, order: Order) -> Reason | None:
        asked = self.instructions
        fault = super().check(order)
        if fault is not None:
            return fault
        if asked.stop and not self.is_valid_price(asked.stop):
            return why.BAD_PRICE.of(asked.stop, "stop")
        if asked.discretion and not self.is_valid_price(asked.discretion):
            return why.BAD_PRICE.of(asked.discretion, "discretionary")
        if asked.discretion and not self.follows and self.far_end(order) < order.limit:
            return why.BAD_DISCRETION
        if asked.expire_ns > self.engine.day.end_of(Phase.POST_MARKET):
            return why.LATE_EXPIRY
        return why.BAD_MINIMUM if self.minimum > order.open else None

    def check_arrival(self, order: Order) -> Reason | None:
        day, rho = self.engine.day, self.tif is Tif.MARKET_DAY
        if market.is_queuing(order.book) and (what := self.cannot_queue()):
            return why.IN_HALT.of(what)
        if day.market_hours:
            return None
        if day.phase is Phase.POST_MARKET and (rho or self.tif is Tif.UNTIL_CLOSE):
            return why.TOO_LATE
        if day.phase is Phase.QUEUING:
            what = "" if self.minimum and not (rho or self.is_immediate()) else self.cannot_queue()
            if what or self.post_only or self.instructions.iso:
                return why.TOO_EARLY.of(what or ("Post Only" if self.post_only else "an ISO"))
        return why.MARKET_HOURS if self.is_market(order) and not rho else None

    def cannot_queue(self) -> str:
        """The instruction that keeps it out of a queue, if it has one."""
        if self.is_immediate():
            return "an IOC or FOK order"
        return "Post Only" if self.post_only else "a minimum quantity" if self.minimum else ""

    def check_replace(self, order: Order, new: Order) -> Reason | None:
        old, asked = order.instructions, new.instructions
        same = asked is old or replace(asked, stop=old.stop, show=old.show) == old
        return None if same and bool(asked.stop) == bool(old.stop) else why.BAD_REPLACE

    def keeps_place(self, order: Order, new: Order) -> bool:
        return new.limit == order.limit and new.open <= order.open

    # When is it live?

    def is_active(self, order: Order) -> bool:
        book = order.book
        if market.is_queuing(book) or (self.instructions.stop and stops.is_waiting(order)):
            return False
        return market.is_open(book) if self.tif is Tif.MARKET_DAY else super().is_active(order)

    def ending(self, order: Order, phase: Phase) -> Reason | None:
        outlasts = phase is Phase.POST_MARKET and routing.is_at_auction(order)
        return None if outlasts else super().ending(order, phase)

    def expire(self, order: Order) -> None:
        if routing.is_at_auction(order):
            order.memo.notes["expired"] = 1
        else:
            super().expire(order)

    # Where is it priced?

    def limit_now(self, order: Order) -> int:
        """The price that it would like now: for a peg with nothing to follow, NO_BID."""
        return order.limit if order.kept is None else order.note("ceiling") or order.limit

    def far_end(self, order: Order) -> int:
        """Of its discretionary range; 0 if it has none."""
        return self.instructions.discretion * order.ladder.sign

    def away(self, order: Order) -> int:
        return UNBOUNDED if self.sweeping else gauges.protected_offer(order.ladder)

    def reach(self, order: Order, limit: int) -> int:
        reach = self.allowed(order, limit)
        if not self.sweeping:
            reach = min(reach, market.trade_through_limit(order.ladder))
        # 11.6(n)(4): from $1, Post Only takes only where that is as good as posting.
        return min(reach, matching.worth_taking(self, limit)) if self.post_only else reach

    # What does it do on arrival?

    def enter(self, order: Order) -> None:
        book = order.book
        if self.cancels_when_crossed and market.is_crossed(order.ladder):
            self.engine.cancel(order, why.CROSSED_MARKET)
            return
        self.sweeping = self.instructions.iso
        if self.sweeping and book.day.market_hours and not self.is_active(order):
            # 11.7(a), (e): an ISO that has to queue first does its sweeping, and is then no ISO.
            order.memo.notes["no longer iso"] = 1
            if not market.is_queuing(book) and not stops.is_waiting(order):
                matching.take(self, order, order.limit)
        if order.open:
            self.admit(order)
        self.sweeping = False

    def admit(self, order: Order) -> None:
        """Work the order if it may trade now, or else leave it where it is to wait."""
        if self.instructions.stop and stops.is_waiting(order):
            self.engine.hold(order, why.AWAITS_STOP)
            stops.await_sale(order, TRIGGER)
            return
        if self.is_market(order) and not order.note("collar"):
            order.memo.notes["collar"] = market.collar(order.ladder)
        if self.route is not None and routing.leaves_for_auction(self, order):
            return
        if self.is_active(order):
            self.work(order)
        elif self.is_immediate():
            self.engine.cancel(order, self.rules.citations.immediate)
        else:
            self.engine.hold(order, why.QUEUED)

    def work(self, order: Order) -> None:
        """As a new order: what earlier re-pricing took from its limit is forgotten."""
        if order.kept is not None:
            order.kept.notes.pop("ceiling", 0)
        self.process(order, True)

    def process(self, order: Order, may_route: bool) -> None:
        limit = self.limit_now(order)
        if self.is_market(order):
            limit = min(limit, order.note("collar"))
        far = max(limit, self.far_end(order) or limit)
        routed = may_route and self.route is not None and routing.go_out(self, order, far)
        if order.loose:
            matching.take(self, order, far)
        if not order.loose:
            return
        if self.is_immediate():
            unfilled = self.tif is Tif.FOK
            self.engine.cancel(order, why.UNFILLED if unfilled else self.rules.citations.immediate)
        elif self.is_market(order) and may_route and not self.posts_at_market(order):
            self.engine.cancel(order, why.MARKET_REST)
        elif not routed or not routing.leave_remainder(self, order):
            repricing.rest(self, order, limit)

    def posts_at_market(self, order: Order) -> bool:
        """11.8(a): the two cases in which what is left of a Market Order is displayed."""
        ladder = order.ladder
        if self.reprice == "cancel" or self.is_immediate():
            return False
        if order.side is Side.SHORT and gauges.price_test(ladder) != UNBOUNDED:
            return self.tif is Tif.MARKET_DAY
        beyond_band = gauges.upper_band(ladder) < gauges.national_offer(ladder) < UNBOUNDED
        return beyond_band and self.route is None

    # Who trades next?

    def take_before_routing(self, order: Order, price: int) -> bool:
        matching.take_to(self, order, price)
        return True

    def share(self, order: Order, level: Level, reach: int) -> None:
        super().share(order, level, reach)
        if order.loose and self.route is not None:
            matching.take_supplemental(self, order, level, reach)

    def meet(self, order: Order, part: Part, price: int) -> None:
        matching.meet(self, order, part, price)

    def price_for(self, part: Part, incoming: Order, shares: int) -> int:
        return matching.price_for(self, part, shares)

    # What follows a change?

    def was_hit(self, order: Order) -> None:
        if order.part is not None and (self.show or order.part.priority == market.RESERVE):
            order.book.watchlist.wake(order, TOP_UP)
        if self.route is not None:
            routing.watch(self, order)

    def was_amended(self, order: Order, marked: bool) -> None:
        if self.instructions.stop and stops.is_waiting(order):
            stops.await_sale(order, TRIGGER)
        elif order.state is State.RESTING:
            routing.watch(self, order)
            if marked:
                repricing.marked(self, order)

    def react(self, order: Order, stage: int) -> Move | None:
        if stage == TRIGGER:
            self.engine.renew(order, why.TRIGGERED)
            self.admit(order)
        elif stage == TOP_UP:
            repricing.top_up(self, order)
        elif stage == ROUTE:
            routing.route_again(self, order)
        elif self.is_active(order):
            return self.review(order)
        return None

    def review(self, order: Order) -> Move | None:
        return repricing.review(self, order)

    def move(self, move: Move) -> None:
        keep_time = bool(move.order.memo.notes.pop("keeps time", 0))
        self.engine.renew(move.order, move.reason, keep_time)
        self.process(move.order, False)

    def watch(self, order: Order) -> None:
        """Set the alarms of an order that has just come to rest."""
        repricing.arm(self, order)
