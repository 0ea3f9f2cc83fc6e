"""One client's connection: it logs in, and passes each message to its account."""

from mypy_extensions import i64

from gateways.soup.account import SoupAccount
from gateways.soup.gateway import SoupGateway
from gateways.tables.prefetch import FEWEST_ORDERS
from protocols.errors import ProtocolError
from protocols.soupbintcp import Bounds, ServerSession
from protocols.soupbintcp.server import Handler
from protocols.stream import Stream


class OrderEntrySession(ServerSession):
    def __init__(self, gateway: SoupGateway, bounds: Bounds, now_ns: i64) -> None:
        super().__init__(bounds, now_ns)
        self._gateway = gateway
        self._account: SoupAccount | None = None
        self._stream: Stream | None = None
        self._prefetched_to: i64 = 0  # an offset in the current input

    def authenticate(self, username: str, password: str) -> str:
        dispatcher = self._gateway.dispatcher
        dispatcher.registry.authenticate(self._gateway.protocol, username, password)
        return dispatcher.exchange.session

    def attach(self, username: str) -> Stream:
        account = self._gateway.account(username)
        if account.connected:
            raise ProtocolError(f"login refused for {username!r}: it is logged in already")
        account.connected = True
        self._account, self._stream = account, account.stream
        return account.stream

    def receive(self, data: bytes, now_ns: int) -> bool:
        self._prefetched_to = 0
        return super().receive(data, now_ns)

    def handler(self) -> Handler:
        """Speed only: usually `handle` would only pass each message on to the account."""
        account, stream = self._account, self._stream
        if account is None or stream is None or stream.ended:
            return self
        prefetches = account.prefetcher is not None and account.open_orders.count >= FEWEST_ORDERS
        return self if prefetches or account.dispatcher.recorder.recording else account

    def handle(self, data: bytes, start: i64, end: i64) -> None:
        # A message for a session that has just ended is dropped, not carried into the next.
        account = self._account
        if account is not None and self._stream is not None and not self._stream.ended:
            recorder = account.dispatcher.recorder
            if recorder.recording:
                recorder.packet(account, data, start, end)
            prefetcher = account.prefetcher if account.open_orders.count >= FEWEST_ORDERS else None
            if prefetcher is not None and start > self._prefetched_to:
                self._prefetched_to = prefetcher.run(data, start - 3)  # from the packet's header
            account.handle(data, start, end)
        else:
            self.notice("dropped a request: its session has ended")

    def closed(self) -> None:
        if self._account is not None:
            self._account.disconnected()

    def release(self) -> None:
        super().release()
        if self.close_reason:  # let go now, so that an ended day's file can close
            self._account = self._stream = None
