"""Orders filed under a number, to be found once a reading reaches it."""

from __future__ import annotations

from heapq import heappop, heappush

from mypy_extensions import mypyc_attr

from exchange.book.order import Order, oldest_first
from exchange.day import NEVER


@mypyc_attr(acyclic=True)
class Alarm:
    """It knows its place among those at its threshold, so stopping it needs no search."""

    def __init__(
        self, order: Order, stage: int, thresholds: Thresholds, threshold: int, waiting: list[Alarm]
    ) -> None:
        self.order = order
        self.stage = stage
        self.thresholds = thresholds
        self.threshold = threshold
        self.waiting: list[Alarm] | None = waiting  # None once it has gone off or been stopped
        self.index = len(waiting)

    def stop(self) -> None:
        waiting, self.waiting = self.waiting, None
        if waiting is None:
            return
        last = waiting.pop()
        if last is not self:
            waiting[self.index], last.index = last, self.index
        elif not waiting:
            del self.thresholds.alarms[self.threshold]


class Thresholds:
    """Alarms that go off when a reading reaches their threshold."""

    def __init__(self) -> None:
        self.alarms: dict[int, list[Alarm]] = {}
        self.floor = NEVER  # no threshold is lower, so a lower reading needs no closer look
        self._heap: list[int] = []  # may hold thresholds that nobody waits for any more

    def add(self, order: Order, stage: int, threshold: int) -> Alarm:
        waiting = self.alarms.get(threshold)
        if waiting is None:
            if len(self._heap) > 2 * len(self.alarms) + 64:
                self._heap = sorted(self.alarms)
            waiting = self.alarms[threshold] = []
            heappush(self._heap, threshold)
            self.floor = min(self.floor, threshold)
        alarm = Alarm(order, stage, self, threshold, waiting)
        waiting.append(alarm)
        return alarm

    def lowest(self) -> int:
        heap = self._heap
        while heap and heap[0] not in self.alarms:
            heappop(heap)
        self.floor = heap[0] if heap else NEVER
        return self.floor

    def reached(self, reading: int) -> list[Alarm]:
        """Remove and return the alarms that go off, in no set order."""
        found: list[Alarm] = []
        while self.floor <= reading and self.lowest() <= reading:
            found.extend(self.alarms.pop(heappop(self._heap)))
        for alarm in found:
            alarm.waiting = None
        return found

    def within(self, reading: int) -> list[Order]:
        """Whose alarms would go off, oldest first. They stay set."""
        if self.lowest() > reading:
            return []
        reached = [waiting for threshold, waiting in self.alarms.items() if threshold <= reading]
        return oldest_first([alarm.order for waiting in reached for alarm in waiting])
