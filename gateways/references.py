"""Live orders by their reference numbers, and by those of their parts."""

from typing import Final

from exchange.events import Event, OrderEvent
from gateways.account import Chain
from gateways.switchboard import Switchboard

_SPARE_ENTRIES: Final = 1024


class References:
    """The index is made when it is first needed, so order entry pays nothing until then.

    Entries are only added. Once they have doubled it is thrown away, with all that are stale.
    """

    def __init__(self, switchboard: Switchboard) -> None:
        self._switchboard = switchboard
        self._listener = self._see
        self._orders: dict[int, Chain] | None = None
        self._most_entries = 0

    def find(self, ref: int) -> Chain | None:
        chain = (self._build() if self._orders is None else self._orders).get(ref)
        return chain if chain is not None and chain.open and ref in _refs(chain) else None

    def _build(self) -> dict[int, Chain]:
        switchboard = self._switchboard
        orders = self._orders = {}
        for account in switchboard.accounts.values():
            for chain in account.live:
                for ref in _refs(chain):
                    orders[ref] = chain
        self._most_entries = 2 * len(orders) + _SPARE_ENTRIES
        switchboard.listeners = [*switchboard.listeners, self._listener]
        return orders

    def _see(self, event: Event) -> None:
        orders = self._orders
        if orders is None or not isinstance(event, OrderEvent):
            return
        # Events are handed out once a command is over, so the order is as it will stay.
        chain = event.order
        if isinstance(chain, Chain) and chain.open:
            for ref in _refs(chain):
                orders[ref] = chain
        if len(orders) > self._most_entries:
            self._orders = None
            switchboard = self._switchboard
            # A new list, since the old one is being gone through.
            switchboard.listeners = [x for x in switchboard.listeners if x is not self._listener]


def _refs(chain: Chain) -> list[int]:
    return [chain.ref, *[part.ref for part in chain.parts() if part.ref]]
