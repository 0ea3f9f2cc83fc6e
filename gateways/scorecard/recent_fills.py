"""A venue's latest fills, remembered in case their trades are broken.

Speed only: a deque of `Fill` would do, but would free each one long after it had left the
processor's cache. Here their values are copied into arrays, which are written over in turn.
"""

from struct import Struct
from typing import Final

from mypy_extensions import i64

from gateways.scorecard.card import Fill

MOST_FILLS: Final[i64] = 10_000
_NUMBERS: Final = Struct("5q")  # a fill's match number, shares, price, arrival price and fee
_pack_into: Final = _NUMBERS.pack_into
_ROW_BYTES: Final[i64] = _NUMBERS.size


class RecentFills:
    def __init__(self) -> None:
        self._numbers: Final = bytearray(MOST_FILLS * _ROW_BYTES)
        self._names: Final = [""] * MOST_FILLS
        self._symbols: Final = [""] * MOST_FILLS
        self._count: i64 = 0  # ever added

    def add(self, fill: Fill) -> None:
        slot = self._count % MOST_FILLS
        self._count += 1
        self._names[slot] = fill.name
        self._symbols[slot] = fill.symbol
        at = slot * _ROW_BYTES
        _pack_into(self._numbers, at, fill.match, fill.shares, fill.price, fill.arrival, fill.fee)

    def of_match(self, match: int) -> list[Fill]:
        matches = memoryview(self._numbers).cast("q")[::5].tolist()[: self._count]
        return [self._fill(slot) for slot, each in enumerate(matches) if each == match]

    def oldest_first(self) -> list[Fill]:
        first = max(0, self._count - MOST_FILLS)
        return [self._fill(number % MOST_FILLS) for number in range(first, self._count)]

    def _fill(self, slot: i64) -> Fill:
        match, shares, price, arrival, fee = _NUMBERS.unpack_from(self._numbers, slot * _ROW_BYTES)
        return Fill(match, self._names[slot], self._symbols[slot], shares, price, arrival, fee)


def recent(fills: list[Fill]) -> RecentFills:
    remembered = RecentFills()
    for fill in fills:
        remembered.add(fill)
    return remembered
