"""Where the console's message capture attaches to the TCP connections."""

from collections.abc import Callable

from openbell.server.connection import ServedConnection


class CaptureHook:
    """While `listener` is set, it is given each read (True) and write (False), with its bytes."""

    def __init__(self) -> None:
        self.listener: Callable[[ServedConnection, bool, bytes], None] | None = None
