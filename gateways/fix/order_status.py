"""What an account still knows about the day's orders, for status requests and cancel rejects."""

from collections.abc import Iterator
from typing import Any, cast

from librt.strings import BytesWriter
from mypy_extensions import i64, mypyc_attr

from exchange.book.book import Book
from exchange.book.order import State
from exchange.prices import unsigned
from gateways.accounts.account import Account, ClientOrder
from gateways.fix.attributes import FixAttributes
from gateways.fix.reports import price_tags, status_of

# OrderID, OrdStatus, symbol, Side, OrderQty, price, CumQty and the notional of its fills.
Summary = tuple[int, str, str, str, int, int, int, int]


@mypyc_attr(acyclic=True, free_list_len=1)
class FixOrder(ClientOrder):
    def __init__(
        self,
        account: Account,
        token: bytes,
        book: Book,
        shares: int,
        price: int,
        terms: FixAttributes,
    ) -> None:
        super().__init__(account, token, book, terms.side, shares, price, terms)
        self.order_id = 0  # its first reference number

    def dump(self) -> list[Any]:
        return [self.order_id]

    @property
    def fix_attributes(self) -> FixAttributes:
        return cast(FixAttributes, self.attributes)

    def summary(self, status: str, shares: int) -> Summary:
        symbol, side = self.book.symbol, self.fix_attributes.side_code
        return (self.order_id, status, symbol, side, shares, self.price, self.filled, self.notional)

    def place_tags(self) -> str:
        if self.state is State.HELD or self.state is State.AWAY:
            return "20206=H\x01" if self.state is State.HELD else "20206=A\x01"
        part = self.front()
        if part is None:
            return ""
        return f"198={self.ref}\x01{price_tags(unsigned(part.ranked), unsigned(part.displayed))}"


class OrderStatuses:
    """The note on a used ClOrdID is nothing, or `>` and a later ClOrdID, or a Summary.

    That is OrdStatus and Side, the five numbers in LEB128, and the symbol.
    """

    def __init__(self, account: Account) -> None:
        self._account = account
        self._note = BytesWriter()

    def finish(self, chain: FixOrder, status: str, shares: i64) -> None:
        note = self._note
        note.truncate(0)
        note.append(ord(status))
        note.append(ord(chain.fix_attributes.side_code))
        _write_number(note, chain.order_id)
        _write_number(note, shares)
        _write_number(note, chain.price)
        _write_number(note, chain.filled)
        _write_number(note, chain.notional)
        note.write(chain.book.symbol.encode("latin-1"))
        self._account.used_tokens.add(chain.token, note.getvalue())

    def link(self, other: bytes, token: bytes) -> None:
        """`other` is an earlier ClOrdID of the order that is now `token`, or its cancel's."""
        self._account.used_tokens.add(other, b">" + token)

    def latest(self, token: bytes) -> bytes:
        while (note := self._account.used_tokens.value(token)).startswith(b">"):
            token = note[1:]
        return token

    def find(self, token: bytes) -> Summary | None:
        """By an order's latest ClOrdID."""
        chain = self._account.open_orders.get(token)
        if isinstance(chain, FixOrder):
            return chain.summary(status_of(chain.open, chain.filled), chain.open + chain.filled)
        note = self._account.used_tokens.value(token)
        if not note:
            return None
        rest = iter(note[2:])
        ref, shares, price, filled, notional = [_read_number(rest) for _ in range(5)]
        symbol = bytes(rest).decode("latin-1")
        return ref, chr(note[0]), symbol, chr(note[1]), shares, price, filled, notional


def _write_number(out: BytesWriter, number: int) -> None:
    while number >= 0x80:
        out.append(number & 0x7F | 0x80)
        number >>= 7
    out.append(number)


def _read_number(data: Iterator[int]) -> int:
    byte = next(data)
    return byte if byte < 0x80 else byte & 0x7F | _read_number(data) << 7
