"""At each price that an order reaches, who gets how much (Rules 13(f)(5), 72, 104).

Prices are signed for the order that takes.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, cast

from mypy_extensions import i64

from exchange.book.ladder import Level
from exchange.book.order import Order, Part, oldest_first
from exchange.prices import NO_BID, NO_SHARES, UNBOUNDED
from exchange.rules import gauges, ranges
from exchange.venues.nyse_mkt import market, parity, why
from exchange.venues.nyse_mkt.market import DISPLAYED, G_QUOTES, G_RESERVE, UNDISPLAYED
from exchange.venues.nyse_mkt.parity import THE_BOOK, THE_DMM, Claim, Seat

if TYPE_CHECKING:
    from exchange.venues.nyse_mkt.order import NyseOrder


def kind_of(order: Order) -> NyseOrder:
    return cast("NyseOrder", order.type)


class Sweep:
    """What an order keeps in mind while `Engine.match` takes it from one level to the next.

    The order may be resting, and then its shares come off as they trade.
    """

    def __init__(self, order: Order, arriving: bool, midpoint: i64 = NO_BID) -> None:
        self.order = order
        self.kind = kind_of(order)
        self.arriving = arriving  # only an arrival triggers an MPL-ALO or meets discretion
        self.midpoint = midpoint
        self._at_midpoint = midpoint != NO_BID  # then every trade is at that price
        self._best_on_arrival = order.ladder.contra.best_round_lot()
        self._triggered: list[Order] = []  # resting orders that go on to take afterwards
        # The allocation under way:
        self._price = 0
        self._number = 0
        self._offered = 0  # the arriving shares that reached its price
        self._left = 0
        self._traded = 0

    def to(self, reach: i64) -> None:
        order, engine = self.order, self.kind.engine
        self.kind.sweep = self
        if self.arriving and order.ladder.contra.ranges.in_use:
            self._meet_discretion(min(reach, gauges.away_offer(order.ladder)))
        engine.match(order, reach)
        self._report_sale()

    def at(self, level: Level) -> None:
        if self._tick_allows(-level.price) == -level.price:
            self.allocate(level, -level.price, self.order.open, False)

    def follow_up(self) -> None:
        for resting in self._triggered:
            if resting.part is not None:
                kind_of(resting).was_triggered(resting)

    def _tick_allows(self, price: i64) -> i64:
        """13(f)(6): the order's own trades move its bound."""
        binds = self.kind.ticked and not self._at_midpoint
        return min(price, market.tick_bound(self.order.ladder)) if binds else price

    def _meet_discretion(self, price: i64) -> None:
        """70.25: d-Quotes give no more than they must, so every better price trades first."""
        order = self.order
        self.kind.engine.match(order, price - 1)
        price = self._tick_allows(price)
        if order.open and price != UNBOUNDED:
            self.allocate(order.ladder.contra.find(-price), price, order.open, True)

    def allocate(self, level: Level | None, price: i64, shares: i64, with_discretion: bool) -> None:
        """72(c): displayed shares, then undisplayed interest on parity, then G-quotes."""
        self._price, self._left = self.midpoint if self._at_midpoint else price, shares
        self._offered = shares if self.arriving else NO_SHARES
        stops_here = level is not None and self._prevent_self_trades(level)
        if level is not None:
            self._share_displayed(level)
        if self._left and (with_discretion or (level is not None and level.first is not None)):
            self._share_undisplayed(level, self._discretion(price) if with_discretion else [])
            if level is not None:
                self._share_by_time(level, G_QUOTES, G_RESERVE)
        if not self._at_midpoint:
            self._report_sale()
        if stops_here and self.order.open:
            self.kind.engine.cancel(self.order, why.SELF_TRADE.of("STPN"))

    def _prevent_self_trades(self, level: Level) -> bool:
        """Cancel what must go before trading at this price. True if the taker stops after it."""
        kind = self.kind
        if not kind.guard or level.sharing is None:
            return False
        own = {part.order: None for part in parity.sharing(level).guarded.get(kind.guard, {})}
        met = [order for order in own if kind_of(order).is_met_by(self.order, self._offered)]
        reason = why.DMM_SELF_TRADE
        if kind.participant != THE_DMM:
            # 13(d)(1)(D): an MPL and an order of another type only pass each other by.
            met = [order for order in met if kind_of(order).is_mpl == kind.is_mpl]
            if kind.asked.stp == "newest":
                return bool(met)
            reason = why.SELF_TRADE.of("STPO")
        for order in oldest_first(met):
            kind.engine.cancel(order, reason)
        return False

    def _is_own(self, other: Order) -> bool:
        return self.kind.guard != "" and self.kind.guard == kind_of(other).guard

    def _share_by_time(self, level: Level, first_class: i64, last_class: i64) -> None:
        part = level.first
        while part is not None and part.priority <= last_class and self._left:
            behind = part.behind
            if part.priority >= first_class and not self._is_own(part.order):
                self._trade(part, min(self._left, part.shares))
            part = behind

    def _share_displayed(self, level: Level) -> None:
        if parity.is_plain_queue(level):
            self._share_by_time(level, DISPLAYED, DISPLAYED)
            return
        state, shares = parity.sharing(level), self._left
        served: list[Claim] = []
        if state.setter is not None and level.price == self._best_on_arrival:
            shown = [part for part in reversed(state.setter.parts()) if part.displayed]
            shares -= Seat(THE_BOOK, self._claims(shown, [])).take(state.due(shares), served)
        queues: dict[str, Iterable[Part]] = {THE_BOOK: _queue(level, DISPLAYED)}
        seats = [
            Seat(name, self._claims(parts, served[:]))
            for name, parts in (state.wheel or queues).items()
        ]
        wheel = [seat for seat in seats if seat.claim is not None]
        parity.deal(wheel, shares, served)
        state.remember(wheel)
        self._fill(served)

    def _share_undisplayed(self, level: Level | None, claims: list[Claim]) -> None:
        """The Book's queue is read only as far as the shares go; the floor's are kept apart."""
        book_claims: Iterator[Claim] = iter([])
        if level is not None:
            floor = {} if level.sharing is None else parity.sharing(level).floor_undisplayed
            claims = claims + list(self._claims(floor, []))
            book_claims = self._claims(_off_floor(level), [])
        served: list[Claim] = []
        parity.deal(parity.fresh_wheel(claims, Seat(THE_BOOK, book_claims)), self._left, served)
        self._fill(served)

    def _claims(self, parts: Iterable[Part], begun: list[Claim]) -> Iterator[Claim]:
        """For the parts that trade with this order, carrying on the claims already `begun`."""
        earlier = {claim.part: claim for claim in begun}
        for part in parts:
            resting = part.order
            claim = earlier.get(part) or Claim(resting, part.shares, part.time, part)
            is_open = claim.given < claim.shares and not self._is_own(resting)
            if is_open and kind_of(resting).trades_with(resting, self.order, self._offered):
                yield claim

    def _discretion(self, price: i64) -> list[Claim]:
        claims = [
            Claim(order, kind_of(order).discretion_at(order, -price, self._offered), order.time)
            for order in ranges.reaching(self.order, price)
        ]
        return [claim for claim in claims if claim.shares]

    def _fill(self, served: list[Claim]) -> None:
        for claim in served:
            resting, left = claim.order, claim.given
            for part in resting.parts()[::-1] if claim.part is None else [claim.part]:
                if shares := min(left, part.shares):
                    self._trade(part, shares)
                    left -= shares
            if claim.part is None:
                kind_of(resting).used_discretion(resting, claim.given, -self._price)
            if claim.part is None or kind_of(resting).is_mpl:
                self._triggered.append(resting)

    def _trade(self, part: Part, shares: i64) -> None:
        engine = self.kind.engine
        if not self._traded:
            self._number = engine.next_time()
        self._left -= shares
        self._traded += shares
        engine.loosen(self.order, shares)
        engine.trade(self.order, part, shares, self._price).allocation = self._number

    def _report_sale(self) -> None:
        market.record_sale(self.order.book, self._traded, abs(self._price))
        self._traded = 0


def _queue(level: Level, priority: i64) -> Iterator[Part]:
    part = level.first
    while part is not None and part.priority <= priority:
        if part.priority == priority:
            yield part
        part = part.behind


def _off_floor(level: Level) -> Iterator[Part]:
    for part in _queue(level, UNDISPLAYED):
        if kind_of(part.order).participant == THE_BOOK:
            yield part


def contra_parts(order: Order, low: i64, high: i64) -> Iterator[Part]:
    """What rests against an order from one price to another, best first."""
    contra = order.ladder.contra
    level = contra.under(1 - low)
    while level is not None and -level.price <= high:
        part = level.first
        while part is not None:
            yield part
            part = part.behind
        level = contra.under(level.price)


def amount_to(parts: Iterable[Part], shares: i64) -> bool:
    """Whether the parts hold this many shares. It reads no further than it must."""
    for part in parts:
        if shares <= 0:
            break
        shares -= part.shares
    return shares <= 0
