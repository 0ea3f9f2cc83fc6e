"""Inputs from other markets, for `Exchange.apply`. Prices are unsigned; 0 is no price."""

from dataclasses import dataclass


@dataclass
class Command:
    symbol: str


@dataclass
class AwayQuote(Command):
    """Another market's protected quote."""

    market: str
    bid: int
    offer: int
    bid_size: int = 100
    offer_size: int = 100


@dataclass
class AwaySale(Command):
    """A trade printed by another market."""

    market: str
    shares: int
    price: int


@dataclass
class Halt(Command):
    reason: str = ""  # ITCH's code, such as T1


@dataclass
class Resume(Command):
    pass


@dataclass
class PriceTest(Command):
    """Regulation SHO Rule 201."""

    on: bool


@dataclass
class Bands(Command):
    """Limit Up-Limit Down."""

    low: int
    high: int


@dataclass
class Dividend(Command):
    """The symbol goes ex-dividend at the start of the next trading day."""

    cash: int = 0
    stock_basis_points: int = 0
