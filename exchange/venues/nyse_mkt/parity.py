"""Rule 72: participants take turns, a round lot at a time, after the setter's share."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Iterator
from typing import Any, Final, cast

from mypy_extensions import i64

from exchange.book.book import Book
from exchange.book.ladder import Ladder
from exchange.book.level import Level
from exchange.book.order import Order, Part
from exchange.day import Day
from exchange.instructions import Port, Role
from exchange.prices import NO_BID, ROUND_LOT, round_lots
from exchange.rules import reserve
from exchange.venues.nyse_mkt.market import DISPLAYED
from exchange.venues.nyse_mkt.queues import Queues

THE_BOOK: Final = ""  # all off-floor orders are one participant
THE_DMM: Final = "the DMM"
_SETTER_PERCENT: Final = 15


def participant(port: Port) -> str:
    if port.role is Role.FLOOR_BROKER:
        return f"broker {port.protocol} {port.name}"
    return THE_DMM if port.role is Role.DMM else THE_BOOK


class Claim:
    """Shares of an order that may trade at one price, and how many it has been given."""

    def __init__(self, order: Order, shares: i64, time: i64, part: Part | None = None) -> None:
        self.order = order
        self.shares = shares
        self.time = time
        self.part = part
        self.given = 0


class Seat:
    """One participant's claims, oldest first. They are read only as far as the shares go."""

    def __init__(self, name: str, claims: Iterator[Claim]) -> None:
        self.name = name
        self._claims = claims
        self.claim = next(claims, None)

    def take(self, shares: i64, served: list[Claim]) -> i64:
        left = shares
        while self.claim is not None and left:
            claim = self.claim
            if not claim.given:
                served.append(claim)
            given = min(left, claim.shares - claim.given)
            claim.given += given
            left -= given
            if claim.given == claim.shares:
                self.claim = next(self._claims, None)
        return shares - left


def deal(wheel: list[Seat], shares: i64, served: list[Claim]) -> i64:
    """Go round the wheel, leaving it as the next order finds it. Returns the shares left over."""
    while shares and wheel:
        seat = wheel[0]
        taken = seat.take(min(shares, ROUND_LOT) if len(wheel) > 1 else shares, served)
        shares -= taken
        if seat.claim is None:
            del wheel[0]
        elif taken >= ROUND_LOT:
            wheel.append(wheel.pop(0))
    return shares


def claim_time(claim: Claim) -> i64:
    return claim.time


def _seat_time(seat: Seat) -> i64:
    return 0 if seat.claim is None else seat.claim.time


def fresh_wheel(claims: list[Claim]) -> list[Seat]:
    by_name: dict[str, list[Claim]] = {}
    for claim in sorted(claims, key=claim_time):
        by_name.setdefault(participant(claim.order.instructions.port), []).append(claim)
    return oldest_seats_first([Seat(name, iter(theirs)) for name, theirs in by_name.items()])


def oldest_seats_first(seats: list[Seat]) -> list[Seat]:
    """Those with any claim, in the order of their oldest."""
    return sorted([each for each in seats if each.claim is not None], key=_seat_time)


def by_time(claims: list[Claim]) -> list[Seat]:
    return [Seat(THE_BOOK, iter(sorted(claims, key=claim_time)))]


class Sharing:
    """What one price remembers between orders: its setter, and whose turn it is."""

    def __init__(self) -> None:
        self.setter: Order | None = None
        self.setter_shares = 0
        # Each participant's displayed parts. None while only the Book has shown any here.
        self.wheel: OrderedDict[str, OrderedDict[Part, None]] | None = None
        self.queues = Queues()

    def due(self, shares: i64) -> i64:
        """The setter's first share of a trade, rounded up to a round lot."""
        percentage = -(-shares * _SETTER_PERCENT // 100)
        return min(shares, self.setter_shares, round_lots(percentage + ROUND_LOT - 1))

    def remember(self, seats: list[Seat]) -> None:
        if self.wheel is not None:
            for seat in seats:
                self.wheel.move_to_end(seat.name)

    def seat_afresh(self, level: Level) -> None:
        self.wheel = OrderedDict()
        for part in level.parts():
            if part.priority == DISPLAYED:
                name = participant(part.order.instructions.port)
                self.wheel.setdefault(name, OrderedDict())[part] = None


def sharing(level: Level) -> Sharing:
    if level.sharing is None:
        level.sharing = Sharing()
    return cast(Sharing, level.sharing)


def is_plain_queue(level: Level) -> bool:
    """Whether parity here comes to time priority: only the Book shows, with any setter first."""
    if level.sharing is None:
        return True
    state, first = sharing(level), level.first
    if state.setter is None or first is None:
        return state.wheel is None
    leads = first.order is state.setter and first.shares >= state.setter_shares
    return leads and state.wheel is None


def joined(part: Part, name: str, guard: str, mpl: int, volume: i64) -> None:
    """A part has joined its level. `volume` is what it must see before it trades."""
    level = part.level
    if level.sharing is None and name == THE_BOOK and not guard and part.priority == DISPLAYED:
        return
    state = sharing(level)
    state.queues.add(part, (name, guard, mpl), volume)
    if part.priority == DISPLAYED and state.wheel is not None:
        state.wheel.setdefault(name, OrderedDict())[part] = None
    elif part.priority == DISPLAYED and name != THE_BOOK:
        state.seat_afresh(level)


def lost(part: Part, name: str, guard: str, mpl: int, traded_shares: i64) -> None:
    """A part at a level with something to remember has lost shares."""
    state, order = sharing(part.level), part.order
    if state.setter is order:
        state.setter_shares = min(state.setter_shares - traded_shares, reserve.shown(order))
        if state.setter_shares <= 0:
            state.setter = None
    if part.shares:
        return
    state.queues.remove(part, (name, guard, mpl))
    if part.priority == DISPLAYED and state.wheel is not None:
        del state.wheel[name][part]
        if not state.wheel[name]:
            del state.wheel[name]


def find_setter(level: Level) -> None:
    """One order shows a round lot or more, and all the others together show less."""
    if level.sharing is not None and sharing(level).setter is not None:
        return
    seen = 0
    part = level.first
    # The setter's first part must come before a round lot of other orders' shares has gone by.
    while part is not None and part.priority == DISPLAYED and seen < 2 * ROUND_LOT:
        order = part.order
        shown = reserve.shown(order)
        if shown >= ROUND_LOT:
            if level.shown - shown < ROUND_LOT:
                sharing(level).setter, sharing(level).setter_shares = order, shown
            return
        seen += part.shares
        part = part.behind


class ParityBook(Book):
    """A book that notices when a price becomes the Exchange best, or sees a cancel there."""

    def __init__(self, symbol: str, locate: i64, day: Day) -> None:
        super().__init__(symbol, locate, day)
        self.closed = True
        self._bid = NO_BID  # the Exchange best, as last tested for a setter
        self._offer = NO_BID
        self._alo_mpls: dict[int, int] = {}  # their shares, by signed price

    def observe(self) -> None:
        self._bid = _test(self.bids, self._bid)
        self._offer = _test(self.offers, self._offer)

    def cancelled_at(self, ladder: Ladder, price: i64) -> None:
        if ladder is self.bids and price == self._bid:
            self._bid = NO_BID
        elif ladder is self.offers and price == self._offer:
            self._offer = NO_BID

    def count_alo_mpl(self, price: i64, shares: i64) -> None:
        if total := self._alo_mpls.pop(price, 0) + shares:
            self._alo_mpls[price] = total

    def volume(self, ladder: Ladder, price: i64, retry: bool) -> i64:
        """13(d)(1)(C): what rests at this price or better. MPL-ALOs do not join a retry."""
        shares = ladder.shares_from(price)
        if retry:
            for at, alo_shares in self._alo_mpls.items():
                if at >= price and (at > 0) == (ladder is self.bids):
                    shares -= alo_shares
        return shares

    def dump_extras(self) -> Any:
        levels = []
        for level in self.bids.levels + self.offers.levels:
            if level.sharing is not None:
                state = sharing(level)
                setter = [state.setter.ref, state.setter_shares] if state.setter else None
                levels.append([level.price, setter, list(state.wheel or ())])
        return {"tested": [self._bid, self._offer], "levels": levels}

    def load_extras(self, saved: Any) -> None:
        self._bid, self._offer = saved["tested"]
        for price, setter, names in saved["levels"]:
            level = (self.bids if price > 0 else self.offers).level(price)
            state = sharing(level)
            if setter is not None:
                state.setter = next(p.order for p in level.parts() if p.order.ref == setter[0])
                state.setter_shares = setter[1]
            for name in names:
                if state.wheel is not None and name in state.wheel:
                    state.wheel.move_to_end(name)

    def start_afresh(self) -> None:
        """Setters lapse, and each wheel goes back to the order of its queue."""
        self._bid = self._offer = NO_BID
        for level in self.bids.levels + self.offers.levels:
            if level.sharing is not None:
                state = sharing(level)
                state.setter = None
                if state.wheel is not None:
                    state.seat_afresh(level)


def _test(ladder: Ladder, tested: i64) -> i64:
    best = ladder.best_round_lot()
    if best != tested and best != NO_BID:
        find_setter(ladder.level(best))
    return best
