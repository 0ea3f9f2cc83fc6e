"""Which attributes go with which order type (Rules 4702(b) and 4703)."""

from typing import Final

from exchange.instructions import ON_CLOSE, ON_OPEN, Instructions, Peg, Role, Tif
from exchange.prices import ROUND_LOT, round_lots
from exchange.reasons import Cause, Reason

PRICE_TO_COMPLY: Final = "price-to-comply"
PRICE_TO_DISPLAY: Final = "price-to-display"
NON_DISPLAYED: Final = "non-displayed"
POST_ONLY: Final = "post-only"
RPI: Final = "rpi"
RETAIL_1: Final = "retail-1"
RETAIL_2: Final = "retail-2"

PASSIVE_ROUTE: Final = "BSCN"
REACTIVE_ROUTE: Final = "BSTG"
RPI_STEP: Final = 10

TIFS: Final = {
    "sday": Tif.SYSTEM_DAY,
    "ioc": Tif.IOC,
    "gtmc": Tif.UNTIL_CLOSE,
    "mday": Tif.MARKET_DAY,
    "shex": Tif.UNTIL_TIME,
    "sgtc": Tif.SYSTEM_GTC,
    "mgtc": Tif.MARKET_GTC,
}

_DISCRETION: Final = "discretion discretion-peg discretion-offset discretion-limit"
_RASH_ONLY: Final = f"show range route peg=primary peg=market offset {_DISCRETION}"
_LIMIT_ORDER: Final = f"{_RASH_ONLY} iso min activate"

# Each type's rule, and the attributes that it takes.
TYPES: Final = {
    PRICE_TO_COMPLY: ("BX 4702(b)(1)(C)", _LIMIT_ORDER),
    PRICE_TO_DISPLAY: ("BX 4702(b)(2)(C)", f"{_LIMIT_ORDER} attributable"),
    NON_DISPLAYED: ("BX 4702(b)(3)(C)", f"{_LIMIT_ORDER} hidden peg=midpoint"),
    POST_ONLY: ("BX 4702(b)(4)(C)", "iso attributable activate"),
    RPI: ("BX 4702(b)(5)(B)", "hidden peg=primary peg=midpoint offset activate"),
    RETAIL_1: ("BX 4702(b)(6)(B)", "hidden peg=midpoint"),
    RETAIL_2: ("BX 4702(b)(6)(B)", "hidden peg=midpoint route"),
}

_CAUSES: Final = {
    "show": Cause.RESERVE,
    "range": Cause.RESERVE,
    "route": Cause.ROUTING,
    "to": Cause.ROUTING,
    "min": Cause.MINIMUM,
    "iso": Cause.ISO,
    "offset": Cause.PEG,
    "peg": Cause.PEG,
    **dict.fromkeys(_DISCRETION.split(), Cause.UNSUPPORTED),
}


def follows_market(asked: Instructions) -> bool:
    """Orders from RASH and FIX are re-priced; those from OUCH and FLITE stay or go."""
    return asked.port.protocol in ("rash", "fix")


def type_of(asked: Instructions) -> str:
    name = asked.type or PRICE_TO_COMPLY
    offset_primary = asked.peg is Peg.PRIMARY and asked.offset != 0
    if name == PRICE_TO_COMPLY and (asked.hidden or asked.peg is Peg.MIDPOINT or offset_primary):
        return NON_DISPLAYED
    return name


def takes(name: str, attribute: str) -> bool:
    return name in TYPES and attribute in TYPES[name][1].split()


def fault(asked: Instructions, amended: bool) -> Reason | None:
    name = type_of(asked)
    if name in (ON_OPEN, ON_CLOSE):
        return Reason(Cause.AUCTION, "BX 4702(b)", "BX has no auctions")
    if name not in TYPES:
        return Reason(Cause.TYPE, "BX 4702(b)", "BX has no order type {0}").of(name)
    return (
        _attribute_fault(asked, name)
        or _role_fault(asked, name)
        or _time_fault(asked, name, amended)
        or _peg_fault(asked, name)
        or _size_fault(asked, name)
        or _route_fault(asked)
    )


def _attribute_fault(asked: Instructions, name: str) -> Reason | None:
    rule = TYPES[name][0]
    for attribute in asked.attributes():
        cause = _CAUSES.get(attribute.partition("=")[0], Cause.TYPE)
        if not takes(name, attribute):
            return Reason(cause, rule, "a {0} order does not take {1}").of(name, attribute)
        retail_peg = attribute == "peg=midpoint" and name != NON_DISPLAYED
        if (attribute in _RASH_ONLY.split() or retail_peg) and not follows_market(asked):
            return Reason(cause, rule, "{0} needs RASH or FIX on a {1} order").of(attribute, name)
    return None


def _role_fault(asked: Instructions, name: str) -> Reason | None:
    role = asked.port.role
    if name == PRICE_TO_DISPLAY and role is not Role.MARKET_MAKER:
        return Reason(Cause.ROLE, "BX 4702(b)(2)(A)", "Price to Display is for market makers")
    if name in (RETAIL_1, RETAIL_2) and role is not Role.RETAIL:
        return Reason(Cause.ROLE, "BX 4702(b)(6)(A)", "Retail Orders are for retail members")
    return None


def _time_fault(asked: Instructions, name: str, amended: bool) -> Reason | None:
    tif, rule, text = asked.tif, TYPES[name][0], ""
    if tif is not Tif.DEFAULT and tif not in TIFS.values():
        rule, text = "BX 4703(a)", f"BX has no time-in-force {tif.value}"
    elif tif is not Tif.UNTIL_TIME and (asked.expire_ns or asked.lifetime_ns):
        rule, text = "BX 4703(a)(4)", "only a SHEX order has an expiry time"
    elif "activate" in asked.options and tif not in (Tif.DEFAULT, Tif.SYSTEM_DAY, Tif.UNTIL_TIME):
        rule, text = "BX 4703(a)", "an order that waits for the close must be SDAY or SHEX"
    elif name in (RETAIL_1, RETAIL_2) and tif not in (Tif.DEFAULT, Tif.IOC):
        text = "a Retail Order must be an IOC"
    elif name == RPI and tif is Tif.IOC:
        text = "an RPI order cannot be an IOC"
    elif name == POST_ONLY and tif is Tif.IOC and amended and follows_market(asked):
        text = "a Post-Only IOC needs OUCH or FLITE"
    return Reason(Cause.TIME_IN_FORCE, rule, text) if text else None


def _peg_fault(asked: Instructions, name: str) -> Reason | None:
    rule, text = "BX 4703(d)", ""
    range_pegged = asked.discretion_peg is not Peg.NONE
    if asked.offset and asked.peg not in (Peg.PRIMARY, Peg.MARKET):
        text = "only a primary or market peg takes an offset"
    elif asked.discretion_offset and asked.discretion_peg not in (Peg.PRIMARY, Peg.MARKET):
        text = "only a range with a primary or market peg takes an offset"
    elif "activate" in asked.options and (asked.peg is not Peg.NONE or range_pegged):
        text = "a peg cannot wait for the close"
    elif name == RPI and asked.offset % RPI_STEP:
        rule, text = "BX 4702(b)(5)(A)", "an RPI order's offset is in steps of 0.001"
    elif asked.discretion if range_pegged else asked.discretion_limit:
        rule, text = "BX 4703(g)", "a range is either fixed, or pegged and perhaps limited"
    return Reason(Cause.PEG, rule, text) if text else None


def _size_fault(asked: Instructions, name: str) -> Reason | None:
    if asked.show and name == NON_DISPLAYED and asked.tif is not Tif.IOC:
        return Reason(Cause.RESERVE, "BX 4703(h)", "a hidden order has reserve size only as an IOC")
    show = round_lots(asked.show) or asked.show
    if asked.show < 0 or asked.range < 0 or (asked.range and asked.range >= show):
        return Reason(Cause.RESERVE, "BX 4703(h)", "the range must be under the display size")
    if asked.minimum and asked.minimum < ROUND_LOT:
        return Reason(Cause.MINIMUM, "BX 4703(e)", "a minimum must be at least a round lot")
    return None


def _route_fault(asked: Instructions) -> Reason | None:
    if not asked.route:
        return None
    if asked.route not in (PASSIVE_ROUTE, REACTIVE_ROUTE):
        text = "{0} is not a routing strategy here: use BSCN or BSTG"
        return Reason(Cause.ROUTING, "BX 4758", text).of(asked.route)
    if asked.minimum:
        return Reason(Cause.ROUTING, "BX 4703(e)", "an order with a minimum cannot route")
    if asked.iso:
        return Reason(Cause.ROUTING, "BX 4703(j)", "an ISO cannot route")
    return None
