"""OUCH 5.0: orders known by their numbers, and events to replies."""

from bisect import bisect_left
from typing import Any, Final, cast

from mypy_extensions import i64, mypyc_attr

from exchange import events, revisions
from exchange.book.book import Book
from exchange.instructions import Side
from exchange.prices import MAX_PRICE
from exchange.reasons import Cause, Reason
from gateways import codes
from gateways.accounts.account import ClientOrder, OrderAttributes
from gateways.accounts.registry import AccountSettings
from gateways.dispatcher import Dispatcher
from gateways.ouch50.attributes import Ouch50Attributes, Tags, appendage, meant, reject_code
from gateways.soup.account import SoupAccount
from protocols.generated import ouch50 as generated
from protocols.schemas import codec, ouch50
from protocols.stream import record

# Each makes a Sequenced Data packet, but for its length and its appendage.
_system_event: Final = codec.packer(ouch50.SystemEvent, b"S")
_rejected: Final = codec.packer(ouch50.Rejected, b"S")
_cancel_reject: Final = codec.packer(ouch50.CancelReject, b"S")
_modified: Final = codec.packer(ouch50.Modified, b"S")
_priority_update: Final = codec.packer(ouch50.PriorityUpdate, b"S")
_restated: Final = codec.packer(ouch50.Restated, b"S")

_broken_trade: Final = codec.packer(ouch50.BrokenTrade)  # the message alone

_CHANNELS: Final = 256
_MARKET_PRICE: Final[i64] = ouch50.MARKET_PRICE

# By channel: an appendage that names it, and the same where an empty one is left out.
_APPENDAGES: Final = [appendage(meant({"user_ref_idx": index})) for index in range(_CHANNELS)]
TAILS: Final = [b"", *_APPENDAGES[1:]]


def token_for(channel: int, number: int) -> bytes:
    """An order's name wherever else it is shown: 7, or on channel 2, 2.7."""
    return (f"{channel}.{number}" if channel else str(number)).encode()


@mypyc_attr(acyclic=True, free_list_len=1)
class Ouch50Order(ClientOrder):
    def __init__(
        self,
        account: SoupAccount,
        number: int,
        book: Book,
        shares: int,
        price: int,
        terms: Ouch50Attributes,
        cl_ord_id: bytes,
    ) -> None:
        token, limit = token_for(terms.channel, number), price if price <= MAX_PRICE else 0
        super().__init__(account, token, book, terms.side, shares, limit, terms)
        self.channel = terms.channel
        self.number = number
        self.cl_ord_id = cl_ord_id
        # As its owner last heard.
        self.told_ref = 0
        self.told_displayed = 0

    def dump(self) -> list[Any]:
        return [self.number, self.cl_ord_id, self.told_ref, self.told_displayed]


class NumberedAccount(SoupAccount):
    def __init__(self, dispatcher: Dispatcher, profile: AccountSettings) -> None:
        super().__init__(dispatcher, profile)
        self.last_numbers = [0] * _CHANNELS
        # By channel, in order: the numbers of the orders that were open when the session began.
        self._carried: dict[int, list[int]] = {}
        self.replacement: Ouch50Order | None = None  # the one being asked for

    # UserRefNums only rise, so the last of each channel stands for all the used tokens.

    def draw(self, channel: int, number: int) -> bool:
        """Use a number up. False if it is not new, and so is taken for a resend."""
        if number <= self.last_numbers[channel]:
            return False
        self.last_numbers[channel] = number
        return True

    def is_carried(self, channel: int, number: int) -> bool:
        """Whether it names an order from an earlier session, and so can name no other in this."""
        if not self._carried:
            return False
        numbers = self._carried.get(channel, [])
        at = bisect_left(numbers, number)
        return at < len(numbers) and numbers[at] == number

    def highest_number(self, channel: int) -> int:
        return max(self.last_numbers[channel], self._carried.get(channel, [0])[-1])

    def mark_used(self, token: bytes) -> None:
        pass

    def announce(self, event: events.DayEvent) -> None:
        super().announce(event)
        if isinstance(event, events.DayStarted):
            self.last_numbers = [0] * _CHANNELS
            self._carry_numbers()

    def revised(self, earlier: int) -> None:
        super().revised(earlier)
        if earlier < revisions.CARRIED_NUMBERS:
            self._carry_numbers()

    def _carry_numbers(self) -> None:
        self._carried = {}
        if self.dispatcher.revision < revisions.CARRIED_NUMBERS:
            return
        for chain in self.open_orders:
            order = cast(Ouch50Order, chain)
            if order.number > self.last_numbers[order.channel]:
                self._carried.setdefault(order.channel, []).append(order.number)
        for numbers in self._carried.values():
            numbers.sort()

    # Snapshots

    def dump(self) -> dict[str, Any]:
        return super().dump() | {"last_numbers": self.last_numbers, "carried": self._carried}

    def load(self, saved: dict[str, Any]) -> None:
        super().load(saved)
        self.last_numbers, self._carried = saved["last_numbers"], saved.get("carried", {})

    def load_attributes(self, saved: list[Any]) -> OrderAttributes:
        return Ouch50Attributes(self.port, *saved)

    def load_order(
        self, token: bytes, book: Book, side: Side, terms: OrderAttributes, saved: list[Any]
    ) -> ClientOrder:
        chain = Ouch50Order(self, saved[0], book, 0, 0, cast(Ouch50Attributes, terms), saved[1])
        chain.token = token
        chain.side, chain.told_ref, chain.told_displayed = side, saved[2], saved[3]
        return chain

    # Replies

    def send(self, fixed: bytes, appended: bytes) -> None:
        self.stream.append(record(fixed + appended))

    def system_event(self, code: bytes) -> None:
        self.send(_system_event(self.dispatcher.timestamp_ns, code), b"")

    def acknowledge(self, chain: ClientOrder, event: events.Placed) -> None:
        order, terms = cast(Ouch50Order, chain), cast(Ouch50Attributes, chain.attributes)
        now, original = self.dispatcher.timestamp_ns, order.number
        replaced = isinstance(event, events.Replaced)
        if replaced:
            new = cast(Ouch50Order, self.replacement)
            order.number, order.cl_ord_id = new.number, new.cl_ord_id
            self.draw(order.channel, order.number)
        order.told_ref, order.told_displayed = event.ref, event.displayed
        out, side = self.stream.next_record(), codes.side_letter(order.side)
        price = event.ranked or order.price or _MARKET_PRICE
        tif = b"3" if order.type.is_immediate() else terms.time_in_force
        display, state = codes.display_letter(event, terms.display), self.order_state(order, event)
        tail = terms.echo(replaced, codes.bbo_weight(event))
        # fmt: off
        if replaced:
            generated.write_replaced(
                out, now, original, order.number, side, event.open, order.book.stock, price, tif,
                display, event.ref, terms.capacity, terms.iso, terms.cross_type, state,
                order.cl_ord_id, tail,
            )
        else:
            generated.write_accepted(
                out, now, order.number, side, event.open, order.book.stock, price, tif,
                display, event.ref, terms.capacity, terms.iso, terms.cross_type, state,
                order.cl_ord_id, tail,
            )
        # fmt: on

    def rejected(self, chain: ClientOrder, reason: Reason) -> None:
        order, code = cast(Ouch50Order, chain), reject_code(reason, chain.instructions.type)
        self.draw(order.channel, order.number)
        fixed = _rejected(self.dispatcher.timestamp_ns, order.number, code, order.cl_ord_id)
        self.send(fixed, TAILS[order.channel])

    def canceled(self, chain: ClientOrder, event: events.Canceled) -> None:
        order, letter = cast(Ouch50Order, chain), codes.cancel_letter(event.reason)
        out, now = self.stream.next_record(), self.dispatcher.timestamp_ns
        generated.write_canceled(out, now, order.number, event.shares, letter, TAILS[order.channel])

    def executed(self, chain: ClientOrder, event: events.Executed) -> None:
        order, flag = cast(Ouch50Order, chain), codes.LIQUIDITY_FLAGS[event.liquidity]
        out, now = self.stream.next_record(), self.dispatcher.timestamp_ns
        tail = _APPENDAGES[order.channel]
        generated.write_executed(
            out, now, order.number, event.shares, event.price, flag, event.match, tail
        )

    def broken_trades(self, match: int, reason: str) -> list[bytes]:
        now, messages = self.dispatcher.timestamp_ns, []
        for packet in self.stream.search(match.to_bytes(8, "big"), *self.stream.pages_of(match)):
            fill = ouch50.decode_outbound(packet[1:]) if packet[1:2] == b"E" else None
            if isinstance(fill, ouch50.Executed) and fill.match_number == match:
                number, channel = fill.user_ref_num, fill.options.user_ref_idx or 0
                cl_ord_id = self._find_cl_ord_id(channel, number, match).ljust(14).encode("latin-1")
                fixed = _broken_trade(now, number, match, reason.encode(), cl_ord_id)
                messages.append(fixed + TAILS[channel])
        return messages

    def _find_cl_ord_id(self, channel: int, number: int, match: int) -> str:
        """Executed has no ClOrdID, so take it from the order's Accepted or Replaced."""
        _, last_page = self.stream.pages_of(match)
        for packet in self.stream.search(number.to_bytes(4, "big"), 0, last_page):
            if packet[1:2] in (b"A", b"U"):
                ack = ouch50.decode_outbound(packet[1:])
                assert isinstance(ack, (ouch50.Accepted, ouch50.Replaced))
                if (ack.user_ref_num, ack.options.user_ref_idx or 0) == (number, channel):
                    return ack.cl_ord_id
        return ""  # the order was entered in an earlier session

    def cancel_rejected(self, chain: ClientOrder) -> None:
        order, now = cast(Ouch50Order, chain), self.dispatcher.timestamp_ns
        self.send(_cancel_reject(now, order.number), TAILS[order.channel])

    def modified(self, chain: ClientOrder, event: events.Modified) -> None:
        order, letter = cast(Ouch50Order, chain), codes.side_letter(chain.side)
        fixed = _modified(self.dispatcher.timestamp_ns, order.number, letter, event.open)
        self.send(fixed, TAILS[order.channel])

    def moved(self, chain: ClientOrder, event: events.Placed) -> None:
        order = cast(Ouch50Order, chain)
        # Where a refill gives the reserve a new time too, it comes as a move of the whole order.
        for_reserve = event.reason is not None and event.reason.cause is Cause.RESERVE
        if isinstance(event, events.Refilled) or (for_reserve and event.shown):
            self._restate(
                order, b"R", {"secondary_order_ref": event.ref, "display_quantity": event.shown}
            )
        elif event.ref != order.told_ref or not isinstance(event, events.Repriced):
            now = self.dispatcher.timestamp_ns
            display = codes.display_letter(event, b"Y" if event.displayed else b"N")
            fixed = _priority_update(now, order.number, event.ranked, display, event.ref)
            self.send(fixed, TAILS[order.channel])
            order.told_ref = event.ref
            if display != b"Z":
                order.told_displayed = event.displayed
        if event.displayed != order.told_displayed:
            order.told_displayed = event.displayed
            self._restate(order, b"P", {"display_price": event.displayed})

    def _restate(self, order: Ouch50Order, reason: bytes, news: Tags) -> None:
        news["user_ref_idx"] = order.channel or None
        self.send(_restated(self.dispatcher.timestamp_ns, order.number, reason), appendage(news))
