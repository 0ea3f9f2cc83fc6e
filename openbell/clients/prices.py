"""A price is an integer of $0.0001, as on the wire. Text and Decimals are dollars."""

from decimal import Decimal

from exchange.prices import dollars
from openbell.language.values import parse_dollars

__all__ = ["PriceLike", "dollars", "to_price"]

PriceLike = int | str | Decimal


def to_price(value: PriceLike) -> int:
    """102500, from "10.25", Decimal("10.25") or 102500. Nothing is ever rounded."""
    if isinstance(value, str | Decimal):
        return parse_dollars(value if isinstance(value, str) else format(value, "f"))
    if isinstance(value, int) and not isinstance(value, bool):
        return value
    raise TypeError(
        f"the price {value!r} is a {type(value).__name__}: give dollars as text or a Decimal,"
        ' such as "10.25", or an integer of $0.0001, such as 102500'
    )
