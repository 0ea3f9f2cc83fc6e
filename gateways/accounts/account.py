"""What every order-entry protocol keeps for an account: its open orders and used tokens."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Final

from mypy_extensions import i64, mypyc_attr

from exchange import plain_orders
from exchange.book.book import Book
from exchange.book.order import Order
from exchange.events import Canceled, DayEvent, DayStarted, OrderEvent
from exchange.instructions import Instructions, Side
from exchange.prices import dollars, exists, unsigned
from exchange.reasons import Cause, Reason
from gateways.accounts.pending import Request
from gateways.accounts.registry import AccountSettings
from gateways.tables.open_orders import new_open_orders
from gateways.tables.used_tokens import UsedTokens

if TYPE_CHECKING:
    from gateways.dispatcher import Dispatcher

DISCONNECTED: Final = Reason(Cause.SYSTEM, "", "its account cancels on disconnect")
_OVER_SIZE: Final = Reason(Cause.SIZE_LIMIT, "", "over the account's limit of {0} shares")
_OVER_NOTIONAL: Final = Reason(Cause.NOTIONAL_LIMIT, "", "over the account's limit of ${0}")
_OVER_OPEN: Final = Reason(Cause.OPEN_ORDERS, "", "over the account's limit of {0} open orders")
_OTHER_FIRM: Final = Reason(Cause.FIRM, "", "the account may not trade as firm {0!r}")

_LATE_NOTICES: Final = 5  # in each period
_LATE_PERIOD_NS: Final = 10_000_000_000

# Why a trade is broken, by the letter that OUCH and RASH use.
BREAK_REASONS: Final = {
    "E": "clearly erroneous",
    "C": "both sides agreed",
    "S": "supervisory",
    "X": "an outside party",
}


class OrderAttributes:
    """An order's instructions, as a gateway read them. A protocol adds the fields that it echoes.

    `fault` is set if they are invalid, so that any order with them must be rejected.
    """

    def __init__(self, instructions: Instructions, fault: Reason | None, capacity: bytes) -> None:
        self.instructions = instructions
        self.fault = fault
        self.capacity = capacity

    def dump(self) -> list[Any]:
        """For a snapshot: the argument of the account's `load_attributes`."""
        raise NotImplementedError


@mypyc_attr(acyclic=True, free_list_len=1)
class ClientOrder(Order):
    """A client's order. A replace keeps the object, and gives it the new `token`."""

    __slots__ = (
        "account", "arrival", "attributes", "largest_size", "last_entry", "newer", "next_in_bucket",
        "notional", "older", "serial", "token", "token_hash",
    )  # fmt: skip

    def __init__(
        self,
        account: Account,
        token: bytes,
        book: Book,
        side: Side,
        shares: i64,
        price: i64,
        attributes: OrderAttributes,
    ) -> None:
        Order.__init__(self, book, side, shares, price, attributes.instructions)
        self.account: Final = account
        self.token = token
        self.attributes = attributes
        self.notional: i64 = 0  # of its fills, in $0.0001
        # For the scorecard: the national price that faced it as it arrived, signed as its own is,
        # and the most shares that it has been for.
        self.arrival: i64 = 0
        self.largest_size: i64 = 0
        self.serial: i64 = 0  # identifies it in the order history
        self.last_entry: i64 = 0  # the number of its newest entry there
        # The links of the account's `OpenOrders`.
        self.token_hash: i64 = 0
        self.next_in_bucket: ClientOrder | None = None
        self.older: ClientOrder | None = None
        self.newer: ClientOrder | None = None

    def dump(self) -> list[Any]:
        """For a snapshot: the protocol's own fields, which `load_order` reads back."""
        return []


class Account:
    """One login on one service. A protocol's subclass reads requests and writes replies."""

    def __init__(self, dispatcher: Dispatcher, settings: AccountSettings) -> None:
        self.dispatcher: Final = dispatcher
        self.settings = settings
        self.port = settings.port()
        self.connected = False
        self.is_house = False
        self.is_scored = True
        self.has_full_history = True  # if not, it lacks what `exchange.plain_orders` does
        self.open_orders: Final = new_open_orders()
        self.scorecard: Final = dispatcher.scorer.open_card(settings.name)
        self.previous_token = b""  # of the order just replaced
        self.used_tokens = UsedTokens()
        self.last_session: i64 = dispatcher.sessions  # the latest in which it was used
        self._late_period: i64 = 0
        self._late_requests: i64 = 0  # in that period
        self.key = ("", settings.name)  # the dispatcher fills in the service
        dispatcher.exchange.rules.port_opened(self.port)

    def reconfigure(self, settings: AccountSettings) -> None:
        """Take new settings. Its port may change only while it has no orders."""
        self.settings, self.port = settings, settings.port()
        self.dispatcher.exchange.rules.port_opened(self.port)
        self.forget_attributes()

    def revised(self, earlier: int) -> None:
        """The dispatcher's revision has changed from `earlier`."""
        self.forget_attributes()

    def forget_attributes(self) -> None:
        """Empty any cache of attributes, since the same request may now be read differently."""

    def report(self, order: ClientOrder, event: OrderEvent) -> None:
        """Tell the client what happened to one of its orders."""
        raise NotImplementedError

    def report_rested(self, order: ClientOrder) -> None:
        """`report`, after `plain_orders.rest`. Speed only: a protocol may do without the event."""
        self.report(order, plain_orders.accepted(order))

    def report_cancelled(self, order: ClientOrder, shares: i64, reason: Reason) -> None:
        """The same, after `plain_orders.cancel`."""
        self.report(order, Canceled(order, shares, reason))

    def routed_order(self, token: bytes) -> ClientOrder | None:
        """The order that a request names, if the request must wait for shares on another venue."""
        dispatcher = self.dispatcher
        return None if dispatcher.center is None else dispatcher.pending.order_called(self, token)

    def resume(self, order: ClientOrder, request: Request) -> None:
        """Handle a request that has waited for this order."""
        raise NotImplementedError

    def notice(self, text: str) -> None:
        """Tell the server's user, in a sentence, why a request was dropped or refused."""
        self.dispatcher.on_notice(self, text)

    def may_notice_late(self) -> bool:
        """Whether to notice a request that came too late for its order.

        Busy clients send many of those, so all but a few are passed over before any text is made.
        """
        period = self.dispatcher.real_ns // _LATE_PERIOD_NS
        if period != self._late_period:
            self._late_period, self._late_requests = period, 0
        self._late_requests += 1
        if self._late_requests == _LATE_NOTICES + 1:
            self.notice("more requests come too late; the rest in these 10 s are not logged")
        return self._late_requests <= _LATE_NOTICES

    def report_break(self, match: int, reason: str) -> bool:
        """Tell the client that a trade is broken. False if it was sent no fill with that number.

        The fill is looked up in the stream that reported it. So almost nothing is kept for this
        rare case, and the order is named as its owner knew it at the time.
        """
        return False

    def announce(self, event: DayEvent) -> None:
        if isinstance(event, DayStarted):
            self.used_tokens = UsedTokens()
            for order in self.open_orders:
                self.mark_used(order.token)

    def enter_session(self) -> None:
        """A new session has begun. An account with open orders counts as used in it."""
        if self.open_orders.count:
            self.last_session = self.dispatcher.sessions

    def is_idle(self) -> bool:
        """Whether its client would lose nothing by a fresh account of the same name."""
        return not self.connected and not self.open_orders.count

    def close(self) -> None:
        """Release its files, because the account is about to be dropped."""

    def is_used(self, token: bytes) -> bool:
        return self.open_orders.has(token) or self.used_tokens.has(token)

    def mark_used(self, token: bytes) -> None:
        self.used_tokens.claim(token)

    def remove_order(self, order: ClientOrder) -> None:
        """Take an order out of the open orders, because it is finished or changes token."""
        self.open_orders.remove(order)

    def rename(self, order: ClientOrder, token: bytes) -> None:
        self.remove_order(order)
        self.previous_token, order.token = order.token, token
        self.open_orders.add(order)
        self.mark_used(token)

    def check_order(self, order: ClientOrder) -> Reason | None:
        """The pre-trade checks on a new order or a replacement. Returns why it fails them."""
        settings = self.settings
        if order.attributes.fault is not None:
            return order.attributes.fault
        if 0 < settings.max_shares < order.open:
            return _OVER_SIZE.of(f"{settings.max_shares:,}")
        if (
            settings.max_notional
            and int(order.open) * _notional_price(order) > settings.max_notional
        ):
            return _OVER_NOTIONAL.of(dollars(settings.max_notional))
        return None

    def over_open_orders(self) -> Reason | None:
        self.dispatcher.on_open_orders(self)
        return _OVER_OPEN.of(f"{self.dispatcher.max_open_orders:,}")

    def firm_fault(self, firm: str) -> Reason | None:
        """Why the account may not name this firm on an order, if it may not."""
        if not firm or firm == self.port.mpid:
            return None
        is_mpid = len(firm) <= 4 and firm.isascii() and firm.isalnum() and firm == firm.upper()
        is_free = not self.settings.mpid and firm not in self.settings.barred_firms
        return None if is_mpid and is_free else _OTHER_FIRM.of(firm)

    def disconnected(self) -> None:
        self.connected = False
        if self.settings.cancel_on_disconnect and self.open_orders.count:
            self.dispatcher.recorder.add(("disconnected", self.key))
            for order in list(self.open_orders):
                self.dispatcher.cancel(order, 0, DISCONNECTED)

    # Snapshots

    def dump(self) -> dict[str, Any]:
        """All but its settings and its orders."""
        return {"tokens": self.used_tokens.dump(), "last_session": self.last_session}

    def load(self, saved: dict[str, Any]) -> None:
        self.used_tokens.load(*saved["tokens"])
        self.last_session = saved.get("last_session", 0)

    def load_attributes(self, saved: list[Any]) -> OrderAttributes:
        raise NotImplementedError

    def load_order(
        self, token: bytes, book: Book, side: Side, attributes: OrderAttributes, saved: list[Any]
    ) -> ClientOrder:
        """Make an order from a snapshot. The exchange then restores its size and price."""
        return ClientOrder(self, token, book, side, 0, 0, attributes)


def _notional_price(order: Order) -> int:
    """The order's limit, or else the national price that it would take, or the last sale."""
    offer = order.ladder.contra.national()
    return order.price or (unsigned(offer) if exists(offer) else order.book.last_sale)
