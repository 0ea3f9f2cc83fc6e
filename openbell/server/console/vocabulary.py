"""What the page builds its forms from: the venue's words, and the faults' settings."""

from typing import get_args

from msgspec import Struct, structs

from exchange.instructions import Peg
from exchange.rules.rulebook import Venue
from openbell.clients.control.bodies import AnyFault
from openbell.core.house_orders import PROTOCOLS

_FLAGS = ("hidden", "attributable", "iso")
_VALUED = ("show", "range", "min", "offset", "discretion", "stop", "expire", "mpid")


class Setting(Struct):
    name: str
    is_text: bool
    default: str


class Vocabulary(Struct):
    """An option that ends in `=` needs a value."""

    types: list[str]
    tifs: list[str]
    options: list[str]
    faults: dict[str, list[Setting]]


def of(venue: Venue) -> Vocabulary:
    words = venue.words
    pegs = tuple(peg.value for peg in Peg if peg is not Peg.NONE)
    choices = {"peg": pegs, **words.choices, "route": words.routes, "stp": words.stps}
    options = [*_FLAGS, *words.flags]
    options += [f"{name}=" for name in (*_VALUED, *words.prices, *words.counts)]
    options += [f"{name}={value}" for name, values in choices.items() for value in values]
    options += [f"via={protocol}" for protocol in PROTOCOLS]
    faults = {
        kind.__struct_config__.tag: [_setting(field) for field in structs.fields(kind)]
        for kind in get_args(AnyFault)
    }
    return Vocabulary(list(words.types), list(words.tifs), options, faults)


def _setting(field: structs.FieldInfo) -> Setting:
    default = "" if field.required else str(field.default or "")
    return Setting(field.name, field.type is str, default)
