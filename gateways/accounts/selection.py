"""An account's live orders by the fields that a mass cancel names, so that it visits no others."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gateways.accounts.account import ClientOrder

Key = tuple[object, ...]


class Selection:
    """`values_of` gives all that could select an order, and `fields` says which of those do."""

    def __init__(self, values_of: Callable[[ClientOrder], Key], fields: tuple[int, ...]) -> None:
        self._values_of = values_of
        self._fields = fields
        self._keys: dict[ClientOrder, Key] = {}
        self._orders: dict[
            Key, dict[ClientOrder, int]
        ] = {}  # each with its place in the order of naming
        self._added = 0

    def _key(self, values: Key) -> Key:
        return tuple([values[at] for at in self._fields])

    def orders(self, wanted: Key) -> list[ClientOrder]:
        """In the order in which they were named."""
        places = self._orders.get(self._key(wanted), {})
        return sorted(places, key=places.__getitem__)

    def add(self, chain: ClientOrder) -> None:
        self._added += 1
        self._file(chain, self._added)

    def refile(self, chain: ClientOrder) -> None:
        if chain in self._keys:
            self._file(chain, self.remove(chain))

    def _file(self, chain: ClientOrder, place: int) -> None:
        key = self._keys[chain] = self._key(self._values_of(chain))
        self._orders.setdefault(key, {})[chain] = place

    def remove(self, chain: ClientOrder) -> int:
        key = self._keys.pop(chain)
        places = self._orders[key]
        if len(places) == 1:
            del self._orders[key]
        return places.pop(chain)
