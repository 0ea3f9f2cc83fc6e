"""The attributes that an account has used. A client varies them little, so each is studied once."""

from typing import Final

from librt.strings import read_i64_le
from librt.vecs import vec
from mypy_extensions import i64

from gateways.accounts.account import OrderAttributes
from protocols.fields import holds

_MOST: Final = 256
_SLOTS: Final = 61  # a prime


class _Sighting:
    def __init__(self, mark: i64, span: bytes, attributes: OrderAttributes) -> None:
        self.mark = mark
        self.span = span
        self.attributes = attributes

    def is_of(self, mark: i64, data: bytes, start: i64, end: i64) -> bool:
        return mark == self.mark and end - start == len(self.span) and holds(data, start, self.span)


class AttributeCache:
    """Each is kept under whatever on the wire decides it."""

    def __init__(self) -> None:
        self._attributes: dict[object, OrderAttributes] = {}
        self._slots = vec[_Sighting | None]([None] * _SLOTS)

    def clear(self) -> None:
        self._attributes.clear()
        self._slots = vec[_Sighting | None]([None] * _SLOTS)

    def get(self, key: object) -> OrderAttributes | None:
        return self._attributes.get(key)

    def put(self, key: object, attributes: OrderAttributes) -> None:
        if len(self._attributes) >= _MOST:
            self.clear()
        self._attributes[key] = attributes

    def find(self, mark: i64, data: bytes, start: i64, end: i64) -> OrderAttributes | None:
        """As `get((mark, data[start:end]))`, but for recent attributes it makes no object."""
        code, at = mark, start
        while at + 8 <= end:
            code ^= read_i64_le(data, at)
            at += 8
        slot = code % _SLOTS
        seen = self._slots[slot]
        if seen is not None and seen.is_of(mark, data, start, end):
            return seen.attributes
        attributes = self._attributes.get((mark, data[start:end]))
        if attributes is not None:
            self._slots[slot] = _Sighting(mark, data[start:end], attributes)
        return attributes
