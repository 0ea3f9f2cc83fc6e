"""Events to TotalView-ITCH 5.0. The stream holds each message as a MoldUDP64 block."""

from collections.abc import Callable
from typing import Any, Final

from mypy_extensions import i64

from exchange import events
from exchange.book.book import Book
from exchange.book.order import Liquidity, Order
from exchange.day import DAY_NS, Phase
from exchange.event_queue import Observer
from exchange.instructions import Side
from exchange.prices import ROUND_LOT
from protocols.generated import itch50 as generated
from protocols.schemas import codec, itch50
from protocols.schemas.layout import Message
from protocols.stream import Outbox, Stream


def _block_packer(cls: type[Message]) -> Callable[..., bytes]:
    return codec.packer(cls, codec.size(cls).to_bytes(2, "big"))


_system_event: Final = _block_packer(itch50.SystemEvent)
_directory: Final = _block_packer(itch50.StockDirectory)
_trading_action: Final = _block_packer(itch50.TradingAction)
_reg_sho: Final = _block_packer(itch50.RegSho)
_retail_interest: Final = _block_packer(itch50.RetailPriceImprovement)
_add_with_mpid: Final = _block_packer(itch50.AddOrderWithMpid)
_executed_at: Final = _block_packer(itch50.OrderExecutedWithPrice)
_cancel: Final = _block_packer(itch50.OrderCancel)
_trade: Final = _block_packer(itch50.Trade)
_cross: Final = _block_packer(itch50.CrossTrade)
_broken: Final = _block_packer(itch50.BrokenTrade)

# A day's System Events, in order.
_DAY: Final = [b"O", b"S", b"Q", b"M", b"E", b"C"]
_PHASE_CODES: Final = {
    Phase.PRE_MARKET: b"S",
    Phase.MARKET: b"Q",
    Phase.POST_MARKET: b"M",
    Phase.AFTER: b"E",
}
_CROSS_TYPES: Final = {Liquidity.OPENING: b"O", Liquidity.REOPENING: b"H", Liquidity.CLOSING: b"C"}
_TEST_SYMBOLS: Final = ("ZVZZT", "ZWZZT", "ZXZZT")


class ItchWriter(Observer):
    """Writes messages to a stream, all with the current `timestamp`."""

    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self.timestamp = bytes(6)
        self.reg_sho_actions: dict[int, bytes] = {}  # the last sent, by locate

    def system_event(self, code: bytes) -> None:
        self.stream.append(_system_event(0, 0, self.timestamp, code))

    def directory(self, books: list[Book], reg_sho_actions: dict[int, bytes]) -> None:
        """A price test that has no action given is one carried over from an earlier day."""
        for book in books:
            authenticity = b"T" if book.symbol in _TEST_SYMBOLS else b"P"
            listing = (b"Q", b"N", ROUND_LOT, b"N", b"C", b"Z ", authenticity)
            flags = (b"N", b"N", b"1", b"N", 0, b"N")
            self.stream.append(
                _directory(book.locate, 0, self.timestamp, book.stock, *listing, *flags)
            )
        for book in books:
            self.trading_action(book, book.halted, book.halt_reason)
            self.reg_sho(book, reg_sho_actions.get(book.locate, b"2" if book.price_test else b"0"))

    def trading_action(self, book: Book, halted: bool, reason: str) -> None:
        state, code = b"H" if halted else b"T", reason.ljust(4).encode()
        self.stream.append(
            _trading_action(book.locate, 0, self.timestamp, book.stock, state, b" ", code)
        )

    def reg_sho(self, book: Book, action: bytes) -> None:
        self.reg_sho_actions[book.locate] = action
        self.stream.append(_reg_sho(book.locate, 0, self.timestamp, book.stock, action))

    def retail_interest(self, book: Book, bids: bool, offers: bool) -> None:
        interest = (b"A" if offers else b"B") if bids else (b"S" if offers else b"N")
        self.stream.append(_retail_interest(book.locate, 0, self.timestamp, book.stock, interest))

    def add(self, order: Order, ref: i64, shares: i64, price: i64, mpid: str) -> None:
        book, now = order.book, self.timestamp
        side = b"B" if order.side is Side.BUY else b"S"
        out, locate, stock = self.stream.next_record(), book.locate, book.stock
        if mpid:
            firm = mpid.ljust(4).encode()
            out.write(_add_with_mpid(locate, 0, now, ref, side, shares, stock, price, firm))
        else:
            generated.write_add(out, locate, 0, now, ref, side, shares, stock, price)


class ItchFeed(ItchWriter):
    """The live feed. Each day has a new `stream`."""

    def __init__(self, outbox: Outbox) -> None:
        super().__init__(Stream("", outbox))
        self._outbox = outbox
        self.system_events: list[tuple[bytes, bytes]] = []  # today's, with their timestamps
        self.inherited: i64 = 0  # how many of the stream's messages an earlier run sent
        self.on_session_end: Callable[[Stream], None] = lambda stream: None
        self._removed: events.Removed | None = None  # held back, in case it is being replaced

    def dump(self) -> dict[str, Any]:
        return {
            "stream": self.stream.dump(),
            "timestamp": self.timestamp,
            "system_events": self.system_events,
            "reg_sho": self.reg_sho_actions,
        }

    def load(self, saved: dict[str, Any]) -> None:
        self.stream.load(saved["stream"])
        self.timestamp, self.reg_sho_actions = saved["timestamp"], saved["reg_sho"]
        self.system_events = [(timestamp, code) for timestamp, code in saved["system_events"]]

    def see(self, event: events.Event) -> None:
        removed = self._removed
        if removed is not None:
            if isinstance(event, events.Added) and _is_replacement(removed, event):
                self._removed = None
                self._replace(removed, event)
                return
            if _moves(event, removed.order):
                return
            self.flush()
        if isinstance(event, events.Added):
            self.add(event.order, event.ref, event.shares, event.price, event.mpid)
        elif isinstance(event, events.Removed):
            self._removed = event
        elif isinstance(event, events.Traded):
            self._trade(event)
        elif isinstance(event, events.TimePassed):
            since_ns = max(0, event.now_ns - event.midnight_ns)
            self.timestamp = int(since_ns % DAY_NS).to_bytes(6, "big")
        elif event.for_owner() is None:
            self._news(event)

    def flush(self) -> None:
        removed, self._removed = self._removed, None
        if removed is not None:
            self._remove(removed)

    def printed(self, match: int) -> int:
        """The locate of the symbol in which this session printed a trade, or 0."""
        for block in self.stream.search(match.to_bytes(8, "big"), *self.stream.pages_of(match)):
            if block[:1] in (b"E", b"C", b"P"):
                trade: Any = itch50.decode_itch(block)
                if trade.match_number == match:
                    return int(trade.locate)
        return 0

    def _remove(self, event: events.Removed) -> None:
        locate = event.book.locate
        if event.left:
            self.stream.append(_cancel(locate, 0, self.timestamp, event.ref, event.shares))
        else:
            generated.write_delete(self.stream.next_record(), locate, 0, self.timestamp, event.ref)

    def _replace(self, old: events.Removed, new: events.Added) -> None:
        out, locate = self.stream.next_record(), new.book.locate
        generated.write_replace(
            out, locate, 0, self.timestamp, old.ref, new.ref, new.shares, new.price
        )

    def _trade(self, event: events.Traded) -> None:
        if event.in_auction:
            return
        book, now = event.book, self.timestamp
        shares, price, match = event.shares, event.price, event.match
        out = self.stream.next_record()
        if not event.ref:
            out.write(_trade(book.locate, 0, now, 0, b"B", shares, book.stock, price, match))
        elif price == event.displayed:
            generated.write_executed(out, book.locate, 0, now, event.ref, shares, match)
        else:
            out.write(_executed_at(book.locate, 0, now, event.ref, shares, match, b"Y", price))

    def _news(self, event: events.Event) -> None:
        if isinstance(event, events.BookEvent):
            self._symbol_news(event)
        elif not isinstance(event, events.Broken):
            self._day_news(event)
        elif event.locate:
            self.stream.append(_broken(event.locate, 0, self.timestamp, event.match))

    def _symbol_news(self, event: events.BookEvent) -> None:
        book = event.book
        if isinstance(event, events.HaltChanged):
            self.trading_action(book, event.halted, event.reason)
        elif isinstance(event, events.PriceTestChanged):
            self.reg_sho(book, b"1" if event.on else b"0")
        elif isinstance(event, events.RetailInterestChanged):
            self.retail_interest(book, event.bids, event.offers)
        elif isinstance(event, events.Crossed):
            head, kind = (book.locate, 0, self.timestamp), _CROSS_TYPES[event.auction]
            self.stream.append(
                _cross(*head, event.shares, book.stock, event.price, event.match, kind)
            )

    def _day_news(self, event: events.Event) -> None:
        if isinstance(event, events.DayStarted):
            self.stream = Stream(event.session, self._outbox)
            self.system_events, self.inherited = [], 0
            self._reach(b"O")
        elif isinstance(event, events.Listed):
            self.directory(event.books, {})
        elif isinstance(event, events.PhaseChanged) and event.phase in _PHASE_CODES:
            self._reach(_PHASE_CODES[event.phase])
        elif isinstance(event, events.DayEnded):
            self._reach(b"C")
            self.stream.end()
            self.on_session_end(self.stream)

    def _reach(self, code: bytes) -> None:
        """Send the day's System Events up to this one, so that a day cut short lacks none."""
        for due in _DAY[len(self.system_events) : _DAY.index(code) + 1]:
            self.system_events.append((self.timestamp, due))
            self.system_event(due)


def _moves(event: events.Event, order: Order) -> bool:
    if isinstance(event, (events.Replaced, events.Repriced, events.Activated, events.Refilled)):
        return event.order is order
    return False


def _is_replacement(old: events.Removed, new: events.Added) -> bool:
    return new.order is old.order and not old.left and new.mpid == old.mpid and new.ref != old.ref
