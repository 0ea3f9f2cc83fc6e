"""One house account's own orders, and which instructions the venue accepts from it."""

from typing import TypeGuard

import msgspec

from exchange.instructions import Port, Role
from exchange.snapshot import load_instructions
from gateways.accounts.account import ClientOrder
from gateways.accounts.house import SERVICE as HOUSE
from gateways.dispatcher import Dispatcher
from openbell.core.commands import HouseInstructions
from openbell.core.views.books import HouseOrderView, OrderView


class HouseView:
    def __init__(self, dispatcher: Dispatcher, owner: str) -> None:
        self.owner = owner
        self._dispatcher = dispatcher
        self._key = (HOUSE, owner)

    def has_placed_orders(self) -> bool:
        """In this run, or in one that was recovered."""
        return self._key in self._dispatcher.accounts

    def open_tokens(self) -> list[str]:
        account = self._dispatcher.accounts.get(self._key)
        return [] if account is None else [order.token.decode() for order in account.open_orders]

    def order(self, token: str) -> HouseOrderView | None:
        """None unless it is open."""
        account = self._dispatcher.accounts.get(self._key)
        return None if account is None else account.open_orders.get(token.encode())

    def owns(self, order: OrderView) -> TypeGuard[HouseOrderView]:
        account = self._dispatcher.accounts.get(self._key)
        return isinstance(order, ClientOrder) and order.account is account

    def venue_accepts(self, instructions: HouseInstructions) -> bool:
        port = Port(self.owner, instructions.protocol, self.owner[:4], Role.MARKET_MAKER)
        fields = msgspec.to_builtins(instructions)
        fields.pop("protocol", None)
        order_type = self._dispatcher.exchange.rules.order_type(load_instructions(port, fields))
        return order_type.fault is None
