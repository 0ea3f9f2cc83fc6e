"""The faults that wait for a client's order or cancel."""

from typing import Final

from exchange import events
from exchange.instructions import Role, Side
from exchange.prices import unsigned
from exchange.reasons import Cause, Reason
from gateways.accounts.account import ClientOrder
from gateways.accounts.house import HouseAccount, house_account
from gateways.dispatcher import Dispatcher, Interceptor

REJECT: Final = "reject"
FILL_ON_CANCEL: Final = "fill-on-cancel"

_REJECTED: Final = Reason(Cause.SYSTEM, "", "a fault was set to reject this order")


class OrderFault:
    def __init__(self, fault_id: int, kind: str, account: str, count: int, shares: int) -> None:
        self.fault_id = fault_id
        self.kind = kind
        self.account = account  # empty for any
        self.count = count  # times that it has still to go off
        self.shares = shares


class OrderFaults(Interceptor):
    """The dispatcher knows of it only while some trap is `armed`."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher
        self.armed: list[OrderFault] = []

    def arm(self, traps: list[OrderFault]) -> None:
        """These, in place of those before."""
        self.armed = traps
        self._dispatcher.interceptor = self if traps else None

    def _spring(self, kind: str, chain: ClientOrder) -> OrderFault | None:
        if isinstance(chain.account, HouseAccount):
            return None
        for trap in self.armed:
            if trap.kind == kind and chain.account.settings.is_called(trap.account):
                trap.count -= 1
                self.arm([other for other in self.armed if other.count])
                return trap
        return None

    def before_enter(self, chain: ClientOrder) -> Reason | None:
        return None if self._spring(REJECT, chain) is None else _REJECTED

    def before_cancel(self, chain: ClientOrder) -> None:
        if chain.part is not None and chain.book.trading:
            trap = self._spring(FILL_ON_CANCEL, chain)
            if trap is not None:
                self._fill(chain, min(trap.shares or int(chain.open), int(chain.open)))

    def _fill(self, chain: ClientOrder, shares: int) -> None:
        """A house order takes this one where it rests, passing over any that are ahead of it."""
        exchange, house = self._dispatcher.exchange, house_account(self._dispatcher, "FAULT")
        engine, side = exchange.engine, Side.SELL if chain.side is Side.BUY else Side.BUY
        terms = house.terms("fix", Role.NONE, {})
        while shares and (part := chain.front()) is not None:
            size, price = min(shares, part.shares), unsigned(part.ranked)
            taker = ClientOrder(house, b"fill-on-cancel", chain.book, side, size, price, terms)
            exchange.resolve(taker)
            taker.ref = engine.next_ref()
            engine.events.append(events.Accepted(taker, taker.ref))
            engine.trade(taker, part, size, price)
            engine.settle(chain.book)
            shares -= size
