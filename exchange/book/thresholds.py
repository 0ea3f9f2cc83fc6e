"""Orders filed under a number, to be found once a reading reaches it."""

from __future__ import annotations

from heapq import heappop, heappush

from exchange.book.order import Order, oldest_first
from exchange.day import NEVER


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
        self.floor = NEVER  # no threshold is lower, so a lower reading needs no closer look
        self._heap: list[int] = []  # may hold thresholds that nobody waits for any more

    def add(self, order: Order, stage: int, threshold: int) -> Alarm:
        alarm = Alarm(order, stage, self, threshold)
        waiting = self.alarms.get(threshold)
        if waiting is None:
            if len(self._heap) > 2 * len(self.alarms) + 64:
                self._heap = sorted(self.alarms)
            waiting = self.alarms[threshold] = {}
            heappush(self._heap, threshold)
            self.floor = min(self.floor, threshold)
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
        self.floor = heap[0] if heap else NEVER
        return self.floor

    def reached(self, reading: int) -> list[Alarm]:
        """Remove and return the alarms that go off."""
        found: list[Alarm] = []
        while self.floor <= reading and self.lowest() <= reading:
            found.extend(self.alarms.pop(heappop(self._heap)))
        return found

    def within(self, reading: int) -> list[Order]:
        """Whose alarms would go off, oldest first. They stay set."""
        if self.lowest() > reading:
            return []
        reached = [waiting for threshold, waiting in self.alarms.items() if threshold <= reading]
        return oldest_first([alarm.order for waiting in reached for alarm in waiting])
