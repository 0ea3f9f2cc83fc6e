"""An order and the updates to it, in the same words for every protocol."""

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
    instructions: Instructions
    now_ns: int  # on the market's clock, to turn an expiry time into seconds to live and back
    venue_types: tuple[str, ...]  # the names of the venue's order types

    @property
    def has_nasdaq_types(self) -> bool:
        """Whether the venue has the order types that OUCH and RASH were made for."""
        return "price-to-comply" in self.venue_types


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
    """What one reply reports about one order. A field that it lacks is None, 0 or empty."""

    kind: UpdateType
    token: Token
    text: str = ""  # the reason, or for a fill its liquidity
    open: int | None = None
    shares: int = 0  # executed or canceled
    price: int = 0  # a fill's price; otherwise the ranked price if known, or else the limit
    ref: int = 0  # the order reference number on the feed
    display: str = ""  # OUCH 4.2's letter
    side: Side | None = None
    match: int = 0
    code: str = ""  # Nasdaq's letter for the liquidity or the reason
    market: str = ""

    def open_after(self, before: int) -> int:
        return before - self.shares if self.open is None else self.open
