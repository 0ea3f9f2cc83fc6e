"""One side's orders with discretion, indexed so an incoming order finds those that reach it."""

from collections.abc import Iterator
from heapq import merge
from typing import cast

from mypy_extensions import i64

from exchange.book.alarms import Alarm, AlarmSet
from exchange.book.order import Order, age
from exchange.book.tree import Tree

# A participant, and the least that must be on offer before its orders use their discretion.
RangeKey = tuple[str, int]


class RangeIndex(AlarmSet):
    """An alarm here never fires. Stopping it takes the order out when it leaves the book."""

    def __init__(self) -> None:
        self.in_use = False
        self._trees: dict[RangeKey, Tree] = {}  # by time, with the far end of the range as the size
        self._key_of: dict[Alarm, RangeKey] = {}

    def add(self, order: Order, stage: i64, far: i64, key: RangeKey) -> Alarm:
        """`far` is the far end of the range, signed for the other side."""
        alarm = Alarm(order, stage, self, order.time)
        alarm.index, self.in_use = 0, True
        self._key_of[alarm] = key
        if key not in self._trees:
            self._trees[key] = Tree()
        self._trees[key].add(order.time, order, far, order.open)
        return alarm

    def remove(self, alarm: Alarm) -> None:
        key = self._key_of.pop(alarm)
        tree = self._trees[key]
        tree.remove(alarm.threshold, alarm.order)
        if tree.root is None:
            del self._trees[key]
        alarm.index, self.in_use = -1, bool(self._trees)

    def most_shares(self) -> i64:
        """An upper bound on its orders' open shares."""
        return sum([tree.total_shares() for tree in self._trees.values()])

    def participants(self) -> list[str]:
        return list(dict.fromkeys([name for name, _ in self._trees]))

    def within(self, price: i64, size: i64, participant: str | None, after: i64) -> Iterator[Order]:
        """The orders that reach a price, lazily, oldest first. `participant` None is anyone."""
        found = [
            _within(tree, price, after)
            for (name, least), tree in self._trees.items()
            if least <= size and (participant is None or name == participant)
        ]
        return found[0] if len(found) == 1 else iter(merge(*found, key=age))


def _within(tree: Tree, price: i64, after: i64) -> Iterator[Order]:
    node = tree.first(after, price)
    while node is not None:
        yield cast(Order, node.item)
        node = tree.first(node.key, price)
