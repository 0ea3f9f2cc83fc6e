"""ITCH's types and offsets, for reading messages where they lie in a block."""

from typing import Final

from librt.strings import read_i64_be
from mypy_extensions import i64

from exchange.day import DAY_NS
from openbell.language.decoding.records import SIZES
from protocols.schemas import codec, itch50

ADD: Final = ord("A")
ADD_WITH_MPID: Final = ord("F")
EXECUTED_WITH_PRICE: Final = ord("C")
CANCEL: Final = ord("X")
DELETE: Final = ord("D")
REPLACE: Final = ord("U")
CHANGES_ORDER: Final = bytes([kind in b"ECXDU" for kind in range(256)])  # by type

LOCATE: Final[i64] = codec.offset(itch50.AddOrder, "locate")
TIMESTAMP: Final[i64] = codec.offset(itch50.AddOrder, "timestamp")
BODY: Final[i64] = codec.offset(itch50.AddOrder, "order_ref")  # what follows the timestamp
REF: Final[i64] = BODY
ADD_SIDE: Final[i64] = codec.offset(itch50.AddOrder, "side")
ADD_SHARES: Final[i64] = codec.offset(itch50.AddOrder, "shares")
ADD_STOCK: Final[i64] = codec.offset(itch50.AddOrder, "stock")
ADD_PRICE: Final[i64] = codec.offset(itch50.AddOrder, "price")
ADD_MPID: Final[i64] = codec.offset(itch50.AddOrderWithMpid, "mpid")
# Executions and Order Cancel have their shares in the same place.
SHARES: Final[i64] = codec.offset(itch50.OrderExecuted, "shares")
MATCH: Final[i64] = codec.offset(itch50.OrderExecuted, "match_number")
PRINTABLE: Final[i64] = codec.offset(itch50.OrderExecutedWithPrice, "printable")
EXECUTED_PRICE: Final[i64] = codec.offset(itch50.OrderExecutedWithPrice, "price")
NEW_REF: Final[i64] = codec.offset(itch50.OrderReplace, "new_order_ref")
NEW_SHARES: Final[i64] = codec.offset(itch50.OrderReplace, "shares")
NEW_PRICE: Final[i64] = codec.offset(itch50.OrderReplace, "price")

_SIX_BYTES: Final[i64] = 0xFFFF_FFFF_FFFF
_DAY_NS: Final[i64] = DAY_NS
_STOCKS: Final = {
    cls.TYPE[0]: codec.offset(cls, "stock")
    for cls in itch50.decode_itch.classes
    if "stock" in cls.__struct_fields__
}
STOCK_BY_TYPE: Final = bytes([_STOCKS.get(kind, 0) for kind in range(256)])  # 0 if it has none


def is_known(data: bytes, at: i64, size: i64) -> bool:
    """Whether the message is of a known type, and of that type's size."""
    return size == SIZES[data[at]]


def time_of_day_ns(data: bytes, at: i64) -> i64:
    """A known message's timestamp, or 0 if it is no time of day."""
    timestamp = read_i64_be(data, at + BODY - 8) & _SIX_BYTES
    if timestamp >= _DAY_NS:
        return 0
    return timestamp
