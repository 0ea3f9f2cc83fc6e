"""One account's totals on one venue. Money and prices are in $0.0001."""

from collections import deque
from typing import Any, Final

from mypy_extensions import i64, mypyc_attr

from gateways.scorecard.sweeps import Sweep, UnsweptIso, load_sweep, load_unswept

MOST_UNSWEPT: Final = 1000  # ISOs that a card lists. Earlier ones are only counted


class Position:
    def __init__(self, bought: int = 0, sold: int = 0, cash: int = 0) -> None:
        self.bought = bought
        self.sold = sold
        self.cash = cash  # received less paid, before fees


@mypyc_attr(acyclic=True, free_list_len=1)
class Fill:
    """`price` and `arrival` are signed. `arrival` is 0 if the order found no national price."""

    def __init__(
        self, match: i64, name: str, symbol: str, shares: i64, price: i64, arrival: i64, fee: i64
    ) -> None:
        self.match: Final = match
        self.name: Final = name  # of its card
        self.symbol: Final = symbol
        self.shares: Final = shares
        self.price: Final = price
        self.arrival: Final = arrival
        self.fee: Final = fee  # for each share

    def dump(self) -> list[Any]:
        return [self.match, self.name, self.symbol, self.shares, self.price, self.arrival, self.fee]


class Card:
    """Logins of one name share a card, whatever their protocol."""

    def __init__(self, name: str) -> None:
        self.name: Final = name
        self.logins = 0
        self.orders: i64 = 0
        self.rejected: i64 = 0
        self.ordered: i64 = 0  # shares
        self.filled: i64 = 0
        self.fees = 0
        # Shares filled at a better price than the NBBO on arrival, at it, and at a worse one.
        self.better: i64 = 0
        self.level: i64 = 0
        self.worse: i64 = 0
        self.improvement = 0
        self.positions: Final[dict[str, Position]] = {}
        self.isos: i64 = 0
        self.unswept_count: i64 = 0
        self.unswept: Final[deque[UnsweptIso]] = deque(maxlen=MOST_UNSWEPT)
        # By symbol and side, the latest ISO that took this venue's whole protected quote.
        self.sweeps: Final[dict[tuple[str, bool], Sweep]] = {}

    def add(self, fill: Fill, shares: i64) -> None:
        """Count a fill's shares. Negative shares take it back."""
        position = self.positions.get(fill.symbol)
        if position is None:
            position = self.positions[fill.symbol] = Position()
        # As `int`s, since their sums have no bound.
        size: int = shares
        price: int = fill.price
        fee: int = fill.fee
        arrival: int = fill.arrival
        if price > 0:
            position.bought += size
        else:
            position.sold += size
        self.filled += shares
        position.cash -= size * price
        self.fees += size * fee
        if not arrival:
            return
        self.improvement += size * (arrival - price)
        if price < arrival:
            self.better += shares
        elif price == arrival:
            self.level += shares
        else:
            self.worse += shares

    def clear(self) -> None:
        self.load(Card(self.name).dump())

    def dump(self) -> dict[str, Any]:
        return {
            "orders": [self.orders, self.rejected, self.ordered, self.filled],
            "prices": [self.better, self.level, self.worse],
            "money": [str(self.fees), str(self.improvement)],  # as text, since sums have no bound
            "positions": [[s, p.bought, p.sold, str(p.cash)] for s, p in self.positions.items()],
            "isos": [self.isos, self.unswept_count],
            "unswept": [iso.dump() for iso in self.unswept],
            "sweeps": [[key[0], key[1], sweep.dump()] for key, sweep in self.sweeps.items()],
        }

    def load(self, saved: dict[str, Any]) -> None:
        self.orders, self.rejected, self.ordered, self.filled = saved["orders"]
        self.better, self.level, self.worse = saved["prices"]
        self.fees, self.improvement = [int(text) for text in saved["money"]]
        self.isos, self.unswept_count = saved["isos"]
        self.positions.clear()
        for symbol, bought, sold, cash in saved["positions"]:
            self.positions[symbol] = Position(bought, sold, int(cash))
        self.unswept.clear()
        self.unswept.extend([load_unswept(row) for row in saved["unswept"]])
        self.sweeps.clear()
        for symbol, buys, row in saved["sweeps"]:
            self.sweeps[symbol, buys] = load_sweep(row)
