"""SoupBinTCP, under OUCH and RASH. It assumes nothing of the server but the specification."""

from openbell.tools.load.blotter import Blotter
from openbell.tools.load.client import LoadClient
from protocols.errors import LoginRefusedError, ProtocolError
from protocols.soupbintcp.client import ClientSession
from protocols.soupbintcp.framing import CLIENT_HEARTBEAT, LOGOUT_REQUEST, login_request


class ReplyReader(ClientSession):
    """Each protocol's `message` reports a reply to the blotter.

    Fields are read by offset, since the replies' lengths differ between editions of a protocol.
    """

    blotter: Blotter

    def __init__(self) -> None:
        super().__init__(strict=False)


class SoupLoadClient(LoadClient):
    def __init__(self, user: str, password: str, replies: ReplyReader) -> None:
        super().__init__(user, password)
        if len(user) > 6:
            raise ValueError(f"the user name {user!r} is longer than SoupBinTCP's 6 characters")
        if len(password) > 10:
            raise ValueError("the password is longer than SoupBinTCP's 10 characters")
        self._replies = replies

    def login(self) -> bytes:
        # Sequence 0 asks for no replay of the day so far.
        return login_request(self.user, self.password, "", 0)

    def login_accepted(self) -> None:
        self.logged_in = True

    def heartbeat(self) -> bytes:
        return CLIENT_HEARTBEAT

    def logout(self) -> bytes:
        return LOGOUT_REQUEST

    def receive(self, data: bytes, blotter: Blotter) -> None:
        self._replies.blotter = blotter
        while packet := self._replies.receive(data):
            if packet[:1] == b"Z":
                raise ProtocolError("the server ended the session")
            if packet[:1] == b"J":
                why = "wrong name or password"
                if packet == b"JS":
                    why = "the session is not available"
                raise LoginRefusedError(f"login refused: {why}")
            self.login_accepted()
            data = b""


def check_size(least: int, size: int, kind: int) -> None:
    if size < least:
        raise ProtocolError(f"a reply of type {chr(kind)!r} has only {size} bytes")


def reject_text(code: int, meanings: dict[str, str]) -> str:
    letter = chr(code) if chr(code).isprintable() else repr(chr(code))
    return f"{meanings.get(letter, 'code')} ({letter})"
