"""An order as a person types it."""

import argparse
import re
from time import time_ns
from typing import Any

from exchange.day import DAY_NS, SECOND_NS
from exchange.instructions import ON_CLOSE, ON_OPEN, Instructions, Peg, Port, Side, Tif
from exchange.rules.rulebook import Venue
from exchange.venues import venues
from openbell.clients.order_entry import SIDES
from openbell.clients.orders.request import OrderRequest
from openbell.core.clock import eastern_ns
from openbell.errors import OpenbellError
from openbell.language import order_options
from openbell.language.text import did_you_mean
from openbell.language.values import parse_dollars

_SHAPE = "SIDE SHARES SYMBOL @ PRICE [OPTION...], such as: buy 100 ZVZZT @ 10.00"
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
_TIMES_IN_FORCE = {"day": Tif.SYSTEM_DAY, "market-hours": Tif.UNTIL_CLOSE, "ioc": Tif.IOC}

# What each of those flags asks for, and where a venue has other words for it.
_MEANINGS: dict[str, dict[str, Any]] = {
    "hidden": {"hidden": True},
    "attributable": {"type": "price-to-display"},
    "post-only": {"type": "post-only"},
    "midpoint": {"peg": Peg.MIDPOINT},
    "retail": {"type": "retail-1"},
    "rpi": {"type": "rpi"},
    "on-open": {"type": ON_OPEN},
    "on-close": {"type": ON_CLOSE},
}
_OWN_MEANINGS: dict[tuple[str, str], dict[str, Any]] = {
    ("edga", "attributable"): {"attributable": True},
    ("edga", "post-only"): {"options": {"post-only": "yes"}},
    ("nyse-mkt", "midpoint"): {"type": "mpl"},
    ("nyse-mkt", "post-only"): {"options": {"alo": "yes"}},
}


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
        help="day (the default), market-hours, ioc, a word of the venue's, or seconds to live",
    )
    times.add_argument("--ioc", dest="tif", action="store_const", const="ioc", help="--tif ioc")
    group.add_argument("--min-qty", default="0", metavar="SHARES", help="trade no fewer at once")
    group.add_argument("--iso", action="store_true", help="an intermarket sweep order")
    group.add_argument("--firm", default="", metavar="MPID", help="default: the account's")
    group.add_argument(
        "--venue",
        choices=list(venues()),
        default="bx",
        type=str.lower,
        help="the server's, for its FIX tags and option words (default: bx)",
    )


def parse_order(options: argparse.Namespace) -> OrderRequest:
    """Only the shape is checked here. Whether the order is valid is for the exchange to say."""
    typed = " ".join(options.words)
    match = re.fullmatch(
        r"\s*(\S+)\s+(\S+)\s+([^\s@]+)(?:\s*@\s*|\s+(?:at\s+)?)([^\s@]+)((?:\s+[^\s@]+)*)\s*", typed
    )
    if match is None:
        raise OpenbellError(f"{typed!r} is not {_SHAPE}")
    side, shares, symbol, price, rest = match.groups()
    if side.lower() not in SIDES:
        hint = did_you_mean(side, SIDES) or f"; use one of {', '.join(SIDES)}"
        raise OpenbellError(f"{side!r} is not a side{hint}")
    for name, text, longest in (("symbol", symbol, 8), ("firm", options.firm, 4)):
        if len(text) > longest or not text.isascii():
            raise OpenbellError(f"{text!r} is not a {name} of up to {longest} ASCII characters")
    now_ns = eastern_ns(time_ns())
    asked = _instructions(options, rest.split(), now_ns)
    head = (options.venue, symbol.upper(), Side(side.lower()), _shares(shares), _price(price))
    return OrderRequest(*head, asked, now_ns, venues()[options.venue].words.types)


def _instructions(options: argparse.Namespace, typed: list[str], now_ns: int) -> Instructions:
    venue = venues()[options.venue]
    flagged = _flagged(options, venue)
    try:
        fields, own = order_options.OrderOptions(venue).read(
            order_options.pairs(typed), now_ns - now_ns % DAY_NS, ()
        )
    except ValueError as error:
        raise OpenbellError(str(error)) from None
    own |= flagged.pop("options", {})
    for name in fields.keys() & flagged.keys():
        if fields[name] != flagged[name]:
            raise OpenbellError(f"a flag and an option word disagree about the order's {name}")
    if "expire_ns" in fields:
        fields.setdefault("tif", flagged.get("tif", Tif.UNTIL_TIME))
    port = Port("", options.protocol, "")
    return Instructions(port, **(flagged | fields), firm=options.firm.upper(), options=own)


def _flagged(options: argparse.Namespace, venue: Venue) -> dict[str, Any]:
    fields = dict(_OWN_MEANINGS.get((venue.name, options.type)) or _MEANINGS.get(options.type, {}))
    if options.tif:
        fields |= _time_in_force(options.tif, venue)
    if minimum := _shares(options.min_qty):
        fields["minimum"] = minimum
    if options.iso:
        fields["iso"] = True
    return fields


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


def _time_in_force(text: str, venue: Venue) -> dict[str, Any]:
    known = _TIMES_IN_FORCE | venue.words.tifs
    if text.lower() in known:
        return {"tif": known[text.lower()]}
    if match := re.fullmatch(r"([0-9]{1,9})s?", text):
        seconds = int(match[1])
        return {"tif": Tif.UNTIL_TIME if seconds else Tif.IOC, "lifetime_ns": seconds * SECOND_NS}
    raise OpenbellError(f"--tif: {text!r} is not {', '.join(known)} or a number of seconds")
