"""The interface that every protocol's order session has.

A request that its protocol cannot express raises InexpressibleError, and nothing is sent.
"""

from typing import Any

from exchange.instructions import Side
from openbell.clients.connection import ClientConnection
from openbell.clients.order_entry import Ticket
from openbell.clients.orders.request import OrderRequest, OrderUpdate

Sent = Ticket[Any, Any]


class OrderSession:
    client: ClientConnection[Any]

    def enter(self, order: OrderRequest) -> Sent:
        raise NotImplementedError

    def cancel(self, token: Any, leave: int, filled: int) -> Sent:
        """Cancel all but `leave` of the open shares."""
        raise NotImplementedError

    def replace(self, token: Any, old: OrderRequest, new: OrderRequest) -> Sent:
        """The ticket has the order's new token."""
        raise NotImplementedError

    def mark(self, token: Any, order: OrderRequest, side: Side) -> Sent:
        """Change a sale's marking: long, short or short exempt."""
        raise NotImplementedError

    def ping(self) -> Sent:
        """Send a request that changes nothing. Its reply follows those to all earlier requests."""
        raise NotImplementedError

    def read(self, reply: Any) -> OrderUpdate | None:
        raise NotImplementedError
