"""What all NYSE MKT orders share: the way from arrival to the book. Prices are signed."""

from __future__ import annotations

from typing import cast

from mypy_extensions import i64

from exchange.book.book import Book
from exchange.book.level import Level
from exchange.book.order import Liquidity, Order, Part, State
from exchange.book.route import Route
from exchange.day import Phase
from exchange.engine import Move
from exchange.events import Refilled
from exchange.instructions import Instructions, Peg, Side, Tif
from exchange.prices import NO_BID, NO_SHARES, UNBOUNDED
from exchange.reasons import Reason
from exchange.rules import gauges, reserve, stops
from exchange.rules.order_type import OrderType
from exchange.rules.rulebook import Rulebook
from exchange.venues.nyse_mkt import (
    admission,
    imbalance_times,
    listing,
    market,
    notes,
    parity,
    quoting,
    reasons,
    repricing,
    validity,
)
from exchange.venues.nyse_mkt.allocation import Allocator
from exchange.venues.nyse_mkt.effects import DryRun, Effects
from exchange.venues.nyse_mkt.market import (
    ALIGN,
    DISPLAYED,
    G_QUOTES,
    G_RESERVE,
    LIMITS,
    REFILL,
    STOPS,
    UNDISPLAYED,
)
from exchange.venues.nyse_mkt.parity import THE_DMM, ParityBook
from exchange.venues.nyse_mkt.queues import NOT_MPL, Owner


class NyseOrder(OrderType):
    """A limit, market, stop or auction-only order, from any participant."""

    def __init__(self, rules: Rulebook, given: Instructions) -> None:
        super().__init__(rules, given)
        instructions = self.translated = validity.translate(given)  # in NYSE MKT's words
        options = instructions.options
        self.name = validity.type_name(instructions)
        self.fault = validity.fault(instructions, market=False)
        self.market_fault = validity.fault(instructions, market=True)
        self.participant = parity.participant_name(instructions.port)
        firm = instructions.mpid if instructions.stp else ""
        # Two orders with the same key, unless it is empty, never trade with each other.
        self.stp_key = THE_DMM if self.participant == THE_DMM else firm
        self.tif = rules.default_tif if instructions.tif is Tif.DEFAULT else instructions.tif
        self.hidden = instructions.hidden or "ccs" in options
        self.is_mpl = False
        self.mpl_status = NOT_MPL
        self.triggering_volume: i64 = 0
        self.adds_only = "alo" in options
        self.tick_sensitive = "plus" in options or "minus" in options
        self.opening_only = self.name in validity.OPENING_TYPES or options.get("only") == "open"
        self.closing_only = self.name in validity.CLOSING_TYPES or options.get("only") == "close"
        self.do_not_ship = "dns" in options
        stays = instructions.iso or self.do_not_ship or self.tif is Tif.LOCAL_IOC
        self.routes = not stays and not self.adds_only and instructions.peg is Peg.NONE
        self.is_bare = self.name == validity.LIMIT and not instructions.attributes()
        self.is_plain = self.is_bare and self.is_valid_day_order()
        self.priority = G_QUOTES if self.name == validity.G_QUOTE else DISPLAYED
        self.effects = Effects(self.engine)
        self.allocator: Allocator | None = None  # of the order that is taking

    @property
    def owner(self) -> Owner:
        return self.participant, self.stp_key, self.mpl_status

    # Is it valid?

    def check(self, order: Order) -> Reason | None:
        fault = super().check(order)
        if fault is not None or (self.is_bare and order.limit != UNBOUNDED):
            return fault
        at_auction = self.name in validity.OPENING_TYPES or self.name in validity.CLOSING_TYPES
        if (at_auction or order.limit == UNBOUNDED) and listing.is_utp(self.rules, order.book):
            return reasons.UTP
        if self.tick_sensitive and not notes.LAST_SALE.exists(order.book):
            return reasons.NO_LAST_SALE
        return validity.order_fault(self.translated, order.side, order.limit)

    def check_arrival(self, order: Order) -> Reason | None:
        return None if self.is_bare and order.book.trading else admission.arrival_fault(self, order)

    def check_cancel(self, order: Order, leave: i64) -> Reason | None:
        return admission.change_fault(self, order) if self.closing_only else None

    def check_replace(self, order: Order, new: Order) -> Reason | None:
        return self.check_cancel(order, 0)

    # When may it trade, and when does it end?

    def expiry_ns(self) -> i64:
        return 0

    def ending(self, order: Order, phase: Phase) -> Reason | None:
        if phase is not Phase.POST_MARKET:
            return None
        if self.closing_only:
            return reasons.AUCTION_OVER
        if self.translated.stop and not stops.is_waiting(order):
            return reasons.MARKET_REST
        if self.tif is Tif.MARKET_GTC or self.tif is Tif.SYSTEM_GTC:
            return reasons.UTP_GTC if listing.is_utp(self.rules, order.book) else None
        return self.rules.citations.expired

    def is_active(self, order: Order) -> bool:
        waits = self.translated.stop != 0 and stops.is_waiting(order)
        return order.book.trading and not (waits or self.opening_only or self.closing_only)

    # Where is it priced?

    def limit_now(self, order: Order) -> i64:
        return order.limit

    def far_end(self, order: Order) -> i64:
        """As far as it may trade, with any discretion."""
        return self.limit_now(order)

    def allowed(self, order: Order, price: i64) -> i64:
        """The price, capped by its *second limits*: the band, price test and tick restriction."""
        ladder = order.ladder
        price = min(price, gauges.upper_band(ladder))
        if order.side is Side.SHORT:
            price = min(price, market.permitted_price(ladder))
        return min(price, market.tick_bound(ladder)) if self.tick_sensitive else price

    def reach(self, order: Order, limit: i64) -> i64:
        if self.is_alo(order):
            return NO_BID
        allowed = self.allowed(order, limit)
        return allowed if self.sweeps(order) else min(allowed, gauges.away_offer(order.ladder))

    def sweeps(self, order: Order) -> bool:
        """13(e)(3): an ISO may pass away quotes only as it arrives, which is all an IOC does."""
        return self.translated.iso and (self.engine.sweeping is order or self.is_immediate())

    def is_alo(self, order: Order) -> bool:
        return self.adds_only or notes.BECAME_ALO.get(order)

    # What does it do on arrival?

    def enter(self, order: Order) -> None:
        if self.translated.iso:
            notes.ISO_ARRIVED_AT.set(order, order.book.away_updates)
        if self.is_active(order):
            self._arrive(order)
        elif self.translated.stop and stops.is_waiting(order):
            self.engine.hold(order, reasons.AWAITS_STOP)
            stops.await_sale(order, STOPS)
        else:
            for_auction = self.opening_only or self.closing_only
            self.engine.hold(order, reasons.FOR_AUCTION if for_auction else reasons.NOT_OPEN)
            imbalance_times.schedule(self.rules, order.book)

    def _arrive(self, order: Order) -> None:
        if self.minimum and self.is_immediate():
            # A replacement was checked while the order that it replaces was still in the market.
            self.align_midpoint(order)
            if not admission.meets_minimum(self, order):
                self.engine.cancel(order, reasons.MTS_UNMET)
                return
        self.work(order)

    def returned(self, order: Order, last: Route) -> None:
        unmet = order.filled < self.minimum and not admission.meets_minimum(self, order)
        if unmet:  # the book has changed while it was away
            self.engine.cancel(order, reasons.MTS_UNMET)
        else:
            super().returned(order, last)

    def work(self, order: Order) -> None:
        self.align_midpoint(order)
        limit = self.limit_now(order)
        if self.translated.iso and not self.sweeps(order):
            notes.ISO_ARRIVED_AT.clear(order)
        if not self.is_alo(order):
            self.take_or_yield(order, limit, arriving=True)
        if not order.loose:
            return
        if self.is_immediate():
            self.engine.cancel(order, self.rules.citations.immediate)
        elif limit == UNBOUNDED:
            self.engine.cancel(order, reasons.MARKET_REST)
        else:
            repricing.rest(self, order, limit)

    def align_midpoint(self, order: Order) -> None:
        """An incoming order meets MPLs at the midpoint as it is on its arrival."""
        book = order.book
        if book.watched and book.watchlist.next_stage() >= 0:
            self.engine.run_stage(book, ALIGN)

    def take_or_yield(self, order: Order, limit: i64, arriving: bool) -> None:
        """104(b)(ii): a DMM order that would trade only with the DMM's own is cancelled."""
        if self.participant == THE_DMM and -order.ladder.contra.best <= limit:
            run = self.dry_run(DryRun(order, order.open), limit, arriving)
            if run.own_shares and not run.traded and not run.routes_despite_own:
                self.engine.cancel(order, reasons.DMM_SELF_TRADE)
                return
        self.take(order, limit, self.effects, arriving)

    def dry_run(self, run: DryRun, limit: i64, arriving: bool = True) -> DryRun:
        self.take(run.order, limit, run, arriving)
        run.end()
        return run

    def take(self, order: Order, limit: i64, effects: Effects, arriving: bool) -> None:
        """Match and route the order. Only an arriving order routes."""
        contra, allowed = order.ladder.contra, self.allowed(order, limit)
        if -contra.best > allowed and -contra.away.best > allowed and not contra.ranges.in_use:
            return
        allocator = Allocator(order, effects, arriving)
        if self.routes and arriving and -contra.away.best <= allowed:
            allocator.route_to(allowed)
        if order.state is not State.AWAY:
            allocator.match_to(self.reach(order, limit))
        if arriving:
            allocator.follow_up()

    def take_in_place(self, order: Order, reach: i64) -> None:
        self.take_or_yield(order, reach, arriving=False)
        if order.open:
            self.was_hit(order)

    def post(self, order: Order, price: i64) -> None:
        """Rest the order at its own time, which auctions and midpoint moves do not change."""
        engine, show = self.engine, self.translated.show
        if self.hidden:
            engine.post(order, order.loose, price, 0, max(self.priority, UNDISPLAYED), order.time)
            return
        shares = min(order.loose, show) if show else order.loose
        engine.post(order, shares, price, price, self.priority, order.time)
        if order.loose:
            behind = G_RESERVE if self.priority == G_QUOTES else UNDISPLAYED
            reserve.post_reserve(order, price, behind, order.time)

    # Who trades next?

    def share(self, order: Order, level: Level, reach: i64) -> None:
        assert self.allocator is not None
        self.allocator.match_at(level)

    def trades_with(self, order: Order, taker: Order, arriving_shares: i64) -> bool:
        """Whether this resting order will trade. `arriving_shares` is 0 if the taker is resting."""
        return True

    def discretion_at(
        self, order: Order, price: i64, incoming_shares: i64, with_alo_mpls: bool = False
    ) -> i64:
        """How many shares would use discretion to trade at this price."""
        return 0

    def used_discretion(self, order: Order, shares: i64, price: i64) -> None:
        """These shares traded beyond its own price."""

    def meet_mpl_alo(self, order: Order, mpl: Order) -> None:
        """13(d)(1)(E): an MPL-ALO that is not marketable has arrived within its discretion."""

    def was_triggered(self, order: Order) -> None:
        """It has traded with an arriving order, and so may now take resting orders too."""

    # What follows a change?

    def arrived(self, part: Part) -> None:
        parity.part_added(part, self.owner, self.triggering_volume)

    def shrank(self, part: Part, shares: i64, traded: bool) -> None:
        # lifting reserve may be a refill
        if not traded and part.liquidity is not Liquidity.RESERVE:
            cast(ParityBook, part.order.book).cancelled_at(part.order.ladder, part.ranked)
        if part.level.sharing is not None:
            parity.part_reduced(part, self.owner, shares if traded else NO_SHARES)

    def was_hit(self, order: Order) -> None:
        if self.translated.show:
            order.book.watchlist.wake(order, REFILL)

    def was_amended(self, order: Order, marked: bool) -> None:
        if order.part is None:
            return
        if not marked:
            cast(ParityBook, order.book).cancelled_at(order.ladder, order.part.ranked)
        elif order.book.trading:
            repricing.marked(self, order)

    def react(self, order: Order, stage: i64) -> Move | None:
        if stage == REFILL:
            return self._refill(order)
        if stage == STOPS:
            self.engine.activate(order, reasons.ELECTED)
            self.after_entry(order.book)
        elif (reason := self.review(order, stage)) is not None:
            if stage == LIMITS:
                # These leave the book together, or one could trade with another at a barred price.
                return Move(order, reason, order.parts())
            self.engine.reenter(order, reason)
            self.after_entry(order.book)
        return None

    def move(self, move: Move) -> None:
        self.engine.reenter(move.order, move.reason)
        self.after_entry(move.order.book)

    def after_entry(self, book: Book) -> None:
        """Refill reserves and find setters, before the next of several orders comes in."""
        self.engine.run_stage(book, REFILL)
        cast(ParityBook, book).find_setters()

    def _refill(self, order: Order) -> Move | None:
        """13(d)(2)(C): only the added shares get a new time."""
        engine, part = self.engine, reserve.reserve_of(order)
        shortfall = self.translated.show - reserve.shown(order)
        shares = 0 if part is None else min(part.shares, shortfall)
        if part is None or shares <= 0:
            return None
        if (move := quoting.check(order, part.ranked)) is not None:
            return move if order.book.trading else None  # the next opening enters it again
        engine.lift(part, shares)
        engine.announce(Refilled(order, engine.next_ref(), reasons.REFILLED))
        if engine.post(order, shares, part.ranked, part.ranked, self.priority).shown_at_bid:
            order.book.watchlist.wake(order, LIMITS)  # to watch for the price test
        return None

    def review(self, order: Order, stage: i64) -> Reason | None:
        """Why the order is to be re-entered, if it is."""
        return repricing.review(self, order)

    def watch(self, order: Order) -> None:
        """Set the alarms of an order that is at rest."""
        repricing.set_alarms(self, order)
