"""An order as a person types it, and news of it as a person reads it. No protocol's words."""

import argparse
import re
from dataclasses import dataclass
from typing import NamedTuple

from openbell.clients.order_entry import SIDES
from openbell.errors import OpenbellError
from openbell.settings.text import did_you_mean
from openbell.settings.values import parse_dollars

_SHAPE = "SIDE SHARES SYMBOL @ PRICE, such as: buy 100 ZVZZT @ 10.00"
_TYPES = {
    "hidden": "do not display it",
    "attributable": "show the firm's name on the feed",
    "post-only": "add liquidity, as the venue's rules for such orders allow",
    "midpoint": "peg it, hidden, to the middle of the national best bid and offer",
    "retail": "a retail order, which takes price-improving interest",
    "rpi": "a retail price improving order",
    "on-open": "for the opening auction only",
    "on-close": "for the closing auction only",
}
_TIMES_IN_FORCE = ("day", "market-hours", "ioc")


@dataclass(frozen=True)
class Order:
    side: str  # buy, sell, short or short-exempt
    shares: int
    symbol: str
    price: int | None  # None: at the market
    type: str = ""  # one of _TYPES, or nothing for a plain displayed order
    time_in_force: str | int = "day"  # one of _TIMES_IN_FORCE, or seconds to live
    minimum: int = 0
    iso: bool = False
    firm: str = ""


class Report(NamedTuple):
    """One reply. `open_shares` is what is left of the order after it."""

    text: str
    open_shares: int
    rejected: bool = False


def add_order_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("words", nargs="+", metavar="ORDER", help=_SHAPE)
    group = parser.add_argument_group("the order's terms")
    types = group.add_mutually_exclusive_group()
    for name, meaning in _TYPES.items():
        types.add_argument(f"--{name}", dest="type", action="store_const", const=name, help=meaning)
    times = group.add_mutually_exclusive_group()
    times.add_argument(
        "--tif",
        "--time-in-force",
        metavar="TIME",
        help="day (the default: until the exchange shuts), market-hours, ioc, or seconds to live",
    )
    times.add_argument("--ioc", dest="tif", action="store_const", const="ioc", help="--tif ioc")
    group.add_argument("--min-qty", default="0", metavar="SHARES", help="trade no fewer at once")
    group.add_argument("--iso", action="store_true", help="an intermarket sweep order")
    group.add_argument("--firm", default="", metavar="MPID", help="default: the account's")


def parse_order(options: argparse.Namespace) -> Order:
    """Only the shape is checked here. Whether the order is valid is for the exchange to say."""
    typed = " ".join(options.words)
    match = re.fullmatch(
        r"\s*(\S+)\s+(\S+)\s+([^\s@]+)(?:\s*@\s*|\s+(?:at\s+)?)([^\s@]+)\s*", typed
    )
    if match is None:
        raise OpenbellError(f"{typed!r} is not {_SHAPE}")
    side, shares, symbol, price = match.groups()
    if side.lower() not in SIDES:
        hint = did_you_mean(side, SIDES) or f"; use one of {', '.join(SIDES)}"
        raise OpenbellError(f"{side!r} is not a side{hint}")
    for name, text, longest in (("symbol", symbol, 8), ("firm", options.firm, 4)):
        if len(text) > longest or not text.isascii():
            raise OpenbellError(f"{text!r} is not a {name} of up to {longest} ASCII characters")
    return Order(
        side=side.lower(),
        shares=_shares(shares),
        symbol=symbol.upper(),
        price=_price(price),
        type=options.type or "",
        time_in_force=_time_in_force(options.tif or "day"),
        minimum=_shares(options.min_qty),
        iso=options.iso,
        firm=options.firm.upper(),
    )


def _shares(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}|[0-9]{1,3}(,[0-9]{3}){1,2}", text):
        raise OpenbellError(f"{text!r} is not a number of shares")
    return int(text.replace(",", ""))


def _price(text: str) -> int | None:
    if text.lower() in ("market", "mkt"):
        return None
    try:
        price = parse_dollars(text)
    except ValueError as error:
        raise OpenbellError(f"the price {error}") from None
    if price < 0:
        raise OpenbellError(f"the price {text} is negative")
    return price


def _time_in_force(text: str) -> str | int:
    if text.lower() in _TIMES_IN_FORCE:
        return text.lower()
    if match := re.fullmatch(r"([0-9]{1,9})s?", text):
        return int(match[1])
    raise OpenbellError(
        f"--tif: {text!r} is not {', '.join(_TIMES_IN_FORCE)} or a number of seconds"
    )
