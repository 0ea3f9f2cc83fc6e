"""What an account still knows about the day's orders, for status requests and cancel rejects."""

from typing import Any, cast

from mypy_extensions import mypyc_attr

from exchange.book.book import Book
from exchange.book.order import State
from gateways.account import Account, Chain
from gateways.fix.reports import price_tags, status_of
from gateways.fix.terms import FixTerms
from protocols.fix.values import number_text

# OrderID, OrdStatus, symbol, Side, OrderQty, price, CumQty and the notional of its fills.
Summary = tuple[int, str, str, str, int, int, int, int]


@mypyc_attr(acyclic=True)
class FixChain(Chain):
    def __init__(
        self, account: Account, token: bytes, book: Book, shares: int, price: int, terms: FixTerms
    ) -> None:
        super().__init__(account, token, book, terms.side, shares, price, terms)
        self.order_id = 0  # its first reference number

    def dump(self) -> list[Any]:
        return [self.order_id]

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
    """The note on a used ClOrdID is a Summary, or `>` and a later ClOrdID, or nothing."""

    def __init__(self, account: Account) -> None:
        self._account = account

    def finish(self, chain: FixChain, status: str, shares: int) -> None:
        self._account.retired.add(
            chain.token,
            f"{chain.order_id}\x01{status}\x01{chain.book.symbol}\x01{chain.fix_terms.side_code}"
            f"\x01{number_text(shares)}\x01{chain.price}\x01{number_text(chain.filled)}"
            f"\x01{number_text(chain.notional)}",
        )

    def link(self, other: bytes, token: bytes) -> None:
        """`other` is an earlier ClOrdID of the order that is now `token`, or its cancel's."""
        self._account.retired.add(other, ">" + token.decode("latin-1"))

    def latest(self, token: bytes) -> bytes:
        while (note := self._account.retired.note(token)).startswith(">"):
            token = note[1:].encode("latin-1")
        return token

    def find(self, token: bytes) -> Summary | None:
        """By an order's latest ClOrdID."""
        chain = self._account.live.get(token)
        if isinstance(chain, FixChain):
            return chain.summary(status_of(chain.open, chain.filled), chain.open + chain.filled)
        note = self._account.retired.note(token)
        if not note:
            return None
        ref, status, symbol, side, shares, price, filled, notional = note.split("\x01")
        return int(ref), status, symbol, side, int(shares), int(price), int(filled), int(notional)
