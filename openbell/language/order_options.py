"""The options that follow an order's price, such as `show=100 tif=ioc hidden`.

Each is declared once: here, or in its venue's `Words`. Scenarios, `order`, `ctl` and the API
parse them with `parse_options`. The commands' help and the console's menu list the same tables.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from exchange.day import DAY_NS
from exchange.instructions import Peg, Role
from exchange.rules.rulebook import Venue, Words
from exchange.venues import venues
from openbell.language import syntax
from openbell.language.values import parse_time_of_day

PORT_PROTOCOLS = ("ouch", "rash", "flite", "fix")


class Choices(NamedTuple):
    """The values that an option may have."""

    noun: str  # what an error calls one
    on_venue: Callable[[Words], Iterable[str]]


class Option(NamedTuple):
    name: str
    placeholder: str  # stands for its value in help; empty if it takes no value
    help: str
    field: str  # of `Instructions`; empty for a venue's own option
    parse: Callable[[str], Any] = str
    choices: Choices | None = None

    @property
    def form(self) -> str:
        return f"{self.name}={self.placeholder}" if self.placeholder else self.name


class ParsedOptions(NamedTuple):
    fields: dict[str, Any]  # of `Instructions`
    venue_options: dict[str, str | int]  # for `Instructions.options`


def fixed_choices(noun: str, values: Iterable[str]) -> Choices:
    """Choices that are the same on every venue."""
    listed = [str(value) for value in values]
    return Choices(noun, lambda _: listed)


def _markets(text: str) -> str:
    return ",".join(map(syntax.market, text.split(",")))


_TYPES = Choices("order type", lambda words: words.types)
_TIFS = Choices("time-in-force", lambda words: words.tifs)
_ROUTES = Choices("route", lambda words: words.routes)
_STPS = Choices("self-trade prevention", lambda words: words.stps)
_PEGS = fixed_choices("peg", (peg for peg in Peg if peg is not Peg.NONE))
_PROTOCOLS = fixed_choices("protocol", PORT_PROTOCOLS)
_ROLES = fixed_choices("role", Role)

COMMON_OPTIONS = (
    Option("type", "NAME", "the order type, in the venue's words", "type", str, _TYPES),
    Option("tif", "NAME", "the time-in-force, in the venue's words", "tif", str, _TIFS),
    Option("expire", "HH:MM:SS", "when it expires today", "expire_ns", parse_time_of_day),
    Option("hidden", "", "do not display it", "hidden"),
    Option("attributable", "", "show the firm's name on the feed", "attributable"),
    Option("iso", "", "an intermarket sweep order", "iso"),
    Option("peg", "PEG", "peg it: primary, market or midpoint", "peg", Peg, _PEGS),
    Option("offset", "DOLLARS", "from the peg; positive is aggressive", "offset", syntax.amount),
    Option("min", "SHARES", "trade no fewer at once", "minimum", syntax.shares),
    Option("show", "SHARES", "a reserve order's display size", "show", syntax.shares),
    Option("range", "SHARES", "how far that size varies at random", "range", syntax.shares),
    Option("discretion", "PRICE", "the far end of its discretion", "discretion", syntax.price),
    Option("discretion-peg", "PEG", "peg that far end instead", "discretion_peg", Peg, _PEGS),
    Option("discretion-offset", "DOLLARS", "from that peg", "discretion_offset", syntax.amount),
    Option("discretion-limit", "PRICE", "that peg's limit", "discretion_limit", syntax.price),
    Option("route", "NAME", "the routing strategy", "route", str.upper, _ROUTES),
    Option("to", "MARKET,...", "the markets to route to", "to", _markets),
    Option("stop", "PRICE", "the stop price", "stop", syntax.price),
    Option("stp", "NAME", "self-trade prevention, in the venue's words", "stp", str, _STPS),
)

# A house order comes through no port, so these say what port the venue should assume.
HOUSE_OPTIONS = (
    Option("via", "PROTOCOL", "ouch, rash, flite or fix (default)", "protocol", str, _PROTOCOLS),
    Option("role", "ROLE", "the sender's role (default: market-maker)", "role", Role, _ROLES),
    Option("mpid", "MPID", "the firm (default: the account's)", "firm", str.upper),
)


def venue_options(words: Words) -> list[Option]:
    """The options that one venue adds. A name may appear twice: with a value, and without."""
    options = [Option(name, "", "", "") for name in words.flags]
    options += [
        Option(name, "|".join(values), "", "", str, fixed_choices(f"value of {name}", values))
        for name, values in words.choices.items()
    ]
    options += [Option(name, "DOLLARS", "", "", syntax.amount) for name in words.prices]
    options += [Option(name, "SHARES", "", "", syntax.shares) for name in words.counts]
    return options


def parse_options(
    typed: Iterable[str], venue: Venue, now_ns: int, extra: Sequence[Option] = ()
) -> ParsedOptions:
    """Raises ValueError with the cause. `extra` are options that only this caller takes.

    Another venue's word is passed on, for this venue to reject the order. Only a word that no
    venue knows is an error here.
    """
    vocabularies = [venue.words, *(other.words for other in venues().values())]
    parsed = ParsedOptions({}, {})
    for name, text in syntax.pairs(typed).items():
        option = _find(name, bool(text), [*extra, *COMMON_OPTIONS], vocabularies)
        value = _value(option, text, vocabularies)
        if not option.field:
            parsed.venue_options[name] = value if text else "yes"
        elif name == "tif":
            _set_time_in_force(parsed, value, vocabularies)
        elif name == "expire":
            parsed.fields[option.field] = now_ns - now_ns % DAY_NS + value
        else:
            parsed.fields[option.field] = value
    return parsed


def _find(name: str, has_value: bool, common: list[Option], vocabularies: list[Words]) -> Option:
    """The common option of this name, or else that of the first venue that has one."""
    tables = [common, *map(venue_options, vocabularies)]
    for table in tables:
        if named := [option for option in table if option.name == name]:
            return next((each for each in named if bool(each.placeholder) == has_value), named[0])
    raise syntax.unknown("option", name, [option.name for table in tables for option in table])


def _value(option: Option, text: str, vocabularies: list[Words]) -> Any:
    if not option.placeholder:
        if text:
            raise ValueError(f"{option.name!r} takes no value")
        return True
    syntax.needs_value(option.name, text)
    if choices := option.choices:
        known = [value for words in vocabularies for value in choices.on_venue(words)]
        text = syntax.one_of(choices.noun, text, known)
    return option.parse(text)


def _set_time_in_force(parsed: ParsedOptions, word: str, vocabularies: list[Words]) -> None:
    own = vocabularies[0].tifs
    tif = next(words.tifs[word] for words in vocabularies if word in words.tifs)
    if word in own or tif not in own.values():
        parsed.fields["tif"] = tif
    else:
        # This venue has the same time-in-force under another name, and so would accept it.
        # Passing the foreign word as an option makes the venue reject the order.
        parsed.venue_options[f"tif={word}"] = "yes"


def completions(options: Iterable[Option], words: Words) -> list[str]:
    """Each way to type these options on one venue. One that ends in `=` still needs its value."""
    found = []
    for option in options:
        if option.choices:
            found += [f"{option.name}={value}" for value in option.choices.on_venue(words)]
        else:
            found.append(f"{option.name}=" if option.placeholder else option.name)
    return found


def options_help(extra: Sequence[Option] = ()) -> str:
    """The options as a section of a command's `--help`."""
    lines = [f"  {option.form:<27}{option.help}" for option in (*COMMON_OPTIONS, *extra)]
    return "\n".join(["order options (each venue's page in the manual lists more):", *lines])
