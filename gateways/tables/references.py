"""Live orders by their reference numbers, and by those of their parts."""

from typing import Final

from exchange.events import Event, OrderEvent
from gateways.accounts.account import ClientOrder
from gateways.dispatcher import Dispatcher

_SPARE_ENTRIES: Final = 1024


class References:
    """The index is made when it is first needed, so order entry pays nothing until then.

    Entries are only added. Once they have doubled it is thrown away, with all that are stale.
    """

    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher
        self._listener = self._see
        self._orders: dict[int, ClientOrder] | None = None
        self._most_entries = 0

    def find(self, ref: int) -> ClientOrder | None:
        chain = (self._build() if self._orders is None else self._orders).get(ref)
        return chain if chain is not None and chain.open and ref in _refs(chain) else None

    def _build(self) -> dict[int, ClientOrder]:
        dispatcher = self._dispatcher
        orders = self._orders = {}
        for account in dispatcher.accounts.values():
            for chain in account.open_orders:
                for ref in _refs(chain):
                    orders[ref] = chain
        self._most_entries = 2 * len(orders) + _SPARE_ENTRIES
        dispatcher.listeners = [*dispatcher.listeners, self._listener]
        return orders

    def _see(self, event: Event) -> None:
        orders = self._orders
        if orders is None or not isinstance(event, OrderEvent):
            return
        # Events are handed out once a command is over, so the order is as it will stay.
        chain = event.order
        if isinstance(chain, ClientOrder) and chain.open:
            for ref in _refs(chain):
                orders[ref] = chain
        if len(orders) > self._most_entries:
            self._orders = None
            dispatcher = self._dispatcher
            # A new list, since the old one is being gone through.
            dispatcher.listeners = [x for x in dispatcher.listeners if x is not self._listener]


def _refs(chain: ClientOrder) -> list[int]:
    return [chain.ref, *[part.ref for part in chain.parts() if part.ref]]
