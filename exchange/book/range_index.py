"""One side's orders with discretion, filed so that an incoming order finds those that reach it."""

from collections.abc import Iterator
from heapq import merge
from typing import cast

from mypy_extensions import i64

from exchange.book.order import Order, age
from exchange.book.thresholds import Alarm, AlarmSet
from exchange.book.tree import Tree

# A participant, and the least that must be on offer before its orders use their discretion.
Group = tuple[str, int]


class RangeIndex(AlarmSet):
    """An order's alarm here never goes off. It takes the order out when it leaves the book."""

    def __init__(self) -> None:
        self.in_use = False
        self._groups: dict[Group, Tree] = {}  # by time, with the far end of the range as the size
        self._group_of: dict[Alarm, Group] = {}

    def add(self, order: Order, stage: i64, far: i64, group: Group) -> Alarm:
        """`far` is as the other side sees it."""
        alarm = Alarm(order, stage, self, order.time)
        alarm.index, self.in_use = 0, True
        self._group_of[alarm] = group
        if group not in self._groups:
            self._groups[group] = Tree()
        self._groups[group].add(order.time, order, far, order.open)
        return alarm

    def remove(self, alarm: Alarm) -> None:
        group = self._group_of.pop(alarm)
        tree = self._groups[group]
        tree.remove(alarm.threshold, alarm.order)
        if tree.root is None:
            del self._groups[group]
        alarm.index, self.in_use = -1, bool(self._groups)

    def most_shares(self) -> i64:
        """Its orders have no more than this."""
        return sum([tree.total_shares() for tree in self._groups.values()])

    def participants(self) -> list[str]:
        return list(dict.fromkeys([name for name, _ in self._groups]))

    def within(self, price: i64, size: i64, participant: str | None, after: i64) -> Iterator[Order]:
        """Oldest first from a time, and found only as they are asked for. None is anyone."""
        found = [
            _within(tree, price, after)
            for (name, least), tree in self._groups.items()
            if least <= size and (participant is None or name == participant)
        ]
        return found[0] if len(found) == 1 else iter(merge(*found, key=age))


def _within(tree: Tree, price: i64, after: i64) -> Iterator[Order]:
    node = tree.first(after, price)
    while node is not None:
        yield cast(Order, node.item)
        node = tree.first(node.key, price)
