"""All that the load generator needs of an order-entry protocol."""

from time import time_ns
from typing import Final

from openbell.tools.load.blotter import Blotter
from openbell.tools.load.flow import Order

_DIGITS: Final = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_ENDINGS: Final = [b"%03X" % number for number in range(0x1000)]


class Wire:
    """One connection's protocol. Each request's method gives the bytes to send.

    The constructor raises ValueError for a user name or password that the protocol cannot carry.
    """

    def __init__(self, user: str, password: str) -> None:
        self.user = user
        self.password = password
        self.logged_in = False
        self.can_replace = True
        # A token is when the run began, in a cycle of 25 days, and then a count.
        began_ms = time_ns() // 1_000_000
        self.run = "".join([_DIGITS[began_ms // 36**place % 36] for place in range(6)]).encode()
        self._stem = b""
        self._tokens = 0

    def login(self) -> bytes:
        raise NotImplementedError

    def heartbeat(self) -> bytes:
        raise NotImplementedError

    def logout(self) -> bytes:
        raise NotImplementedError

    def owed(self) -> bytes:
        """What the session must send because of what it has received."""
        return b""

    def new_token(self) -> bytes:
        """A name for an order that this account has not used today, even in another run."""
        ending = self._tokens & 0xFFF
        if not ending:
            self._stem = self.run + f"{self._tokens >> 12:05X}".encode()
        self._tokens += 1
        return self._stem + _ENDINGS[ending]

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
