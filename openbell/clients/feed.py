"""Subscribing to ITCH 5.0: the base of both feed clients, and the one over SoupBinTCP."""

from collections.abc import Callable
from contextlib import suppress

from openbell.clients.addresses import (
    Address,
    Addresses,
    address_list,
    silence_limit_s,
    try_in_turn,
)
from openbell.clients.book import Market
from openbell.clients.errors import ConnectError, ConnectionLostError, FeedError
from openbell.clients.soup import BASE_PORT, HOST, PASSWORD, TIMEOUT_S, SoupConnection
from openbell.clients.subscriber import Subscriber
from openbell.clients.timeouts import timeout
from openbell.clients.tls import Tls
from protocols.errors import ProtocolError
from protocols.recent_messages import RECHECKED, RecentMessages, started_again
from protocols.schemas import itch50

ITCH_OFFSET, GLIMPSE_OFFSET = 10, 11
USER = "FEED"

_RECHECK_S = 2.0
_KNOWN_TYPES = {cls.TYPE for cls in itch50.decode_itch.classes}


class Feed(Subscriber[itch50.Itch]):
    """A subscriber whose messages are ITCH, and which can start from a GLIMPSE snapshot."""

    def __init__(self, snapshot: Addresses | None, user: str, password: str, timeout_s: float):
        super().__init__(timeout_s)
        self.market = Market()
        self.on_mismatch: Callable[[FeedError], None] | None = None
        self._snapshots = [] if snapshot is None else address_list(snapshot)
        self._user, self._password = user, password
        self._tls: Tls = False

    def _apply(self, data: bytes) -> itch50.Itch | None:
        if (message := _decode(data)) is not None:
            try:
                self.market.apply(message)
            except FeedError as error:
                if self.on_mismatch is None:
                    raise
                self.on_mismatch(error)
        return message

    def _clear_market(self) -> None:
        self.market = Market()

    def _soup(self, addresses: list[Address], session: str, sequence: int) -> SoupConnection[bytes]:
        return SoupConnection(
            bytes,
            addresses,
            0,
            user=self._user,
            password=self._password,
            session=session,
            sequence=sequence,
            timeout_s=self.timeout_s,
            tls=self._tls,
        )

    async def _load_snapshot(self) -> str:
        if not self._snapshots:
            return ""
        return await try_in_turn(self._snapshots, self._load_snapshot_from, self.timeout_s)

    async def _load_snapshot_from(self, address: Address) -> str:
        """Each login gets another snapshot, so one that is cut short cannot be resumed."""
        market = Market()
        glimpse = self._soup([address], "", 1)
        if len(self._snapshots) > 1:
            glimpse.timeout_s = silence_limit_s(self.timeout_s)
        fault = f"{glimpse.host}:{glimpse.port} sent no End of Snapshot; is it a GLIMPSE port?"
        async with glimpse:
            # If this is the live feed's port by mistake, the time-out ends the wait.
            with suppress(TimeoutError):
                while data := await _within(self.timeout_s, glimpse):
                    if data[:1] == itch50.EndOfSnapshot.TYPE:
                        end = itch50.decode_glimpse(data)
                        assert isinstance(end, itch50.EndOfSnapshot)
                        self.market, self.sequence = market, end.sequence
                        return glimpse.session
                    if message := _decode(data):
                        market.apply(message)
        raise FeedError(fault)


class SoupFeed(Feed):
    """ITCH over SoupBinTCP, from the session's start or from the GLIMPSE port at `snapshot`."""

    def __init__(
        self,
        address: Addresses = (HOST, BASE_PORT + ITCH_OFFSET),
        *,
        snapshot: Addresses | None = None,
        user: str = USER,
        password: str = PASSWORD,
        timeout_s: float = TIMEOUT_S,
        tls: Tls = False,
    ) -> None:
        super().__init__(snapshot, user, password, timeout_s)
        self.address, self._tls = address, tls
        self._connection = self._soup(address_list(address), "", 1)
        self._recent = RecentMessages()
        self._checked_failovers = 0

    @property
    def session(self) -> str:
        """The session's name."""
        return self._connection.session

    async def connect(self) -> None:
        """Log in. After ConnectionLostError, call this again to resume with nothing missed."""
        if not self.session:
            session = await self._load_snapshot()
            self._connection = self._soup(address_list(self.address), session, self.sequence)
        await self._connection.connect()
        await self._check_same_run()

    async def _check_same_run(self) -> None:
        if self.sequence > 1 and not self._finished and not await self._is_same_run():
            await self.close()
            raise FeedError(started_again(self.session))
        self._checked_failovers = self._connection.failovers

    async def _is_same_run(self) -> bool:
        """Read the last messages again, on a second connection. If that fails, assume so."""
        first, messages = max(1, self.sequence - RECHECKED), []
        again = self._soup(self._connection.addresses[:1], self.session, first)
        try:
            with suppress(ConnectError, ConnectionLostError, TimeoutError):
                async with timeout(min(self.timeout_s, _RECHECK_S)):
                    await again.connect()
                    while again.sequence < self.sequence and (data := await again.receive()):
                        messages.append(data)
        finally:
            await again.abort()
        return self._recent.agree(first, messages)

    async def close(self) -> None:
        """Close the connection."""
        # After a logout the server would first send our backlog, which may be the whole day.
        await self._connection.abort()

    async def _next(self) -> bytes | None:
        if self._checked_failovers != self._connection.failovers:
            await self._check_same_run()
        data = await self._connection.receive()
        if data is None and not self._connection.ended:
            raise ConnectionLostError("the feed is closed")
        if data is not None:
            self._recent.agree(self.sequence, [data])
        return data

    async def _next_session(self) -> None:
        connection = self._soup(self._connection.addresses, "", 1)
        await connection.connect()
        self._connection, self._recent = connection, RecentMessages()
        self._checked_failovers = 0


async def _within(timeout_s: float, connection: SoupConnection[bytes]) -> bytes | None:
    if connection.backlog:
        return await connection.receive()
    async with timeout(timeout_s):
        return await connection.receive()


def _decode(data: bytes) -> itch50.Itch | None:
    """None for an unknown message type, which a feed handler is expected to skip."""
    if data[:1] not in _KNOWN_TYPES:
        return None
    try:
        return itch50.decode_itch(data)
    except ProtocolError as error:
        raise FeedError(f"the feed is not ITCH 5.0: {error}") from None
