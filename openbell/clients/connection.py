"""What a client's TCP session has, whatever its protocol."""

import asyncio
import os
import socket
from collections import deque
from contextlib import suppress
from typing import Generic, Self, TypeVar

from openbell.clients.errors import ConnectError

M = TypeVar("M")


class Connection(Generic[M]):
    def __init__(self, host: str, port: int, user: str, timeout_s: float) -> None:
        if not 0 < port < 65536:
            raise ValueError(f"{port} is not a port number")
        self.host, self.port, self.user = host, port, user
        self.timeout_s = timeout_s
        self._where = f"{host}:{port}"
        self._inbox: deque[M] = deque()
        self._arrival = asyncio.Event()
        self._writer: asyncio.StreamWriter | None = None
        self._reading: asyncio.Task[None] | None = None
        self._fault = ""  # why the connection is down, unless it was closed in good order
        self._leaving = False

    async def connect(self) -> None:
        raise NotImplementedError

    async def receive(self) -> M | None:
        raise NotImplementedError

    async def logout(self) -> None:
        raise NotImplementedError

    @property
    def connected(self) -> bool:
        return self._writer is not None and not self._leaving

    def _arrived(self, message: M) -> None:
        """For subclasses: called as each message comes off the wire."""

    def _disconnected(self) -> None:
        """For subclasses: called when the connection goes down, for any reason."""

    async def drain(self) -> None:
        """Wait while the server is slower to read than we have been to send."""
        if self._writer is not None:
            with suppress(OSError):  # the reading task reports it
                await self._writer.drain()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> M:
        if (message := await self.receive()) is None:
            raise StopAsyncIteration
        return message

    async def __aenter__(self) -> Self:
        await self.connect()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.logout()


async def open_streams(host: str, port: int) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
    try:
        return await asyncio.open_connection(host, port, family=socket.AF_INET)
    except ConnectionRefusedError:
        cause = f"nothing is listening on {host}:{port}; is `openbell serve` running?"
    except (socket.gaierror, UnicodeError):
        cause = f"{host!r} is not an IPv4 address or a known host"
    except OSError as error:
        cause = f"cannot reach {host}:{port}: {os.strerror(error.errno or 0)}"
    raise ConnectError(cause)
