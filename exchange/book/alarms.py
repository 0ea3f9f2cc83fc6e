"""An *alarm* wakes an order when a reading, such as a price or the time, reaches a threshold."""

from __future__ import annotations

from typing import TYPE_CHECKING

from librt.vecs import append, pop, vec
from mypy_extensions import i64, mypyc_attr

from exchange.book.order import Order, oldest_first
from exchange.day import NEVER

if TYPE_CHECKING:
    from exchange.book.alarm_groups import SharedAlarms


class AlarmSet:
    """Anything that holds alarms."""

    def remove(self, alarm: Alarm) -> None:
        raise NotImplementedError


@mypyc_attr(acyclic=True, free_list_len=1)
class Alarm:
    """It records its index in the heap, so stopping it needs no search."""

    def __init__(self, order: Order, stage: i64, alarm_set: AlarmSet, threshold: i64) -> None:
        self.order = order
        self.stage = stage
        self.alarm_set = alarm_set
        self.threshold = threshold
        self.index: i64 = -1  # -1 while it is not set
        self.next: Alarm | None = None  # the same order's next alarm
        self.shared: SharedAlarms | None = None  # set if it stands for a group of orders

    def stop(self) -> None:
        if self.index >= 0:
            self.alarm_set.remove(self)


class AlarmHeap(AlarmSet):
    """Alarms that fire when a reading reaches their threshold.

    This binary heap is our own because `heapq` cannot remove an entry.
    """

    def __init__(self) -> None:
        self.lowest: i64 = NEVER
        self._heap = vec[Alarm]()

    @property
    def in_use(self) -> bool:
        return len(self._heap) > 0

    def add(self, order: Order, stage: i64, threshold: i64) -> Alarm:
        alarm = Alarm(order, stage, self, threshold)
        alarm.index = len(self._heap)
        self._heap = append(self._heap, alarm)
        if not alarm.index or self._heap[(alarm.index - 1) >> 1].threshold > threshold:
            self._sift(alarm, alarm.index)
        return alarm

    def remove(self, alarm: Alarm) -> None:
        self._heap, last = pop(self._heap)
        if last is not alarm:
            self._sift(last, alarm.index)
        elif not self.in_use:
            self.lowest = NEVER
        alarm.index = -1

    def _sift(self, alarm: Alarm, index: i64) -> None:
        """Move the gap at `index` up or down to where the alarm belongs, and put it there."""
        heap = self._heap
        while index and heap[(index - 1) >> 1].threshold > alarm.threshold:
            index = self._put(heap[(index - 1) >> 1], index)
        while (child := 2 * index + 1) < len(heap):
            if child + 1 < len(heap) and heap[child + 1].threshold < heap[child].threshold:
                child += 1
            if heap[child].threshold >= alarm.threshold:
                break
            index = self._put(heap[child], index)
        self._put(alarm, index)
        self.lowest = heap[0].threshold

    def _put(self, alarm: Alarm, index: i64) -> i64:
        """Returns the index that the alarm has left."""
        left, alarm.index = alarm.index, index
        self._heap[index] = alarm
        return left

    def take(self, reading: i64) -> Alarm | None:
        """Remove and return one alarm that this reading fires, if there is one."""
        if self.lowest > reading or not self.in_use:
            return None
        alarm = self._heap[0]
        self.remove(alarm)
        return alarm

    def take_all(self) -> vec[Alarm]:
        taken, self._heap, self.lowest = self._heap, vec[Alarm](capacity=len(self._heap)), NEVER
        for alarm in taken:
            alarm.index = -1
        return taken

    def within(self, reading: i64) -> list[Order]:
        """The orders whose alarms this reading would fire, oldest first. The alarms stay set."""
        found: list[Order] = []
        places = [0]
        while places:
            index = places.pop()
            if index < len(self._heap) and self._heap[index].threshold <= reading:
                found.append(self._heap[index].order)
                places += (2 * index + 1, 2 * index + 2)
        return oldest_first(found)
