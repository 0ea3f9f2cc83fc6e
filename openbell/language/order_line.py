"""An order as `openbell order` takes it: a line of words, and flags that stand for options.

Only the form is checked here. Whether the order is valid is for the exchange to say.
"""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from exchange.day import SECOND_NS
from exchange.instructions import ON_CLOSE, ON_OPEN, Peg, Side, Tif
from exchange.rules.rulebook import Venue
from openbell.language.order_options import (
    COMMON_OPTIONS,
    HOUSE_OPTIONS,
    ParsedOptions,
    parse_options,
)
from openbell.language.text import did_you_mean
from openbell.language.values import parse_dollars

FORM = "SIDE SHARES SYMBOL @ PRICE [OPTION...], such as: buy 100 ZVZZT @ 10.00"

_LINE = re.compile(
    r"\s*(\S+)\s+(\S+)\s+([^\s@]+)(?:\s*@\s*|\s+(?:at\s+)?)([^\s@]+)((?:\s+[^\s@]+)*)\s*"
)
_SIDES = [side.value for side in Side]
_TIMES_IN_FORCE = {"day": Tif.SYSTEM_DAY, "market-hours": Tif.UNTIL_CLOSE, "ioc": Tif.IOC}
_OPTIONS = {option.name: option for option in (*COMMON_OPTIONS, *HOUSE_OPTIONS)}

Fields = dict[str, Any]  # of `Instructions`


class Flag(NamedTuple):
    name: str
    help: str
    meaning: Callable[[str, Venue], Fields]  # from its value, if it takes one
    placeholder: str = ""  # empty if it takes no value
    aliases: tuple[str, ...] = ()


class OrderLine(NamedTuple):
    symbol: str
    side: Side
    shares: int
    price: int | None  # None for a market order
    options: ParsedOptions


def parse_order_line(line: str, flags: Mapping[Flag, str], venue: Venue, now_ns: int) -> OrderLine:
    """`flags` holds those that were given, with their values. Raises ValueError with the cause."""
    match = _LINE.fullmatch(line)
    if match is None:
        raise ValueError(f"{line!r} is not {FORM}")
    side, shares, symbol, price, rest = match.groups()
    if side.lower() not in _SIDES:
        hint = did_you_mean(side, _SIDES) or f"; use one of {', '.join(_SIDES)}"
        raise ValueError(f"{side!r} is not a side{hint}")
    symbol = _name("symbol", symbol, 8)
    options = parse_options(rest.split(), venue, now_ns)
    for flag, value in flags.items():
        _merge(options, flag.meaning(value, venue))
    if "expire_ns" in options.fields:
        options.fields.setdefault("tif", Tif.UNTIL_TIME)
    return OrderLine(symbol, Side(side.lower()), _shares(shares), _price(price), options)


def _merge(options: ParsedOptions, from_flag: Fields) -> None:
    for field, value in from_flag.items():
        if field == "options":
            options.venue_options.update(value)
        elif options.fields.setdefault(field, value) != value:
            raise ValueError(f"a flag and an option word disagree about the order's {field}")


def _name(noun: str, text: str, longest: int) -> str:
    if len(text) > longest or not text.isascii():
        raise ValueError(f"{text!r} is not a {noun} of up to {longest} ASCII characters")
    return text.upper()


def _shares(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}|[0-9]{1,3}(,[0-9]{3}){1,2}", text):
        raise ValueError(f"{text!r} is not a number of shares")
    return int(text.replace(",", ""))


def _price(text: str) -> int | None:
    if text.lower() in ("market", "mkt"):
        return None
    try:
        price = parse_dollars(text)
    except ValueError as error:
        raise ValueError(f"the price {error}") from None
    if price < 0:
        raise ValueError(f"the price {text} is negative")
    return price


def _time_in_force(text: str, venue: Venue) -> Fields:
    known = _TIMES_IN_FORCE | venue.words.tifs
    if not text:
        return {}
    if text.lower() in known:
        return {"tif": known[text.lower()]}
    if match := re.fullmatch(r"([0-9]{1,9})s?", text):
        seconds = int(match[1])
        return {"tif": Tif.UNTIL_TIME if seconds else Tif.IOC, "lifetime_ns": seconds * SECOND_NS}
    raise ValueError(f"--tif: {text!r} is not {', '.join(known)} or a number of seconds")


def _minimum(text: str, _: Venue) -> Fields:
    shares = _shares(text)
    return {"minimum": shares} if shares else {}


def _sets(fields: Fields, by_venue: Mapping[str, Fields] = {}) -> Callable[[str, Venue], Fields]:
    """The meaning of a flag with no value. Some venues ask for the same thing in other words."""
    return lambda _, venue: by_venue.get(venue.name, fields)


def _flag_for(option: str, name: str, meaning: Callable[[str, Venue], Fields]) -> Flag:
    """A flag that is another way to write an option, and so shares its help."""
    return Flag(name, _OPTIONS[option].help, meaning, _OPTIONS[option].placeholder)


_TYPE_FLAGS = (
    _flag_for("hidden", "--hidden", _sets({"hidden": True})),
    _flag_for(
        "attributable",
        "--attributable",
        _sets({"type": "price-to-display"}, {"edga": {"attributable": True}}),
    ),
    Flag(
        "--post-only",
        "add liquidity, as the venue's rules for such orders allow",
        _sets(
            {"type": "post-only"},
            {"edga": {"options": {"post-only": "yes"}}, "nyse-mkt": {"options": {"alo": "yes"}}},
        ),
    ),
    Flag(
        "--midpoint",
        "peg it, hidden, to the middle of the national best bid and offer",
        _sets({"peg": Peg.MIDPOINT}, {"nyse-mkt": {"type": "mpl"}}),
    ),
    Flag(
        "--retail",
        "a retail order, which takes price-improving interest",
        _sets({"type": "retail-1"}),
    ),
    Flag("--rpi", "a retail price improving order", _sets({"type": "rpi"})),
    Flag("--on-open", "for the opening auction only", _sets({"type": ON_OPEN})),
    Flag("--on-close", "for the closing auction only", _sets({"type": ON_CLOSE})),
)
_TIME_FLAGS = (
    Flag(
        "--tif",
        "day (the default), market-hours, ioc, a word of the venue's, or seconds to live",
        _time_in_force,
        "TIME",
        aliases=("--time-in-force",),
    ),
    Flag("--ioc", "--tif ioc", lambda _, venue: _time_in_force("ioc", venue)),
)

# An order may have at most one flag of each group.
FLAG_GROUPS: tuple[tuple[Flag, ...], ...] = (
    _TYPE_FLAGS,
    _TIME_FLAGS,
    (_flag_for("min", "--min-qty", _minimum),),
    (_flag_for("iso", "--iso", _sets({"iso": True})),),
    (_flag_for("mpid", "--firm", lambda text, _: {"firm": _name("firm", text, 4)}),),
)
