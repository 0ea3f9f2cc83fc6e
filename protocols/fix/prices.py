"""Prices as FIX writes them. A price is an integer of $0.0001."""

from typing import Final


def _dollars(units: int, per_dollar: int) -> str:
    """With two decimals at least, and no more than it needs."""
    decimals = str(per_dollar + units % per_dollar)[1:]  # the leading 1 keeps the zeros after it
    return f"{units // per_dollar}." + decimals.rstrip("0").ljust(2, "0")


class WrittenPrice:
    """A price's text, alone and in the tags that most reports have."""

    def __init__(self, price: int) -> None:
        self.price = price
        self.text = text = f"-{_dollars(-price, 10_000)}" if price < 0 else _dollars(price, 10_000)
        self.as_limit = f"44={text}\x01"  # Price
        self.as_resting = f"20202={text}\x0120203={text}\x01"  # RankedPrice, DisplayedPrice


# A cache with one slot for each price, which is quicker than a dict. Its size is a prime, so that
# prices in whole cents use every slot.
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
    return _dollars((notional * 200 + shares) // (2 * shares), 1_000_000)
