"""The server's end of a SoupBinTCP session."""

import sys
from typing import Final

from librt.strings import read_i16_be
from mypy_extensions import i64, trait

from protocols.errors import LoginRefusedError, ProtocolError
from protocols.fields import read_u16
from protocols.schemas.soupbintcp import decode_login
from protocols.session import BATCH_MESSAGES, LOGGED_OUT, SECOND_NS, SESSION_ENDED, Session
from protocols.soupbintcp.framing import (
    END_OF_SESSION,
    HEARTBEAT_NS,
    SERVER_HEARTBEAT,
    login_accepted,
    login_rejected,
)
from protocols.stream import Reader, Stream

_UNSEQUENCED: Final = ord("U")
_LOGIN: Final = ord("L")
_HEARTBEAT: Final = ord("R")
_LOGOUT: Final = ord("O")
_DEBUG: Final = ord("+")


class Bounds:
    """How long a client may take to log in or be silent, and its longest message."""

    def __init__(self, login_ns: int, idle_ns: int, message_bytes: int) -> None:
        self.message_bytes = message_bytes  # as a packet's length field counts them
        self.login_ns = login_ns
        self.idle_ns = idle_ns


@trait
class Handler:
    def handle(self, data: bytes, start: i64, end: i64) -> None:
        """Act on the message in `data[start:end]`, or raise ProtocolError."""
        raise NotImplementedError


class ServerSession(Session, Handler):
    """Each service subclasses this to check logins and handle messages."""

    def __init__(self, bounds: Bounds, now_ns: int) -> None:
        super().__init__(now_ns)
        self._bounds = bounds
        self._input = b""
        self._at: i64 = 0  # how far into the input we are
        self._reply = b""  # the answer to the login
        self._reader: Reader | None = None
        self._last_due = 0  # once closed, the last sequence number still to be sent
        self._sent_ns = now_ns

    def authenticate(self, username: str, password: str) -> str:
        """Return the current session's name, or raise LoginRefusedError."""
        raise NotImplementedError

    def attach(self, username: str) -> Stream:
        """The stream to send to an accepted login. ProtocolError closes with no answer."""
        raise NotImplementedError

    def handler(self) -> Handler:
        """Who takes the next messages. It is asked once for each run of them."""
        return self

    def handle(self, data: bytes, start: i64, end: i64) -> None:
        raise ProtocolError("this port takes no messages")

    def packets(self, records: bytes) -> bytes:
        """Turn stream records into Sequenced Data packets. Most streams store them that way."""
        return records

    def receive(self, data: bytes, now_ns: int) -> bool:
        if self.close_reason:
            return False
        if self.user:
            self.silence.restart(now_ns)
        if data:
            self._input = self._input[self._at :] + data
            self._at = 0
        try:
            return self._batch(now_ns)
        except ProtocolError as error:
            self.close(str(error))
            return False

    def _batch(self, now_ns: int) -> bool:
        data = self._input
        size: i64 = len(data)
        left: i64 = BATCH_MESSAGES
        while left:
            if self._reader is not None:
                left = self._messages(data, left)
            if left and not self._packet(data, now_ns):
                return False
            left = max(0, left - 1)
        return self._at < size

    def _messages(self, data: bytes, most: i64) -> i64:
        """Speed only: `_packet`, for a run of whole messages. Gives what is left of `most`."""
        handler, longest = self.handler(), self._bounds.message_bytes
        at, size = self._at, len(data)
        for done in range(most):
            kind_at = at + 2
            if kind_at < size and data[kind_at] == _UNSEQUENCED:
                length: int = read_i16_be(data, at)  # one too long to be positive is for `_packet`
                end = kind_at + length
                if 1 < length <= longest and end <= size:
                    handler.handle(data, kind_at + 1, end)
                    at = end
                    continue
            self._at = at
            return most - done
        self._at = at
        return 0

    def _packet(self, data: bytes, now_ns: int) -> bool:
        """Act on the next packet. False if it is not all here yet, or has closed the session."""
        at, size = self._at, len(data)
        if at + 2 > size:
            return False
        length = read_u16(data, at)
        if length == 0:
            raise ProtocolError("a SoupBinTCP packet has length 0")
        if at + 3 > size:
            return False
        kind: i64 = data[at + 2]
        is_message = kind == _UNSEQUENCED and 1 < length <= self._bounds.message_bytes
        if not is_message or self._reader is None:
            self._check_header(kind, length)
        end = at + 2 + length
        if end > size:
            return False
        self._at = end
        if is_message:
            self.handler().handle(data, at + 3, end)
        elif kind == _LOGIN:
            self._login(data[at + 2 : end], now_ns)
        elif kind == _LOGOUT:
            self.close(LOGGED_OUT)
        return not self.close_reason

    def _check_header(self, kind: int, length: int) -> None:
        """Refuse a bad packet from its first three bytes, since the rest may never come."""
        if kind == _DEBUG:
            return
        if kind not in (_UNSEQUENCED, _LOGIN, _HEARTBEAT, _LOGOUT):
            raise ProtocolError(f"unknown SoupBinTCP packet type {chr(kind)!r}")
        if kind == _LOGIN and self.user:
            raise ProtocolError("a second Login Request on one connection")
        if kind != _LOGIN and not self.user:
            raise ProtocolError(f"SoupBinTCP packet type {chr(kind)!r} before a Login Request")
        if kind == _UNSEQUENCED and length > (longest := self._bounds.message_bytes):
            cause = f"cannot have length {length}: the limit is {longest}"
            raise ProtocolError(f"SoupBinTCP packet type 'U' {cause}")
        if kind == _UNSEQUENCED or length not in ((47, 52) if kind == _LOGIN else (1, 1)):
            raise ProtocolError(f"SoupBinTCP packet type {chr(kind)!r} cannot have length {length}")

    def _login(self, packet: bytes, now_ns: int) -> None:
        request = decode_login(packet)
        username = request.username.upper()
        try:
            current = self.authenticate(username, request.password)
        except LoginRefusedError as error:
            self._reject("A", username, str(error))
            return
        if request.session not in ("", current):
            self._reject("S", username, f"asked for session {request.session!r}, not {current!r}")
            return
        try:
            self.admit(username)
        except LoginRefusedError as error:
            self._reject("S", username, str(error))
            return
        stream = self.attach(username)
        sequence = request.sequence if 0 < request.sequence <= stream.count else stream.count + 1
        self.user = username
        if request.sequence > sequence:
            self.notice(
                f"the login asks for message {request.sequence}, but the next is {sequence}"
            )
        self.silence.restart(now_ns)
        self._reader = Reader(stream, sequence, self.wake)
        self._reply = login_accepted(current, sequence)

    def _reject(self, code: str, username: str, why: str) -> None:
        self._reply = login_rejected(code)
        self.close(f"login refused for {username!r}: {why}")

    def send(self, now_ns: int) -> bytes:
        data, self._reply = self._reply, b""
        reader = self._reader
        if reader is not None:
            if self._records_due(reader):
                data += self.packets(reader.read())
            if reader.finished:
                data += END_OF_SESSION
                self.close(SESSION_ENDED)
                self.release()
            elif not data and not self.close_reason and self._is_heartbeat_due(now_ns):
                data = SERVER_HEARTBEAT if self.heartbeats else b""
        if data:
            self._sent_ns = now_ns
        return data

    def _is_heartbeat_due(self, now_ns: int) -> bool:
        return abs(now_ns - self._sent_ns) >= HEARTBEAT_NS  # the clock may have been set back

    def _records_due(self, reader: Reader) -> bool:
        return reader.behind and (not self.close_reason or reader.sequence <= self._last_due)

    def has_output(self) -> bool:
        reader = self._reader
        if reader is not None and (self._records_due(reader) or reader.finished):
            return True
        return bool(self._reply)

    def unread(self) -> int:
        reader = self._reader
        return 0 if reader is None else reader.stream.released + 1 - reader.sequence

    def tick(self, now_ns: int) -> None:
        limit_ns = self._bounds.idle_ns if self.user else self._bounds.login_ns
        if self.silence.elapsed_ns > limit_ns + self.delay_ns:
            missing = "nothing heard" if self.user else "no Login Request"
            self.close(f"{missing} for {limit_ns / SECOND_NS:g} s")

    def close(self, reason: str) -> None:
        if not self.close_reason and self._reader is not None:
            self._last_due = self._reader.stream.count
        super().close(reason)

    def shut_down(self, now_ns: int) -> None:
        if not self.close_reason:
            super().shut_down(now_ns)
            self._last_due = sys.maxsize  # the stream's closing messages are yet to be written

    def release(self) -> None:
        if self._reader is not None:
            self._reader.close()
            self._reader = None
