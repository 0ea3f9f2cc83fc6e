"""What an account still knows about the day's orders, for status requests and cancel rejects."""

from typing import cast

from exchange.book.book import Book
from exchange.book.order import State
from gateways.account import Account, Chain
from gateways.fix.reports import price_tags, status_of
from gateways.fix.terms import FixTerms

# OrderID, OrdStatus, symbol, Side, OrderQty, price, CumQty and the notional of its fills. A tuple
# of plain values is small, and the garbage collector stops looking at it.
Summary = tuple[int, str, str, str, int, int, int, int]


class FixChain(Chain):
    def __init__(
        self, account: Account, token: bytes, book: Book, shares: int, price: int, terms: FixTerms
    ) -> None:
        super().__init__(account, token, book, terms.side, shares, price, terms)
        self.order_id = 0  # its first reference number

    @property
    def fix_terms(self) -> FixTerms:
        return cast(FixTerms, self.terms)

    def summary(self, status: str, shares: int) -> Summary:
        symbol, side = self.book.symbol, self.fix_terms.side_code
        return (self.order_id, status, symbol, side, shares, self.price, self.filled, self.notional)

    def place_tags(self) -> str:
        if self.state is State.HELD or self.state is State.AWAY:
            return "20206=H\x01" if self.state is State.HELD else "20206=A\x01"
        part = self.front()
        if part is None:
            return ""
        return f"198={self.ref}\x01{price_tags(abs(part.ranked), abs(part.displayed))}"


class History:
    """The day's used ClOrdIDs. Each leads to a Summary, to a later ClOrdID, or nowhere."""

    def __init__(self, live: dict[bytes, Chain]) -> None:
        self._live = live
        self._used: dict[bytes, object] = {}

    def has(self, token: bytes) -> bool:
        return token in self._used

    def note(self, token: bytes) -> None:
        self._used.setdefault(token, None)

    def finish(self, chain: FixChain, status: str, shares: int) -> None:
        self._used[chain.token] = chain.summary(status, shares)

    def link(self, other: bytes, token: bytes) -> None:
        """`other` is an earlier ClOrdID of the order that is now `token`, or its cancel's."""
        self._used[other] = token

    def latest(self, token: bytes) -> bytes:
        while isinstance(successor := self._used.get(token), bytes):
            token = successor
        return token

    def find(self, token: bytes) -> Summary | None:
        """By an order's latest ClOrdID."""
        chain = self._live.get(token)
        if isinstance(chain, FixChain):
            return chain.summary(status_of(chain.open, chain.filled), chain.open + chain.filled)
        return cast("Summary | None", self._used.get(token))

    def clear(self) -> None:
        self._used.clear()
