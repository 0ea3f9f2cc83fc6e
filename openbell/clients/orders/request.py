"""An order as its owner means it, and news of it."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from exchange.instructions import Instructions, Side

Token = str | int


@dataclass(frozen=True)
class OrderRequest:
    venue: str
    symbol: str
    side: Side
    shares: int  # on a replacement, with those already filled
    price: int | None  # None: at the market
    asked: Instructions
    now_ns: int  # on the market's clock, to turn an expiry time into seconds to live and back

    @property
    def on_bx(self) -> bool:
        return self.venue.startswith("bx")


class UpdateType(StrEnum):
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    REPLACED = "replaced"
    MODIFIED = "modified"
    REFUSED = "refused"
    EXECUTED = "executed"
    CANCELED = "canceled"
    REPRICED = "repriced"
    REFILLED = "refilled"
    RESTATED = "restated"
    HELD = "held"
    AWAY = "away"
    BROKEN = "broken"


class OrderUpdate(NamedTuple):
    """What one reply says of one order. What it does not say is None, 0 or empty."""

    kind: UpdateType
    token: Token
    text: str = ""  # why, or how
    open: int | None = None
    shares: int = 0  # executed or canceled
    price: int = 0  # of a fill; otherwise where it is ranked, or failing that its limit
    ref: int = 0  # on the feed
    display: str = ""  # OUCH 4.2's letter
    side: Side | None = None
    match: int = 0
    code: str = ""  # Nasdaq's letter for the liquidity or the reason
    market: str = ""

    def open_after(self, before: int) -> int:
        return before - self.shares if self.open is None else self.open
