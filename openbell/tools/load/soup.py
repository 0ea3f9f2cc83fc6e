"""SoupBinTCP, under OUCH and RASH. It assumes nothing of the server but the specification."""

from openbell.tools.load.blotter import Blotter
from openbell.tools.load.wire import Wire
from protocols.errors import LoginRefusedError, ProtocolError
from protocols.fields import read_u16
from protocols.schemas import codec
from protocols.schemas.soupbintcp import LoginRequest
from protocols.soupbintcp import CLIENT_HEARTBEAT, LOGOUT_REQUEST
from protocols.stream import record


class SoupWire(Wire):
    def __init__(self, user: str, password: str) -> None:
        super().__init__(user, password)
        if len(user) > 6:
            raise ValueError(f"the user name {user!r} is longer than SoupBinTCP's 6 characters")
        if len(password) > 10:
            raise ValueError("the password is longer than SoupBinTCP's 10 characters")
        self._unread = b""

    def login(self) -> bytes:
        # Sequence 0 asks for no replay of the day so far.
        return record(codec.encode(LoginRequest(self.user, self.password, "", 0)))

    def login_accepted(self) -> None:
        self.logged_in = True

    def heartbeat(self) -> bytes:
        return CLIENT_HEARTBEAT

    def logout(self) -> bytes:
        return LOGOUT_REQUEST

    def read_reply(self, data: bytes, start: int, size: int, blotter: Blotter) -> None:
        """By offset, since the replies' lengths differ between editions of a specification."""
        raise NotImplementedError

    def receive(self, data: bytes, blotter: Blotter) -> None:
        if self._unread:
            data = self._unread + data
        at, size = 0, len(data)
        while at + 3 <= size:
            end = at + 2 + read_u16(data, at)
            kind = data[at + 2]
            # Judged by its header, since the rest of something that is no packet may never come.
            if end == at + 2 or (kind != ord("S") and kind not in b"AJHZU+"):
                raise ProtocolError(f"the server sent {data[at : at + 16]!r}, not SoupBinTCP")
            if end > size:
                break
            if kind != ord("S"):
                self._session_packet(kind, data[at + 3 : end])
            elif end > at + 3:
                self.read_reply(data, at + 3, end - at - 3, blotter)
            at = end
        self._unread = data[at:]

    def _session_packet(self, kind: int, payload: bytes) -> None:
        if kind == ord("A"):
            self.login_accepted()
        elif kind == ord("J"):
            why = "the session is not available" if payload == b"S" else "wrong name or password"
            raise LoginRefusedError(f"login refused: {why}")
        elif kind == ord("Z"):
            raise ProtocolError("the server ended the session")


def need(least: int, size: int, kind: int) -> None:
    if size < least:
        raise ProtocolError(f"a reply of type {chr(kind)!r} has only {size} bytes")


def reject_text(code: int, meanings: dict[str, str]) -> str:
    letter = chr(code) if chr(code).isprintable() else repr(chr(code))
    return f"{meanings.get(letter, 'code')} ({letter})"
