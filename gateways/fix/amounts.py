"""Prices, sizes and market times as FIX writes them. The session has checked their format."""

from datetime import UTC, datetime, timedelta
from typing import Final
from zoneinfo import ZoneInfo

from exchange.day import HOUR_NS, SECOND_NS
from exchange.prices import MAX_PRICE, dollars
from exchange.reasons import Cause, Reason
from protocols.fix.dictionary.catalog import tag_name
from protocols.fix.values import whole_number

_EASTERN: Final = ZoneInfo("America/New_York")
_EPOCH: Final = datetime(1970, 1, 1)
_REMEMBERED: Final = 16_384
_UNSTORABLE_SHARES: Final = 10**18  # a venue may take a reserve size that is over the order's
_prices: Final[dict[str, int]] = {}
_hours_behind: Final[dict[int, int]] = {}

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
        if len(_prices) == _REMEMBERED:
            _prices.clear()
        _prices[text] = price
    return price


class WrittenPrice:
    """A price's text, alone and in the tags that most reports have."""

    def __init__(self, price: int) -> None:
        self.price = price
        self.text = text = f"-{dollars(price)}" if price < 0 else dollars(price)
        self.as_limit = f"44={text}\x01"
        self.as_place = f"20202={text}\x0120203={text}\x01"


# A price has one slot, which is quicker to find than a key. A prime spreads whole cents over all.
_written: Final = [WrittenPrice(0)] * 16_381


def written(price: int) -> WrittenPrice:
    slot = price % len(_written)
    if _written[slot].price != price:
        _written[slot] = WrittenPrice(price)
    return _written[slot]


def price_text(price: int) -> str:
    return written(price).text


def average_text(notional: int, shares: int) -> str:
    """AvgPx, rounded to six decimals."""
    if not shares:
        return "0"
    if notional % shares == 0:
        return price_text(notional // shares)
    whole, fraction = divmod((notional * 200 + shares) // (2 * shares), 1_000_000)
    return f"{whole}." + f"{fraction:06d}".rstrip("0").ljust(2, "0")


def to_market_ns(utc_ns: int) -> int:
    moment = (_EPOCH + timedelta(seconds=utc_ns // SECOND_NS)).replace(tzinfo=UTC)
    return utc_ns + _offset_hours(moment.astimezone(_EASTERN)) * HOUR_NS


def to_utc_ns(market_ns: int) -> int:
    hour = market_ns // HOUR_NS
    behind = _hours_behind.get(hour)
    if behind is None:
        moment = (_EPOCH + timedelta(hours=hour)).replace(tzinfo=_EASTERN)
        behind = _hours_behind[hour] = -_offset_hours(moment)
    return market_ns + behind * HOUR_NS


def _offset_hours(moment: datetime) -> int:
    return (moment.utcoffset() or timedelta()) // timedelta(hours=1)
