"""Orders that the exchange's operator places: a counterparty, a demo market, a replayed day."""

from typing import Any, Final

from mypy_extensions import i64

from exchange import events
from exchange.book.book import Book
from exchange.book.order import State
from exchange.instructions import Port, Role, Side
from exchange.reasons import Reason
from exchange.snapshot import dump_instructions, load_instructions
from gateways.accounts.account import Account, ClientOrder, OrderAttributes
from gateways.accounts.pending import Request
from gateways.accounts.registry import AccountSettings
from gateways.dispatcher import Dispatcher

SERVICE: Final = "house"


class HouseAttributes(OrderAttributes):
    def dump(self) -> list[Any]:
        port = self.instructions.port
        return [port.protocol, port.role.value, dump_instructions(self.instructions)]


class HouseAccount(Account):
    """An account with no connection and no stream."""

    def __init__(self, dispatcher: Dispatcher, name: str) -> None:
        super().__init__(dispatcher, AccountSettings(name, "fix", role=Role.MARKET_MAKER))
        self.is_house = True
        self.attribute_cache: dict[bytes, OrderAttributes] = {}  # the caller chooses the keys
        self.latest: ClientOrder | None = None
        self._rejection: Reason | None = None

    def attributes(self, protocol: str, role: Role, given: dict[str, Any]) -> OrderAttributes:
        """`given` has fields of `Instructions`. The venue treats the order as `protocol`'s."""
        instructions = load_instructions(
            Port(self.port.name, protocol, self.port.mpid, role), given
        )
        return HouseAttributes(instructions, self.firm_fault(instructions.firm), b"P")

    def forget_attributes(self) -> None:
        self.attribute_cache.clear()

    def load_attributes(self, saved: list[Any]) -> OrderAttributes:
        return self.attributes(saved[0], Role(saved[1]), saved[2])

    def place(self, order: ClientOrder) -> Reason | None:
        """Returns why the order was rejected, if it was."""
        self.latest = order
        self.dispatcher.enter(order)
        return self._rejection if order.state is State.REJECTED else None

    def cancel(self, order: ClientOrder, leave: int) -> Reason | None:
        if order in order.book.routed:
            return self._wait(order, Request(b"", [leave], cancels_all=not leave))
        return self.dispatcher.cancel(order, leave)

    def replace(self, order: ClientOrder, new: ClientOrder, requeue: bool) -> Reason | None:
        if order in order.book.routed:
            saved = [new.open, new.price, new.attributes.dump(), requeue]
            return self._wait(order, Request(b"", saved, new.token))
        return self.dispatcher.replace(order, new, requeue)

    def _wait(self, order: ClientOrder, request: Request) -> Reason | None:
        pending = self.dispatcher.pending
        refusal = pending.refusal(order, request)
        if refusal is None:
            pending.add(order, request, not request.new_token)
        return refusal

    def resume(self, order: ClientOrder, request: Request) -> None:
        if not order.open:
            return
        if not request.new_token:
            self.cancel(order, request.saved[0])
            return
        shares, price, given, requeue = request.saved
        token, attributes = request.new_token, self.load_attributes(given)
        new = ClientOrder(self, token, order.book, order.side, shares, price, attributes)
        self.replace(order, new, requeue)

    def report(self, order: ClientOrder, event: events.OrderEvent) -> None:
        if isinstance(event, events.Rejected):
            self._rejection = event.reason

    def report_rested(self, order: ClientOrder) -> None:
        pass

    def report_cancelled(self, order: ClientOrder, shares: i64, reason: Reason) -> None:
        pass

    def over_open_orders(self) -> Reason | None:
        return None  # a low limit for clients must not thin out a demo or a replayed day

    def mark_used(self, token: bytes) -> None:
        pass  # house tokens are not remembered, because a replayed day has millions


def house_account(dispatcher: Dispatcher, name: str) -> HouseAccount:
    account = dispatcher.accounts.get((SERVICE, name))
    if not isinstance(account, HouseAccount):
        account = dispatcher.accounts[SERVICE, name] = HouseAccount(dispatcher, name)
        account.key = (SERVICE, name)  # not journaled: re-running the command makes it again
    return account


def dmm_order(
    dispatcher: Dispatcher, book: Book, side: Side, shares: int, price: int
) -> ClientOrder:
    """An order of the simulated DMM, which the auction that asks for it fills at once."""
    dmm = house_account(dispatcher, "DMM")
    attributes = dmm.attributes("fix", Role.DMM, {})
    return ClientOrder(dmm, b"auction", book, side, shares, price, attributes)
