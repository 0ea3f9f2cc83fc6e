"""EDGA's words, and which instructions go together (11.6, 11.8, 11.11)."""

from dataclasses import replace
from typing import Final

from exchange.instructions import Instructions, Peg, Role, Tif
from exchange.reasons import Cause, Reason
from exchange.rules.rulebook import Words
from exchange.venues.edga import routes

LIMIT: Final = "limit"
MIDPOINT_PEG: Final = "midpoint-peg"
MIDPOINT_DISCRETIONARY: Final = "midpoint-discretionary"
SUPPLEMENTAL_PEG: Final = "supplemental-peg"
MARKET_MAKER_PEG: Final = "market-maker-peg"

_TIFS: Final = {
    "day": Tif.UNTIL_CLOSE,
    "gtx": Tif.SYSTEM_DAY,
    "gtd": Tif.UNTIL_TIME,
    "rho": Tif.MARKET_DAY,
    "ioc": Tif.IOC,
    "fok": Tif.FOK,
}
_ROUTING: Final = "route to super-aggressive post-to-away remainder rti rtf auction"
_ALWAYS: Final = f"attributable non-attributable stp reprice multiple book-only {_ROUTING}"
_LASTING: Final = "day gtx gtd rho"
_MARKET: Final = "market"

# Each type's rule, its times-in-force, and the attributes that it takes beyond `_ALWAYS`.
_TYPES: Final = {
    LIMIT: (
        "EDGA 11.8(b)",
        f"{_LASTING} ioc fok",
        "hidden iso post-only peg=primary peg=market offset min show range discretion stop",
    ),
    _MARKET: ("EDGA 11.8(a)", "day rho ioc fok", "hidden min stop"),
    MIDPOINT_PEG: (
        "EDGA 11.8(d)",
        f"{_LASTING} ioc fok",
        "hidden peg=midpoint alt-mid post-only min",
    ),
    MIDPOINT_DISCRETIONARY: ("EDGA 11.8(e)", _LASTING, ""),
    MARKET_MAKER_PEG: ("EDGA 11.8(f)", "day gtd rho", ""),
    SUPPLEMENTAL_PEG: ("EDGA 11.8(g)", _LASTING, "hidden min"),
}

WORDS: Final = Words(
    types=(LIMIT, MIDPOINT_PEG, MIDPOINT_DISCRETIONARY, SUPPLEMENTAL_PEG, MARKET_MAKER_PEG),
    tifs=_TIFS,
    port_settings={"attributable": ("yes", "no"), "crossed": ("cancel", "accept")},
    routes=(*routes.OPTIONS, *routes.WITHDRAWN),
    stps=("cancel-newest", "cancel-oldest", "cancel-both", "cancel-smallest", "decrement"),
    flags=(
        *("alt-mid", "multiple", "post-only", "book-only", "non-attributable"),
        *("super-aggressive", "post-to-away", "rti", "rtf"),
    ),
    choices={
        "reprice": ("adjust", "slide", "cancel"),
        "super-aggressive": ("odd-lot",),
        "remainder": ("book", "cancel", "away"),
        "auction": ("open", "close", "both"),
    },
)


def translate(asked: Instructions) -> Instructions:
    """Nasdaq's protocols name as order types two things that are instructions here."""
    if asked.port.protocol != "fix" and asked.type == "post-only":
        return replace(asked, type=LIMIT, options={**asked.options, "post-only": "yes"})
    if asked.port.protocol != "fix" and asked.type == "price-to-display":
        return replace(asked, type=LIMIT, attributable=True)
    return asked


def type_of(asked: Instructions) -> str:
    name = asked.type or LIMIT
    return MIDPOINT_PEG if name == LIMIT and asked.peg is Peg.MIDPOINT else name


def is_hidden(asked: Instructions) -> bool:
    unseen = type_of(asked) in (MIDPOINT_PEG, SUPPLEMENTAL_PEG)
    return unseen or asked.hidden or asked.peg is Peg.MARKET


def market_fault(asked: Instructions) -> Reason | None:
    """What a limit order may carry but a Market Order may not."""
    return _type_fault(asked, _MARKET)


def fault(asked: Instructions) -> Reason | None:
    name = type_of(asked)
    if name not in WORDS.types:
        return Reason(Cause.TYPE, "EDGA 11.8", "EDGA has no order type {0}").of(name)
    if name == MARKET_MAKER_PEG and asked.port.role is not Role.MARKET_MAKER:
        return Reason(Cause.ROLE, "EDGA 11.8(f)", "a Market Maker Peg is for market makers")
    return _type_fault(asked, name) or _clash(asked) or routes.fault(asked)


def _type_fault(asked: Instructions, name: str) -> Reason | None:
    rule, tifs, attributes = _TYPES[name]
    if asked.tif is not Tif.DEFAULT and asked.tif not in [_TIFS[tif] for tif in tifs.split()]:
        text = "a {0} order's time-in-force is one of: {1}"
        return Reason(Cause.TIME_IN_FORCE, rule, text).of(name, tifs)
    for attribute in asked.attributes():
        if attribute not in f"{attributes} {_ALWAYS}".split():
            return Reason(Cause.TYPE, rule, "a {0} order does not take {1}").of(name, attribute)
    return None


def _clash(asked: Instructions) -> Reason | None:
    hidden, pegged = is_hidden(asked), asked.peg is not Peg.NONE
    immediate = asked.tif is Tif.IOC or asked.tif is Tif.FOK
    timed = asked.expire_ns != 0 or asked.lifetime_ns != 0
    hidden_primary = asked.peg is Peg.PRIMARY and hidden
    both_ways = asked.attributable and "non-attributable" in asked.options
    unknown_stp = asked.stp != "" and asked.stp not in WORDS.stps
    bad_range = asked.range < 0 or 0 < asked.range >= asked.show
    checks = [
        (
            timed and asked.tif is not Tif.UNTIL_TIME,
            Cause.TIME_IN_FORCE,
            "11.6(q)",
            "only GTD expires",
        ),
        (asked.iso and asked.tif is Tif.FOK, Cause.ISO, "11.8(c)", "an ISO cannot be FOK"),
        (asked.offset != 0 and not pegged, Cause.PEG, "11.6(j)", "only a peg takes an offset"),
        (asked.offset > 0 and not hidden_primary, Cause.PEG, "11.6(j)", _AGGRESSIVE),
        (pegged and (asked.iso or asked.stop != 0), Cause.PEG, "11.6(j)", _PEG_CLASH),
        (asked.minimum != 0 and not hidden and not immediate, Cause.MINIMUM, "11.6(h)", _MINIMUM),
        (asked.show < 0 or (asked.show > 0 and hidden), Cause.RESERVE, "11.6(m)", _RESERVE),
        (bad_range, Cause.RESERVE, "11.6(m)", "the range must be under the Max Floor"),
        (both_ways, Cause.TYPE, "11.6(a)", "an order is attributable or not, but not both"),
        (unknown_stp, Cause.UNSUPPORTED, "11.10(d)", "no such kind of self-trade prevention"),
    ]
    for broken, cause, rule, text in checks:
        if broken:
            return Reason(cause, f"EDGA {rule}", text)
    return None


_AGGRESSIVE: Final = "only a hidden Primary Peg may have an aggressive offset"
_PEG_CLASH: Final = "a peg cannot be an ISO or a stop order"
_MINIMUM: Final = "only a hidden or immediate order may have a minimum quantity"
_RESERVE: Final = "only a displayed order may have a Max Floor"
