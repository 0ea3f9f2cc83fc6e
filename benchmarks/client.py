"""The client for every exchange and protocol: it sends prepared bytes, and counts replies later."""

import select
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from time import perf_counter
from typing import NamedTuple

from benchmarks.dialects import LOGGED_IN, USER, Dialect, token
from benchmarks.figure import BenchmarkError
from benchmarks.rig import PATIENCE_S, connect
from benchmarks.script import Segment

_CHUNK_BYTES = 1 << 18
_TAIL_BYTES = 1024  # holds the last few replies


class Batch(NamedTuple):
    data: bytes
    size: int  # in requests
    last_token: bytes
    replies: Counter[str]


def requests(dialect: Dialect, segment: Segment) -> list[bytes]:
    return [
        dialect.cancel(order) if cancel else dialect.enter(order)
        for order, cancel in segment.requests
    ]


def encode(dialect: Dialect, segment: Segment) -> Batch:
    data = b"".join(requests(dialect, segment))
    return Batch(data, len(segment.requests), token(segment.requests[-1][0]), segment.replies)


class Client:
    def __init__(self, port: int, dialect: Dialect) -> None:
        try:
            self.socket = connect(port)
        except OSError as error:
            raise BenchmarkError(f"cannot connect to port {port}: {error}") from None
        self._port = port
        self.dialect = dialect
        self._unread = b""

    def close(self) -> None:
        self.socket.close()

    def log_in(self, user: str) -> None:
        self.socket.send(self.dialect.login(user))
        self.check(b"", Counter([LOGGED_IN]))

    def pipeline(self, batch: Batch) -> float:
        """Send as fast as the server reads. Gives the seconds until the last order's answer."""
        unsent, chunks, tail = memoryview(batch.data), [], b""
        start = perf_counter()
        deadline = start + PATIENCE_S
        while batch.last_token not in tail:
            readable, writable, _ = select.select(
                [self.socket], [self.socket] if unsent else [], [], 1
            )
            if writable:
                unsent = unsent[self.socket.send(unsent[:_CHUNK_BYTES]) :]
                deadline = perf_counter() + PATIENCE_S
            if readable:
                chunks.append(self.receive())
                tail = (tail + chunks[-1][-_TAIL_BYTES:])[-_TAIL_BYTES:]
            if perf_counter() > deadline:
                raise BenchmarkError(f"port {self._port} did not answer the last request")
        seconds = perf_counter() - start
        self.check(b"".join(chunks), batch.replies)
        return seconds

    def receive(self) -> bytes:
        if not (data := self.socket.recv(_CHUNK_BYTES)):
            raise BenchmarkError(f"port {self._port} closed the connection")
        return data

    def check(self, data: bytes, expected: Counter[str]) -> None:
        """These bytes, and any still to come, must hold exactly the expected replies."""
        found: Counter[str] = Counter()
        deadline = perf_counter() + PATIENCE_S
        while True:
            data, end = self._unread + data, 0
            for kind, end in self.dialect.replies(data):  # noqa: B007
                if kind:
                    found[kind] += 1
            self._unread = data[end:]
            if found == expected:
                return
            if not found <= expected or perf_counter() > deadline:
                replies = dict(found.most_common(5))
                raise BenchmarkError(f"port {self._port} replied {replies}, not {dict(expected)}")
            data = self.receive() if select.select([self.socket], [], [], 1)[0] else b""


@contextmanager
def logged_in(port: int, dialect: Dialect, user: str = USER) -> Iterator[Client]:
    with closing(Client(port, dialect)) as client:
        client.log_in(user)
        yield client
