"""An OUCH or RASH account, whose replies go into a sequenced stream."""

from typing import Any, Final

from mypy_extensions import i64

from exchange import events, revisions
from exchange.book.notes import FlagNote
from exchange.builds import COMPILED
from exchange.day import Phase
from exchange.events import DayEnded, DayEvent, DayStarted, PhaseChanged
from exchange.instructions import ON_CLOSE, ON_OPEN
from exchange.prices import NO_SHARES
from exchange.reasons import Cause, Reason
from exchange.rules.self_match import PreventedTrade
from gateways import codes
from gateways.accounts.account import Account, ClientOrder, OrderAttributes
from gateways.accounts.pending import ALREADY_PENDING, Request
from gateways.accounts.registry import AccountSettings
from gateways.dispatcher import Dispatcher
from gateways.tables.attribute_cache import AttributeCache, span_key
from gateways.tables.prefetch import Prefetcher
from protocols.errors import ProtocolError
from protocols.fields import read_u16
from protocols.soupbintcp import sequenced
from protocols.soupbintcp.server import Handler
from protocols.stream import Stream

_CANCEL_PENDING: Final = FlagNote("cancel pending", "A full cancel came too late for the cross.")
_CANCEL_REJECTED: Final = FlagNote("cancel rejected", "A partial cancel came too late for it.")


class SoupAccount(Account, Handler):
    """What OUCH and RASH do alike. Each adds `handle`, and the replies that it has."""

    def __init__(self, dispatcher: Dispatcher, settings: AccountSettings) -> None:
        super().__init__(dispatcher, settings)
        self.stream = Stream(dispatcher.exchange.session, dispatcher.outbox)
        self.attribute_cache: Final = AttributeCache()
        self.prefetcher: Prefetcher | None = None
        # The last order acknowledged with Order State D. No Canceled follows that.
        self.reported_dead: ClientOrder | None = None
        self._day_over = False
        self.system_event(b"S")
        if dispatcher.exchange.day.phase is Phase.AFTER:
            self._end_day()

    def forget_attributes(self) -> None:
        self.attribute_cache.clear()

    def close(self) -> None:
        self.stream.release_file()

    def dump(self) -> dict[str, Any]:
        return super().dump() | {"stream": self.stream.dump(), "day_over": self._day_over}

    def load(self, saved: dict[str, Any]) -> None:
        super().load(saved)
        self.stream.load(saved["stream"])
        self._day_over = saved["day_over"]

    def enable_prefetch(self, stock_at: i64) -> None:
        """For a protocol whose requests begin with their token."""
        if COMPILED:  # interpreted, it would cost more than it saves
            self.prefetcher = Prefetcher(self.open_orders, self.dispatcher.symbol_index, stock_at)

    def rerun(self, packets: bytes) -> None:
        """Handle a run of Unsequenced Data packets from the journal."""
        at = 0
        while at < len(packets):
            end = at + 2 + read_u16(packets, at)
            try:
                self.handle(packets, at + 3, end)
            except ProtocolError:
                return  # it ended the connection, and so the run
            at = end

    def read_attributes(self, data: bytes, start: i64, end: i64) -> OrderAttributes:
        """Parse the attributes of the Enter Order in `data[start:end]`."""
        raise NotImplementedError

    def find_attributes(
        self, data: bytes, start: i64, end: i64, packed: i64, span_start: i64, span_end: i64
    ) -> OrderAttributes:
        """The same, through the cache. They must depend only on the span and on `packed`."""
        attributes = self.attribute_cache.find(packed, data, span_start, span_end)
        if attributes is not None:
            return attributes
        key = span_key(packed, data, span_start, span_end)
        return self.cache_attributes(key, self.read_attributes(data, start, end))

    def cache_attributes(self, key: object, attributes: OrderAttributes) -> OrderAttributes:
        """Check new attributes against the account and the venue, and cache them."""
        instructions = attributes.instructions
        attributes.fault = attributes.fault or self.firm_fault(instructions.firm)
        offered = self.dispatcher.exchange.venue.words.types
        if instructions.type == codes.MARKET_MAKER_PEG and instructions.type not in offered:
            attributes.fault = codes.BAD_PEG.of("Q")
        self.attribute_cache.put(key, attributes)
        return attributes

    def cancel(self, token: bytes, size: i64) -> None:
        """`size` is the order's new size, counting the shares already traded."""
        if (routed := self.routed_order(token)) is not None:
            self.wait(routed, Request(token, ["cancel", size], cancels_all=size <= routed.spent))
            return
        order = self.open_orders.get(token)
        if order is None:
            self.notice_not_open("cancel", token)
            return
        leave = max(0, size - order.spent) if size else NO_SHARES
        refusal = self.dispatcher.cancel(order, leave)
        if refusal is not None:
            self.notice(f"refused a cancel of {_shown(token)}: {refusal}")
            if leave < order.open:
                self._answer_late_cancel(order, size)

    def _answer_late_cancel(self, order: ClientOrder, size: i64) -> None:
        """Each answer is sent once for an order. The venue cancels what its cross leaves."""
        if order.instructions.type not in (ON_OPEN, ON_CLOSE):
            return
        if self.dispatcher.revision < revisions.CANCEL_PENDING:
            self.cancel_rejected(order)
        elif not size and not _CANCEL_PENDING.get(order):
            _CANCEL_PENDING.set(order)
            self.cancel_pending(order)
        elif size and not _CANCEL_REJECTED.get(order):
            _CANCEL_REJECTED.set(order)
            self.cancel_rejected(order)

    def cancel_letter(self, order: ClientOrder, reason: Reason) -> bytes:
        """OUCH's reason. The cancel after a cross is the user's, if one was pending."""
        if reason.cause is Cause.USER or _CANCEL_PENDING.get(order):
            return b"U"
        return codes.cancel_letter(reason)

    def replace(self, order: ClientOrder, new: ClientOrder, fault: Reason | None) -> None:
        """An invalid replace cancels the order. If that is refused, the replace is rejected."""
        refusal = fault or self.dispatcher.replace(order, new, True)
        if refusal is None:
            return
        outcome = "so the order is cancelled"
        if self.dispatcher.cancel(order) is not None:
            outcome = "and the order stays"
            self.mark_used(new.token)
            self.rejected(new, refusal)
        self.notice(f"refused a replace of {_shown(order.token)}, {outcome}: {refusal}")

    def modify(self, token: bytes, letter: bytes, shares: i64, may_grow: bool) -> None:
        if (routed := self.routed_order(token)) is not None:
            saved = ["modify", letter, shares, may_grow]
            self.wait(routed, Request(token, saved, cancels_all=not shares))
            return
        order, side = self.open_orders.get(token), codes.SIDES.get(letter)
        refusal = None
        if order is None:
            self.notice_not_open("modify", token)
        elif side is None:
            refusal = codes.BAD_SIDE.of(letter.decode("latin-1"))
        elif may_grow or shares <= order.open + order.spent:
            refusal = self.dispatcher.modify(order, side, shares)
            is_late = refusal is not None and refusal.cause is Cause.TOO_LATE and not shares
            if is_late and self.dispatcher.revision >= revisions.CANCEL_PENDING:
                self._answer_late_cancel(order, 0)  # a size of 0 is a full cancel
        else:
            self.notice(f"ignored the size in a modify of {_shown(token)}: it cannot be raised")
            if side is not order.side:
                refusal = self.dispatcher.modify(order, side, order.open + order.spent)
        if refusal is not None:
            self.notice(f"refused a modify of {_shown(token)}: {refusal}")

    def wait(self, order: ClientOrder, request: Request) -> None:
        """Only a full cancel is acknowledged. As with an invalid replace, one too many cancels."""
        pending = self.dispatcher.pending
        refusal = pending.refusal(order, request)
        if refusal is None:
            is_current = request.token == pending.last_token(order)
            if request.cancels_all and is_current and not pending.resuming:
                self.cancel_pending(order)
            pending.add(order, request, request.cancels_all or request.saved[0] == "cancel")
        elif refusal is ALREADY_PENDING:
            self.notice(f"dropped a request for {_shown(request.token)}: {refusal}")
        else:
            self.notice(
                f"refused a request for {_shown(request.token)}, so it is cancelled: {refusal}"
            )
            self.dispatcher.cancel(order)

    def resume(self, order: ClientOrder, request: Request) -> None:
        saved = request.saved
        if saved[0] == "cancel":
            self.cancel(request.token, saved[1])
        elif saved[0] == "modify":
            self.modify(request.token, saved[1], saved[2], saved[3])
            self.open_orders.reindex(self.open_orders.get(request.token))
        else:
            self.handle(saved[1], 0, len(saved[1]))

    def notice_not_open(self, request: str, token: bytes) -> None:
        if self.may_notice_late():
            self.notice(f"dropped a {request} of {_shown(token)}: no open order has that token")

    def notice_used(self, request: str, token: bytes) -> None:
        """`request` has its article."""
        self.notice(f"dropped {request}: its token {_shown(token)} has been used today")

    def notice_rejected(self, token: bytes, reason: Reason) -> None:
        self.notice(f"rejected {_shown(token)}: {reason}")

    def report(self, order: ClientOrder, event: events.OrderEvent) -> None:
        if isinstance(event, events.Executed):
            self.executed(order, event)
        elif isinstance(event, events.Accepted):
            self.acknowledge(order, event)
        elif isinstance(event, events.Canceled):
            if isinstance(event.reason, PreventedTrade):
                self.aiq_canceled(order, event, event.reason)
            elif order is not self.reported_dead:
                self.canceled(order, event)
        elif isinstance(event, events.Replaced):
            self.acknowledge(order, event)
        elif isinstance(event, events.Rejected):
            self.rejected(order, event.reason)
            self.notice_rejected(order.token, event.reason)
        elif isinstance(event, events.Modified):
            self.modified(order, event)
        elif isinstance(event, events.Placed) and event.ranked:
            self.moved(order, event)

    def report_break(self, match: int, reason: str) -> bool:
        messages = self.broken_trades(match, reason)
        for message in messages:
            self.stream.append(sequenced(message))
        return bool(messages)

    def order_state(self, order: ClientOrder, event: events.Placed) -> bytes:
        """The Order State of an acknowledgement: live, or dead on arrival."""
        if event.dead:
            self.reported_dead = order
            return b"D"
        return b"L"

    # The replies

    def system_event(self, code: bytes) -> None:
        raise NotImplementedError

    def acknowledge(self, order: ClientOrder, event: events.Placed) -> None:
        raise NotImplementedError

    def rejected(self, order: ClientOrder, reason: Reason) -> None:
        raise NotImplementedError

    def canceled(self, order: ClientOrder, event: events.Canceled) -> None:
        raise NotImplementedError

    def aiq_canceled(
        self, order: ClientOrder, event: events.Canceled, trade: PreventedTrade
    ) -> None:
        """A cancel by self-match prevention. RASH has no message of its own for that."""
        self.canceled(order, event)

    def executed(self, order: ClientOrder, event: events.Executed) -> None:
        raise NotImplementedError

    def broken_trades(self, match: int, reason: str) -> list[bytes]:
        """A Broken Trade message for each Executed in the stream that has this match number."""
        raise NotImplementedError

    def cancel_pending(self, order: ClientOrder) -> None:
        """The cancel will follow the order's cross, or the return of its routed shares."""

    def cancel_rejected(self, order: ClientOrder) -> None:
        """The order's cross is too near for it to be reduced."""

    def modified(self, order: ClientOrder, event: events.Modified) -> None:
        """The order's size or short-sale marking changed, at its owner's request."""

    def moved(self, order: ClientOrder, event: events.Placed) -> None:
        """The exchange gave the order, or a part of it, a new place on the book."""

    # The day

    def announce(self, event: DayEvent) -> None:
        super().announce(event)
        if isinstance(event, DayStarted):
            self.stream = Stream(event.session, self.dispatcher.outbox)
            self._day_over = False
            self.system_event(b"S")
        elif isinstance(event, PhaseChanged) and event.phase is Phase.AFTER:
            self._end_day()
        elif isinstance(event, DayEnded):
            self._end_day()
            self.stream.end()

    def _end_day(self) -> None:
        if not self._day_over:
            self._day_over = True
            self.system_event(b"E")


def _shown(token: bytes) -> str:
    return repr(token.decode("latin-1").rstrip(" "))
