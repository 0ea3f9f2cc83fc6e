"""Speed only: orders that wait for the same thing share their alarms.

When an offer comes within the discretion of 10,000 bids, all of them are due to react. The oldest
takes it, and the others would only find nothing to do and set their alarms again. Here they are
skipped, so the cost does not grow with their number: see "Growth" in docs/performance.md.

Terms, beyond those of `exchange.book.watch`:

- An *alarm group* is a set of orders of which, if one does nothing, the others would do nothing
  too. Their order type vouches for that with the key that it gives to `Watchlist.join_group`.
- A member's *size* is the one way in which it may differ, such as its minimum. After a member does
  nothing, only those up to `OrderType.largest_that_may_act` are still visited.
- A *round* gives each order that is due at a stage one *turn*, oldest first.

Invariants:

- The events are the same as if every order were visited.
- A member is in exactly one tree: its group's `due` or `waiting`, or one `SharedAlarms.orders`.
- Members are skipped only until the next event. After that, each has its turn again.
"""

from __future__ import annotations

from heapq import heappop, heappush
from typing import Final, cast

from mypy_extensions import i64

from exchange.book.alarms import Alarm, AlarmHeap, AlarmSet
from exchange.book.order import Order
from exchange.book.tree import HIGHEST, LOWEST, Tree

# Sizes under and over every member's, for `OrderType.largest_that_may_act`.
NO_MEMBER: Final[i64] = LOWEST
EVERY_MEMBER: Final[i64] = HIGHEST

Thresholds = tuple[tuple[AlarmHeap, int], ...]  # the heap and threshold of each alarm


class SharedAlarms:
    """The members of a group that have the same alarms, which are set once for all of them."""

    def __init__(self, group: AlarmGroup, thresholds: Thresholds) -> None:
        self.group = group
        self.thresholds = thresholds
        self.orders = Tree()  # by time, like each tree here
        self.alarms: list[Alarm] = []  # empty once one has fired

    def end(self) -> None:
        for alarm in self.alarms:
            alarm.stop()
        self.alarms = []
        del self.group.shared_alarms[self.thresholds]


class AlarmGroup(AlarmSet):
    """Each member holds one alarm in this set, with its time as threshold, in place of its own."""

    def __init__(self, stage: StageGroups, key: object) -> None:
        self.stage = stage
        self.key = key
        self.count: i64 = 0
        self.shared_alarms: dict[Thresholds, SharedAlarms] = {}
        self.due = Tree()  # members woken for the next round
        self.waiting = Tree()  # members yet to be visited or skipped in this round
        self.turn = 0  # the serial number of its current entry in the heap of turns
        self.idle: SharedAlarms | None = None  # the alarms that skipped members will join

    def add(self, order: Order, alarms: list[Alarm], size: i64) -> Alarm:
        """Take over the order's alarms, or stop them if other members have set the same ones."""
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
        assert self.count > 0, "an order left a group that it was not in"
        self.count -= 1
        if not self.count:
            del self.stage.groups[self.key]

    def prune(self, shared: SharedAlarms) -> None:
        if shared.orders.root is None and shared.alarms and shared is not self.idle:
            shared.end()

    def shared_alarms_of(self, alarm: Alarm) -> SharedAlarms | None:
        """A member's alarms, which change if it is skipped. None if it has been woken."""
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
    """One stage's alarm groups, and the round that is under way."""

    def __init__(self) -> None:
        self.groups: dict[object, AlarmGroup] = {}
        self.due: dict[AlarmGroup, None] = {}
        self._turns: list[tuple[int, int, Order | AlarmGroup]] = []  # a heap, by time
        self._serial = 0  # breaks ties, so that the heap never compares orders
        self._now: i64 = HIGHEST  # the time of the order whose turn it is
        self._idle: dict[AlarmGroup, None] = {}

    def wake(self, shared: SharedAlarms) -> None:
        if not shared.alarms:
            return  # another of its alarms has just fired
        shared.end()
        shared.orders.move_to(shared.group.due)
        self.due[shared.group] = None

    def begin(self, orders: list[Order]) -> None:
        """Start a round. `orders` are those that were woken on their own."""
        assert not self._turns, "a round began before the last had ended"
        self._now = LOWEST
        for order in orders:
            self.keep_turn(order.time, order)
        due, self.due = self.due, {}
        for group in due:
            group.due.move_to(group.waiting)
            self._queue(group, LOWEST, EVERY_MEMBER)

    def keep_turn(self, time: i64, order: Order) -> None:
        """Give an order a turn of its own, unless the round has already passed its time."""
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
        """The next order, and its group if the turn is the group's. No order ends the round."""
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
                self._skip_until(turn, time - 1)
                return cast(Order, node.item), turn
            self._queue(turn, time, EVERY_MEMBER)  # that order has left
        self._now = HIGHEST
        self.changed()
        return None, None

    def acted(self, group: AlarmGroup) -> None:
        """The member just visited did something, so the next must be visited too."""
        self._queue(group, self._now, EVERY_MEMBER)

    def did_nothing(self, group: AlarmGroup, shared: SharedAlarms, size: i64) -> None:
        """The member just visited did nothing. Skip those over `size`, giving them its alarms."""
        group.idle = shared
        self._idle[group] = None
        self._queue(group, self._now, size)

    def changed(self) -> None:
        """The book has changed, so stop skipping: later members may now have something to do."""
        for group in list(self._idle):
            self._skip_until(group, self._now)
            self._queue(group, self._now, EVERY_MEMBER)

    def _skip_until(self, group: AlarmGroup, time: i64) -> None:
        shared, group.idle = group.idle, None
        if shared is None:
            return
        del self._idle[group]
        # If the alarms that they were to join have fired since, the skipped members are due.
        group.waiting.move_to(shared.orders if shared.alarms else group.due, time)
        group.prune(shared)
