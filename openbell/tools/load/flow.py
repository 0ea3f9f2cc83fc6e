"""The order flow: the kinds of request, their mix, and the orders' prices and sizes."""

from random import Random
from typing import Final

from exchange.prices import CENT, ROUND_LOT

# The kinds of request. Plain numbers, since they index lists on the hot path.
PASSIVE: Final = 0
CANCEL: Final = 1
REPLACE: Final = 2
MARKETABLE: Final = 3
NO_REQUEST: Final = -1
KINDS: Final = ("passive", "cancel", "replace", "marketable")

# Percentages, in the order of KINDS.
MIXES: Final = {"realistic": [42, 36, 16, 6], "standard": [50, 42, 0, 8]}

TICKS: Final = 20  # how far from the middle price an order may be
_MAX_LOTS: Final = 5


class LoadOrder:
    """One order through all its replacements. It has at most one request in flight."""

    def __init__(self, token: bytes, buy: bool, shares: int, stock: bytes, price: int) -> None:
        self.token = token
        self.buy = buy
        self.stock = stock  # padded to 8 bytes
        self.price = price
        self.open = shares
        self.spent = 0  # shares executed or cancelled; a replacement's size includes them
        self.request = NO_REQUEST
        self.due_ns = 0  # when the request was meant to be sent
        self.next_token = b""  # of the replacement in flight
        self.slot = -1  # its index among the blotter's resting orders


class OrderFlow:
    """Seeded choices. Passive orders never cross the middle price; marketable ones sweep."""

    def __init__(self, mix: list[int], symbols: list[str], middle: int, seed: str) -> None:
        self._kinds = [kind for kind, weight in enumerate(mix) for _ in range(weight)]
        self._stocks = [symbol.ljust(8).encode() for symbol in symbols]
        self._middle = middle
        self._random_bits = Random(seed).getrandbits
        self._draw = 0

    def next_kind(self) -> int:
        # One random number supplies all of a request's choices: dividing it is cheaper than more.
        self._draw = self._random_bits(60)
        return self._kinds[self.below(len(self._kinds))]

    def below(self, limit: int) -> int:
        choice = self._draw % limit
        self._draw //= limit
        return choice

    def shares(self) -> int:
        return (1 + self.below(_MAX_LOTS)) * ROUND_LOT

    def passive_price(self, buy: bool) -> int:
        distance = (1 + self.below(TICKS)) * CENT
        return self._middle - distance if buy else self._middle + distance

    def order(self, token: bytes, marketable: bool) -> LoadOrder:
        buy = self.below(2) == 0
        if marketable:
            price = self._middle + (TICKS * CENT if buy else -TICKS * CENT)
        else:
            price = self.passive_price(buy)
        return LoadOrder(
            token, buy, self.shares(), self._stocks[self.below(len(self._stocks))], price
        )
