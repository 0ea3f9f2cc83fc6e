"""OUCH 4.2: messages to commands, events to replies."""

from typing import Any, Final, cast

from mypy_extensions import i64

from exchange import events
from exchange.book.order import Liquidity
from exchange.instructions import Instructions, Port, Side
from exchange.prices import NO_BID, NO_PRICE
from exchange.reasons import Cause, Reason
from exchange.rules.self_match import PreventedTrade
from gateways import codes
from gateways.accounts.account import ClientOrder, OrderAttributes
from gateways.accounts.pending import Request
from gateways.accounts.registry import AccountSettings
from gateways.dispatcher import Dispatcher
from gateways.soup.account import SoupAccount
from protocols.generated import ouch42 as generated
from protocols.schemas import codec, ouch42
from protocols.soupbintcp import packet_packer

_unpack_attributes: Final = codec.unpacker(
    ouch42.EnterOrder,
    "time_in_force",
    "firm",
    "display",
    "capacity",
    "iso",
    "min_qty",
    "cross_type",
)
_read_replace: Final = codec.unpacker(ouch42.ReplaceOrder, *ouch42.ReplaceOrder.__struct_fields__)
_read_modify: Final = codec.unpacker(ouch42.ModifyOrder, "token", "side", "shares")
_read_trade_now: Final = codec.unpacker(ouch42.TradeNow, "token")

_system_event: Final = packet_packer(b"S", ouch42.SystemEvent)
_rejected: Final = packet_packer(b"S", ouch42.Rejected)
_cancel_pending: Final = packet_packer(b"S", ouch42.CancelPending)
_cancel_reject: Final = packet_packer(b"S", ouch42.CancelReject)
_aiq_canceled: Final = packet_packer(b"S", ouch42.AiqCanceled)
_modified: Final = packet_packer(b"S", ouch42.Modified)
_priority_update: Final = packet_packer(b"S", ouch42.PriorityUpdate)
_trade_now: Final = packet_packer(b"S", ouch42.TradeNowAccepted)

_ENTER: Final = ord("O")
_CANCEL: Final = ord("X")
_ENTER_BYTES: Final = codec.size(ouch42.EnterOrder)
_REPLACE_BYTES: Final = codec.size(ouch42.ReplaceOrder)
_CANCEL_BYTES: Final = codec.size(ouch42.CancelOrder)
_MODIFY_BYTES: Final = codec.size(ouch42.ModifyOrder)
_TRADE_NOW_BYTES: Final = codec.size(ouch42.TradeNow)
_ATTRIBUTES_AT: Final = codec.offset(ouch42.EnterOrder, "time_in_force")
_MARKET_PRICE: Final[i64] = ouch42.MARKET_PRICE

# OUCH 4.2 has no flag for a fill from reserve.
_LIQUIDITY_FLAGS: Final = codes.LIQUIDITY_FLAGS | {
    Liquidity.RESERVE: codes.LIQUIDITY_FLAGS[Liquidity.HIDDEN]
}
_REJECT_LETTERS: Final = {
    Cause.CLOSED: b"C",
    Cause.HALTED: b"H",
    Cause.SYMBOL: b"S",
    Cause.SHARES: b"Z",
    Cause.SIZE_LIMIT: b"Z",
    Cause.NOTIONAL_LIMIT: b"n",
    Cause.OPEN_ORDERS: b"a",
    Cause.PRICE: b"X",
    Cause.NO_REFERENCE: b"X",
    Cause.TYPE: b"D",
    Cause.PEG: b"D",
    Cause.ROLE: b"D",
    Cause.MINIMUM: b"N",
    Cause.CROSSED: b"q",
    Cause.AUCTION: b"R",
    Cause.FIRM: b"L",
    Cause.ISO: b"d",
}


class Ouch42Attributes(OrderAttributes):
    def __init__(
        self,
        port: Port,
        time_in_force: i64,
        firm: bytes,
        display: bytes,
        capacity: bytes,
        iso: bytes,
        min_qty: i64,
        cross_type: bytes,
    ) -> None:
        instructions = Instructions(port, firm=firm.decode("latin-1").rstrip(" "))
        instructions.minimum = min_qty
        codes.set_seconds_to_live(instructions, time_in_force)
        fault = codes.set_display(instructions, display)
        fault = codes.set_iso(instructions, iso) or fault
        fault = codes.set_cross(instructions, cross_type, display in codes.RETAIL_DISPLAYS) or fault
        super().__init__(instructions, fault, codes.capacity(capacity))
        self.time_in_force = min(time_in_force, ouch42.SYSTEM_HOURS)
        self.firm = instructions.mpid.ljust(4).encode("latin-1")
        self.display = display
        self.iso = iso
        self.min_qty = min_qty
        self.cross_type = cross_type
        self._sent = [time_in_force, firm, display, capacity, iso, min_qty, cross_type]

    def dump(self) -> list[Any]:
        return self._sent


class Ouch42Account(SoupAccount):
    def __init__(self, dispatcher: Dispatcher, settings: AccountSettings) -> None:
        super().__init__(dispatcher, settings)
        self.enable_prefetch(codec.offset(ouch42.EnterOrder, "stock"))

    def handle(self, data: bytes, start: i64, end: i64) -> None:
        msg_type, size = data[start], end - start
        if msg_type == _ENTER and (size == _ENTER_BYTES or size == _ENTER_BYTES + 1):
            self._enter(data, start)
        elif msg_type == _CANCEL and size == _CANCEL_BYTES:
            token, shares = generated.read_cancel(data, start)
            self.cancel(token, shares)
        elif msg_type == ord("U") and size == _REPLACE_BYTES:
            self._replace(data, start)
        elif msg_type == ord("M") and size == _MODIFY_BYTES:
            token, letter, shares = _read_modify(data, start)
            self.modify(token, letter, shares, may_grow=True)
        elif msg_type == ord("N") and size == _TRADE_NOW_BYTES:
            self._trade_now(data, start)
        else:
            raise ouch42.decode_inbound.fault(data[start:end])

    def load_attributes(self, saved: list[Any]) -> OrderAttributes:
        return Ouch42Attributes(self.port, *saved)

    def read_attributes(self, data: bytes, start: i64, end: i64) -> OrderAttributes:
        return Ouch42Attributes(self.port, *_unpack_attributes(data, start))

    def _enter(self, data: bytes, start: i64) -> None:
        token, letter, shares, stock, price = generated.read_enter(data, start)
        if not self.used_tokens.claim(token):
            self.notice_used("an order", token)
            return
        end = start + _ENTER_BYTES
        attributes = self.find_attributes(data, start, end, 0, start + _ATTRIBUTES_AT, end)
        side = codes.SIDES_BY_CODE[letter]
        fault = None if price else codes.ZERO_PRICE
        if side is None:
            side, fault = Side.BUY, codes.BAD_SIDE.of(chr(letter))
        book = self.dispatcher.symbol_index.book(stock)
        limit = NO_PRICE if price == _MARKET_PRICE else price
        order = ClientOrder(self, token, book, side, shares, limit, attributes)
        self.dispatcher.enter(order, fault)

    def _replace(self, data: bytes, start: i64) -> None:
        existing, token, shares, price, seconds, display, iso, min_qty = _read_replace(data, start)
        routed = self.routed_order(existing)
        order = routed or self.open_orders.get(existing)
        if order is None:
            self.notice_not_open("replace", existing)
            return
        if self.is_used(token) and not self.dispatcher.pending.resuming:
            self.notice_used("a replace", token)
            return
        if routed is not None:
            self.mark_used(token)
            saved = ["replace", data[start : start + _REPLACE_BYTES]]
            self.wait(routed, Request(existing, saved, token))
            return
        old = cast(Ouch42Attributes, order.attributes)
        key = (seconds, old.firm, display, old.capacity, iso, min_qty, old.cross_type)
        attributes = self.attribute_cache.get(key) or self.cache_attributes(
            key, Ouch42Attributes(self.port, *key)
        )
        limit = NO_PRICE if price == _MARKET_PRICE else price
        new = ClientOrder(self, token, order.book, order.side, shares, limit, attributes)
        self.replace(order, new, None if price else codes.ZERO_PRICE)

    def _trade_now(self, data: bytes, start: i64) -> None:
        token = _read_trade_now(data, start)[0]
        order = self.open_orders.get(token)
        if order is None:
            self.notice_not_open("Trade Now", token)
        else:
            self.stream.append(_trade_now(self.dispatcher.timestamp_ns, order.token))
            self.dispatcher.trade_now(order)

    def system_event(self, code: bytes) -> None:
        self.stream.append(_system_event(self.dispatcher.timestamp_ns, code))

    def rejected(self, order: ClientOrder, reason: Reason) -> None:
        letter = _REJECT_LETTERS.get(reason.cause, b"O")
        self.stream.append(_rejected(self.dispatcher.timestamp_ns, order.token, letter))

    def canceled(self, order: ClientOrder, event: events.Canceled) -> None:
        now, letter = self.dispatcher.timestamp_ns, self.cancel_letter(order, event.reason)
        generated.write_canceled(self.stream.next_record(), now, order.token, event.shares, letter)

    def aiq_canceled(
        self, order: ClientOrder, event: events.Canceled, trade: PreventedTrade
    ) -> None:
        now, flag = self.dispatcher.timestamp_ns, _LIQUIDITY_FLAGS[trade.liquidity]
        self.stream.append(
            _aiq_canceled(now, order.token, event.shares, b"Q", trade.shares, trade.price, flag)
        )

    def executed(self, order: ClientOrder, event: events.Executed) -> None:
        now, flag = self.dispatcher.timestamp_ns, _LIQUIDITY_FLAGS[event.liquidity]
        out = self.stream.next_record()
        generated.write_executed(
            out, now, order.token, event.shares, event.price, flag, event.match
        )

    def broken_trades(self, match: int, reason: str) -> list[bytes]:
        now, messages = self.dispatcher.timestamp_ns, []
        for packet in self.stream.search(match.to_bytes(8, "big"), *self.stream.pages_of(match)):
            fill = ouch42.decode_outbound(packet[1:]) if packet[1:2] == b"E" else None
            if isinstance(fill, ouch42.Executed) and fill.match_number == match:
                messages.append(codec.encode(ouch42.BrokenTrade(now, fill.token, match, reason)))
        return messages

    def cancel_pending(self, order: ClientOrder) -> None:
        self.stream.append(_cancel_pending(self.dispatcher.timestamp_ns, order.token))

    def cancel_rejected(self, order: ClientOrder) -> None:
        self.stream.append(_cancel_reject(self.dispatcher.timestamp_ns, order.token))

    def modified(self, order: ClientOrder, event: events.Modified) -> None:
        now, letter = self.dispatcher.timestamp_ns, codes.side_letter(order.side)
        self.stream.append(_modified(now, order.token, letter, event.open))

    def moved(self, order: ClientOrder, event: events.Placed) -> None:
        now = self.dispatcher.timestamp_ns
        display = codes.display_letter(event, b"Y" if event.displayed else b"N")
        self.stream.append(_priority_update(now, order.token, event.ranked, display, event.ref))

    def report_rested(self, order: ClientOrder) -> None:
        attributes, ladder = order.attributes, order.ladder
        if ladder.away.best != NO_BID or not isinstance(attributes, Ouch42Attributes):
            super().report_rested(order)  # for its BBO Weight
            return
        # fmt: off
        generated.write_accepted(
            self.stream.next_record(), self.dispatcher.timestamp_ns, order.token,
            codes.side_letter(order.side), order.open, order.book.stock, order.limit * ladder.sign,
            attributes.time_in_force, attributes.firm, attributes.display, order.ref,
            attributes.capacity, attributes.iso, attributes.min_qty, attributes.cross_type, b"L",
            b" ",
        )
        # fmt: on

    def report_cancelled(self, order: ClientOrder, shares: i64, reason: Reason) -> None:
        now, letter = self.dispatcher.timestamp_ns, codes.cancel_letter(reason)
        generated.write_canceled(self.stream.next_record(), now, order.token, shares, letter)

    def acknowledge(self, order: ClientOrder, event: events.Placed) -> None:
        attributes = cast(Ouch42Attributes, order.attributes)
        now, side = self.dispatcher.timestamp_ns, codes.side_letter(order.side)
        price = event.ranked or order.price or _MARKET_PRICE
        seconds = 0 if order.type.is_immediate() else attributes.time_in_force
        display = codes.display_letter(event, attributes.display)
        state = self.order_state(order, event)
        # fmt: off
        if isinstance(event, events.Accepted):
            generated.write_accepted(
                self.stream.next_record(), now, order.token, side, event.open, order.book.stock,
                price, seconds, attributes.firm, display, event.ref, attributes.capacity,
                attributes.iso, attributes.min_qty, attributes.cross_type, state,
                codes.bbo_weight(event),
            )
        else:
            generated.write_replaced(
                self.stream.next_record(), now, order.token, side, event.open, order.book.stock,
                price, seconds, attributes.firm, display, event.ref, attributes.capacity,
                attributes.iso, attributes.min_qty, attributes.cross_type, state,
                self.previous_token, codes.bbo_weight(event),
            )
        # fmt: on
