"""The object that the `openbell` fixture gives to a test."""

import os
import signal
import socket
from typing import Any

from openbell.clients.control.client import ControlClient
from openbell.errors import OpenbellError
from openbell.testing.launcher import Launcher

Address = tuple[str, int]

_LOOPBACK = "127.0.0.1"
_RECEIVE_TIMEOUT_S = 5.0


class RunningExchange(ControlClient):
    """An exchange in a process of its own. `ports` has each service's port, by name."""

    def __init__(self, launcher: Launcher, settings: dict[str, Any]) -> None:
        __tracebackhide__ = True
        self._launcher = launcher
        self._log = launcher.new_log()
        # Held from the start, so that the port is not given to anyone else meanwhile.
        self._mold = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._mold.bind((_LOOPBACK, 0))
            feed = f"{_LOOPBACK}:{self._mold.getsockname()[1]}"
            settings = {"base_port": 0, "trace": True, "feed": feed} | settings
            ready = launcher.ask(settings=settings, log=self._log, folder=os.getcwd())
        except BaseException:
            self._mold.close()
            raise
        self.pid: int = ready["pid"]
        self.ports: dict[str, int] = ready["ports"]
        self._feeds: list[Address] = [(host, port) for host, port in ready["feeds"]]
        super().__init__(ready["host"], self.ports["control"], token=ready["token"])

    def __repr__(self) -> str:
        return f"<openbell at http://{self.host}:{self.port}>"

    def address(self, service: str) -> Address:
        """Where to connect. For `mold`, where to listen: asking for it frees the port."""
        if service == "mold" and self._feeds:
            self._mold.close()
            return self._feeds[0]
        if service not in self.ports:
            known = ", ".join([*self.ports, "mold"] if self._feeds else self.ports)
            raise OpenbellError(f"no service is called {service!r}; use one of {known}")
        return self.host, self.ports[service]

    def mold_socket(self) -> socket.socket:
        """The UDP socket that MoldUDP64 has been sent to since the session's first packet."""
        if self._mold.fileno() < 0 or self._mold.getsockname() not in self._feeds:
            raise OpenbellError("there is no such socket after address('mold'), or with feed=")
        self._mold.settimeout(_RECEIVE_TIMEOUT_S)
        return self._mold

    def trace(self) -> str:
        """Logins, controls, and what each order did and why."""
        return self._log.read_text(errors="replace")

    def stop(self) -> None:
        """As Ctrl-C would: each session is ended in its protocol's way."""
        self._launcher.ask(pid=self.pid, signal=signal.SIGTERM)

    def kill(self) -> None:
        """As a crash would."""
        self._launcher.ask(pid=self.pid, signal=signal.SIGKILL)

    def discard(self) -> None:
        self._mold.close()
        self.kill()
        self._log.unlink(missing_ok=True)
