"""The control port. It listens from the start, and loads aiohttp when someone first calls."""

import asyncio
import socket
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from aiohttp import web

    from openbell.server.server import Server


class ControlPort:
    def __init__(self, server: "Server", listener: socket.socket) -> None:
        self._server = server
        self._listener = listener
        self._loop = asyncio.get_running_loop()
        self._opening: asyncio.Task[web.AppRunner] | None = None
        self._loop.add_reader(listener.fileno(), self._first_call)

    def _first_call(self) -> None:
        self._loop.remove_reader(self._listener.fileno())
        self._opening = self._loop.create_task(self._open())

    async def _open(self) -> "web.AppRunner":
        # It takes as long as all the rest of start-up, and trading goes on meanwhile.
        app = await asyncio.to_thread(import_module, "openbell.control.api.app")
        runner: web.AppRunner = app.make_runner(self._server)
        await runner.setup()
        await app.web.SockSite(runner, self._listener).start()
        return runner

    async def close(self) -> None:
        if self._opening is None:
            self._loop.remove_reader(self._listener.fileno())
        else:
            await (await self._opening).cleanup()
        self._listener.close()
