"""Wakes an order when something it depends on has moved far enough, and at no other time.

An order names a *gauge*, such as the away offer, and the readings between which nothing changes
for it. So a quote change costs time for the orders that it moves, whatever the size of the book.
"""

from __future__ import annotations

from collections.abc import Callable
from heapq import heappop, heappush
from typing import Final

from exchange.book.ladder import Ladder
from exchange.book.order import Order, oldest_first
from exchange.day import NEVER
from exchange.prices import NO_BID, UNBOUNDED

# A reading, as the orders on that ladder see it.
Gauge = Callable[[Ladder], int]

# A rulebook numbers the steps that follow a change; all of a lower stage is done first.
STAGES: Final = 8


class Alarm:
    def __init__(self, order: Order, stage: int, thresholds: Thresholds, threshold: int) -> None:
        self.order = order
        self.stage = stage
        self.thresholds = thresholds
        self.threshold = threshold

    def stop(self) -> None:
        self.thresholds.remove(self)


class Thresholds:
    """Alarms that go off when a reading reaches their threshold."""

    def __init__(self) -> None:
        self.alarms: dict[int, dict[Alarm, None]] = {}
        self._heap: list[int] = []  # may hold thresholds that nobody waits for any more

    def add(self, order: Order, stage: int, threshold: int) -> Alarm:
        alarm = Alarm(order, stage, self, threshold)
        waiting = self.alarms.get(threshold)
        if waiting is None:
            if len(self._heap) > 2 * len(self.alarms) + 64:
                self._heap = sorted(self.alarms)
            waiting = self.alarms[threshold] = {}
            heappush(self._heap, threshold)
        waiting[alarm] = None
        return alarm

    def remove(self, alarm: Alarm) -> None:
        waiting = self.alarms.get(alarm.threshold)
        if waiting is not None and alarm in waiting:
            del waiting[alarm]
            if not waiting:
                del self.alarms[alarm.threshold]

    def lowest(self) -> int:
        heap = self._heap
        while heap and heap[0] not in self.alarms:
            heappop(heap)
        return heap[0] if heap else NEVER

    def reached(self, reading: int) -> list[Alarm]:
        """Remove and return the alarms that go off."""
        found: list[Alarm] = []
        while self.lowest() <= reading:
            found.extend(self.alarms.pop(heappop(self._heap)))
        return found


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
        self.busy = True

    def forget_stage(self, order: Order, stage: int) -> None:
        memo = order.memo
        for alarm in memo.alarms:
            if alarm.stage == stage:
                alarm.stop()
        memo.alarms = [alarm for alarm in memo.alarms if alarm.stage != stage]

    def forget(self, order: Order) -> None:
        memo = order.kept
        if memo is None:
            return
        for alarm in memo.alarms:
            alarm.stop()
        memo.alarms.clear()
        for due in self._due:
            if order in due:
                del due[order]

    def next_stage(self) -> int:
        """Read the gauges. Return the lowest stage that has work, or -1."""
        self.busy = False
        for wire in self._tripwires:
            if wire.rising.alarms or wire.falling.alarms:
                self.busy = True
                reading = wire.gauge(wire.ladder)
                if wire.rising.lowest() <= reading or wire.falling.lowest() <= -reading:
                    for alarm in wire.rising.reached(reading) + wire.falling.reached(-reading):
                        self.wake(alarm.order, alarm.stage)
        for stage, due in enumerate(self._due):
            if due:
                self.busy = True
                return stage
        return -1

    def due(self, stage: int) -> list[Order]:
        return oldest_first(list(self._due[stage]))

    def claim(self, order: Order, stage: int) -> bool:
        """Take an order off the work list. False if it has left it already."""
        if order not in self._due[stage]:
            return False
        del self._due[stage][order]
        return True
