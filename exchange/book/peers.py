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

from exchange.book.order import Order
from exchange.book.thresholds import Alarm, AlarmSet, Thresholds
from exchange.book.tree import HIGHEST, LOWEST, Tree

# For `OrderType.peers_that_may_act`.
NO_PEER: Final[i64] = LOWEST
EVERY_PEER: Final[i64] = HIGHEST

Setting = tuple[tuple[Thresholds, int], ...]  # where some alarms are set


class Batch:
    """Peers with the same alarms, which are set once for all of them."""

    def __init__(self, peers: Peers, setting: Setting) -> None:
        self.peers = peers
        self.setting = setting
        self.orders = Tree()  # by time, like each tree here
        self.alarms: list[Alarm] = []  # none once one has gone off

    def end(self) -> None:
        for alarm in self.alarms:
            alarm.stop()
        self.alarms = []
        del self.peers.batches[self.setting]


class Peers(AlarmSet):
    """In place of its own alarms, each has one that is filed here, with its time as threshold."""

    def __init__(self, stage: PeersAtStage, key: object) -> None:
        self.stage = stage
        self.key = key
        self.count: i64 = 0
        self.batches: dict[Setting, Batch] = {}
        self.due = Tree()  # those woken for the next round
        self.waiting = Tree()  # those whose turn in this round is yet to be accounted for
        self.turn = 0  # the serial number of its one valid entry among the round's turns
        self.idle: Batch | None = None  # where those go that are being passed over

    def add(self, order: Order, alarms: list[Alarm], size: i64) -> Alarm:
        """The order's alarms are taken over, or stopped if its batch has them already."""
        setting = tuple([(cast(Thresholds, a.thresholds), int(a.threshold)) for a in alarms])
        batch = self.batches.get(setting)
        if batch is None:
            batch = self.batches[setting] = Batch(self, setting)
            batch.alarms = alarms
        for alarm in alarms:
            if batch.alarms is alarms:
                alarm.batch = batch
            else:
                alarm.stop()
        batch.orders.add(order.time, order, size)
        self.count += 1
        filed = Alarm(order, alarms[0].stage, self, order.time)
        filed.index, filed.batch = 0, batch
        return filed

    def remove(self, alarm: Alarm) -> None:
        order, time = alarm.order, alarm.threshold
        if self.waiting.has(time, order):
            self.waiting.remove(time, order)
            self.stage.keep_turn(time, order)
        elif (batch := self.batch_of(alarm)) is not None:
            batch.orders.remove(time, order)
            self.prune(batch)
        else:
            self.due.remove(time, order)
        alarm.index, alarm.batch = -1, None
        self.count -= 1
        if not self.count:
            del self.stage.groups[self.key]

    def prune(self, batch: Batch) -> None:
        if batch.orders.root is None and batch.alarms and batch is not self.idle:
            batch.end()

    def batch_of(self, alarm: Alarm) -> Batch | None:
        """None if it has been woken. It is in the batch that it joined, unless passed over."""
        time, order = alarm.threshold, alarm.order
        if alarm.batch is not None and alarm.batch.orders.has(time, order):
            return alarm.batch
        if self.waiting.has(time, order) or self.due.has(time, order):
            return None
        for batch in self.batches.values():
            if batch.orders.has(time, order):
                return batch
        return None

    def single_out(self, alarm: Alarm) -> None:
        batch = self.batch_of(alarm)
        for tree in (self.due, self.waiting) if batch is None else (batch.orders,):
            tree.update(alarm.threshold, alarm.order, LOWEST)


class PeersAtStage:
    """One stage's groups of peers, and the *round* under way: each due order's turn, by age."""

    def __init__(self) -> None:
        self.groups: dict[object, Peers] = {}
        self.due: dict[Peers, None] = {}
        self._turns: list[tuple[int, int, Order | Peers]] = []  # a heap, by time
        self._serial = 0  # so that the heap never compares the third of those
        self._now: i64 = HIGHEST  # the time of the order whose turn it is
        self._idle: dict[Peers, None] = {}

    def wake(self, batch: Batch) -> None:
        if not batch.alarms:
            return  # two of them have gone off together
        batch.end()
        batch.orders.give(batch.peers.due)
        self.due[batch.peers] = None

    def begin(self, orders: list[Order]) -> None:
        """`orders` are those that were woken on their own."""
        self._now = LOWEST
        for order in orders:
            self.keep_turn(order.time, order)
        due, self.due = self.due, {}
        for peers in due:
            peers.due.give(peers.waiting)
            self._queue(peers, LOWEST, EVERY_PEER)

    def keep_turn(self, time: i64, order: Order) -> None:
        """An order that was due keeps its turn when it leaves its peers, for if it is woken."""
        if time > self._now:
            self._push(time, order)

    def _push(self, time: i64, turn: Order | Peers) -> None:
        self._serial += 1
        heappush(self._turns, (time, self._serial, turn))

    def _queue(self, peers: Peers, after: i64, size: i64) -> None:
        node = peers.waiting.first(after, size)
        if node is not None:
            self._push(node.key, peers)
        peers.turn = 0 if node is None else self._serial

    def next_turn(self) -> tuple[Order | None, Peers | None]:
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
            self._queue(turn, time, EVERY_PEER)  # that order has left
        self._now = HIGHEST
        self.changed()
        return None, None

    def acted(self, peers: Peers) -> None:
        """What the last of them did says nothing of the next."""
        self._queue(peers, self._now, EVERY_PEER)

    def did_nothing(self, peers: Peers, batch: Batch, size: i64) -> None:
        """While nothing changes, its peers over this size need only follow it to its batch."""
        peers.idle = batch
        self._idle[peers] = None
        self._queue(peers, self._now, size)

    def changed(self) -> None:
        """Whoever was being passed over may now have something to do."""
        for peers in list(self._idle):
            self._pass_over(peers, self._now)
            self._queue(peers, self._now, EVERY_PEER)

    def _pass_over(self, peers: Peers, time: i64) -> None:
        batch, peers.idle = peers.idle, None
        if batch is None:
            return
        del self._idle[peers]
        # If its alarm has gone off since, it has for them too.
        peers.waiting.give(batch.orders if batch.alarms else peers.due, time)
        peers.prune(batch)
