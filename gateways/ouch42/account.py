"""OUCH 4.2: messages to commands, events to replies."""

from typing import Any, Final, cast

from mypy_extensions import i64

from exchange import events
from exchange.book.order import Liquidity
from exchange.instructions import Instructions, Port, Side
from exchange.prices import NO_PRICE
from exchange.reasons import Cause, Reason
from gateways import codes
from gateways.accounts.account import ClientOrder, OrderAttributes
from gateways.accounts.registry import AccountSettings
from gateways.dispatcher import Dispatcher
from gateways.soup.account import SoupAccount
from protocols.generated import ouch42 as generated
from protocols.schemas import codec, ouch42
from protocols.soupbintcp import packet_packer

_read_terms: Final = codec.unpacker(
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
_cancel_reject: Final = packet_packer(b"S", ouch42.CancelReject)
_modified: Final = packet_packer(b"S", ouch42.Modified)
_priority_update: Final = packet_packer(b"S", ouch42.PriorityUpdate)
_trade_now: Final = packet_packer(b"S", ouch42.TradeNowAccepted)

_ENTER_BYTES: Final = codec.size(ouch42.EnterOrder)
_REPLACE_BYTES: Final = codec.size(ouch42.ReplaceOrder)
_CANCEL_BYTES: Final = codec.size(ouch42.CancelOrder)
_MODIFY_BYTES: Final = codec.size(ouch42.ModifyOrder)
_TRADE_NOW_BYTES: Final = codec.size(ouch42.TradeNow)
_TERMS_AT: Final = codec.offset(ouch42.EnterOrder, "time_in_force")
_MARKET_PRICE: Final[i64] = ouch42.MARKET_PRICE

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
        asked = Instructions(port, firm=firm.decode("latin-1").rstrip(" "))
        asked.minimum = min_qty
        codes.set_seconds_to_live(asked, time_in_force)
        fault = codes.set_display(asked, display)
        fault = codes.set_iso(asked, iso) or fault
        fault = codes.set_cross(asked, cross_type, display in codes.RETAIL_DISPLAYS) or fault
        super().__init__(asked, fault, codes.capacity(capacity))
        self.time_in_force = min(time_in_force, ouch42.SYSTEM_HOURS)
        self.firm = asked.mpid.ljust(4).encode("latin-1")
        self.display = display
        self.iso = iso
        self.min_qty = min_qty
        self.cross_type = cross_type
        self._sent = [time_in_force, firm, display, capacity, iso, min_qty, cross_type]

    def dump(self) -> list[Any]:
        return self._sent


class Ouch42Account(SoupAccount):
    def __init__(self, dispatcher: Dispatcher, profile: AccountSettings) -> None:
        super().__init__(dispatcher, profile)
        self.enable_prefetch(codec.offset(ouch42.EnterOrder, "stock"))

    def handle(self, data: bytes, start: i64, end: i64) -> None:
        kind, size = data[start], end - start
        if kind == ord("O") and (size == _ENTER_BYTES or size == _ENTER_BYTES + 1):
            self._enter(data, start)
        elif kind == ord("X") and size == _CANCEL_BYTES:
            token, shares = generated.read_cancel(data, start)
            self.cancel(token, shares)
        elif kind == ord("U") and size == _REPLACE_BYTES:
            self._replace(data, start)
        elif kind == ord("M") and size == _MODIFY_BYTES:
            token, letter, shares = _read_modify(data, start)
            self.modify(token, letter, shares, may_grow=True)
        elif kind == ord("N") and size == _TRADE_NOW_BYTES:
            self._trade_now(data, start)
        else:
            raise ouch42.decode_inbound.fault(data[start:end])

    def load_attributes(self, saved: list[Any]) -> OrderAttributes:
        return Ouch42Attributes(self.port, *saved)

    def _enter(self, data: bytes, start: i64) -> None:
        token, letter, shares, stock, price = generated.read_enter(data, start)
        if not self.used_tokens.claim(token):
            return
        first, end = start + _TERMS_AT, start + _ENTER_BYTES
        terms = self.attribute_cache.find(0, data, first, end)
        if terms is None:
            terms = self.learn(
                (0, data[first:end]), Ouch42Attributes(self.port, *_read_terms(data, start))
            )
        side = codes.side_of(letter)
        fault = None if price else codes.ZERO_PRICE
        if side is None:
            side, fault = Side.BUY, codes.BAD_SIDE.of(chr(letter))
        book = self.dispatcher.symbol_index.book(stock)
        chain = ClientOrder(self, token, book, side, shares, _limit(price), terms)
        self.dispatcher.enter(chain, fault)

    def _replace(self, data: bytes, start: i64) -> None:
        existing, token, shares, price, seconds, display, iso, min_qty = _read_replace(data, start)
        chain = self.open_orders.get(existing)
        if chain is None or self.is_used(token):
            return
        old = cast(Ouch42Attributes, chain.attributes)
        key = (seconds, old.firm, display, old.capacity, iso, min_qty, old.cross_type)
        terms = self.attribute_cache.get(key) or self.learn(key, Ouch42Attributes(self.port, *key))
        new = ClientOrder(self, token, chain.book, chain.side, shares, _limit(price), terms)
        self.replace(chain, new, None if price else codes.ZERO_PRICE)

    def _trade_now(self, data: bytes, start: i64) -> None:
        chain = self.open_orders.get(_read_trade_now(data, start)[0])
        if chain is not None:
            self.stream.append(_trade_now(self.dispatcher.timestamp_ns, chain.token))
            self.dispatcher.trade_now(chain)

    def system_event(self, code: bytes) -> None:
        self.stream.append(_system_event(self.dispatcher.timestamp_ns, code))

    def rejected(self, chain: ClientOrder, reason: Reason) -> None:
        letter = _REJECT_LETTERS.get(reason.cause, b"O")
        self.stream.append(_rejected(self.dispatcher.timestamp_ns, chain.token, letter))

    def canceled(self, chain: ClientOrder, event: events.Canceled) -> None:
        now, letter = self.dispatcher.timestamp_ns, codes.cancel_letter(event.reason)
        generated.write_canceled(self.stream.next_record(), now, chain.token, event.shares, letter)

    def executed(self, chain: ClientOrder, event: events.Executed) -> None:
        now, reserve = self.dispatcher.timestamp_ns, event.liquidity is Liquidity.RESERVE
        flag = codes.LIQUIDITY_FLAGS[Liquidity.HIDDEN if reserve else event.liquidity]
        out = self.stream.next_record()
        generated.write_executed(
            out, now, chain.token, event.shares, event.price, flag, event.match
        )

    def broken_trades(self, match: int, reason: str) -> list[bytes]:
        now, messages = self.dispatcher.timestamp_ns, []
        for packet in self.stream.search(match.to_bytes(8, "big"), *self.stream.pages_of(match)):
            fill = ouch42.decode_outbound(packet[1:]) if packet[1:2] == b"E" else None
            if isinstance(fill, ouch42.Executed) and fill.match_number == match:
                messages.append(codec.encode(ouch42.BrokenTrade(now, fill.token, match, reason)))
        return messages

    def cancel_rejected(self, chain: ClientOrder) -> None:
        self.stream.append(_cancel_reject(self.dispatcher.timestamp_ns, chain.token))

    def modified(self, chain: ClientOrder, event: events.Modified) -> None:
        now, letter = self.dispatcher.timestamp_ns, codes.side_letter(chain.side)
        self.stream.append(_modified(now, chain.token, letter, event.open))

    def moved(self, chain: ClientOrder, event: events.Placed) -> None:
        now = self.dispatcher.timestamp_ns
        display = codes.display_letter(event, b"Y" if event.displayed else b"N")
        self.stream.append(_priority_update(now, chain.token, event.ranked, display, event.ref))

    def acknowledge(self, chain: ClientOrder, event: events.Placed) -> None:
        terms = cast(Ouch42Attributes, chain.attributes)
        now, side = self.dispatcher.timestamp_ns, codes.side_letter(chain.side)
        price = event.ranked or chain.price or _MARKET_PRICE
        seconds = 0 if chain.type.is_immediate() else terms.time_in_force
        display, state = codes.display_letter(event, terms.display), self.order_state(chain, event)
        # fmt: off
        if isinstance(event, events.Accepted):
            generated.write_accepted(
                self.stream.next_record(), now, chain.token, side, event.open, chain.book.stock,
                price, seconds, terms.firm, display, event.ref, terms.capacity, terms.iso,
                terms.min_qty, terms.cross_type, state, codes.bbo_weight(event),
            )
        else:
            generated.write_replaced(
                self.stream.next_record(), now, chain.token, side, event.open, chain.book.stock,
                price, seconds, terms.firm, display, event.ref, terms.capacity, terms.iso,
                terms.min_qty, terms.cross_type, state, self.previous_token,
                codes.bbo_weight(event),
            )
        # fmt: on


def _limit(price: i64) -> i64:
    return NO_PRICE if price == _MARKET_PRICE else price
