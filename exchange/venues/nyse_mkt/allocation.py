"""One order's way through the book: at each price, who gets how much (Rules 13(f)(5), 72, 104).

Prices are signed for the order that takes.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, cast

from exchange.book.ladder import Level
from exchange.book.order import Order, Part
from exchange.prices import ROUND_LOT, UNBOUNDED, round_lots
from exchange.rules import ranges
from exchange.venues.nyse_mkt import market, parity, why
from exchange.venues.nyse_mkt.market import DISPLAYED, G_QUOTES, UNDISPLAYED
from exchange.venues.nyse_mkt.parity import THE_BOOK, THE_DMM, Claim, Seat

if TYPE_CHECKING:
    from exchange.venues.nyse_mkt.order import NyseOrder


def kind_of(order: Order) -> NyseOrder:
    return cast("NyseOrder", order.type)


class Sweep:
    """An order taking liquidity. It may be resting: its shares come off as they trade."""

    def __init__(self, order: Order, shares: int, arriving: bool) -> None:
        self.order = order
        self.kind = kind_of(order)
        self.left = shares
        self.arriving = arriving  # only an arrival triggers an MPL-ALO or meets discretion
        self.midpoint = 0  # if set, every trade is at this price
        self.best_on_arrival = order.ladder.contra.best_round_lot()
        self.triggered: list[Order] = []  # resting orders that now go on to take
        self._price = 0  # of the allocation under way
        self._shares = 0
        self._number = 0

    def to(self, reach: int) -> None:
        """Through every level in reach, and then to the discretion that `reach` itself meets."""
        order = self.order
        contra = order.ladder.contra
        level = contra.top()
        met_discretion = False
        while level is not None and self.left and -level.price <= reach:
            met_discretion = -level.price == reach
            self.at(level, -level.price, met_discretion)
            level = contra.under(level.price)
            if self.kind.ticked and not self.midpoint:
                self.finish()
                if market.tick_bound(order.ladder) < reach:
                    reach, met_discretion = market.tick_bound(order.ladder), False
        if self.left and not met_discretion and reach != UNBOUNDED and contra.ranges.alarms:
            self.at(None, reach, True)
        self.finish()

    def at(self, level: Level | None, price: int, with_discretion: bool) -> None:
        served: list[Claim] = []
        stops_here = level is not None and self._prevent_self_trades(level)
        left = self.left if level is None else self._deal_displayed(level, self.left, served)
        if left:
            parts = [] if level is None else level.parts()
            hidden = self._claims([p for p in parts if p.priority == UNDISPLAYED], price)
            if with_discretion and self.arriving:
                hidden += self._discretion(price)
            left = parity.deal(parity.fresh_wheel(hidden), left, served)
            yielding = self._claims([p for p in parts if p.priority >= G_QUOTES], price)
            parity.deal(parity.by_time(yielding), left, served)
        for claim in served:
            self._trade(claim, self.midpoint or price)
        if stops_here and self.order.open:
            self.left = 0
            self.kind.engine.cancel(self.order, why.SELF_TRADE.of("STPN"))

    def _is_own(self, other: Order) -> bool:
        mine, theirs = self.kind, kind_of(other)
        if mine.participant == THE_DMM:
            return theirs.participant == THE_DMM
        asked = mine.instructions
        return bool(asked.stp and other.instructions.stp) and asked.mpid == other.instructions.mpid

    def _prevent_self_trades(self, level: Level) -> bool:
        """Cancel what must go before trading at this price. True if the taker stops after it."""
        kind = self.kind
        if not kind.instructions.stp and kind.participant != THE_DMM:
            return False
        own = [part.order for part in level.parts() if self._is_own(part.order)]
        if kind.participant == THE_DMM:
            reason = why.DMM_SELF_TRADE
        else:
            # 13(d)(1)(D): an MPL and an order of another type only pass each other by.
            own = [order for order in own if kind_of(order).is_mpl == kind.is_mpl]
            if kind.instructions.stp == "newest":
                return bool(own)
            reason = why.SELF_TRADE.of("STPO")
        for order in own:
            if order.open:
                kind.engine.cancel(order, reason)
        return False

    def _deal_displayed(self, level: Level, shares: int, served: list[Claim]) -> int:
        state = None if level.sharing is None else parity.sharing(level)
        taken: dict[Part, Claim] = {}
        setter = None if state is None or level.price != self.best_on_arrival else state.setter
        if state is not None and setter is not None and not self._is_own(setter):
            # 72(c): 15%, rounded up to a round lot.
            due = min(
                shares, state.setter_shares, round_lots(-(-shares * 15 // 100) + ROUND_LOT - 1)
            )
            first = Seat(THE_BOOK, self._displayed(reversed(setter.parts()), taken))
            shares -= first.take(due, served)
            taken = {claim.part: claim for claim in served if claim.part is not None}
        if state is None or state.wheel is None:
            return shares - Seat(THE_BOOK, self._displayed(_queue(level), taken)).take(
                shares, served
            )
        seats = [Seat(name, self._displayed(iter(ps), taken)) for name, ps in state.wheel.items()]
        wheel = [seat for seat in seats if seat.claim is not None]
        shares = parity.deal(wheel, shares, served)
        for seat in wheel:
            state.wheel.move_to_end(seat.name)
        return shares

    def _displayed(self, parts: Iterator[Part], taken: dict[Part, Claim]) -> Iterator[Claim]:
        for part in parts:
            if part.priority == DISPLAYED and not self._is_own(part.order):
                claim = taken.get(part) or Claim(part.order, part.shares, part.time, part)
                if claim.given < claim.shares:
                    yield claim

    def _claims(self, parts: list[Part], price: int) -> list[Claim]:
        return [
            Claim(part.order, part.shares, part.time, part)
            for part in parts
            if not self._is_own(part.order) and kind_of(part.order).meets(part.order, self, price)
        ]

    def _discretion(self, price: int) -> list[Claim]:
        """70.25: d-Quotes that only their range brings to this price."""
        if self.midpoint and price != self.midpoint:
            return []
        claims = []
        for order in ranges.reaching(self.order, price):
            shares = kind_of(order).discretion_at(order, -price, self.left)
            if shares:
                claims.append(Claim(order, shares, order.time))
        return claims

    def _trade(self, claim: Claim, price: int) -> None:
        engine, resting = self.kind.engine, claim.order
        if price != self._price:
            self.finish()
            self._price, self._number = price, engine.next_time()
        self.left -= claim.given
        self._shares += claim.given
        engine.loosen(self.order, claim.given)
        left = claim.given
        for part in resting.parts()[::-1] if claim.part is None else [claim.part]:
            shares = min(left, part.shares)
            if shares:
                engine.trade(self.order, part, shares, price).allocation = self._number
                left -= shares
        if claim.part is None:
            kind_of(resting).used_discretion(resting, claim.given, -price)
        if resting.open and (claim.part is None or kind_of(resting).is_mpl):
            self.triggered.append(resting)

    def finish(self) -> None:
        """The allocation under way is complete."""
        if self._shares:
            market.record_sale(self.order.book, self._shares, abs(self._price))
        self._price = self._shares = 0


def _queue(level: Level) -> Iterator[Part]:
    part = level.first
    while part is not None and part.priority == DISPLAYED:
        yield part
        part = part.behind


def interest(order: Order, low: int, high: int) -> int:
    """All the contra shares resting here from one price to another."""
    contra, shares = order.ladder.contra, 0
    level = contra.under(1 - low)
    while level is not None and -level.price <= high:
        shares += sum([part.shares for part in level.parts()])
        level = contra.under(level.price)
    return shares
