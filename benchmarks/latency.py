"""The round trip of a lone order, against an echo of the same bytes."""

import socket
import struct
from collections import Counter
from pathlib import Path
from statistics import median
from time import perf_counter_ns

from benchmarks.figure import BenchmarkError, Figure
from benchmarks.rig import PATIENCE_S, Rig, connect, packet, python, reply_types
from exchange.prices import CENT, DOLLAR
from protocols.schemas.ouch42 import EnterOrder
from protocols.soupbintcp import SERVER_HEARTBEAT

_TURNS = 100
_ORDERS_A_TURN = 100


def round_trip(scale: float) -> list[Figure]:
    ours_ns: list[int] = []
    echo_ns: list[int] = []
    with (
        Rig() as rig,
        python(str(Path(__file__).with_name("echo.py")), ready="ready") as (_, banner),
        connect(int(banner.split()[0])) as echo,
    ):
        for connection in (rig.client, echo):
            _block(connection)
        for turn in range(int(_TURNS * scale) + 1):
            orders = [
                packet(EnterOrder(f"{turn}N{n}", "B", 100, "ZVZZT", 10 * DOLLAR - n % 20 * CENT))
                for n in range(_ORDERS_A_TURN)
            ]
            found = reply_types(_one_at_a_time(rig.client, orders, ours_ns))
            if found != Counter(A=len(orders)):
                raise BenchmarkError(f"{len(orders)} orders were answered by {dict(found)}")
            rig.drain_feed()
            _one_at_a_time(echo, orders, echo_ns)
    return [
        Figure(
            name="round trip of a lone order, median",
            value=median(ours_ns) / 1000,
            unit="µs",
            baseline=median(echo_ns) / 1000,
            baseline_name="uvloop echo",
            at_most=1.5,
        )
    ]


def _block(connection: socket.socket) -> None:
    """With the kernel's time-out: Python's own would add a poll to each call."""
    connection.setblocking(True)
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, struct.pack("ll", PATIENCE_S, 0))


def _one_at_a_time(connection: socket.socket, requests: list[bytes], times_ns: list[int]) -> bytes:
    replies = []
    for request in requests:
        start_ns = perf_counter_ns()
        connection.send(request)
        while (reply := connection.recv(4096)) == SERVER_HEARTBEAT:
            pass
        times_ns.append(perf_counter_ns() - start_ns)
        replies.append(reply)
    return b"".join(replies)
