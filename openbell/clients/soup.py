"""The client's side of SoupBinTCP. `order_entry.py` builds typed clients on it."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

from openbell.clients.connection import Connection, open_streams
from openbell.clients.errors import (
    AccountInUseError,
    ConnectError,
    LoginRejectedError,
)
from protocols.errors import ProtocolError
from protocols.schemas import codec
from protocols.schemas.soupbintcp import LoginAccepted, LoginRejected, LoginRequest
from protocols.soupbintcp import CLIENT_HEARTBEAT, LOGOUT_REQUEST, unsequenced
from protocols.stream import record

M = TypeVar("M")

HOST = "127.0.0.1"
BASE_PORT = 15000
PASSWORD = "openbell"
TIMEOUT_S = 15.0

_HEARTBEAT_S = 1.0


class SoupConnection(Connection[M]):
    """A login, and the Sequenced Data that follows it, each message passed through `decode`.

    `sequence` is the first message wanted: 1 replays the session, 0 takes only what is new.
    The socket is read, and heartbeats are sent, whether or not anyone is iterating.
    """

    # Reading pauses while this many messages wait to be taken. None is no limit.
    backlog_limit: int | None = 100_000

    def __init__(
        self,
        decode: Callable[[bytes], M],
        host: str,
        port: int,
        *,
        user: str,
        password: str = PASSWORD,
        session: str = "",
        sequence: int = 0,
        timeout_s: float = TIMEOUT_S,
    ) -> None:
        for name, text, longest in (("user name", user, 6), ("password", password, 10)):
            if len(text) > longest or not text.isascii():
                raise ValueError(f"a SoupBinTCP {name} is at most {longest} ASCII characters")
        super().__init__(host, port, user, timeout_s)
        self.session = session
        self.sequence = sequence  # of the next message that `receive` gives
        self.ended = False  # the server has sent End of Session
        self._decode = decode
        self._password = password
        self._room = asyncio.Event()

    @property
    def backlog(self) -> int:
        """How many messages have arrived and are yet to be taken."""
        return len(self._inbox)

    async def connect(self) -> None:
        """Log in. A later call resumes the session at the first message not yet received."""
        await self.abort()
        wanted = self.sequence + len(self._inbox)
        async with self._in_time("login"):
            reader, writer = await open_streams(self.host, self.port)
            try:
                accepted = await self._login(reader, writer, wanted)
            except BaseException:
                writer.transport.abort()
                raise
        self.session, self.sequence = accepted.session, accepted.sequence - len(self._inbox)
        self.ended = False
        self._start(writer, lambda: self._read(reader))

    async def _login(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, wanted: int
    ) -> LoginAccepted:
        request = LoginRequest(self.user, self._password, self.session, wanted)
        writer.write(record(codec.encode(request)))
        try:
            answer = await _login_answer(reader)
        except (asyncio.IncompleteReadError, OSError):
            raise AccountInUseError(
                f"{self._where} hung up without answering the login;"
                f" is {self.user} logged in already?"
            ) from None
        except ProtocolError as error:
            raise ConnectError(f"{self._where} is not a SoupBinTCP server: {error}") from None
        if isinstance(answer, LoginRejected):
            cause = {
                "A": "wrong user name or password",
                "S": f"session {self.session!r} is not available",
            }.get(answer.reason, f"code {answer.reason!r}")
            message = f"{self._where} refused the login of {self.user}: {cause}"
            raise LoginRejectedError(message, answer.reason)
        if wanted and answer.sequence != wanted:
            raise ConnectError(
                f"{self._where} offers session {answer.session} from message {answer.sequence},"
                f" not {wanted}; has it been restarted?"
            )
        return answer

    async def _read(self, reader: asyncio.StreamReader) -> None:
        rest = b""
        while not self.ended:
            self._room.set()
            rest = self._packets(rest + await self._more(reader))
            self._arrival.set()
            if self.backlog_limit and len(self._inbox) >= self.backlog_limit and not self._leaving:
                self._room.clear()
                await self._room.wait()

    def _packets(self, data: bytes) -> bytes:
        """Handle the whole packets, and return what is left."""
        at, size = 0, len(data)
        while at + 2 <= size and (end := at + 2 + (data[at] << 8 | data[at + 1])) <= size:
            kind = data[at + 2 : min(at + 3, end)]
            if kind == b"S":
                message = self._decode(data[at + 3 : end])
                self._inbox.append(message)
                self._arrived(message)
            elif kind == b"Z":
                self.ended = True
            elif kind not in (b"H", b"+", b"U"):
                raise ProtocolError(f"unexpected SoupBinTCP packet type {kind.decode('latin-1')!r}")
            at = end
        return data[at:]

    async def _beat(self) -> float:
        while self._unheard_s <= self.timeout_s:
            await self._tick()
            if not self._room.is_set():
                self._unheard_s = 0.0  # it is we who are not listening
            if self._unspoken_s >= _HEARTBEAT_S and not self._leaving:
                self._write(CLIENT_HEARTBEAT)
        return self.timeout_s

    def send_bytes(self, message: bytes) -> None:
        """Send one message as Unsequenced Data. This never waits: see `drain`."""
        if not self.connected:
            raise self._down()
        self._write(unsequenced(message))

    def _why_closed(self) -> str:
        return f"session {self.session} has ended" if self.ended else super()._why_closed()

    def _say_goodbye(self) -> None:
        self._write(LOGOUT_REQUEST)

    def _read_on(self) -> None:
        self._room.set()

    def _take(self) -> M:
        self.sequence += 1
        return self._inbox.popleft()


async def _login_answer(reader: asyncio.StreamReader) -> LoginAccepted | LoginRejected:
    while True:
        head = await reader.readexactly(3)
        length, kind = int.from_bytes(head[:2]), head[2:]
        if not length or kind not in b"AJ+H":
            raise ProtocolError(f"its answer begins {head!r}")
        packet = kind + await reader.readexactly(length - 1)
        if kind == b"A":
            return codec.decode(LoginAccepted, packet)
        if kind == b"J":
            return codec.decode(LoginRejected, packet)
