"""Order entry over SoupBinTCP: an account with a stream, and the connection that serves it."""

from collections.abc import Callable

from exchange.book.book import Book
from exchange.day import Phase
from exchange.events import DayEnded, DayEvent, DayStarted, PhaseChanged
from gateways.account import Account
from gateways.directory import Profile
from gateways.switchboard import Switchboard
from protocols.errors import ProtocolError
from protocols.soupbintcp import ServerSession, Timeouts
from protocols.stream import Stream


class SoupAccount(Account):
    def __init__(self, switchboard: Switchboard, profile: Profile) -> None:
        super().__init__(switchboard, profile)
        self.stream = Stream(switchboard.exchange.session, switchboard.outbox)
        self._books: dict[bytes, Book] = {}
        self._day_over = False
        self.system_event(b"S")
        if switchboard.exchange.day.phase is Phase.AFTER:
            self._end_day()

    def handle(self, data: bytes, start: int, end: int) -> None:
        """Act on the message in `data[start:end]`, or raise ProtocolError."""
        raise NotImplementedError

    def system_event(self, code: bytes) -> None:
        raise NotImplementedError

    def book(self, stock: bytes) -> Book:
        """By the symbol as the wire pads it."""
        book = self._books.get(stock)
        if book is None:
            book = self.switchboard.exchange.book(stock.decode("latin-1").rstrip(" "))
            if book.locate:
                self._books[stock] = book
        return book

    def announce(self, event: DayEvent) -> None:
        super().announce(event)
        if isinstance(event, DayStarted):
            self.stream = Stream(event.session, self.switchboard.outbox)
            self._day_over = False
            self.system_event(b"S")
        elif isinstance(event, PhaseChanged) and event.phase is Phase.AFTER:
            self._end_day()
        elif isinstance(event, DayEnded):
            self._end_day()
            self.stream.end()

    def _end_day(self) -> None:
        if not self._day_over:
            self._day_over = True
            self.system_event(b"E")


class SoupGateway:
    """One port. `protocol` is the word that accounts are listed under."""

    def __init__(
        self,
        name: str,
        protocol: str,
        new_account: Callable[[Switchboard, Profile], SoupAccount],
        switchboard: Switchboard,
    ) -> None:
        self.name = name
        self.protocol = protocol
        self.switchboard = switchboard
        self._new_account = new_account

    def account(self, username: str) -> SoupAccount:
        switchboard = self.switchboard
        account = switchboard.accounts.get((self.name, username))
        if account is None:
            profile = switchboard.directory.find(self.protocol, username)
            assert profile is not None
            account = self._new_account(switchboard, profile)
            switchboard.accounts[self.name, username] = account
        assert isinstance(account, SoupAccount)
        return account


class OrderEntrySession(ServerSession):
    def __init__(self, gateway: SoupGateway, timeouts: Timeouts, now_ns: int) -> None:
        super().__init__(timeouts, now_ns)
        self._gateway = gateway
        self._account: SoupAccount | None = None
        self._stream: Stream | None = None

    def authenticate(self, username: str, password: str) -> str:
        switchboard = self._gateway.switchboard
        switchboard.directory.authenticate(self._gateway.protocol, username, password)
        return switchboard.exchange.session

    def attach(self, username: str) -> Stream:
        account = self._gateway.account(username)
        if account.connected:
            raise ProtocolError(f"login refused for {username!r}: it is logged in already")
        account.connected = True
        self._account, self._stream = account, account.stream
        return account.stream

    def message(self, data: bytes, start: int, end: int) -> None:
        # What is sent into a session that has just ended does not belong to the next one.
        if self._account is not None and self._stream is not None and not self._stream.ended:
            self._account.handle(data, start, end)

    def closed(self) -> None:
        if self._account is not None:
            self._account.disconnected()
