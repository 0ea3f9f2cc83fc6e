"""Mid-Point Passive Liquidity orders (13(d)(1)). Prices are signed."""

from exchange.book.order import Liquidity, Order, Part
from exchange.instructions import Instructions
from exchange.prices import NO_BID, UNBOUNDED
from exchange.reasons import Reason
from exchange.rules.rulebook import Rulebook
from exchange.venues.nyse_mkt import market, why
from exchange.venues.nyse_mkt.allocation import Sweep, interest
from exchange.venues.nyse_mkt.market import ALIGN, RETRY_MPLS
from exchange.venues.nyse_mkt.order import NyseOrder, follow_up


class Mpl(NyseOrder):
    """Ranked at the midpoint while that is within its limit, and waiting otherwise."""

    def __init__(self, rules: Rulebook, given: Instructions) -> None:
        super().__init__(rules, given)
        self.is_mpl = self.hidden = self.pegged = True
        self.routes = self.plain = False
        self.hidden_liquidity = Liquidity.MIDPOINT
        # On an IOC the minimum is a trade size, which is checked on entry.
        self.triggering_volume = 0 if self.is_immediate() else self.minimum

    def limit_now(self, order: Order) -> int:
        midpoint = market.passive_midpoint(order.ladder)
        tick = market.tick_bound(order.ladder) if self.ticked else UNBOUNDED
        return midpoint if midpoint <= min(order.limit, tick) else NO_BID

    def reach(self, order: Order, limit: int) -> int:
        return NO_BID if self.adds_only else limit

    def work(self, order: Order) -> None:
        self.align_midpoint(order)
        midpoint = self.limit_now(order)
        takes = midpoint != NO_BID and self._may_take(order, midpoint)
        if takes and not self.yields_to_own_orders(order, midpoint):
            self._sweep_at(order, midpoint, arriving=True)
        if order.loose and self.is_immediate():
            self.engine.cancel(order, self.rules.citations.immediate)
        elif order.loose:
            self._stand(order, midpoint)

    def _may_take(self, order: Order, midpoint: int) -> bool:
        volume = self.triggering_volume
        return not self.adds_only and (not volume or interest(order, NO_BID, midpoint) >= volume)

    def _sweep_at(self, order: Order, midpoint: int, arriving: bool) -> None:
        sweep = Sweep(order, order.open, arriving)
        sweep.midpoint = midpoint
        sweep.to(midpoint)
        follow_up(sweep)

    def _stand(self, order: Order, midpoint: int) -> None:
        if midpoint == NO_BID:
            self.engine.park(order)
        else:
            self.post(order, midpoint)
        self._watch_midpoint(order, midpoint)

    def _watch_midpoint(self, order: Order, midpoint: int) -> None:
        watchlist = order.book.watchlist
        watchlist.forget_stage(order, ALIGN)
        if self.limit_now(order) != midpoint:
            watchlist.wake(order, ALIGN)  # its own trades have moved the market
        elif market.passive_midpoint(order.ladder) > order.limit:
            watchlist.watch(order, ALIGN, market.passive_midpoint, order.limit + 1, UNBOUNDED)
        else:
            watchlist.watch_for_change(order, ALIGN, market.passive_midpoint)
        if self.ticked:
            watchlist.watch_for_change(order, ALIGN, market.tick_bound)

    def meets(self, order: Order, sweep: Sweep, price: int) -> bool:
        # 13(d)(1)(E): only an arrival triggers an MPL-ALO, and two of them never trade.
        if self.adds_only and (not sweep.arriving or sweep.kind.adds_only):
            return False
        if not self.triggering_volume:
            return True
        arriving = min(sweep.left, sweep.order.loose)
        return arriving + interest(order, NO_BID, -price) >= self.triggering_volume

    def was_triggered(self, order: Order) -> None:
        if order.part is not None and (self.adds_only or self.triggering_volume):
            self._sweep_at(order, order.part.ranked, arriving=False)

    def take_in_place(self, order: Order, reach: int) -> None:
        self.align_midpoint(order)
        if order.part is not None and self._may_take(order, order.part.ranked):
            self._sweep_at(order, order.part.ranked, arriving=False)

    def gave(self, part: Part) -> Liquidity:
        return Liquidity.REMOVED_MIDPOINT if self.adds_only else part.liquidity

    def took(self, part: Part) -> Liquidity:
        """13(d)(1)(E): an MPL-ALO is always the provider."""
        return Liquidity.MIDPOINT if self.adds_only else Liquidity.REMOVED_MIDPOINT

    def review(self, order: Order, stage: int) -> Reason | None:
        midpoint = self.limit_now(order)
        if stage == RETRY_MPLS:
            self.take_in_place(order, midpoint)
        elif midpoint == (NO_BID if order.part is None else order.part.ranked):
            self._watch_midpoint(order, midpoint)
        else:
            self.engine.renew(order, why.MIDPOINT_MOVED, keep_time=True)
            self._stand(order, midpoint)
            order.book.watchlist.wake(order, RETRY_MPLS)
        return None
