"""Orders that wait for the same thing, and so share their alarms.

When an offer comes within the discretion of 10,000 bids, all of them are due to react. The oldest
takes it, and the others would only find nothing to do and set their alarms again. *Peers* are
orders that their type knows would all do nothing if one of them does nothing. So once one has,
the rest are moved to its new alarms together, unvisited, until something changes again.

The events are those that visiting every order, oldest first, would give.
"""

from __future__ import annotations

from heapq import heappop, heappush
from typing import Final, cast

from mypy_extensions import i64

from exchange.book.alarms import Alarm, AlarmHeap, AlarmSet
from exchange.book.order import Order
from exchange.book.tree import HIGHEST, LOWEST, Tree

# For `OrderType.peers_that_may_act`.
NO_MEMBER: Final[i64] = LOWEST
EVERY_MEMBER: Final[i64] = HIGHEST

Thresholds = tuple[tuple[AlarmHeap, int], ...]  # where some alarms are set


class SharedAlarms:
    """Peers with the same alarms, which are set once for all of them."""

    def __init__(self, group: AlarmGroup, thresholds: Thresholds) -> None:
        self.group = group
        self.thresholds = thresholds
        self.orders = Tree()  # by time, like each tree here
        self.alarms: list[Alarm] = []  # none once one has gone off

    def end(self) -> None:
        for alarm in self.alarms:
            alarm.stop()
        self.alarms = []
        del self.group.shared_alarms[self.thresholds]


class AlarmGroup(AlarmSet):
    """In place of its own alarms, each has one that is filed here, with its time as threshold."""

    def __init__(self, stage: StageGroups, key: object) -> None:
        self.stage = stage
        self.key = key
        self.count: i64 = 0
        self.shared_alarms: dict[Thresholds, SharedAlarms] = {}
        self.due = Tree()  # those woken for the next round
        self.waiting = Tree()  # those whose turn in this round is yet to be accounted for
        self.turn = 0  # the serial number of its one valid entry among the round's turns
        self.idle: SharedAlarms | None = None  # where those go that are being passed over

    def add(self, order: Order, alarms: list[Alarm], size: i64) -> Alarm:
        """The order's alarms are taken over, or stopped if its batch has them already."""
        thresholds = tuple([(cast(AlarmHeap, a.alarm_set), int(a.threshold)) for a in alarms])
        shared = self.shared_alarms.get(thresholds)
        if shared is None:
            shared = self.shared_alarms[thresholds] = SharedAlarms(self, thresholds)
            shared.alarms = alarms
        for alarm in alarms:
            if shared.alarms is alarms:
                alarm.shared = shared
            else:
                alarm.stop()
        shared.orders.add(order.time, order, size)
        self.count += 1
        membership = Alarm(order, alarms[0].stage, self, order.time)
        membership.index, membership.shared = 0, shared
        return membership

    def remove(self, alarm: Alarm) -> None:
        order, time = alarm.order, alarm.threshold
        if self.waiting.has(time, order):
            self.waiting.remove(time, order)
            self.stage.keep_turn(time, order)
        elif (shared := self.shared_alarms_of(alarm)) is not None:
            shared.orders.remove(time, order)
            self.prune(shared)
        else:
            self.due.remove(time, order)
        alarm.index, alarm.shared = -1, None
        self.count -= 1
        if not self.count:
            del self.stage.groups[self.key]

    def prune(self, shared: SharedAlarms) -> None:
        if shared.orders.root is None and shared.alarms and shared is not self.idle:
            shared.end()

    def shared_alarms_of(self, alarm: Alarm) -> SharedAlarms | None:
        """None if it has been woken. It is in the batch that it joined, unless passed over."""
        time, order = alarm.threshold, alarm.order
        if alarm.shared is not None and alarm.shared.orders.has(time, order):
            return alarm.shared
        if self.waiting.has(time, order) or self.due.has(time, order):
            return None
        for shared in self.shared_alarms.values():
            if shared.orders.has(time, order):
                return shared
        return None

    def mark_changed(self, alarm: Alarm) -> None:
        shared = self.shared_alarms_of(alarm)
        for tree in (self.due, self.waiting) if shared is None else (shared.orders,):
            tree.update(alarm.threshold, alarm.order, LOWEST)


class StageGroups:
    """One stage's groups of peers, and the *round* under way: each due order's turn, by age."""

    def __init__(self) -> None:
        self.groups: dict[object, AlarmGroup] = {}
        self.due: dict[AlarmGroup, None] = {}
        self._turns: list[tuple[int, int, Order | AlarmGroup]] = []  # a heap, by time
        self._serial = 0  # so that the heap never compares the third of those
        self._now: i64 = HIGHEST  # the time of the order whose turn it is
        self._idle: dict[AlarmGroup, None] = {}

    def wake(self, shared: SharedAlarms) -> None:
        if not shared.alarms:
            return  # two of them have gone off together
        shared.end()
        shared.orders.move_to(shared.group.due)
        self.due[shared.group] = None

    def begin(self, orders: list[Order]) -> None:
        """`orders` are those that were woken on their own."""
        self._now = LOWEST
        for order in orders:
            self.keep_turn(order.time, order)
        due, self.due = self.due, {}
        for group in due:
            group.due.move_to(group.waiting)
            self._queue(group, LOWEST, EVERY_MEMBER)

    def keep_turn(self, time: i64, order: Order) -> None:
        """An order that was due keeps its turn when it leaves its peers, for if it is woken."""
        if time > self._now:
            self._push(time, order)

    def _push(self, time: i64, turn: Order | AlarmGroup) -> None:
        self._serial += 1
        heappush(self._turns, (time, self._serial, turn))

    def _queue(self, group: AlarmGroup, after: i64, size: i64) -> None:
        node = group.waiting.first(after, size)
        if node is not None:
            self._push(node.key, group)
        group.turn = 0 if node is None else self._serial

    def next_turn(self) -> tuple[Order | None, AlarmGroup | None]:
        """The next order, with its peers if it has its turn as one of them."""
        while self._turns:
            time, serial, turn = heappop(self._turns)
            if isinstance(turn, Order):
                self._now = time
                return turn, None
            if serial != turn.turn:
                continue
            node = turn.waiting.last(time)
            if node is not None and node.key == time:
                self._now = time
                self._pass_over(turn, time - 1)
                return cast(Order, node.item), turn
            self._queue(turn, time, EVERY_MEMBER)  # that order has left
        self._now = HIGHEST
        self.changed()
        return None, None

    def acted(self, group: AlarmGroup) -> None:
        """What the last of them did says nothing of the next."""
        self._queue(group, self._now, EVERY_MEMBER)

    def did_nothing(self, group: AlarmGroup, shared: SharedAlarms, size: i64) -> None:
        """While nothing changes, its peers over this size need only follow it to its batch."""
        group.idle = shared
        self._idle[group] = None
        self._queue(group, self._now, size)

    def changed(self) -> None:
        """Whoever was being passed over may now have something to do."""
        for group in list(self._idle):
            self._pass_over(group, self._now)
            self._queue(group, self._now, EVERY_MEMBER)

    def _pass_over(self, group: AlarmGroup, time: i64) -> None:
        shared, group.idle = group.idle, None
        if shared is None:
            return
        del self._idle[group]
        # If its alarm has gone off since, it has for them too.
        group.waiting.move_to(shared.orders if shared.alarms else group.due, time)
        group.prune(shared)
