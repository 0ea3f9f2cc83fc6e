"""The standard flow, independent of any protocol: 50% passive orders, 42% cancels, 8% marketable.

It is planned against a model of a price-time book, so every cancel finds its order open and every
marketable order fills in full. So an exchange with no immediate-or-cancel makes the same trades,
and the replies that any exchange owes are known beforehand.
"""

from collections import Counter, defaultdict
from heapq import heappop, heappush
from typing import NamedTuple

from exchange.prices import CENT, DOLLAR
from openbell.tools.load.flow import CANCEL, MARKETABLE, MIXES, TICKS, OrderFlow

SYMBOL = "ZVZZT"
MIDDLE = 10 * DOLLAR
ACCEPTED, CANCELED, EXECUTED = "accepted", "canceled", "executed"


class Order(NamedTuple):
    number: int
    symbol: str
    buy: bool
    shares: int
    price: int
    immediate: bool = False


class Segment(NamedTuple):
    """A stretch of the flow. It ends with an order, whose answer shows that all is done."""

    requests: list[tuple[Order, bool]]  # True for a cancel
    replies: Counter[str]


class Script:
    def __init__(self, symbols: tuple[str, ...] = (SYMBOL,), seed: str = "bench") -> None:
        self._symbols = symbols
        self._flow = OrderFlow(MIXES["standard"], [], MIDDLE, seed)
        self._orders = 0
        self._resting: list[Order] = []
        self._slots: dict[int, int] = {}  # each resting order's place in that list
        self._open: dict[int, int] = {}
        # Best first. A cancelled order stays until it comes to the top.
        self._sides: dict[tuple[str, bool], list[tuple[int, Order]]] = defaultdict(list)
        self._side_shares: dict[tuple[str, bool], int] = defaultdict(int)
        self._segment = Segment([], Counter())

    def rest(self, count: int) -> Segment:
        """Passive orders alone, to fill the book."""
        for _ in range(count - 1):
            self._flow.next_kind()
            self._passive()
        return self._end_segment()

    def trade(self, count: int) -> Segment:
        for _ in range(count - 1):
            kind = self._flow.next_kind()
            if kind == CANCEL and self._resting:
                self._cancel(self._any_resting())
            elif kind == MARKETABLE and self._resting:
                self._take(self._any_resting())
            else:
                self._passive()
        return self._end_segment()

    def clear(self) -> Segment:
        """Cancel everything, for an exchange that outlives the run. One last pair trades away."""
        while self._resting:
            self._cancel(self._resting[-1])
        for buy in (True, False):
            self._enter(self._symbols[0], buy, 100, MIDDLE)
        self._segment.replies[EXECUTED] += 2
        segment, self._segment = self._segment, Segment([], Counter())
        return segment

    def _end_segment(self) -> Segment:
        self._flow.next_kind()
        self._passive()
        segment, self._segment = self._segment, Segment([], Counter())
        return segment

    def _any_resting(self) -> Order:
        return self._resting[self._flow.below(len(self._resting))]

    def _enter(
        self, symbol: str, buy: bool, shares: int, price: int, immediate: bool = False
    ) -> Order:
        self._orders += 1
        order = Order(self._orders, symbol, buy, shares, price, immediate)
        self._segment.requests.append((order, False))
        self._segment.replies[ACCEPTED] += 1
        return order

    def _passive(self) -> None:
        flow = self._flow
        symbol, buy = self._symbols[flow.below(len(self._symbols))], flow.below(2) == 0
        order = self._enter(symbol, buy, flow.shares(), flow.passive_price(buy))
        self._slots[order.number] = len(self._resting)
        self._resting.append(order)
        self._open[order.number] = order.shares
        self._side_shares[symbol, buy] += order.shares
        heappush(self._sides[symbol, buy], (-order.price if buy else order.price, order))

    def _cancel(self, order: Order) -> None:
        self._segment.requests.append((order, True))
        self._segment.replies[CANCELED] += 1
        self._reduce(order, self._open[order.number])

    def _take(self, target: Order) -> None:
        """A marketable order against the side of the book that `target` is on."""
        side = target.symbol, target.buy
        shares = min(self._flow.shares(), self._side_shares[side])
        price = MIDDLE + (-TICKS if target.buy else TICKS) * CENT
        self._enter(target.symbol, not target.buy, shares, price, immediate=True)
        queue = self._sides[side]
        while shares:
            best = queue[0][1]
            if filled := min(shares, self._open.get(best.number, 0)):
                shares -= filled
                self._reduce(best, filled)
                self._segment.replies[EXECUTED] += 2  # both sides are ours
            else:
                heappop(queue)

    def _reduce(self, order: Order, shares: int) -> None:
        self._side_shares[order.symbol, order.buy] -= shares
        self._open[order.number] -= shares
        if not self._open[order.number]:
            del self._open[order.number]
            slot, last = self._slots.pop(order.number), self._resting.pop()
            if last is not order:
                self._resting[slot] = last
                self._slots[last.number] = slot
