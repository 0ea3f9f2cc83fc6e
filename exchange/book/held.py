"""A book's open orders that are on neither ladder."""

from collections.abc import Iterator
from typing import cast

from exchange.book.order import Order
from exchange.book.tree import Tree


class HeldOrders:
    def __init__(self) -> None:
        self._times: dict[Order, int] = {}
        self._by_time = Tree()

    def __len__(self) -> int:
        return len(self._times)

    def __contains__(self, order: Order) -> bool:
        return order in self._times

    def __iter__(self) -> Iterator[Order]:
        return iter(self._times)

    def add(self, order: Order) -> None:
        """Call it again whenever the order's time changes."""
        self.discard(order)
        self._times[order] = order.time
        self._by_time.add(order.time, order)

    def discard(self, order: Order) -> None:
        if order in self._times:
            self._by_time.remove(self._times.pop(order), order)

    def oldest(self, count: int) -> list[Order]:
        found: list[Order] = []
        node = self._by_time.first()
        while node is not None and len(found) < count:
            found.append(cast(Order, node.item))
            node = self._by_time.first(node.key)
        return found
