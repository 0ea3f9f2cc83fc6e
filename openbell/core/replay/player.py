"""Plays blocks of a day file's messages into one venue, each message at its own time."""

from contextlib import suppress
from typing import Any, Final

from librt.strings import read_i64_be
from mypy_extensions import i64

from exchange.book.book import Book
from exchange.book.order import Liquidity
from exchange.builds import COMPILED
from exchange.listing import NO_LISTING, Listing
from exchange.national.market import NationalMarket
from exchange.prices import MAX_PRICE, MAX_SHARES, is_in_range
from feeds.itch import ItchFeed
from gateways.dispatcher import Dispatcher
from openbell.core.commands import AddSymbols, BreakTrade
from openbell.core.replay import fields
from openbell.core.replay.house import House
from openbell.core.replay.matches import Matches
from openbell.core.replay.orders import FileOrder, FileOrders
from openbell.core.replay.prefetch import FilePrefetcher
from openbell.core.replay.resting import RestingOrders
from openbell.core.replay.states import CarryOut, States
from openbell.core.replay.trades import Trades
from openbell.errors import OpenbellError
from openbell.language.decoding.day_file import listing_in
from protocols.fields import read_u16, read_u32
from protocols.schemas import codec, itch50

# Speed only: a longer block's plain changes are left out of order histories, which are short.
_REPORTED_BYTES: Final = 512
_LARGEST_TRADE: Final = 1000 * MAX_SHARES
_AUCTIONS: Final = {b"O": Liquidity.OPENING, b"H": Liquidity.REOPENING, b"C": Liquidity.CLOSING}
_TRADE_MATCH: Final = codec.offset(itch50.Trade, "match_number")
_CROSS_MATCH: Final = codec.offset(itch50.CrossTrade, "match_number")

_trade: Final = codec.unpacker(itch50.Trade, "shares", "price")
_cross: Final = codec.unpacker(itch50.CrossTrade, "shares", "price", "cross_type")


class Player:
    """`carry_out` runs a command within the present one, so it is not journaled by itself."""

    def __init__(
        self,
        dispatcher: Dispatcher,
        feed: ItchFeed,
        national: NationalMarket | None,
        carry_out: CarryOut,
    ) -> None:
        self.position = 0  # how many of the file's messages have been read
        self.orders: Final = FileOrders()
        self.house: Final = House(dispatcher)
        self._resting: Final = RestingOrders(self.house)
        self._prefetcher: Final = FilePrefetcher(self.house, self.orders)
        self._trades: Final = Trades(self.house, self._resting)
        self._states: Final = States(self.house, self._resting, feed, carry_out)
        self._dispatcher: Final = dispatcher
        self._exchange: Final = dispatcher.exchange
        self._feed: Final = feed
        self._national: Final = national
        self._carry_out = carry_out
        self._matches: Final = Matches()

    def play(self, data: bytes, adopts: bool) -> None:
        """`data` is whole messages, each after its 2-byte length."""
        day = self._exchange.day
        is_followed = len(data) <= _REPORTED_BYTES or bool(self._dispatcher.listeners)
        self.house.account.has_full_history = is_followed
        midnight_ns: i64 = day.midnight_ns
        end: i64 = 0
        prefetched_to: i64 = 0 if COMPILED else len(data)  # interpreted, it would gain nothing
        while end < len(data):
            if end >= prefetched_to:
                prefetched_to = self._prefetcher.run(data, end)
            at = end + 2
            end = at + read_u16(data, end)
            if not fields.is_known(data, at, end - at):
                self.house.departures["messages were of an unknown type or length"] += 1
                continue
            time_ns = midnight_ns + fields.time_of_day_ns(data, at)
            if time_ns > day.now_ns:
                self._advance(time_ns)
            kind: i64 = data[at]
            if kind == fields.ADD:
                self._add(data, at, b"", adopts)
            elif kind == fields.ADD_WITH_MPID:
                self._add(data, at, data[at + fields.ADD_MPID : end], adopts)
            elif fields.CHANGES_ORDER[kind]:
                self._change(kind, data, at)
            else:
                self._play_other(data[at:end], time_ns < day.now_ns)

    def _advance(self, time_ns: i64) -> None:
        if self._national is None:
            self._dispatcher.begin(time_ns, self._dispatcher.real_ns)
        else:
            self._national.advance(time_ns)

    def _book(self, data: bytes, at: i64, listing: Listing) -> Book | None:
        """That of the symbol at this offset, which is listed if need be. None if it cannot be."""
        book = self._dispatcher.symbol_index.book(read_i64_be(data, at))
        if book.locate:
            return book
        symbol = book.symbol.strip().upper()
        if symbol not in self._exchange.books:
            try:
                self._carry_out(AddSymbols([symbol], {symbol: listing}))
            except OpenbellError:
                return None
        return self._exchange.books[symbol]

    def _count_nonsense(self) -> None:
        self.house.departures["messages made no sense"] += 1

    # Orders

    def _add(self, data: bytes, at: i64, mpid: bytes, adopts: bool) -> None:
        book = self._book(data, at + fields.ADD_STOCK, NO_LISTING)
        shares = read_u32(data, at + fields.ADD_SHARES)
        price = read_u32(data, at + fields.ADD_PRICE)
        ref = read_i64_be(data, at + fields.REF)
        if book is None or not shares or not price or self.orders.get(ref) is not None:
            self._count_nonsense()
            return
        ladder = book.bids if data[at + fields.ADD_SIDE] == ord("B") else book.offers
        order = FileOrder(ref, ladder, shares, price, mpid)
        self.orders.add(order)
        if adopts:
            self._resting.adopt(order)
        else:
            self._resting.add(order)

    def _change(self, kind: i64, data: bytes, at: i64) -> None:
        order = self.orders.get(read_i64_be(data, at + fields.REF))
        if order is None:
            return
        if kind == fields.DELETE:
            self._resting.cancel(order, order.shares)
        elif kind == fields.REPLACE:
            self._replace(order, data, at)
        elif kind == fields.CANCEL:
            self._resting.cancel(order, read_u32(data, at + fields.SHARES))
        else:
            self._execute(order, kind, data, at)
        if not order.shares:
            self.orders.remove(order)

    def _replace(self, order: FileOrder, data: bytes, at: i64) -> None:
        ref = read_i64_be(data, at + fields.NEW_REF)
        shares = read_u32(data, at + fields.NEW_SHARES)
        price = read_u32(data, at + fields.NEW_PRICE)
        if not shares or not price or self.orders.get(ref) is not None:
            self._count_nonsense()
            return
        self.orders.remove(order)
        order.ref = ref
        self.orders.add(order)
        self._resting.replace(order, shares, price)

    def _execute(self, order: FileOrder, kind: i64, data: bytes, at: i64) -> None:
        shares, price = read_u32(data, at + fields.SHARES), order.price
        before, printable = self._exchange.engine.matches, True
        if kind == fields.EXECUTED_WITH_PRICE:
            price = read_u32(data, at + fields.EXECUTED_PRICE) or price
            printable = data[at + fields.PRINTABLE] != ord("N")
        if printable:
            self._trades.execute(order, shares, min(price, MAX_PRICE))
        else:
            self._trades.fill_in_auction(order, shares, min(price, MAX_PRICE))
        self._note_only_match(read_i64_be(data, at + fields.MATCH), before, order.ladder.book)

    # The other messages

    def _play_other(self, message: bytes, early: bool) -> None:
        kind, states, stock_at = message[:1], self._states, fields.STOCK_BY_TYPE[message[0]]
        if kind == b"S":
            states.system_event(message)
        elif kind == b"B":
            self._break(message)
        elif not stock_at:
            states.relay(message, 0)
        else:
            listing = listing_in(message) if kind == b"R" else NO_LISTING
            book = self._book(message, stock_at, listing)
            if book is None:
                self._count_nonsense()
            else:
                self._play_for(book, kind, message, early)

    def _play_for(self, book: Book, kind: bytes, message: bytes, early: bool) -> None:
        states = self._states
        if kind == b"P":
            self._trade(book, message)
        elif kind == b"Q":
            self._cross(book, message)
        elif kind == b"H":
            states.trading_action(book, message, early)
        elif kind == b"Y":
            states.reg_sho(book, message, early)
        elif kind == b"R":
            states.directory(book, message, early)
        else:
            # Nasdaq gives an IPO Quoting Period no locate.
            unlocated = kind == b"K" and not read_u16(message, fields.LOCATE)
            states.relay(message, 0 if unlocated else book.locate)

    def _trade(self, book: Book, message: bytes) -> None:
        shares, price = _trade(message, 0)
        if shares > _LARGEST_TRADE or not is_in_range(price):
            self._count_nonsense()
            return
        before = self._exchange.engine.matches
        self._trades.trade(book, shares, price)
        self._note_only_match(read_i64_be(message, _TRADE_MATCH), before, book)

    def _cross(self, book: Book, message: bytes) -> None:
        """One that is no sale in an auction of ours, as for 0 shares, is only on the ITCH feed."""
        shares, price, cross_type = _cross(message, 0)
        auction, engine = _AUCTIONS.get(cross_type), self._exchange.engine
        if auction is not None and 0 < shares <= _LARGEST_TRADE and is_in_range(price):
            if not self._trades.cross(book, shares, price, auction):
                return
        else:
            ours = int(engine.next_match()).to_bytes(8, "big")
            self._states.relay(message[:_CROSS_MATCH] + ours + cross_type, book.locate)
        self._matches.add(read_i64_be(message, _CROSS_MATCH), engine.matches, book.locate)

    # Broken trades

    def _note_only_match(self, theirs: i64, before: i64, book: Book) -> None:
        """If clients shared the trade, it is several of ours, and is never broken."""
        ours = self._exchange.engine.matches
        if ours == before + self._exchange.numbering.places:
            self._matches.add(theirs, ours, book.locate)

    def _break(self, message: bytes) -> None:
        found = self._matches.take(read_i64_be(message, fields.BODY))
        if found is None:
            return
        match, locate = found
        if self._feed.printed(match):
            with suppress(OpenbellError):  # the operator has broken it already
                self._carry_out(BreakTrade(match))
        else:  # the exchange itself never breaks a cross
            self._states.relay(message[: fields.BODY] + match.to_bytes(8, "big"), locate)

    # Snapshots

    def dump(self) -> dict[str, Any]:
        return {
            "position": self.position,
            "orders": [_dump_order(order) for order in self.orders.all()],
            "resting": self._resting.dump(),
            "matches": self._matches.dump(),
        }

    def load(self, saved: dict[str, Any]) -> None:
        """Once the books and the house account's orders are back."""
        self.position, books = saved["position"], list(self._exchange.books.values())
        for ref, locate, is_bid, shares, price, mpid, token in saved["orders"]:
            book = books[locate - 1]
            order = FileOrder(ref, book.bids if is_bid else book.offers, shares, price, mpid)
            order.ours = self.house.account.open_orders.get(token)
            self.orders.add(order)
        self._resting.load(saved["resting"], self.orders)
        self._matches.load(saved["matches"])


def _dump_order(order: FileOrder) -> list[Any]:
    ladder, ours = order.ladder, order.ours
    token = ours.token if ours is not None and ours.open else b""
    place = [order.ref, ladder.book.locate, ladder.sign > 0]
    return [*place, order.shares, order.price, order.mpid, token]
