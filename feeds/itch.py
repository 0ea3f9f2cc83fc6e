"""Turns the exchange's events into TotalView-ITCH 5.0 messages, stored as MoldUDP64 blocks."""

from collections.abc import Callable
from typing import Any, Final

from librt.strings import BytesWriter, write_i64_be
from mypy_extensions import i64

from exchange import events
from exchange.book.book import Book
from exchange.book.order import Order
from exchange.day import DAY_NS, Phase
from exchange.event_queue import Observer
from feeds import itch_announcements, itch_state
from feeds.itch_announcements import CROSS_TYPES
from feeds.itch_state import add_order, block_packer
from protocols.generated import itch50 as generated
from protocols.schemas import itch50
from protocols.stream import Outbox, Stream

_executed_at: Final = block_packer(itch50.OrderExecutedWithPrice)
_cancel: Final = block_packer(itch50.OrderCancel)
_trade: Final = block_packer(itch50.Trade)
_cross: Final = block_packer(itch50.CrossTrade)
_broken: Final = block_packer(itch50.BrokenTrade)

# A day's System Events, in order.
_DAY: Final = [b"O", b"S", b"Q", b"M", b"E", b"C"]
_PHASE_CODES: Final = {
    Phase.PRE_MARKET: b"S",
    Phase.MARKET: b"Q",
    Phase.POST_MARKET: b"M",
    Phase.AFTER: b"E",
}
_STATE_CHANGES: Final = (events.HaltChanged, events.PriceTestChanged)


class ItchFeed(Observer):
    """The live feed. Each day has a new `stream`."""

    def __init__(self, outbox: Outbox, market: str = "BX", regulated: bool = False) -> None:
        self.halts: Final = itch_state.Halts(market, regulated)
        self.stream = Stream("", outbox)
        self.timestamp = bytes(6)
        self.reg_sho_actions: dict[int, bytes] = {}  # the last sent, by locate
        self._outbox = outbox
        self.system_events: list[tuple[bytes, bytes]] = []  # today's, with their timestamps
        self.inherited: i64 = 0  # how many of the stream's messages an earlier run sent
        self.on_session_end: Callable[[Stream], None] = lambda stream: None
        # A replayed file may give the System Events, and the message for a halt or a price test.
        self.has_file_hours = False
        self.is_relaying_state = False
        # A removal waits for the next event: with an add of the same order, it is an Order Replace.
        self._removed: events.Removed | None = None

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
            if not isinstance(event, events.Canceled) and _is_move_of(event, removed.order):
                return
            self.flush()
        if isinstance(event, events.Added):
            order, now = event.order, self.timestamp
            add_order(self.stream, now, order, event.ref, event.shares, event.price, event.mpid)
        elif isinstance(event, events.Removed):
            self._removed = event
        elif isinstance(event, events.Traded):
            self._trade(event)
        elif isinstance(event, events.TimePassed):
            self.timestamp = _timestamp(max(0, event.now_ns - event.midnight_ns))
        elif event.for_owner() is None:
            self._market_event(event)

    def see_owned(self, event: events.OrderEvent) -> None:
        if self._removed is not None:
            self.see(event)

    def see_rested(self, order: Order) -> None:
        if self._removed is not None:
            self.flush()
        book, price = order.book, order.limit * order.ladder.sign
        if mpid := order.type.attribution:
            add_order(self.stream, self.timestamp, order, order.ref, order.open, price, mpid)
            return
        # Speed only: the rest of `add_order`, since a call is dear in the interpreted build.
        out, side = self.stream.next_record(), b"B" if order.limit > 0 else b"S"
        generated.write_add(
            out, book.locate, 0, self.timestamp, order.ref, side, order.open, book.stock, price
        )

    def see_cancelled(self, order: Order) -> None:
        if self._removed is not None:
            self.flush()
        out = self.stream.next_record()
        generated.write_delete(out, order.book.locate, 0, self.timestamp, order.ref)

    def flush(self) -> None:
        removed, self._removed = self._removed, None
        if removed is not None:
            self._remove(removed)

    def announce(self, kind: type[itch50.Itch], book: Book | None, fields: dict[str, Any]) -> None:
        """Send a message that is not one of the exchange's events, once those are all seen."""
        self.flush()
        itch_announcements.announce(self.stream, self.timestamp, kind, book, fields)

    def printed(self, match: int) -> int:
        """The locate of the symbol of a trade that this session has reported, or 0."""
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

    def _market_event(self, event: events.Event) -> None:
        if isinstance(event, events.BookEvent):
            self._symbol_event(event)
        elif not isinstance(event, events.Broken):
            self._day_event(event)
        elif event.locate:
            self.stream.append(_broken(event.locate, 0, self.timestamp, event.match))

    def _symbol_event(self, event: events.BookEvent) -> None:
        stream, now, book = self.stream, self.timestamp, event.book
        if self.is_relaying_state and isinstance(event, _STATE_CHANGES):
            return
        if isinstance(event, events.HaltChanged) and event.operational:
            self.halts.operational_halt(stream, now, book, event.halted)
        elif isinstance(event, events.HaltChanged):
            self.halts.trading_action(stream, now, book, event.halted, event.reason)
        elif isinstance(event, events.Imbalance):
            itch_announcements.imbalance(stream, now, event)
        elif isinstance(event, events.ListingChanged):
            itch_state.stock_directory(stream, now, book)
        elif isinstance(event, events.PriceTestChanged):
            action = self.reg_sho_actions[book.locate] = b"1" if event.on else b"0"
            itch_state.reg_sho(stream, now, book, action)
        elif isinstance(event, events.RetailInterestChanged):
            itch_state.retail_interest(stream, now, book, event.bids, event.offers)
        elif isinstance(event, events.FilledInAuction):
            # Not printable: the Cross Trade that follows has these shares too.
            fill = (event.ref, event.shares, event.match, b"N", event.price)
            stream.append(_executed_at(book.locate, 0, now, *fill))
        elif isinstance(event, events.Crossed):
            head, kind = (book.locate, 0, now), CROSS_TYPES[event.auction].encode()
            stream.append(_cross(*head, event.shares, book.stock, event.price, event.match, kind))

    def _day_event(self, event: events.Event) -> None:
        if isinstance(event, events.DayStarted):
            self.stream = Stream(event.session, self._outbox)
            self.system_events, self.inherited = [], 0
            self.advance_day(b"O")
        elif isinstance(event, events.Listed):
            for book in event.books:
                self.reg_sho_actions[book.locate] = itch_state.first_reg_sho_action(book)
            actions = self.reg_sho_actions
            itch_state.directory(self.stream, self.timestamp, event.books, actions, self.halts)
        elif isinstance(event, events.PhaseChanged) and event.phase in _PHASE_CODES:
            if not self.has_file_hours:
                self.advance_day(_PHASE_CODES[event.phase])
        elif isinstance(event, events.DayEnded):
            self.advance_day(b"C")
            self.stream.end()
            self.on_session_end(self.stream)

    def advance_day(self, code: bytes) -> None:
        """Send the day's System Events up to this one, so that a day cut short lacks none."""
        for due in _DAY[len(self.system_events) : _DAY.index(code) + 1]:
            self.system_events.append((self.timestamp, due))
            itch_state.system_event(self.stream, self.timestamp, due)


def _timestamp(since_midnight_ns: i64) -> bytes:
    """Compiled, this is quicker than `int.to_bytes`."""
    out = BytesWriter()
    write_i64_be(out, since_midnight_ns % DAY_NS)
    return out.getvalue()[2:]


def _is_move_of(event: events.Event, order: Order) -> bool:
    if isinstance(event, (events.Replaced, events.Repriced, events.Activated, events.Refilled)):
        return event.order is order
    return False


def _is_replacement(old: events.Removed, new: events.Added) -> bool:
    return new.order is old.order and not old.left and new.mpid == old.mpid and new.ref != old.ref
