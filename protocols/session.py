"""What the server's socket shell needs of any TCP protocol."""

from collections.abc import Callable
from typing import Final

from protocols.stopwatch import Stopwatch

SECOND_NS: Final = 1_000_000_000
BATCH_MESSAGES: Final = 512  # handled in one turn, so that a busy client cannot starve the rest


def _nobody() -> None:
    pass


def _anyone(name: str) -> None:
    pass


class Session:
    """The server's end of one connection, with no socket. It is told the real time, in UTC."""

    def __init__(self, now_ns: int) -> None:
        self.user = ""  # once logged in
        self.close_reason = ""  # once set, input is ignored
        self.heartbeats = True  # unless a fault withholds them
        self.delay_ns = 0  # by which a fault holds our messages back, and so the client's answers
        # Since we last heard the client, or until a login since it connected. The shell advances
        # it, for only the shell knows when we were listening.
        self.silence = Stopwatch(now_ns)
        # The shell sets this. A session calls it when `send` has something new.
        self.wake: Callable[[], None] = _nobody
        # And this, which raises LoginRefusedError if the server has no room for a login.
        self.admit: Callable[[str], None] = _anyone

    def receive(self, data: bytes, now_ns: int) -> bool:
        """Handle one batch. True asks for another turn, with no new data."""
        raise NotImplementedError

    def send(self, now_ns: int) -> bytes:
        """The next bytes to write, heartbeats included."""
        raise NotImplementedError

    def has_output(self) -> bool:
        """Whether `send` has more at once. A closed session with none can be hung up."""
        raise NotImplementedError

    def unread(self) -> int:
        """How many sequenced messages `send` has still to give."""
        raise NotImplementedError

    def tick(self, now_ns: int) -> None:
        """Judge `silence`. Called several times a second, even when the peer is not reading."""
        raise NotImplementedError

    def close(self, reason: str) -> None:
        """Take no more input. Output that is already due is still sent."""
        if not self.close_reason:
            self.close_reason = reason
            self.closed()

    def closed(self) -> None:
        """Runs once, when the session closes for any reason."""

    def shut_down(self, now_ns: int) -> None:
        """The server is stopping: say goodbye as the protocol does."""
        self.close("the server is stopping")

    def release(self) -> None:
        """The socket is gone, so nothing more will be sent."""
