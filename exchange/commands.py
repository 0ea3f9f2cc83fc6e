"""News from the rest of the market, for `Exchange.apply`. Prices are unsigned; 0 is no price."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Command:
    symbol: str


@dataclass(frozen=True)
class AwayQuote(Command):
    """Another market's protected quote."""

    market: str
    bid: int
    offer: int
    bid_size: int = 100
    offer_size: int = 100


@dataclass(frozen=True)
class AwaySale(Command):
    """A trade printed by another market."""

    market: str
    shares: int
    price: int


@dataclass(frozen=True)
class Halt(Command):
    reason: str = ""  # ITCH's code, such as T1


@dataclass(frozen=True)
class Resume(Command):
    pass


@dataclass(frozen=True)
class PriceTest(Command):
    """Regulation SHO Rule 201."""

    on: bool


@dataclass(frozen=True)
class Bands(Command):
    """Limit Up-Limit Down."""

    low: int
    high: int


@dataclass(frozen=True)
class Dividend(Command):
    """The symbol goes ex-dividend at the start of the next trading day."""

    cash: int = 0
    stock_basis_points: int = 0
