"""The words and numbers of a statement. Each parser raises ValueError with the cause."""

import re
from collections.abc import Callable, Collection, Iterable
from typing import Any

from exchange.instructions import Peg, Tif
from exchange.rules.rulebook import Venue
from exchange.venues import venues
from openbell.language.text import did_you_mean
from openbell.language.values import parse_dollars, parse_time_of_day

_FLAGS = ("hidden", "attributable", "iso")
_PEGS = [peg.value for peg in Peg if peg is not Peg.NONE]

Options = tuple[dict[str, Any], dict[str, str | int]]


def unknown(kind: str, word: str, known: Iterable[str]) -> ValueError:
    names = list(dict.fromkeys(known))
    hint = did_you_mean(word, [name.lower() for name in names])
    if not hint and 0 < len(names) <= 12:
        hint = f"; use one of {', '.join(names)}"
    return ValueError(f"unknown {kind} {word!r}{hint}")


def one_of(kind: str, word: str, known: Collection[str]) -> str:
    """The known spelling of a word typed in any letter case."""
    for name in known:
        if name.lower() == word.lower():
            return name
    raise unknown(kind, word, known)


def count(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,12}", text):
        raise ValueError(f"{text!r} is not a whole number of shares, such as 100")
    return int(text)


def amount(text: str) -> int:
    """Dollars, of either sign."""
    units = parse_dollars(text)
    if abs(units) >= 10**12:
        raise ValueError(f"{text} is too large an amount")
    return units


def price(text: str) -> int:
    units = amount(text)
    if units <= 0:
        raise ValueError(f"a price must be above zero, not {text}")
    return units


def limit(text: str) -> int | None:
    """An order's limit. The venue, not the language, judges whether it is a valid price."""
    if text.lower() == "market":
        return None
    if text.isalpha():
        raise ValueError(f"{text!r} is not a price" + did_you_mean(text, ["market"]))
    return amount(text)


def market(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", text):
        raise ValueError(f"{text!r} is not a market's name, such as NASDAQ")
    return text.upper()


def pairs(words: list[str]) -> dict[str, str]:
    """`KEY=VALUE` words by their lower-case keys. A bare word has an empty value."""
    found: dict[str, str] = {}
    for word in words:
        key, equals, value = word.partition("=")
        if equals and not (key and value):
            raise ValueError(f"{word!r} is not KEY=VALUE, written with no spaces")
        if key.lower() in found:
            raise ValueError(f"{key!r} is given twice")
        found[key.lower()] = value
    return found


def settings(words: list[str], known: Collection[str], kind: str = "option") -> dict[str, str]:
    """`pairs` that all have a known key and a value."""
    found = pairs(words)
    for key, value in found.items():
        needs_value(one_of(kind, key, known), value)
    return found


def needs_value(key: str, value: str) -> str:
    if not value:
        raise ValueError(f"{key!r} needs a value: {key}=...")
    return value


def _peg(text: str) -> Peg:
    return Peg(one_of("peg", text, _PEGS))


class OrderOptions:
    """Reads an order's options for one venue.

    Another venue's word is passed on for the rulebook to reject. Only a word that no venue knows
    is a mistake in the file.
    """

    def __init__(self, venue: Venue) -> None:
        self._own = venue.words
        self._all = every = [venue.words, *(other.words for other in venues().values())]
        types = [name for words in every for name in words.types]
        routes = [name for words in every for name in words.routes]
        stps = [name for words in every for name in words.stps]
        # Each option that is a field of Instructions: the field, and how to read its value.
        self._common: dict[str, tuple[str, Callable[[str], object]]] = {
            "type": ("type", lambda text: one_of("order type", text, types)),
            "peg": ("peg", _peg),
            "offset": ("offset", amount),
            "min": ("minimum", count),
            "show": ("show", count),
            "range": ("range", count),
            "discretion": ("discretion", price),
            "discretion-peg": ("discretion_peg", _peg),
            "discretion-offset": ("discretion_offset", amount),
            "discretion-limit": ("discretion_limit", price),
            "route": ("route", lambda text: one_of("route", text, routes).upper()),
            "to": ("to", lambda text: ",".join(map(market, text.split(",")))),
            "stop": ("stop", price),
            "stp": ("stp", lambda text: one_of("self-trade prevention", text, stps)),
        }

    def read(self, given: dict[str, str], midnight_ns: int, others: Collection[str]) -> Options:
        """The fields of `Instructions`, and its `options`. The caller reads the keys `others`."""
        fields: dict[str, Any] = {}
        options: dict[str, str | int] = {}
        for key, value in given.items():
            if key in others:
                needs_value(key, value)
            elif key in _FLAGS:
                if value:
                    raise ValueError(f"{key!r} takes no value")
                fields[key] = True
            elif key in self._common:
                name, parse = self._common[key]
                fields[name] = parse(needs_value(key, value))
            elif key == "expire":
                fields["expire_ns"] = midnight_ns + parse_time_of_day(needs_value(key, value))
            elif key == "tif":
                word, tif = self._tif(needs_value(key, value))
                if word in self._own.tifs or tif not in self._own.tifs.values():
                    fields["tif"] = tif
                else:
                    # The venue has this meaning under another name, and would not notice.
                    options[f"tif={word}"] = "yes"
            else:
                options[key] = self._venue_option(key, value, others)
        return fields, options

    def _tif(self, text: str) -> tuple[str, Tif]:
        word = one_of("time-in-force", text, [name for words in self._all for name in words.tifs])
        return word, next(words.tifs[word] for words in self._all if word in words.tifs)

    def _venue_option(self, key: str, value: str, others: Collection[str]) -> str | int:
        known = [*others, *_FLAGS, *self._common, "expire", "tif"]
        for words in self._all:
            if key in words.flags and not value:
                return "yes"
            if key in words.choices:
                return one_of(f"value of {key}", needs_value(key, value), words.choices[key])
            if key in words.prices:
                return amount(needs_value(key, value))
            if key in words.counts:
                return count(needs_value(key, value))
            if key in words.flags:
                raise ValueError(f"{key!r} takes no value")
            known += [*words.flags, *words.choices, *words.prices, *words.counts]
        raise unknown("option", key, known)
