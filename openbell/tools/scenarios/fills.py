"""The fills that one action caused. Each expectation takes away the fill that it matches."""

from dataclasses import replace

from openbell.tools.scenarios.script import Fill, RoutedFill, ScenarioTrade


def _same_pair(one: ScenarioTrade, other: ScenarioTrade) -> bool:
    return sorted(one.orders) == sorted(other.orders)


class Fills:
    """Each `expect_` method returns None if the fill was as expected, or else what happened."""

    def __init__(self, happened: list[Fill]) -> None:
        self._routed = [fill for fill in happened if isinstance(fill, RoutedFill)]
        self._trades: list[ScenarioTrade] = []
        for fill in happened:
            if isinstance(fill, ScenarioTrade):
                self._add(fill)

    def _add(self, trade: ScenarioTrade) -> None:
        """Within an allocation, each pair's shares are added up."""
        for index, earlier in enumerate(self._trades):
            together = trade.allocation and earlier.allocation == trade.allocation
            if together and _same_pair(earlier, trade) and earlier.price == trade.price:
                self._trades[index] = replace(earlier, shares=earlier.shares + trade.shares)
                return
        self._trades.append(trade)

    def expect_trade(self, expected: ScenarioTrade) -> str | None:
        trades = self._trades
        if not trades:
            return "no trade"
        allocation = trades[0].allocation
        # The trades of one allocation may be expected in any order.
        candidates = [trade for trade in trades if allocation and trade.allocation == allocation]
        trade = next((trade for trade in candidates if _same_pair(trade, expected)), trades[0])
        index = trades.index(trade)
        del trades[index]
        if _same_pair(trade, expected) and trade.price == expected.price:
            if trade.shares == expected.shares:
                return None
            if allocation and 0 < expected.shares < trade.shares:
                trades.insert(index, replace(trade, shares=trade.shares - expected.shares))
                return None
        return str(trade)

    def expect_routed(self, expected: RoutedFill) -> str | None:
        if not self._routed:
            return "no routed fill"
        fill = self._routed.pop(0)
        expected = replace(expected, market=expected.market or fill.market)
        return None if fill == expected else str(fill)

    def unexpected(self) -> list[Fill]:
        return [*self._trades, *self._routed]
