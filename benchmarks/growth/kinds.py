"""The kinds of order that rest while requests are timed: each venue's types and attributes."""

from dataclasses import dataclass, field
from typing import Any

from exchange.instructions import Instructions, Peg, Port, Role, Side, Tif
from exchange.prices import CENT, DOLLAR

MIDDLE = 5_000 * DOLLAR  # with room for 100,000 levels on either side
HALF_SPREAD = 5  # in cents, from the middle to each side of the away quote


@dataclass
class Kind:
    """`limit` is in cents from the middle, toward the other side."""

    limit: int = -3
    side: Side = Side.BUY
    shares: int = 100
    role: Role = Role.NONE
    protocol: str = "fix"
    fields: dict[str, Any] = field(default_factory=dict)

    def instructions(self) -> Instructions:
        return Instructions(Port("RESTING", self.protocol, "REST", self.role), **self.fields)


def _kind(limit: int = -3, shares: int = 100, role: Role = Role.NONE, **fields: Any) -> Kind:
    return Kind(limit, Side.BUY, shares, role, "fix", fields)


def _flags(*names: str) -> dict[str, str | int]:
    return dict.fromkeys(names, "yes")


def _floor(limit: int = -3, shares: int = 100, **fields: Any) -> Kind:
    return _kind(limit, shares, Role.FLOOR_BROKER, **fields)


_RANGE = MIDDLE + 2 * CENT
_STOP = MIDDLE + 50 * CENT

_EVERYWHERE = {
    "limit": _kind(),
    "odd lot": _kind(shares=1),
    "hidden": _kind(hidden=True),
    "reserve": _kind(shares=300, show=100),
    "ISO": _kind(iso=True),
    "short sale": Kind(side=Side.SHORT),
    "hidden short sale": Kind(side=Side.SHORT, fields={"hidden": True}),
}
_BX_AND_EDGA = {
    "locking": _kind(HALF_SPREAD),
    "expiring": _kind(tif=Tif.UNTIL_TIME, lifetime_ns=10**13),
    "minimum": _kind(shares=1000, hidden=True, minimum=1000),
    "random reserve": _kind(shares=900, show=300, range=200),
    "discretion": _kind(discretion=_RANGE),
    "discretion, minimum": _kind(shares=1000, hidden=True, minimum=1000, discretion=_RANGE),
    "primary peg": _kind(peg=Peg.PRIMARY),
    "offset peg": _kind(peg=Peg.PRIMARY, offset=-CENT, hidden=True),
    "market peg": _kind(peg=Peg.MARKET, hidden=True),
    "midpoint peg": _kind(2, peg=Peg.MIDPOINT),
    "midpoint peg, minimum": _kind(2, 1000, peg=Peg.MIDPOINT, minimum=1000),
}
_BX = {
    "price to display": _kind(HALF_SPREAD, role=Role.MARKET_MAKER, type="price-to-display"),
    "post-only": _kind(type="post-only"),
    "locking, OUCH": Kind(HALF_SPREAD, protocol="ouch"),
    "RPI": _kind(type="rpi"),
    "pegged RPI": _kind(type="rpi", peg=Peg.PRIMARY, offset=10),
    "pegged discretion": _kind(discretion_peg=Peg.MARKET, discretion_offset=-3 * CENT),
    "peg with discretion": _kind(peg=Peg.PRIMARY, discretion=_RANGE),
    "routed": _kind(route="BSCN"),
    "reactive": _kind(route="BSTG"),
    "reactive, discretion": _kind(route="BSTG", discretion=_RANGE),
    "for the close": _kind(options={"activate": "close"}),
}
_EDGA = {
    "slid": _kind(HALF_SPREAD, options={"reprice": "slide"}),
    "slid, multiple": _kind(HALF_SPREAD, options={"reprice": "slide", "multiple": "yes"}),
    "post only": _kind(options=_flags("post-only")),
    "attributable": _kind(attributable=True),
    "self-trade": _kind(stp="cancel-newest"),
    "stop": _kind(stop=_STOP),
    "routed": _kind(route="ROUT"),
    "super aggressive": _kind(route="ROUT", options=_flags("super-aggressive")),
    "midpoint discretionary": _kind(2, type="midpoint-discretionary"),
    "supplemental peg": _kind(type="supplemental-peg"),
    "supplemental peg, minimum": _kind(shares=1000, type="supplemental-peg", minimum=1000),
    "market maker peg": _kind(role=Role.MARKET_MAKER, type="market-maker-peg"),
}
_NYSE_MKT = {
    "GTC": _kind(tif=Tif.MARKET_GTC),
    "do not ship": _kind(options=_flags("dns")),
    "ALO": _kind(HALF_SPREAD, options=_flags("alo")),
    "buy minus": _kind(options=_flags("minus")),
    "self-trade": _kind(stp="newest"),
    "stop": _kind(stop=_STOP),
    "on close": _kind(type="loc"),
    "closing offset": _kind(type="co"),
    "DMM": _kind(role=Role.DMM),
    "DMM, CCS": _kind(role=Role.DMM, options=_flags("ccs")),
    "MPL": _kind(2, type="mpl"),
    "MPL, minimum": _kind(2, 1000, type="mpl", minimum=1000),
    "MPL, ALO": _kind(2, type="mpl", options=_flags("alo")),
    "e-Quote": _floor(),
    "hidden e-Quote": _floor(hidden=True),
    "pegging e-Quote": _floor(peg=Peg.PRIMARY),
    "pegging e-Quote, minimum": _floor(peg=Peg.PRIMARY, options={"peg-min": 100}),
    "G-quote": _floor(type="g-quote"),
    "d-Quote": _floor(type="d-quote", discretion=_RANGE),
    "d-Quote, minimum": _floor(type="d-quote", discretion=_RANGE, options={"disc-min": 1000}),
    "pegging d-Quote": _floor(2, type="d-quote", peg=Peg.PRIMARY, options={"disc-offset": 700}),
}

KINDS: dict[str, dict[str, Kind]] = {
    "bx": _EVERYWHERE | _BX_AND_EDGA | _BX,
    "bx-2015": _EVERYWHERE | _BX_AND_EDGA | _BX,
    "edga": _EVERYWHERE | _BX_AND_EDGA | _EDGA,
    "nyse-mkt": _EVERYWHERE | _NYSE_MKT,
}
