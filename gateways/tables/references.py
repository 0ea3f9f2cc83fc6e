"""Open orders by their reference numbers, and by those of their parts.

Without it, finding one order by its reference would search all of them.
"""

from typing import Final

from exchange.events import Event, OrderEvent
from gateways.accounts.account import ClientOrder
from gateways.dispatcher import Dispatcher

_SPARE_ENTRIES: Final = 1024


class References:
    """The index is made when it is first needed, so order entry pays nothing until then.

    Entries are never removed. When their number has doubled, the whole index is dropped.
    """

    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher
        self._listener = self._see
        self._orders: dict[int, ClientOrder] | None = None
        self._most_entries = 0

    def find(self, ref: int) -> ClientOrder | None:
        order = (self._build() if self._orders is None else self._orders).get(ref)
        return order if order is not None and order.open and ref in _refs(order) else None

    def _build(self) -> dict[int, ClientOrder]:
        dispatcher = self._dispatcher
        orders = self._orders = {}
        for account in dispatcher.accounts.values():
            for order in account.open_orders:
                for ref in _refs(order):
                    orders[ref] = order
        self._most_entries = 2 * len(orders) + _SPARE_ENTRIES
        dispatcher.listeners = [*dispatcher.listeners, self._listener]
        return orders

    def _see(self, event: Event) -> None:
        orders = self._orders
        if orders is None or not isinstance(event, OrderEvent):
            return
        # Events are delivered after the command, so the order has its final references.
        order = event.order
        if isinstance(order, ClientOrder) and order.open:
            for ref in _refs(order):
                orders[ref] = order
        if len(orders) > self._most_entries:
            self._orders = None
            dispatcher = self._dispatcher
            # A new list, since the old one is being iterated over.
            dispatcher.listeners = [x for x in dispatcher.listeners if x is not self._listener]


def _refs(order: ClientOrder) -> list[int]:
    return [order.ref, *[part.ref for part in order.parts() if part.ref]]
