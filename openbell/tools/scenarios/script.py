"""What a scenario says. Prices are unsigned, in $0.0001; 0 is an empty side or `none`."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from exchange.commands import Command
from exchange.instructions import Instructions, Port, Side
from exchange.prices import dollars
from exchange.rules.rulebook import Fees, Venue

SYMBOL = "ZVZZT"
PRICE_KEYS = ("ranked", "displayed", "discretion")


class Failure(NamedTuple):
    """An expectation that did not hold, or a mistake in the file."""

    line: int
    message: str


@dataclass(frozen=True)
class Terms:
    """An order as its owner states it. `shares` is the whole size; no `price` is `@ market`."""

    side: Side
    shares: int
    price: int | None
    instructions: Instructions


@dataclass(frozen=True)
class Enter:
    order: str
    terms: Terms


@dataclass(frozen=True)
class Cancel:
    order: str
    leave: int


@dataclass(frozen=True)
class Replace:
    """Only what it mentions: fields of `Terms`, fields of `Instructions`, the venue's options."""

    order: str
    terms: dict[str, Any]
    fields: dict[str, Any]
    options: dict[str, str | int]


@dataclass(frozen=True)
class Mark:
    order: str
    side: Side


@dataclass(frozen=True)
class MoveClock:
    now_ns: int


@dataclass(frozen=True)
class ExpectOrder:
    """`values` is keyed by the fields of `OrderView`. A range holds for any size in it."""

    order: str
    values: dict[str, str | int | range]


@dataclass(frozen=True)
class Trade:
    """Trades of one auction or parity allocation share an `allocation` other than 0."""

    orders: tuple[str, str]
    shares: int
    price: int
    allocation: int = 0

    def __str__(self) -> str:
        return f"trade {' '.join(self.orders)} {self.shares} @ {dollars(self.price)}"


@dataclass(frozen=True)
class Routed:
    """A fill on another market. An expectation may leave `market` empty."""

    order: str
    shares: int
    price: int
    market: str

    def __str__(self) -> str:
        where = f" market={self.market}" if self.market else ""
        return f"routed {self.order} {self.shares} @ {dollars(self.price)}{where}"


@dataclass(frozen=True)
class Quote:
    bid: int
    offer: int

    def __str__(self) -> str:
        sides = [dollars(price) if price else "-" for price in (self.bid, self.offer)]
        return f"quote {' x '.join(sides)}"


Action = Enter | Cancel | Replace | Mark | MoveClock | Command
Expectation = ExpectOrder | Trade | Routed | Quote


class Step(NamedTuple):
    line: int
    text: str
    statement: Action | Expectation


@dataclass
class Scenario:
    """One with `mistakes` cannot be run."""

    title: str
    line: int
    venue: Venue
    start_ns: int
    ports: dict[str, Port]
    rule: str = ""
    fees: Fees | None = None
    steps: list[Step] = field(default_factory=list)
    mistakes: list[Failure] = field(default_factory=list)
