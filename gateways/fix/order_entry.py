"""FIX order entry: messages to commands, events to replies."""

from typing import Any, Final, cast

from exchange import events, reasons
from exchange.book.book import Book
from exchange.instructions import Side
from exchange.reasons import Cause, Reason
from exchange.rules.stops import stop_price
from gateways.accounts.account import ClientOrder, OrderAttributes
from gateways.accounts.registry import AccountSettings
from gateways.accounts.selection import Key
from gateways.dispatcher import Dispatcher
from gateways.fix import answers, reports
from gateways.fix.amounts import OrderError, read_shares
from gateways.fix.attributes import MAX_VALUE_CHARACTERS, TOO_LONG, FixAttributeCache, FixAttributes
from gateways.fix.dialects.standard import Dialect
from gateways.fix.order_status import FixOrder, OrderStatuses
from gateways.fix.session_account import SessionAccount
from protocols.fix.message import Message
from protocols.fix.prices import price_text

_NO_SIZE: Final = Reason(Cause.SHARES, "", "OrderQty (38) is missing")
_LONG_NAME: Final = TOO_LONG.of("ClOrdID (11)")
_SUPERSEDED: Final = Reason(Cause.TOO_LATE, "", "the order has been replaced, and is now {0!r}")
_OTHER_SYMBOL: Final = Reason(Cause.SYMBOL, "", "the order is for {0}, not {1!r}")
_OTHER_SIDE: Final = Reason(Cause.SIDE, "", "Side (54) is not the order's")
_OTHER_FIRM: Final = Reason(Cause.FIRM, "", "an order cannot change its firm")
_MASS_CANCEL: Final = Reason(Cause.USER, "", "cancelled by its owner's mass cancel")
_BAD_SCOPE: Final = Reason(Cause.UNSUPPORTED, "", "a mass cancel is for one symbol (1) or all (7)")


class FixAccount(SessionAccount):
    def __init__(
        self,
        dispatcher: Dispatcher,
        profile: AccountSettings,
        comp_id: str,
        dialect: Dialect,
        reporter: reports.Reporter,
    ) -> None:
        super().__init__(dispatcher, profile, comp_id)
        self.history = OrderStatuses(self)
        self.cache = FixAttributeCache(self, dialect)
        self._reporter = reporter
        self._request: Message | None = None  # the one being carried out

    def forget_attributes(self) -> None:
        self.cache.clear()

    def load_attributes(self, saved: list[Any]) -> OrderAttributes:
        return self.cache.make(*saved)

    def load_order(
        self, token: bytes, book: Book, side: Side, terms: OrderAttributes, saved: list[Any]
    ) -> ClientOrder:
        chain = FixOrder(self, token, book, 0, 0, cast(FixAttributes, terms))
        chain.side, chain.order_id = side, saved[0]
        return chain

    def remove_order(self, chain: ClientOrder) -> None:
        super().remove_order(chain)
        self.mark_used(chain.token)

    def mark_used(self, token: bytes) -> None:
        if not self.used_tokens.has(token):  # or its note would be lost
            self.used_tokens.add(token)

    def message(self, message: Message, now_ns: int) -> None:
        inputs = self.dispatcher.recorder
        if inputs.recording:
            inputs.add(("fix", self.key, message.shape.tags, message.values))
        self._request, kind = message, message.type
        token = message.get(11).encode("latin-1")
        if kind == "H":
            self._status(message, token)
        elif self.is_used(token):
            # An order sent twice is dropped, and so is any request that admits to being a repeat.
            if kind in ("F", "G") and "Y" not in (message.get(97), message.get(43)):
                self._refuse(message, answers.DUPLICATE)
        elif kind == "D":
            self._enter(message, token)
        else:
            if kind == "q":
                self._mass_cancel(message)
            elif (refusal := self._change(message, token)) is not None:
                self._refuse(message, refusal)
            if token:
                self.mark_used(token)
        self._request = None

    def _enter(self, message: Message, token: bytes) -> None:
        terms = self.cache.read(message, None)
        book = self.dispatcher.exchange.book(message.get(55))
        shares = price = 0
        fault = terms.fault if len(token) <= MAX_VALUE_CHARACTERS else _LONG_NAME
        try:
            shares, price = _order_qty(message), terms.limit_in(message)
        except OrderError as error:
            fault = fault or error.reason
        self.dispatcher.enter(FixOrder(self, token, book, shares, price, terms), fault)

    def _change(self, message: Message, token: bytes) -> Reason | None:
        """Cancel or replace, or say why not."""
        named = message.get(41).encode("latin-1")
        chain = self.open_orders.get(named)
        if not isinstance(chain, FixOrder):
            return self._why_not_live(named)
        if message.get(55) != chain.book.symbol:
            return _OTHER_SYMBOL.of(chain.book.symbol, message.get(55))
        if _is_buy(message.get(54)) != (chain.side is Side.BUY):
            return _OTHER_SIDE
        if len(token) > MAX_VALUE_CHARACTERS:
            return _LONG_NAME
        try:
            if message.type == "G":
                return self.replace(chain, message, token)
            leave = read_shares(20207, message.get(20207) or "0")
        except OrderError as error:
            return error.reason
        refusal = self.dispatcher.cancel(chain, leave)
        if refusal is None and token:
            self.history.link(token, chain.token)
        return refusal

    def _why_not_live(self, token: bytes) -> Reason:
        latest = self.history.latest(token)
        if self.open_orders.has(latest):
            return _SUPERSEDED.of(latest.decode("latin-1"))
        if self.history.find(latest) is None:
            return answers.UNKNOWN_ORDER.of(token.decode("latin-1"))
        return reasons.NO_LONGER_OPEN

    def replacement(
        self, chain: FixOrder, message: Message, token: bytes, terms: FixAttributes
    ) -> FixOrder:
        if terms.fault is not None:
            raise OrderError(terms.fault)
        if terms.instructions.firm != chain.instructions.firm:
            raise OrderError(_OTHER_FIRM)
        shares = _order_qty(message)
        if shares:
            # Self-trade prevention has restated OrderQty, so its shares are not counted again.
            shares += chain.spent - chain.filled
        return FixOrder(self, token, chain.book, shares, terms.limit_in(message), terms)

    def replace(self, chain: FixOrder, message: Message, token: bytes) -> Reason | None:
        new = self.replacement(
            chain, message, token, self.cache.read(message, chain.fix_attributes)
        )
        return self.dispatcher.replace(chain, new, False)

    def _refuse(self, request: Message, reason: Reason) -> None:
        order = self.history.find(self.history.latest(request.get(41).encode("latin-1")))
        self.send("9", answers.cancel_reject(request, order, reason, self.dispatcher.revision))

    def _status(self, request: Message, token: bytes) -> None:
        token = self.history.latest(token)
        body = answers.order_status(request, token.decode("latin-1"), self.history.find(token))
        chain = self.open_orders.get(token)
        self.send("8", body + chain.place_tags() if isinstance(chain, FixOrder) else body)

    def _mass_cancel(self, request: Message) -> None:
        scope, symbol, side = request.get(530), request.get(55), request.get(54)
        if scope not in ("1", "7"):
            scope, details = "0", f"532=0\x01{reports.text_tag(_BAD_SCOPE)}"
        elif scope == "1" and symbol not in self.dispatcher.exchange.books:
            scope, details = "0", f"532=1\x01{reports.text_tag(reasons.UNKNOWN_SYMBOL.of(symbol))}"
        else:
            count = 0
            wanted = (symbol if scope == "1" else None, _is_buy(side) if side else None)
            for chain in self.open_orders.select(_selected_by, wanted):
                count += self.dispatcher.cancel(chain, 0, _MASS_CANCEL) is None
            details = f"533={count}\x01"
        self.send("r", answers.mass_cancel_report(request, scope, details))

    def report(self, chain: ClientOrder, event: events.OrderEvent) -> None:
        order = cast(FixOrder, chain)
        if isinstance(event, events.Rejected):
            self._reject(order, event)
            return
        if isinstance(event, events.Accepted):
            order.order_id = event.ref
        elif isinstance(event, events.Restated) and order.instructions.stop:
            tags = order.fix_attributes.tags | {99: price_text(stop_price(order))}
            order.attributes = self.cache.make(tags, price_text(order.price), str(event.open))
        terms, fix44 = order.fix_attributes, self.fix44
        names = (
            f"37={order.order_id}\x0111={self._cl_ord_ids(order, event)}\x0155={order.book.symbol}"
            f"\x01{terms.echo_44 if fix44 else terms.echo_42}"
            f"{reports.price_tag(order, event) if terms.limit is None else ''}"
        )
        body = self._reporter.body(order, event, names, fix44)
        if not body:
            return
        self.send("8", body + self.extra_tags(event))
        if not event.open and isinstance(event, events.Canceled):
            self.history.finish(order, reports.CANCELED, event.filled + event.shares)
        elif not event.open:
            self.history.finish(order, reports.FILLED, event.filled)

    def extra_tags(self, event: events.OrderEvent) -> str:
        return ""

    def _cl_ord_ids(self, chain: FixOrder, event: events.OrderEvent) -> str:
        """Only the answer to a cancel carries the cancel's ClOrdID. Fills keep the order's."""
        name, request = chain.token.decode("latin-1"), self._request
        if isinstance(event, events.Canceled):
            if event.reason is reasons.BY_USER and request is not None and request.type == "F":
                return f"{request.get(11) or name}\x0141={name}"
        elif isinstance(event, (events.Replaced, events.Modified)):
            self.history.link(self.previous_token, chain.token)
            return f"{name}\x0141={self.previous_token.decode('latin-1')}"
        return name

    def _reject(self, chain: FixOrder, event: events.Rejected) -> None:
        request, terms = self._request, chain.fix_attributes
        assert request is not None
        names = f"37=NONE\x0111={request.get(11)}\x0155={request.get(55)}\x01"
        names += f"38={request.get(38) or '0'}\x01{terms.echo_44 if self.fix44 else terms.echo_42}"
        if request.get(44) and terms.limit is None:
            names += f"44={request.get(44)}\x01"
        self.send("8", self._reporter.rejection(event, names, self.fix44))
        self.history.finish(chain, reports.REJECTED, 0)


def _order_qty(message: Message) -> int:
    text = message.get(38)
    if not text:
        raise OrderError(_NO_SIZE)
    return read_shares(38, text)


def _selected_by(chain: ClientOrder) -> Key:
    """What a mass cancel can name."""
    return chain.book.symbol, chain.side is Side.BUY


def _is_buy(side: str) -> bool:
    return side in ("1", "3")
