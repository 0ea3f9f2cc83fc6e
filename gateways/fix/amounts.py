"""Reads an order's prices and sizes. The session has already checked their format."""

from typing import Final

from exchange.prices import MAX_PRICE
from exchange.reasons import Cause, Reason
from protocols.fix.dictionary.catalog import tag_name
from protocols.fix.values import whole_number

_MAX_CACHED_PRICES: Final = 16_384
# Only a size too large to store is refused here, since a venue may accept a very large MaxFloor.
_UNSTORABLE_SHARES: Final = 10**18
_prices: Final[dict[str, int]] = {}

_NOT_SHARES: Final = Reason(Cause.SHARES, "", "{0} is {1}, not a whole number of shares")
_TOO_MANY: Final = Reason(Cause.SHARES, "", "{0} is {1}, which is not from 1 to 999,999")
_TOO_FINE: Final = Reason(Cause.PRICE, "", "{0} is {1}, which has more than four decimals")
_TOO_HIGH: Final = Reason(Cause.PRICE, "", "{0} is {1}, which is over 199,999.99")
_NEGATIVE: Final = Reason(Cause.PRICE, "", "{0} is {1}, which is negative")


class OrderError(Exception):
    """The message is good FIX, but is not an order that can be put to the exchange."""

    def __init__(self, reason: Reason) -> None:
        super().__init__()
        self.reason = reason


def read_shares(tag: int, text: str) -> int:
    shares = whole_number(text)
    if shares >= 0:
        return shares
    whole, _, fraction = text.partition(".")
    if fraction.strip("0") or whole.startswith("-"):
        raise OrderError(_NOT_SHARES.of(tag_name(tag), text))
    shares = int(whole or "0")
    if shares >= _UNSTORABLE_SHARES:
        raise OrderError(_TOO_MANY.of(tag_name(tag), text))
    return shares


def read_offset(tag: int, text: str) -> int:
    whole, _, fraction = text.removeprefix("-").partition(".")
    if fraction[4:].strip("0"):
        raise OrderError(_TOO_FINE.of(tag_name(tag), text))
    units = int(whole + fraction[:4].ljust(4, "0"))
    if units > MAX_PRICE:
        raise OrderError(_TOO_HIGH.of(tag_name(tag), text))
    return -units if text.startswith("-") else units


def read_price(tag: int, text: str) -> int:
    price = _prices.get(text)
    if price is None:
        price = read_offset(tag, text)
        if price < 0:
            raise OrderError(_NEGATIVE.of(tag_name(tag), text))
        if len(_prices) == _MAX_CACHED_PRICES:
            _prices.clear()
        _prices[text] = price
    return price
