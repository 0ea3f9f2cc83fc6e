"""What all NYSE MKT orders share: the way from arrival to the book. Prices are signed."""

from __future__ import annotations

from typing import cast

from exchange.book.order import Order, Part
from exchange.day import MINUTE_NS, SECOND_NS, Phase
from exchange.engine import Move
from exchange.events import Refilled
from exchange.instructions import Instructions, Peg, Side, Tif
from exchange.prices import NO_BID, UNBOUNDED
from exchange.reasons import Reason
from exchange.rules import gauges, reserve, routing, stops
from exchange.rules.order_type import PASS, OrderType
from exchange.rules.rulebook import Rulebook
from exchange.venues.nyse_mkt import market, parity, repricing, validity, why
from exchange.venues.nyse_mkt.allocation import Sweep, kind_of
from exchange.venues.nyse_mkt.market import (
    ALIGN,
    DISPLAYED,
    G_QUOTES,
    LIMITS,
    STOPS,
    TOP_UP,
    UNDISPLAYED,
)
from exchange.venues.nyse_mkt.parity import THE_DMM, ParityBook


class NyseOrder(OrderType):
    """A limit, market, stop or auction-only order, from any participant."""

    def __init__(self, rules: Rulebook, given: Instructions) -> None:
        super().__init__(rules, given)
        asked = self.asked = validity.translate(given)
        options = asked.options
        self.name = validity.type_of(asked)
        self.fault = validity.fault(asked, market=False)
        self.market_fault = validity.fault(asked, market=True)
        self.participant = parity.participant(asked.port)
        self.hidden = asked.hidden or "ccs" in options
        self.is_mpl = False
        self.adds_only = "alo" in options
        self.ticked = "plus" in options or "minus" in options
        self.opening_only = self.name in validity.OPENING_TYPES or options.get("only") == "open"
        self.closing_only = self.name in validity.CLOSING_TYPES or options.get("only") == "close"
        stays = asked.iso or "dns" in options or self.tif is Tif.LOCAL_IOC
        self.routes = not stays and not self.adds_only and asked.peg is Peg.NONE
        self.plain = not asked.attributes()
        self._sweep: Sweep | None = None  # while an order is routing

    # Is it valid?

    def check(self, order: Order) -> Reason | None:
        fault = super().check(order)
        if fault is not None:
            return fault
        at_auction = self.name in validity.OPENING_TYPES or self.name in validity.CLOSING_TYPES
        if (at_auction or order.limit == UNBOUNDED) and self.is_utp():
            return why.UTP
        if self.plain:
            return None
        if self.ticked and "last sale" not in order.book.notes:
            return why.NO_LAST_SALE
        return validity.order_fault(self.asked, order.side, order.open, order.limit)

    def is_utp(self) -> bool:
        return "utp" in self.rules.notes

    def check_arrival(self, order: Order) -> Reason | None:
        book, day = order.book, self.engine.day
        to_close_ns = day.close_ns - day.now_ns
        if self.opening_only and self.name != validity.D_QUOTE and book.trading:
            return why.ALREADY_OPEN
        if self._is_closing_order() and self.name != "co" and to_close_ns <= 15 * MINUTE_NS:
            return why.CLOSE_CUT_OFF
        from_floor = self.name == validity.D_QUOTE or self.asked.peg is Peg.PRIMARY
        if from_floor and to_close_ns <= 10 * SECOND_NS:
            return why.FLOOR_CUT_OFF
        return self._check_immediate(order) if self.is_immediate() else None

    def _check_immediate(self, order: Order) -> Reason | None:
        book = order.book
        if not book.trading:
            local = self.tif is Tif.LOCAL_IOC or self.asked.iso
            return why.CANNOT_WAIT if self.minimum or (local and book.halted) else None
        if not self.minimum:
            return None
        limit = self.limit_now(order)
        reach = self.allowed(order, limit) if self.routes else self.reach(order, limit)
        offered = self.engine.available(order, reach, order.open)
        return why.MTS_UNMET if offered < self.minimum else None

    def _is_closing_order(self) -> bool:
        return self.closing_only and self.name != validity.D_QUOTE

    def check_cancel(self, order: Order, leave: int) -> Reason | None:
        day = self.engine.day
        locked_in = self._is_closing_order() and day.close_ns - day.now_ns <= 2 * MINUTE_NS
        return why.CLOSE_LOCKED_IN if locked_in else None

    def check_replace(self, order: Order, new: Order) -> Reason | None:
        return self.check_cancel(order, 0)

    # When is it live?

    def expiry_ns(self) -> int:
        return 0

    def ending(self, order: Order, phase: Phase) -> Reason | None:
        gtc = self.tif is Tif.MARKET_GTC or self.tif is Tif.SYSTEM_GTC
        lasts = gtc and not self.is_utp() and not (order.kept and order.kept.elected)
        return self.rules.citations.expired if phase is Phase.POST_MARKET and not lasts else None

    def is_active(self, order: Order) -> bool:
        waits = self.asked.stop != 0 and stops.is_waiting(order)
        return order.book.trading and not (waits or self.opening_only or self.closing_only)

    # Where is it priced?

    def limit_now(self, order: Order) -> int:
        return order.limit

    def allowed(self, order: Order, price: int) -> int:
        """What the bands, the price test and a tick restriction leave of a price."""
        ladder = order.ladder
        price = min(price, gauges.upper_band(ladder))
        if order.side is Side.SHORT:
            price = min(price, market.permitted_price(ladder))
        return min(price, market.tick_bound(ladder)) if self.ticked else price

    def reach(self, order: Order, limit: int) -> int:
        if self.is_alo(order):
            return NO_BID
        allowed = self.allowed(order, limit)
        return allowed if self.asked.iso else min(allowed, gauges.away_offer(order.ladder))

    def is_alo(self, order: Order) -> bool:
        return self.adds_only or (order.kept is not None and order.note("alo") != 0)

    # What does it do on arrival?

    def enter(self, order: Order) -> None:
        if self.asked.iso:
            order.memo.notes["arrived at update"] = order.book.away_updates
        if self.is_active(order):
            self.work(order)
        elif self.asked.stop and stops.is_waiting(order):
            self.engine.hold(order, why.AWAITS_STOP)
            stops.await_sale(order, STOPS)
        else:
            for_auction = self.opening_only or self.closing_only
            self.engine.hold(order, why.FOR_AUCTION if for_auction else why.NOT_OPEN)

    def work(self, order: Order) -> None:
        self.align_midpoint(order)
        limit = self.limit_now(order)
        if not self.is_alo(order):
            self.take(order, limit)
        if not order.loose:
            return
        if self.is_immediate():
            self.engine.cancel(order, self.rules.citations.immediate)
        elif limit == UNBOUNDED:
            self.engine.cancel(order, why.MARKET_REST)
        else:
            repricing.rest(self, order, limit)

    def align_midpoint(self, order: Order) -> None:
        """An incoming order meets MPLs at the midpoint as it is on its arrival."""
        book = order.book
        if book.watchlist.busy and book.watchlist.next_stage() >= 0:
            self.engine.run_stage(book, ALIGN)

    def take(self, order: Order, limit: int) -> None:
        contra, reach = order.ladder.contra, self.allowed(order, limit)
        top = contra.top()
        out_of_reach = (top is None or -top.price > reach) and -contra.away.best > reach
        if out_of_reach and not contra.ranges.alarms:
            return
        if self.yields_to_own_orders(order, reach):
            return
        sweep = self._sweep = Sweep(order, order.loose, arriving=True)
        if self.routes:
            routing.sweep(order, reach)
        # Discretion is met at the away quote, even by an ISO that then goes past it.
        for price in (gauges.away_offer(order.ladder), UNBOUNDED) if self.asked.iso else (limit,):
            sweep.left = order.loose
            sweep.to(min(price, self.reach(order, limit)))
            if price >= limit:
                break
        self._sweep = None
        follow_up(sweep)

    def yields_to_own_orders(self, order: Order, reach: int) -> bool:
        """104(b)(ii): a DMM order that would meet only the DMM's own is cancelled."""
        met = order.ladder.contra.orders_above(-reach - 1) if self.participant == THE_DMM else []
        if met and all(kind_of(other).participant == THE_DMM for other in met):
            self.engine.cancel(order, why.DMM_SELF_TRADE)
        return not order.open

    def take_before_routing(self, order: Order, price: int) -> bool:
        assert self._sweep is not None
        self._sweep.left = order.loose
        self._sweep.to(min(price, self.allowed(order, price)))
        return price <= self.allowed(order, price)

    def take_in_place(self, order: Order, reach: int) -> None:
        Sweep(order, order.open, arriving=False).to(reach)
        if order.open:
            self.was_hit(order)

    def post(self, order: Order, price: int) -> None:
        """At the order's own time, which an auction and the midpoint's moves leave as it was."""
        engine, show = self.engine, self.asked.show
        g_quote = self.name == validity.G_QUOTE
        unseen = G_QUOTES + 1 if g_quote else UNDISPLAYED
        if self.hidden:
            engine.post(order, order.loose, price, 0, unseen, order.time)
            return
        shares = min(order.loose, show) if show else order.loose
        engine.post(order, shares, price, price, G_QUOTES if g_quote else DISPLAYED, order.time)
        if order.loose:
            reserve.post_reserve(order, price, unseen, order.time)

    # Who trades next?

    def meets(self, order: Order, sweep: Sweep, price: int) -> bool:
        """Whether this undisplayed resting order trades with a taker now."""
        return True

    def price_for(self, part: Part, incoming: Order, shares: int) -> int:
        sweep = Sweep(incoming, shares, arriving=True)
        return part.ranked if self.meets(part.order, sweep, -part.ranked) else PASS

    def discretion_at(self, order: Order, price: int, incoming_shares: int) -> int:
        """How many shares would use discretion to trade at this price."""
        return 0

    def used_discretion(self, order: Order, shares: int, price: int) -> None:
        pass

    def was_triggered(self, order: Order) -> None:
        """It traded with an arrival, which may let it go on to the orders that were resting."""

    # What follows a change?

    def arrived(self, part: Part) -> None:
        if part.priority == DISPLAYED:
            parity.joined(part, self.participant)

    def shrank(self, part: Part, shares: int, traded: bool) -> None:
        if part.displayed and not traded:
            cast(ParityBook, part.order.book).cancelled_at(part.order.ladder, part.displayed)
        if part.level.sharing is not None:
            parity.lost(part, self.participant, shares, traded)

    def was_hit(self, order: Order) -> None:
        if self.asked.show:
            order.book.watchlist.wake(order, TOP_UP)

    def was_amended(self, order: Order, marked: bool) -> None:
        if marked and order.part is not None:
            repricing.marked(self, order)

    def react(self, order: Order, stage: int) -> Move | None:
        if stage == TOP_UP:
            self._top_up(order)
        elif stage == STOPS:
            self.engine.activate(order, why.ELECTED)
        elif (reason := self.review(order, stage)) is not None:
            if stage == LIMITS:
                # These leave together, or one could trade with another at a price now forbidden.
                return Move(order, reason, order.parts())
            self.engine.reenter(order, reason)
        return None

    def _top_up(self, order: Order) -> None:
        """13(d)(2)(C): only the added shares get a new time."""
        engine, part = self.engine, reserve.reserve_of(order)
        shares = 0 if part is None else min(part.shares, self.asked.show - reserve.shown(order))
        if part is not None and shares > 0:
            engine.lift(part, shares)
            engine.announce(Refilled(order, engine.next_ref(), why.TOPPED_UP))
            priority = G_QUOTES if self.name == validity.G_QUOTE else DISPLAYED
            engine.post(order, shares, part.ranked, part.ranked, priority)

    def review(self, order: Order, stage: int) -> Reason | None:
        """Why the order is to be re-entered, if it is."""
        return repricing.review(self, order)

    def watch(self, order: Order) -> None:
        """Set the alarms of an order that is at rest."""
        repricing.arm(self, order)


def follow_up(sweep: Sweep) -> None:
    for resting in sweep.triggered:
        if resting.part is not None:
            kind_of(resting).was_triggered(resting)
