"""The initiator's side of a FIX session: logon, heartbeats, sequence numbers and resends."""

import asyncio
import re
from collections import deque
from contextlib import suppress
from time import time_ns

from openbell.clients.connection import Connection, open_streams
from openbell.clients.errors import ConnectError, LoginRejectedError
from openbell.clients.fix_replies import Reply, read_reply
from protocols.errors import ProtocolError
from protocols.fix import message as kinds
from protocols.fix.framing import GarbledError, Parser, frame
from protocols.fix.gap import Gap
from protocols.fix.message import Message
from protocols.fix.values import TimestampWriter, whole_number

_MAX_MESSAGE_BYTES = 1 << 16
_TOO_LOW = re.compile(r"too low, expecting (\d+)")


class FixConnection(Connection[Reply]):
    """The socket is read, and heartbeats are sent, whether or not anyone is iterating."""

    def __init__(
        self,
        host: str,
        port: int,
        *,
        user: str,
        password: str,
        comp_id: str,
        version: str,
        sequence: int,
        heartbeat_s: int,
        timeout_s: float,
    ) -> None:
        super().__init__(host, port, user, timeout_s)
        self.version = version
        self.sequence = sequence  # of the next message wanted from the server
        self._names = f"49={check_value(user)}\x0156={check_value(comp_id)}\x01"
        self._password = password and f"554={check_value(password)}\x01"
        self._heartbeat_s = heartbeat_s
        self._next = 1  # our own next number
        self._kept: deque[tuple[int, str, str, str]] = deque()  # number, type, body and time
        self._gap = Gap(max_messages=1_000_000, max_bytes=1 << 28)
        self._clock = TimestampWriter()

    async def connect(self, *, reset: bool = False) -> None:
        """Log on. A later call resumes, and each side resends what the other missed.

        `reset` starts both sides' numbers again instead, as a restarted server needs.
        """
        await self.abort()
        if reset or not self.sequence:
            reset, self.sequence, self._next = True, 1, 1
            self._kept.clear()
        async with self._in_time("Logon"):
            while not await self._log_on(reset):
                pass

    async def _log_on(self, reset: bool) -> bool:
        """False if it has only learnt which number the server expects."""
        reader, writer = await open_streams(self.host, self.port)
        parser, is_first = Parser(_MAX_MESSAGE_BYTES), self._next == 1
        flag = "141=Y\x01" if reset else ""
        try:
            self._writer = writer
            self._send(kinds.LOGON, f"98=0\x01108={self._heartbeat_s}\x01{flag}{self._password}")
            answer = await self._logon_answer(reader, parser)
            expected = _TOO_LOW.search(answer.get(58))
            if answer.type != kinds.LOGON and not (expected and is_first):
                raise LoginRejectedError(f"{self._where} refused the Logon: {answer.get(58)}")
            if answer.type == kinds.LOGON and whole_number(answer.get(34)) < self.sequence:
                raise ConnectError(
                    f"{self._where} is at message {answer.get(34)}, not {self.sequence};"
                    " if it has been restarted, connect with reset=True"
                )
        except BaseException:
            self._hang_up(writer)
            raise
        if expected:
            self._next = int(expected[1])
            self._hang_up(writer)
            return False
        self._gap.clear()
        self._receive(answer)
        self._start(writer, lambda: self._read(reader, parser))
        return True

    async def _logon_answer(self, reader: asyncio.StreamReader, parser: Parser) -> Message:
        try:
            while (answer := parser.read()) is None:
                parser.feed(await self._more(reader))
        except ProtocolError as error:
            raise ConnectError(f"{self._where} is not a FIX server: {error}") from None
        except OSError:
            # FIX gives no reason, so as to tell a stranger nothing.
            raise LoginRejectedError(
                f"{self._where} hung up on the Logon of {self.user}: the name, password, version or"
                " CompID is wrong, or it is logged on already; the server's log says which"
            ) from None
        return answer

    async def _read(self, reader: asyncio.StreamReader, parser: Parser) -> None:
        while True:
            self._read_all(parser)
            parser.feed(await self._more(reader))

    def _read_all(self, parser: Parser) -> None:
        while True:
            with suppress(GarbledError):  # the next good message shows the gap
                if (message := parser.read()) is None:
                    return
                self._receive(message)

    def _receive(self, message: Message) -> None:
        number = whole_number(message.get(34))
        if message.type == kinds.LOGOUT:
            self.sequence += number == self.sequence
            raise ProtocolError(f"it logged us out: {message.get(58)}")
        if message.type == kinds.RESEND_REQUEST:
            self._resend(whole_number(message.get(7)))
        if message.type == kinds.SEQUENCE_RESET and message.get(123) != "Y":
            self._move_on(message)
        elif number > self.sequence:
            if self._gap.keep(number, message, self.sequence):
                self._send(kinds.RESEND_REQUEST, f"7={self.sequence}\x0116=0\x01")
        elif number == self.sequence:
            self._in_turn(message)
        elif message.get(43) != "Y":
            raise ProtocolError(f"it sent MsgSeqNum {number} when {self.sequence} was due")
        while (kept := self._gap.take(self.sequence)) is not None:
            self._in_turn(kept)

    def _in_turn(self, message: Message) -> None:
        self.sequence += 1
        if message.type == kinds.SEQUENCE_RESET:
            self._move_on(message)
        elif message.type == kinds.TEST_REQUEST:
            self._send(kinds.HEARTBEAT, f"112={message.get(112)}\x01")
        elif message.type == kinds.REJECT or message.type not in kinds.SESSION_TYPES:
            reply = read_reply(message)
            self._inbox.append(reply)
            self._arrived(reply)
            self._arrival.set()

    def _move_on(self, reset: Message) -> None:
        after = max(self.sequence, whole_number(reset.get(36)))
        self._gap.skip(self.sequence - 1, after)
        self.sequence = after

    def _resend(self, first: int) -> None:
        """Requests go again, and a gap fill stands for each run of anything else."""
        now = self._clock.text(time_ns())
        for number, kind, body, time in [*self._kept, (self._next, "", "", "")]:
            if number > first:
                fill = f"43=Y\x01122={now}\x01123=Y\x0136={number}\x01"
                self._frame(first, kinds.SEQUENCE_RESET, fill, now)
            if number >= first and kind:
                self._frame(number, kind, f"43=Y\x01122={time}\x01{body}", now)
            first = max(first, number + 1)

    def _forget(self, last: int) -> None:
        """The server has had our messages up to this one."""
        while self._kept and self._kept[0][0] <= last:
            self._kept.popleft()

    async def _beat(self) -> float:
        interval_s, tested = self._heartbeat_s or float("inf"), False
        while self._unheard_s <= 2.4 * interval_s:
            await self._tick()
            silent = self._unheard_s > 1.2 * interval_s
            if silent and not tested:
                self._send(kinds.TEST_REQUEST, f"112={self._next}\x01")
            elif self._unspoken_s >= interval_s:
                self._send(kinds.HEARTBEAT, "")
            tested = silent
        return 2.4 * interval_s

    def _send(self, kind: str, body: str) -> int:
        number, time = self._next, self._clock.text(time_ns())
        self._next += 1
        if kind not in kinds.SESSION_TYPES:
            self._kept.append((number, kind, body, time))
        self._frame(number, kind, body, time)
        return number

    def _frame(self, number: int, kind: str, body: str, time: str) -> None:
        header = f"35={kind}\x0134={number}\x01{self._names}52={time}\x01"
        self._write(frame(self.version, header + body))

    def _why_closed(self) -> str:
        return "not logged on"

    def _say_goodbye(self) -> None:
        self._send(kinds.LOGOUT, "")


def check_value(text: str) -> str:
    if not re.fullmatch(r"[^\x01\u0100-\U0010ffff]+", text):
        raise ValueError("a FIX value is one or more Latin-1 characters, none of them SOH")
    return text
