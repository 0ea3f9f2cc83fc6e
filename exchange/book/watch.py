"""Wakes an order when something it depends on has moved far enough, and at no other time.

An order names a *gauge*, such as the away offer, and the readings between which nothing changes
for it. So a quote change costs time for the orders that it moves, whatever the size of the book.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from exchange.book.ladder import Ladder
from exchange.book.order import Order, oldest_first
from exchange.book.thresholds import Thresholds
from exchange.prices import NO_BID, UNBOUNDED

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


class Watchlist:
    """One book's alarms, and the work list of orders that they have woken."""

    def __init__(self) -> None:
        self.busy = False  # false only if there is nothing to look at
        self._tripwires: list[_Tripwire] = []
        self._due: list[dict[Order, None]] = []  # by stage
        self._woken = False  # since the work list was last seen empty

    def watch(self, order: Order, stage: int, gauge: Gauge, low: int, high: int) -> None:
        """Wake the order once the gauge reads under `low` or over `high`."""
        wire = self._tripwire(order.ladder, gauge)
        alarms = order.memo.alarms
        if low > NO_BID:
            alarms.append(wire.falling.add(order, stage, 1 - low))
        if high < UNBOUNDED:
            alarms.append(wire.rising.add(order, stage, high + 1))
        self.busy = True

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
        self.forget_stage(order, stage)
        self._due[stage][order] = None
        order.memo.due |= 1 << stage
        self._woken = True
        self.busy = True

    def forget_stage(self, order: Order, stage: int) -> None:
        alarms = order.memo.alarms
        kept = 0
        for alarm in alarms:
            if alarm.stage == stage:
                alarm.stop()
            else:
                alarms[kept] = alarm
                kept += 1
        while len(alarms) > kept:
            alarms.pop()

    def forget(self, order: Order) -> None:
        memo = order.kept
        if memo is None:
            return
        for alarm in memo.alarms:
            alarm.stop()
        memo.alarms.clear()
        for stage in range(STAGES if memo.due else 0):
            self.claim(order, stage)

    def next_stage(self) -> int:
        """Read the gauges. Return the lowest stage that has work, or -1."""
        self.busy = False
        for wire in self._tripwires:
            if wire.rising.alarms or wire.falling.alarms:
                self.busy = True
                reading = wire.gauge(wire.ladder)
                if wire.rising.floor <= reading or wire.falling.floor <= -reading:
                    for alarm in wire.rising.reached(reading) + wire.falling.reached(-reading):
                        self.wake(alarm.order, alarm.stage)
        for stage in range(STAGES if self._woken else 0):
            if self._due[stage]:
                self.busy = True
                return stage
        self._woken = False
        return -1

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
