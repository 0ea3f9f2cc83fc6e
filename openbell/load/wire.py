"""All that the load generator needs of an order-entry protocol."""

from openbell.load.blotter import Blotter
from openbell.load.flow import Order


class Wire:
    """One connection's protocol. Each request's method gives the bytes to send.

    The constructor raises ValueError for a user name or password that the protocol cannot carry.
    """

    def __init__(self, user: str, password: str) -> None:
        self.user = user
        self.password = password
        self.logged_in = False

    def login(self) -> bytes:
        raise NotImplementedError

    def heartbeat(self) -> bytes:
        raise NotImplementedError

    def logout(self) -> bytes:
        raise NotImplementedError

    def new_token(self) -> bytes:
        """A name for an order that this account has not used today, even in another run."""
        raise NotImplementedError

    def enter(self, order: Order, immediate: bool) -> bytes:
        raise NotImplementedError

    def cancel(self, order: Order) -> bytes:
        raise NotImplementedError

    def replace(self, order: Order, shares: int, price: int) -> bytes:
        """Replace `order.token` with `order.next_token`, leaving `shares` open."""
        raise NotImplementedError

    def receive(self, data: bytes, blotter: Blotter) -> None:
        """Tell the blotter of each whole reply, and keep the rest for the next call.

        Raises ProtocolError or LoginRefusedError if the session cannot go on.
        """
        raise NotImplementedError
