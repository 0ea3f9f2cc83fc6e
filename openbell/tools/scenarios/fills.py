"""The fills that an action caused, ticked off as the scenario expects them."""

from dataclasses import replace

from openbell.tools.scenarios.script import Routed, Trade


def _same_pair(one: Trade, other: Trade) -> bool:
    return sorted(one.orders) == sorted(other.orders)


class Fills:
    """Each `expect_` method answers with what happened instead, or None if it was as expected."""

    def __init__(self, happened: list[Trade | Routed]) -> None:
        self._routed = [fill for fill in happened if isinstance(fill, Routed)]
        self._trades: list[Trade] = []
        for fill in happened:
            if isinstance(fill, Trade):
                self._add(fill)

    def _add(self, trade: Trade) -> None:
        """Within an allocation, each pair's shares are added up."""
        for index, earlier in enumerate(self._trades):
            together = trade.allocation and earlier.allocation == trade.allocation
            if together and _same_pair(earlier, trade) and earlier.price == trade.price:
                self._trades[index] = replace(earlier, shares=earlier.shares + trade.shares)
                return
        self._trades.append(trade)

    def expect_trade(self, expected: Trade) -> str | None:
        trades = self._trades
        if not trades:
            return "no trade"
        allocation = trades[0].allocation
        in_turn = [trade for trade in trades if allocation and trade.allocation == allocation]
        trade = next((trade for trade in in_turn if _same_pair(trade, expected)), trades[0])
        index = trades.index(trade)
        del trades[index]
        if _same_pair(trade, expected) and trade.price == expected.price:
            if trade.shares == expected.shares:
                return None
            if allocation and 0 < expected.shares < trade.shares:
                trades.insert(index, replace(trade, shares=trade.shares - expected.shares))
                return None
        return str(trade)

    def expect_routed(self, expected: Routed) -> str | None:
        if not self._routed:
            return "no routed fill"
        fill = self._routed.pop(0)
        return (
            None if fill == replace(expected, market=expected.market or fill.market) else str(fill)
        )

    def unexpected(self) -> list[Trade | Routed]:
        return [*self._trades, *self._routed]
