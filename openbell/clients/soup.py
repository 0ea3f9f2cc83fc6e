"""The client's side of SoupBinTCP. `order_entry.py` builds typed clients on it."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

from openbell.clients.connection import Connection, open_streams
from openbell.clients.errors import (
    AccountInUseError,
    ConnectError,
    ConnectionLostError,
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

_TICK_S = 0.25
_HEARTBEAT_TICKS = 4
_READ_BYTES = 1 << 16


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
        self._ticks_unheard = self._ticks_unspoken = 0

    @property
    def backlog(self) -> int:
        """How many messages have arrived and are yet to be taken."""
        return len(self._inbox)

    async def connect(self) -> None:
        """Log in. A later call resumes the session at the first message not yet received."""
        await self.abort()
        wanted = self.sequence + len(self._inbox)
        try:
            async with asyncio.timeout(self.timeout_s):
                reader, writer = await open_streams(self.host, self.port)
                try:
                    accepted = await self._login(reader, writer, wanted)
                except BaseException:
                    writer.transport.abort()
                    raise
        except TimeoutError:
            cause = f"{self._where} did not answer a login in {self.timeout_s:g} s"
            raise ConnectError(cause) from None
        self.session, self.sequence = accepted.session, accepted.sequence - len(self._inbox)
        self._writer, self._fault, self._leaving, self.ended = writer, "", False, False
        self._ticks_unheard = self._ticks_unspoken = 0
        self._reading = asyncio.create_task(self._run(reader, writer))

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

    async def _run(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        beating = asyncio.create_task(self._beat(writer))
        try:
            await self._read(reader)
        except (OSError, ProtocolError) as error:
            self._fault = self._fault or str(error)
        finally:
            beating.cancel()
            writer.transport.abort()
            self._writer = None
            if self.ended or self._leaving:
                self._fault = ""
            self._arrival.set()
            self._disconnected()

    async def _read(self, reader: asyncio.StreamReader) -> None:
        rest = b""
        while not self.ended:
            self._room.set()
            if not (data := await reader.read(_READ_BYTES)):
                raise ConnectionError("the server closed it")
            self._ticks_unheard = 0
            rest = self._packets(rest + data)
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

    async def _beat(self, writer: asyncio.StreamWriter) -> None:
        # Ticks, not the clock: time for which our own loop was held up is not the server's silence.
        while self._ticks_unheard * _TICK_S <= self.timeout_s:
            await asyncio.sleep(_TICK_S)
            self._ticks_unheard += self._room.is_set()
            self._ticks_unspoken += 1
            if self._ticks_unspoken >= _HEARTBEAT_TICKS and not self._leaving:
                self._write(CLIENT_HEARTBEAT)
        self._fault = f"nothing heard for {self.timeout_s:g} s"
        writer.transport.abort()

    def _down(self) -> ConnectionLostError:
        if self._fault:
            return ConnectionLostError(f"lost the connection to {self._where}: {self._fault}")
        cause = f"session {self.session} has ended" if self.ended else "not logged in"
        return ConnectionLostError(f"no connection to {self._where}: {cause}")

    def _write(self, packet: bytes) -> None:
        if self._writer is not None and not self._writer.is_closing():
            self._writer.write(packet)
            self._ticks_unspoken = 0

    def send_bytes(self, message: bytes) -> None:
        """Send one message as Unsequenced Data. This never waits: see `drain`."""
        if not self.connected:
            raise self._down()
        self._write(unsequenced(message))

    async def receive(self) -> M | None:
        """The next message; None after End of Session or our own logout.

        If the connection is lost, what had arrived is given first, then ConnectionLostError.
        """
        while not self._inbox:
            if self._fault or self._reading is None:
                raise self._down()
            if self._writer is None:
                return None
            self._room.set()
            self._arrival.clear()
            await self._arrival.wait()
        self.sequence += 1
        return self._inbox.popleft()

    async def logout(self) -> None:
        """Log out and wait for the server to hang up. Its last messages can still be received."""
        if self.connected and self._reading is not None:
            self._write(LOGOUT_REQUEST)
            self._leaving = True
            self._room.set()
            await asyncio.wait([self._reading], timeout=self.timeout_s)
        await self.abort()

    async def abort(self) -> None:
        """Drop the connection at once, with no Logout Request."""
        if self._writer is not None and self._reading is not None:
            self._leaving = True
            self._writer.transport.abort()
            self._room.set()
            await asyncio.wait([self._reading])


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
