"""Wakes an order when something it depends on has moved far enough, and at no other time.

An order names a *gauge*, such as the away offer, and the readings between which nothing changes
for it. So a quote change costs time for the orders that it moves, whatever the size of the book.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from exchange.book.ladder import Ladder
from exchange.book.order import Order, oldest_first
from exchange.book.thresholds import Thresholds
from exchange.prices import NO_BID, UNBOUNDED

if TYPE_CHECKING:
    from exchange.book.book import Book

# A reading, as the orders on that ladder see it.
Gauge = Callable[[Ladder], int]

# A rulebook numbers the steps that follow a change; all of a lower stage is done first.
# Stage 0 is for refills.
STAGES: Final = 8


def any_change(ladder: Ladder) -> int:
    """A gauge for the rare order whose wait cannot be put as a price."""
    return ladder.book.changes


class _Tripwire:
    def __init__(self, ladder: Ladder, gauge: Gauge) -> None:
        self.ladder = ladder
        self.gauge = gauge
        self.rising = Thresholds()
        self.falling = Thresholds()  # of the negated reading
        # For any move from `reading`, as most pegs want: one alarm in place of two.
        self.leaving = Thresholds()
        self.reading = 0


class Watchlist:
    """One book's alarms, and the work list of orders that they have woken."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._tripwires: list[_Tripwire] = []
        self._due: list[dict[Order, None]] = []  # by stage
        self._woken = 0  # a bit for each stage that may have work

    def watch(self, order: Order, stage: int, gauge: Gauge, low: int, high: int) -> None:
        """Wake the order once the gauge reads under `low` or over `high`."""
        wire = self._tripwire(order.ladder, gauge)
        memo = order.memo
        self._book.watched = True
        if NO_BID < low == high < UNBOUNDED and (low == wire.reading or not wire.leaving.in_use):
            wire.reading = low
            memo.keep(wire.leaving.add(order, stage, 0))
            return
        if low > NO_BID:
            memo.keep(wire.falling.add(order, stage, 1 - low))
        if high < UNBOUNDED:
            memo.keep(wire.rising.add(order, stage, high + 1))

    def watch_for_change(self, order: Order, stage: int, gauge: Gauge) -> None:
        reading = gauge(order.ladder)
        self.watch(order, stage, gauge, reading, reading)

    def watch_for_offer(self, order: Order, stage: int, gauge: Gauge, reach: int) -> None:
        """Wake the order when an offer comes within reach."""
        if gauge(order.ladder) > reach:
            self.watch(order, stage, gauge, reach + 1, UNBOUNDED)
        else:
            # One is there that it cannot have yet, such as an order with a minimum.
            self.watch_for_change(order, stage, any_change)

    def _tripwire(self, ladder: Ladder, gauge: Gauge) -> _Tripwire:
        for wire in self._tripwires:
            if wire.gauge is gauge and wire.ladder is ladder:
                return wire
        self._tripwires.append(_Tripwire(ladder, gauge))
        return self._tripwires[-1]

    def wake(self, order: Order, stage: int) -> None:
        if not self._due:
            self._due = [{} for _ in range(STAGES)]
        order.memo.stop_alarms(stage)
        self._due[stage][order] = None
        order.memo.due |= 1 << stage
        self._woken |= 1 << stage
        self._book.watched = True

    def forget_stage(self, order: Order, stage: int) -> None:
        order.memo.stop_alarms(stage)

    def forget(self, order: Order) -> None:
        memo = order.kept
        if memo is None:
            return
        memo.stop_alarms()
        for stage in range(STAGES if memo.due else 0):
            self.claim(order, stage)

    def next_stage(self) -> int:
        """Read the gauges. Return the lowest stage that has work, or -1."""
        self._book.watched = False
        for wire in self._tripwires:
            if wire.leaving.in_use or wire.rising.in_use or wire.falling.in_use:
                self._book.watched = True
                reading = wire.gauge(wire.ladder)
                if reading != wire.reading:
                    self._ring(wire.leaving, 0)
                self._ring(wire.rising, reading)
                self._ring(wire.falling, -reading)
        stage = 0
        while self._woken:
            if self._woken & 1 << stage and self._due[stage]:
                self._book.watched = True
                return stage
            self._woken &= ~(1 << stage)
            stage += 1
        return -1

    def _ring(self, thresholds: Thresholds, reading: int) -> None:
        while (alarm := thresholds.take(reading)) is not None:
            self.wake(alarm.order, alarm.stage)

    def due(self, stage: int) -> list[Order]:
        return oldest_first(list(self._due[stage])) if self._due else []

    def stages_due(self, order: Order) -> set[int]:
        return {stage for stage, due in enumerate(self._due) if order in due}

    def claim(self, order: Order, stage: int) -> bool:
        """Take an order off the work list. False if it has left it already."""
        if not order.memo.due & 1 << stage:
            return False
        order.memo.due ^= 1 << stage
        del self._due[stage][order]
        return True
