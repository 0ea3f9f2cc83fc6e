"""Wakes an order when something that it depends on has moved far enough, and at no other time.

So a quote change costs time for the orders that it moves, whatever the size of the book.

Terms:

- A *gauge* is a function that reads a number from the market, such as the away offer.
- An order *watches* a gauge by setting *alarms* at the readings where something changes for it.
- A *stage* is one of a rulebook's numbered steps after a change, such as refills and then
  re-pricing. Lower stages run first. Each alarm belongs to one.
- An order whose alarm has fired is *due* at that stage, until the engine calls its type's `react`.

Invariants:

- Waking an order stops all its alarms for that stage, so `react` must set them again.
- Waking an order for nothing changes nothing. Loading a snapshot relies on this.
- A stage's `count` is the number of orders with that stage's bit set in `memo.due`.
- `book.watched` is False only if no gauge has an alarm and no order is due.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, cast

from librt.vecs import append, vec
from mypy_extensions import i64

from exchange.book.alarm_groups import AlarmGroup, SharedAlarms, StageGroups
from exchange.book.alarms import Alarm, AlarmHeap
from exchange.book.ladder import Ladder
from exchange.book.order import Order, oldest_first
from exchange.prices import NO_BID, UNBOUNDED
from exchange.rules.gauges import Gauge, read

if TYPE_CHECKING:
    from exchange.book.book import Book

STAGES: Final = 8  # stage 0 is for refills
NO_STAGE: Final[i64] = -1
_FEW_ORDERS: Final = 32


def any_change(ladder: Ladder) -> i64:
    """A gauge that moves with every command, for an order that waits for no one price."""
    return ladder.book.changes


def _membership(order: Order, stage: i64) -> Alarm | None:
    """The alarm that records the order's membership of a group, if it is in one."""
    alarm = None if order.memo_if_any is None else order.memo_if_any.alarm
    while alarm is not None:
        if alarm.stage == stage and isinstance(alarm.alarm_set, AlarmGroup):
            return alarm
        alarm = alarm.next
    return None


class _GaugeAlarms:
    """The alarms that are set on one gauge, for one side of the book."""

    def __init__(self, ladder: Ladder, gauge: Gauge) -> None:
        self.ladder = ladder
        self.gauge = gauge
        self.rising = AlarmHeap()
        self.falling = AlarmHeap()  # its thresholds are negated
        # Speed only: most pegs wait for any move from `reading`, and set one alarm here, not two.
        self.on_change = AlarmHeap()
        self.reading: i64 = 0


class _WorkQueue:
    """The orders due at one stage. One that leaves stays in `orders` until `due` drops it."""

    def __init__(self) -> None:
        self.orders = vec[Order]()
        self.count: i64 = 0
        self.stage_groups: StageGroups | None = None

    def oldest_first(self) -> vec[Order]:
        orders = self.orders[:]
        if len(orders) > _FEW_ORDERS:
            return vec[Order](oldest_first(list(orders)))
        # Speed only: compiled, an insertion sort of a few orders beats `sorted` with a key.
        for at in range(1, len(orders)):
            order, place = orders[at], at
            while place and orders[place - 1].time > order.time:
                orders[place] = orders[place - 1]
                place -= 1
            orders[place] = order
        return orders


class Watchlist:
    """One book's alarms, and the orders that they have woken."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._gauges = vec[_GaugeAlarms]()
        self._queues: list[_WorkQueue] = []  # by stage
        self._woken: i64 = 0  # a bit for each stage that has work
        self._groups_woken: i64 = 0  # the same, for alarm groups

    def watch(self, order: Order, stage: i64, gauge: Gauge, low: i64, high: i64) -> None:
        """Wake the order at `stage` once the gauge reads under `low` or over `high`."""
        alarms = self._alarms_on(order.ladder, gauge)
        memo = order.memo
        self._book.watched = True
        on_any_change = NO_BID < low == high < UNBOUNDED
        if on_any_change and (low == alarms.reading or not alarms.on_change.in_use):
            alarms.reading = low
            memo.add_alarm(alarms.on_change.add(order, stage, 0))
            return
        if low > NO_BID:
            memo.add_alarm(alarms.falling.add(order, stage, 1 - low))
        if high < UNBOUNDED:
            memo.add_alarm(alarms.rising.add(order, stage, high + 1))

    def watch_for_change(self, order: Order, stage: i64, gauge: Gauge) -> None:
        reading = gauge(order.ladder)
        self.watch(order, stage, gauge, reading, reading)

    def watch_for_offer(self, order: Order, stage: i64, gauge: Gauge, reach: i64) -> None:
        """Wake the order when an offer comes within reach."""
        if gauge(order.ladder) > reach:
            self.watch(order, stage, gauge, reach + 1, UNBOUNDED)
        else:
            # An offer is in reach but cannot trade with it yet, perhaps for its minimum.
            self.watch_for_change(order, stage, any_change)

    def join_group(self, order: Order, stage: i64, key: object, size: i64 = 0) -> None:
        """Speed only: pool the alarms that an order has just set with those of its group.

        `key` names the group, and must hold all that `react` reads of an order except `size`. See
        `exchange.book.alarm_groups`.
        """
        memo = order.memo
        if memo.due & 1 << stage or _membership(order, stage) is not None:
            return
        alarms = memo.take_alarms(stage)
        if not alarms:
            return
        queue = self._queue(stage)
        if queue.stage_groups is None:
            queue.stage_groups = StageGroups()
        key = (order.ladder, key)
        group = queue.stage_groups.groups.get(key)
        if group is None:
            group = queue.stage_groups.groups[key] = AlarmGroup(queue.stage_groups, key)
        memo.add_alarm(group.add(order, alarms, size))

    def mark_changed(self, order: Order, stage: i64) -> None:
        """The order's size has changed, so it must not be skipped when its group next wakes."""
        alarm = _membership(order, stage)
        if alarm is not None:
            cast(AlarmGroup, alarm.alarm_set).mark_changed(alarm)

    def retimed(self, order: Order) -> None:
        """A group is sorted by time, so an order with a new time has to join it again."""
        for stage in range(STAGES):
            if _membership(order, stage) is not None:
                self.wake(order, stage)

    def shared_alarms_of(self, order: Order, group: AlarmGroup, stage: i64) -> SharedAlarms | None:
        alarm = _membership(order, stage)
        if alarm is None or alarm.alarm_set is not group:
            return None
        return group.shared_alarms_of(alarm)

    def _alarms_on(self, ladder: Ladder, gauge: Gauge) -> _GaugeAlarms:
        for alarms in self._gauges:
            if alarms.gauge is gauge and alarms.ladder is ladder:
                return alarms
        self._gauges = append(self._gauges, _GaugeAlarms(ladder, gauge))
        return self._gauges[-1]

    def _queue(self, stage: i64) -> _WorkQueue:
        if not self._queues:
            self._queues = [_WorkQueue() for _ in range(STAGES)]
        return self._queues[stage]

    def wake(self, order: Order, stage: i64) -> None:
        memo = order.memo
        memo.stop_alarms(stage)
        if not memo.due & 1 << stage:
            memo.due |= 1 << stage
            queue = self._queue(stage)
            queue.orders = append(queue.orders, order)
            queue.count += 1
        self._woken |= 1 << stage
        self._book.watched = True

    def forget_stage(self, order: Order, stage: i64) -> None:
        order.memo.stop_alarms(stage)

    def forget(self, order: Order) -> None:
        memo = order.memo_if_any
        if memo is None:
            return
        memo.stop_alarms()
        if memo.due:
            for stage in range(STAGES):
                self._dequeue(order, stage)

    def next_stage(self) -> i64:
        """Read the gauges. Return the lowest stage that has work, or NO_STAGE."""
        self._book.watched = False
        for alarms in self._gauges:
            if alarms.on_change.in_use or alarms.rising.in_use or alarms.falling.in_use:
                self._book.watched = True
                reading = read(alarms.gauge, alarms.ladder)
                if reading != alarms.reading and alarms.on_change.in_use:
                    for alarm in alarms.on_change.take_all():
                        self._fire(alarm)
                if alarms.rising.lowest <= reading or alarms.falling.lowest <= -reading:
                    self._fire_reached(alarms.rising, reading)
                    self._fire_reached(alarms.falling, -reading)
        woken = self._woken | self._groups_woken
        if not woken:
            return NO_STAGE
        self._book.watched = True
        stage: i64 = 0
        while not woken & 1 << stage:
            stage += 1
        return stage

    def _fire_reached(self, heap: AlarmHeap, reading: i64) -> None:
        while (alarm := heap.take(reading)) is not None:
            self._fire(alarm)

    def _fire(self, alarm: Alarm) -> None:
        shared = alarm.shared
        if shared is None:
            self.wake(alarm.order, alarm.stage)
        else:
            shared.group.stage.wake(shared)
            self._groups_woken |= 1 << alarm.stage

    def begin_round(self, stage: i64) -> StageGroups | None:
        """If a group is due at this stage, start a round of turns. None if no group is."""
        if not self._groups_woken & 1 << stage:
            return None
        self._groups_woken ^= 1 << stage
        turns = self._queues[stage].stage_groups
        assert turns is not None
        turns.begin(list(self.due(stage)))
        return turns

    def due(self, stage: i64) -> vec[Order]:
        """The orders due at a stage, oldest first. Call `take_turn` before each reacts."""
        if not self._woken & 1 << stage:
            return vec[Order]()
        queue = self._queues[stage]
        if len(queue.orders) > queue.count:
            due = [order for order in dict.fromkeys(queue.orders) if order.memo.due & 1 << stage]
            queue.orders = vec[Order](due)
        return queue.oldest_first()

    def take_turn(self, order: Order, stage: i64) -> bool:
        """Whether the order is still due, alone or with its group. If so, it no longer is."""
        if self._dequeue(order, stage):
            return True
        alarm = _membership(order, stage)
        if alarm is None or cast(AlarmGroup, alarm.alarm_set).shared_alarms_of(alarm) is not None:
            return False
        order.memo.stop_alarms(stage)
        return True

    def stages_due(self, order: Order) -> set[int]:
        return {stage for stage in range(STAGES) if order.memo.due & 1 << stage}

    def _dequeue(self, order: Order, stage: i64) -> bool:
        """Take an order off a stage's queue. False if it was not on it."""
        memo = order.memo
        if not memo.due & 1 << stage:
            return False
        memo.due ^= 1 << stage
        queue = self._queues[stage]
        assert queue.count > 0, "a due order that is not counted"
        queue.count -= 1
        if not queue.count:
            queue.orders = vec[Order]()
            self._woken ^= 1 << stage
        return True
