"""What a participant asks for, in words that belong to no protocol."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Final

# Order types that a protocol can ask for on any venue. A venue without them rejects the order.
ON_OPEN: Final = "on-open"
ON_CLOSE: Final = "on-close"


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"
    SHORT = "short"
    SHORT_EXEMPT = "short-exempt"


class Tif(StrEnum):
    """Times-in-force by what they do. Each venue has its own names for those it offers."""

    DEFAULT = "default"
    IOC = "ioc"
    LOCAL_IOC = "local-ioc"  # an IOC that never routes, where the plain one does
    FOK = "fok"
    SYSTEM_DAY = "system-day"  # until the end of system hours
    UNTIL_CLOSE = "until-close"  # from now until the end of market hours
    MARKET_DAY = "market-day"  # market hours only
    UNTIL_TIME = "until-time"
    SYSTEM_GTC = "system-gtc"
    MARKET_GTC = "market-gtc"


class Peg(StrEnum):
    NONE = "none"
    PRIMARY = "primary"
    MARKET = "market"
    MIDPOINT = "midpoint"


class Role(StrEnum):
    NONE = "none"
    MARKET_MAKER = "market-maker"
    RETAIL = "retail"
    FLOOR_BROKER = "floor-broker"
    DMM = "dmm"


@dataclass
class Port:
    """Where orders come from. `settings` holds the venue's own port settings."""

    name: str
    protocol: str  # ouch, rash, flite or fix
    mpid: str
    role: Role = Role.NONE
    settings: dict[str, str] = field(default_factory=dict)


@dataclass
class Instructions:
    """All of an order but its symbol, side, size and limit. Zero or empty means "not given".

    Orders share these, and the rulebook resolves each only once, so never change one in use:
    make another with `dataclasses.replace`. Prices are unsigned; a positive offset is aggressive.
    """

    port: Port
    type: str = ""  # in the venue's words; empty for its default
    tif: Tif = Tif.DEFAULT
    lifetime_ns: int = 0  # for UNTIL_TIME: how long it lasts
    expire_ns: int = 0  # for UNTIL_TIME: the market time at which it ends
    firm: str = ""  # the MPID, where it is not the port's
    hidden: bool = False
    attributable: bool = False
    iso: bool = False
    peg: Peg = Peg.NONE
    offset: int = 0
    minimum: int = 0
    show: int = 0
    range: int = 0
    discretion: int = 0
    discretion_peg: Peg = Peg.NONE
    discretion_offset: int = 0
    discretion_limit: int = 0
    route: str = ""
    to: str = ""
    stop: int = 0
    stp: str = ""
    options: dict[str, str | int] = field(default_factory=dict)  # the venue's own; a flag is "yes"
    # The cached `OrderType`. It is `Any`, and set in `__post_init__`, to suit mypyc.
    resolved: Any = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        self.resolved = None

    @property
    def mpid(self) -> str:
        return self.firm or self.port.mpid

    def attributes(self) -> list[str]:
        """The names of all that is given, beyond the type, the time-in-force and the firm."""
        given = {
            "hidden": self.hidden,
            "attributable": self.attributable,
            "iso": self.iso,
            f"peg={self.peg.value}": self.peg is not Peg.NONE,
            "offset": self.offset,
            "min": self.minimum,
            "show": self.show,
            "range": self.range,
            "discretion": self.discretion,
            "discretion-peg": self.discretion_peg is not Peg.NONE,
            "discretion-offset": self.discretion_offset,
            "discretion-limit": self.discretion_limit,
            "route": self.route,
            "to": self.to,
            "stop": self.stop,
            "stp": self.stp,
        }
        return [name for name, value in given.items() if value] + list(self.options)
