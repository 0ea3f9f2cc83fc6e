"""Opens the ports, keeps time moving, and stops cleanly."""

import asyncio
import errno
import socket
from contextlib import ExitStack
from functools import partial
from time import time_ns
from typing import Self

from openbell.errors import OpenbellError
from openbell.server.core import Core
from openbell.server.tcp import Connection
from openbell.server.udp import MoldSockets
from openbell.settings.plan import Plan

REQUESTS_OFFSET = 13
_TICK_S = 0.02
_GOODBYE_TICKS = 10  # at least, so that feed handlers can fill their last gaps
_GOODBYE_TICKS_MOST = 100


class Server:
    """Use as `async with Server(plan)`. `ports` has each service's port, by name."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.core = Core(plan)
        self.ports: dict[str, int] = {}
        self.connections: dict[Connection, None] = {}
        self._listeners: list[asyncio.Server] = []
        self._mold: MoldSockets
        self._ticker: asyncio.TimerHandle

    async def __aenter__(self) -> Self:
        loop = asyncio.get_running_loop()
        with ExitStack() as opened:
            bound = [
                opened.enter_context(self._bind(s.name, s.title, s.port_offset, socket.SOCK_STREAM))
                for s in self.core.services
            ]
            title = "MoldUDP64 re-requests"
            requests = self._bind("rerequest", title, REQUESTS_OFFSET, socket.SOCK_DGRAM)
            self._mold = MoldSockets(self.core, requests)
            opened.pop_all()
        for service, listener in zip(self.core.services, bound, strict=True):
            accept = partial(Connection, self.core, service, self.connections)
            self._listeners.append(await loop.create_server(accept, sock=listener, backlog=1024))
        self._tick()
        return self

    def _bind(self, name: str, title: str, offset: int, kind: int) -> socket.socket:
        base_port = self.plan.config.base_port
        address = (self.plan.host, base_port and base_port + offset)
        opened = socket.socket(socket.AF_INET, kind)
        try:
            if kind == socket.SOCK_STREAM:
                opened.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            opened.bind(address)
            if kind == socket.SOCK_STREAM:
                opened.listen()
        except OSError as error:
            opened.close()
            in_use = error.errno == errno.EADDRINUSE
            cause = (
                "the port is in use; choose others with --base-port" if in_use else error.strerror
            )
            where = f"{address[0]}:{address[1]}"
            raise OpenbellError(f"cannot open {where} for {title}: {cause}") from None
        self.ports[name] = opened.getsockname()[1]
        return opened

    def endpoints(self) -> list[tuple[str, str, str]]:
        """The name, address and description of everything that a client can use."""
        host = self.plan.host
        found = [
            (s.name, f"tcp://{host}:{self.ports[s.name]}", s.title) for s in self.core.services
        ]
        for to, port in self.plan.destinations:
            found.append(("mold", f"udp://{to}:{port}", "ITCH 5.0 is sent here, over MoldUDP64"))
        requests = f"udp://{host}:{self.ports['rerequest']}"
        return [*found, ("rerequest", requests, "MoldUDP64 re-requests")]

    def _tick(self) -> None:
        self._ticker = asyncio.get_running_loop().call_later(_TICK_S, self._tick)
        now_ns = time_ns()
        connections = list(self.connections)
        self.core.begin(now_ns)
        for connection in connections:
            connection.session.tick(now_ns)
        self.core.flush()
        for connection in connections:
            connection.after_tick(now_ns)
        self._mold.publish()

    async def __aexit__(self, *_: object) -> None:
        self._ticker.cancel()
        for listener in self._listeners:
            listener.close()
        now_ns = time_ns()
        self.core.begin(now_ns)
        for connection in self.connections:
            connection.session.shut_down(now_ns)
        self.core.switchboard.end_day()
        self.core.flush()
        for tick in range(_GOODBYE_TICKS_MOST):
            for connection in list(self.connections):
                connection.pump()
            if tick >= (_GOODBYE_TICKS if self.plan.destinations else 0) and not self._owed():
                break
            self._mold.publish()
            await asyncio.sleep(_TICK_S)
        for connection in list(self.connections):
            connection.abort()
        self._mold.close()
        await asyncio.sleep(0)  # the transports close on the loop's next turn

    def _owed(self) -> bool:
        return any(connection.owes_output() for connection in self.connections)
