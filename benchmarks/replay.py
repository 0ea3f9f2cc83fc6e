"""A gzipped day file at `--speed max`, against itch-book's `verify` of the same file."""

import gzip
import io
import re
import select
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

from benchmarks.day import write_day
from benchmarks.figure import BenchmarkError, Figure, rate_figure
from benchmarks.rig import HOST, PATIENCE_S, python
from openbell.clients.control.client import ControlClient
from protocols.moldudp64 import header
from protocols.soupbintcp.framing import END_OF_SESSION, login_request
from protocols.stream import payloads

_MESSAGES = 2_000_000
_SYMBOLS = 500
_POLL_S = 0.005
_LEAST_RATE = 2000  # messages a second, under which a run is taken to have stopped


class _Day(NamedTuple):
    path: Path
    messages: list[bytes]
    baseline: tuple[str, float]


class _Served(NamedTuple):
    session: str
    ports: dict[str, int]


def replay(scale: float) -> list[Figure]:
    """A gzipped day played into the books at `--speed max`, with no client."""
    with _day(scale) as day:
        # The last message, End of Messages, waits for the server to stop.
        seconds, last = _time_mold(day, len(day.messages) - 1)
        if last[:1] + last[5:11] != day.messages[-2][:1] + day.messages[-2][5:11]:
            raise BenchmarkError("the feed does not have one message for each of the file's")
    return [rate_figure("replay, 500 symbols", len(day.messages) / seconds, day.baseline)]


def as_is(scale: float) -> list[Figure]:
    """A gzipped day sent with `--as-is` at `--speed max`, over each transport in turn."""
    with _day(scale) as day:
        mold_s, last = _time_mold(day, len(day.messages), "--as-is")
        soup_s, received = _time_soup(day)
    if last != day.messages[-1] or received != day.messages:
        raise BenchmarkError("the feed is not the file's own messages")
    return [
        rate_figure(f"a file as it is, over {name}", len(received) / seconds, day.baseline)
        for name, seconds in (("MoldUDP64", mold_s), ("SoupBinTCP", soup_s))
    ]


@contextmanager
def _day(scale: float) -> Iterator[_Day]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "20150713.BX_ITCH_50.gz")
        write_day(path, max(int(_MESSAGES * scale), 10 * _SYMBOLS), _SYMBOLS)
        messages = payloads(gzip.decompress(path.read_bytes()))
        yield _Day(path, messages, ("itch-book's verify", len(messages) / _time_verify(path)))


def _time_verify(path: Path) -> float:
    try:
        from itch_book.cli import main
    except ImportError:
        raise BenchmarkError("the baseline needs itch-book: pip install itch-book") from None
    start = perf_counter()
    with redirect_stdout(io.StringIO()) as output:
        if main(["verify", str(path)]):
            raise BenchmarkError(f"itch-book finds fault with the file:\n{output.getvalue()}")
    return perf_counter() - start


@contextmanager
def _held(day: _Day, *flags: str) -> Iterator[_Served]:
    command = ["-m", "openbell", "serve", "--base-port", "0", "--replay", str(day.path)]
    with python(*command, "--speed", "max", "--hold", *flags, ready="openbell ready") as (
        _,
        banner,
    ):
        found = re.findall(r"^  (\S+) +\w+://\S+:(\d+)", banner, re.MULTILINE)
        session = re.findall(r"session (\S+)", banner)[0]
        yield _Served(session, {name: int(port) for name, port in found})


def _time_mold(day: _Day, last: int, *flags: str) -> tuple[float, bytes]:
    """Until that message can be re-requested. The feed's destination is bound, but not read."""
    with (
        socket.socket(type=socket.SOCK_DGRAM) as feed,
        socket.socket(type=socket.SOCK_DGRAM) as requests,
    ):
        feed.bind((HOST, 0))
        with _held(day, "--feed", f"{HOST}:{feed.getsockname()[1]}", *flags) as served:
            requests.connect((HOST, served.ports["rerequest"]))
            control = ControlClient(HOST, served.ports["control"])
            control.status()  # the server imports its control API for the first request
            start = perf_counter()
            control.move_clock("+0s")
            while not select.select([requests], [], [], _POLL_S)[0]:
                if perf_counter() - start > PATIENCE_S + last / _LEAST_RATE:
                    raise BenchmarkError(f"message {last:,} never came")
                requests.send(header(served.session, last, 1))
            return perf_counter() - start, requests.recv(2048)[22:]


def _time_soup(day: _Day) -> tuple[float, list[bytes]]:
    with (
        _held(day, "--as-is") as served,
        socket.create_connection((HOST, served.ports["itch"]), PATIENCE_S) as client,
    ):
        start, chunks = perf_counter(), []
        client.send(login_request("BENCH", "openbell", "", 1))
        while chunk := client.recv(1 << 18):
            chunks.append(chunk)
        seconds = perf_counter() - start
    data = b"".join(chunks)
    if not data.endswith(END_OF_SESSION):
        raise BenchmarkError("the session did not end")
    return seconds, [packet[1:] for packet in payloads(data) if packet[:1] == b"S"]
