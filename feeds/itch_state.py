"""Writes the ITCH messages that describe the market's state, for the live feed and for GLIMPSE.

Each function appends to a stream, as MoldUDP64 blocks. `now` is the 6-byte ITCH timestamp.
"""

from collections.abc import Callable
from typing import Final

from mypy_extensions import i64

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.commands import PAUSES
from feeds.utp.fields import MARKET_CODES
from protocols.generated import itch50 as generated
from protocols.schemas import codec, itch50
from protocols.schemas.layout import Message
from protocols.stream import Stream


def block_packer(cls: type[Message]) -> Callable[..., bytes]:
    return codec.packer(cls, codec.size(cls).to_bytes(2, "big"))


_system_event: Final = block_packer(itch50.SystemEvent)
_directory: Final = block_packer(itch50.StockDirectory)
_trading_action: Final = block_packer(itch50.TradingAction)
_operational_halt: Final = block_packer(itch50.OperationalHalt)
_reg_sho: Final = block_packer(itch50.RegSho)
_retail_interest: Final = block_packer(itch50.RetailPriceImprovement)
_add_with_mpid: Final = block_packer(itch50.AddOrderWithMpid)


class Halts:
    """Writes one venue's halts. Only a regulated market has pauses, as a state of their own."""

    def __init__(self, market: str, regulated: bool) -> None:
        self._market_code: Final = MARKET_CODES.get(market, MARKET_CODES["BX"])
        self._regulated: Final = regulated

    def trading_action(
        self, stream: Stream, now: bytes, book: Book, halted: bool, reason: str
    ) -> None:
        # Another market's symbol is just halted, even in a pause.
        paused = self._regulated and reason in PAUSES and book.listing.market in ("", "NASDAQ")
        state, code = (b"P" if paused else b"H") if halted else b"T", reason.ljust(4).encode()
        stream.append(_trading_action(book.locate, 0, now, book.stock, state, b" ", code))

    def operational_halt(self, stream: Stream, now: bytes, book: Book, halted: bool) -> None:
        action = b"H" if halted else b"T"
        stream.append(_operational_halt(book.locate, 0, now, book.stock, self._market_code, action))


def system_event(stream: Stream, now: bytes, code: bytes) -> None:
    stream.append(_system_event(0, 0, now, code))


def directory(
    stream: Stream, now: bytes, books: list[Book], actions: dict[int, bytes], halts: Halts
) -> None:
    """List the symbols, then give each one's state. `actions` are Reg SHO's, by locate."""
    for book in books:
        stock_directory(stream, now, book)
    for book in books:
        halts.trading_action(stream, now, book, book.regulatory_halt, book.halt_reason)
        reg_sho(stream, now, book, actions.get(book.locate, first_reg_sho_action(book)))
        if book.operational_halt:
            halts.operational_halt(stream, now, book, True)


def stock_directory(stream: Stream, now: bytes, book: Book) -> None:
    listing = book.listing
    # Only Nasdaq's own issues have a financial status.
    status = listing.status_or_normal() if listing.market_or_nasdaq() == "NASDAQ" else " "
    market = (listing.market_category().encode(), status.encode(), listing.round_lot_or_usual())
    issue = (b"N", b"C", b"Z ", listing.authenticity(book.symbol).encode())
    flags = (b"N", b"N", b"%d" % listing.tier_or_first(), b"Y" if listing.etf else b"N", 0, b"N")
    block = _directory(book.locate, 0, now, book.stock, *market, *issue, *flags)
    filed = b"" if listing.market else listing.directory
    stream.append(block[: len(block) - len(filed)] + filed)


def first_reg_sho_action(book: Book) -> bytes:
    """A price test that is on when a symbol is listed has carried over from an earlier day."""
    return b"2" if book.price_test else b"0"


def reg_sho(stream: Stream, now: bytes, book: Book, action: bytes) -> None:
    stream.append(_reg_sho(book.locate, 0, now, book.stock, action))


def retail_interest(stream: Stream, now: bytes, book: Book, bids: bool, offers: bool) -> None:
    interest = (b"A" if offers else b"B") if bids else (b"S" if offers else b"N")
    stream.append(_retail_interest(book.locate, 0, now, book.stock, interest))


def add_order(
    stream: Stream, now: bytes, order: Order, ref: i64, shares: i64, price: i64, mpid: str
) -> None:
    book, out = order.book, stream.next_record()
    side = b"B" if order.ladder.sign > 0 else b"S"
    if mpid:
        firm = mpid.ljust(4).encode()
        out.write(_add_with_mpid(book.locate, 0, now, ref, side, shares, book.stock, price, firm))
    else:
        generated.write_add(out, book.locate, 0, now, ref, side, shares, book.stock, price)
