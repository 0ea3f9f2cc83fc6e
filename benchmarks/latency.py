"""One request in flight on a connection: a lone client's round trip, and the rate of a hundred."""

import selectors
import socket
import struct
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from time import perf_counter, perf_counter_ns, process_time

from benchmarks.client import Client, logged_in
from benchmarks.dialects import OUCH42, POE, Dialect
from benchmarks.figure import BenchmarkError, Figure, rate_figure
from benchmarks.peers import PARITY_OF_ECHO, PARITY_OF_PARSE, Peers, stand_in
from benchmarks.race import MESSAGES, course, scaled
from benchmarks.rig import PATIENCE_S, Rig, connect, python, serve_has
from benchmarks.script import ACCEPTED, CANCELED, MIDDLE, SYMBOL, Order
from exchange.prices import CENT
from protocols.soupbintcp import SERVER_HEARTBEAT

_TURNS = 100
_ORDERS_A_TURN = 100
_CLIENTS = 100
_CROWD_TURNS = 5
_CROWD_ORDERS_A_TURN = 60  # for each client


def _orders(turn: int, count: int, buy: bool = True) -> list[Order]:
    tick = -CENT if buy else CENT
    numbers = range(turn * count, (turn + 1) * count)
    return [Order(n + 1, SYMBOL, buy, 100, MIDDLE + (1 + n % 20) * tick) for n in numbers]


def _exchanges(rig: Rig, peers: Peers) -> list[tuple[int, Dialect]]:
    return [(rig.ports["ouch"], OUCH42), *([(peers.parity, POE)] if peers.parity else [])]


def _warm_up(port: int, dialect: Dialect, scale: float) -> None:
    laid = course(dialect, scaled(MESSAGES // 10, scale), clear=True)
    assert laid.clearing is not None
    with logged_in(port, dialect, "WARM") as client:
        for batch in [*laid.untimed, *laid.timed, laid.clearing]:
            client.pipeline(batch)


def round_trip(peers: Peers, scale: float) -> list[Figure]:
    with Rig() as rig:
        echo_us, ours_us, *theirs_us = _medians_us(_exchanges(rig, peers), scale)
    measured = {"round trip, median": ours_us}
    # Apart from the others, since a server that spins would take a core from them.
    if serve_has("--busy-poll"):
        with Rig("--busy-poll") as rig:
            _, spinning_us = _medians_us([(rig.ports["ouch"], OUCH42)], scale)
        measured["round trip, median, --busy-poll"] = spinning_us
    parity = "Parity" if theirs_us else f"Parity taken as {PARITY_OF_ECHO} of uvloop echo"
    parity_us = theirs_us[0] if theirs_us else PARITY_OF_ECHO * echo_us
    return [
        Figure(
            name=name,
            value=value_us,
            unit="µs",
            baseline=baseline_us,
            baseline_name=baseline,
            at_most=at_most,
            aim_at_most=aim,
        )
        for name, value_us in measured.items()
        for baseline, baseline_us, at_most, aim in [
            ("uvloop echo", echo_us, 1.5, None),
            (parity, parity_us, None, 1),
        ]
    ]


def _medians_us(exchanges: list[tuple[int, Dialect]], scale: float) -> list[float]:
    """The echo server's, then each exchange's."""
    for port, dialect in exchanges:
        _warm_up(port, dialect, scale)
    with ExitStack() as stack:
        script = str(Path(__file__).with_name("echo.py"))
        _, banner = stack.enter_context(python(script, ready="ready"))
        echo = stack.enter_context(connect(int(banner.split()[0])))
        clients = [stack.enter_context(logged_in(*exchange)) for exchange in exchanges]
        for connection in (echo, *(client.socket for client in clients)):
            _block(connection)
        echo_ns: list[int] = []
        exchanges_ns: list[list[int]] = [[] for _ in exchanges]
        for turn in range(scaled(_TURNS, scale)):
            orders = _orders(turn, _ORDERS_A_TURN)
            _one_at_a_time(echo, [OUCH42.enter(order) for order in orders], echo_ns)
            for client, times_ns in zip(clients, exchanges_ns, strict=True):
                requests = [client.dialect.enter(order) for order in orders]
                replies = _one_at_a_time(client.socket, requests, times_ns)
                client.check(replies, Counter({ACCEPTED: len(orders)}))
    return [median(times_ns) / 1000 for times_ns in (echo_ns, *exchanges_ns)]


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


class Crowd:
    """Clients that each enter a passive order, await the answer, cancel it, and await that."""

    def __init__(self, stack: ExitStack, port: int, dialect: Dialect) -> None:
        self._clients = [
            stack.enter_context(logged_in(port, dialect, f"C{n}")) for n in range(_CLIENTS)
        ]
        self._selector = stack.enter_context(selectors.DefaultSelector())
        self.answered = 0
        self.seconds = 0.0
        self.busy_s = 0.0

    def take_turn(self, turn: int, count: int) -> None:
        unsent = [
            _requests(c, _orders(turn, count, n % 2 == 0)) for n, c in enumerate(self._clients)
        ]
        replies: list[list[bytes]] = [[] for _ in self._clients]
        for client, requests, received in zip(self._clients, unsent, replies, strict=True):
            work = client.socket, requests, received
            self._selector.register(client.socket, selectors.EVENT_READ, work)
        start_s, start_busy_s = perf_counter(), process_time()
        for client, requests in zip(self._clients, unsent, strict=True):
            client.socket.send(requests.pop())
        self._converse()
        self.seconds += perf_counter() - start_s
        self.busy_s += process_time() - start_busy_s
        for client, received in zip(self._clients, replies, strict=True):
            client.check(b"".join(received), Counter({ACCEPTED: count, CANCELED: count}))
            self.answered += 2 * count

    def _converse(self) -> None:
        talking = len(self._clients)
        deadline = perf_counter() + PATIENCE_S
        while talking:
            if perf_counter() > deadline:
                raise BenchmarkError(f"{talking} of {_CLIENTS} clients were left waiting")
            for key, _ in self._selector.select(1):
                connection, requests, received = key.data
                reply = connection.recv(256)
                if not reply:
                    raise BenchmarkError("the exchange closed a client's connection")
                received.append(reply)
                if not reply.replace(SERVER_HEARTBEAT, b""):
                    continue
                if requests:
                    connection.send(requests.pop())
                else:
                    self._selector.unregister(connection)
                    talking -= 1


def _requests(client: Client, orders: list[Order]) -> list[bytes]:
    """Last first."""
    dialect = client.dialect
    return [make(order) for order in reversed(orders) for make in (dialect.cancel, dialect.enter)]


def clients(peers: Peers, scale: float) -> list[Figure]:
    with ExitStack() as stack:
        rig = stack.enter_context(Rig())
        exchanges = _exchanges(rig, peers)
        for port, dialect in exchanges:
            _warm_up(port, dialect, scale)
        crowds = [Crowd(stack, port, dialect) for port, dialect in exchanges]
        for turn in range(_CROWD_TURNS):
            for crowd in crowds:
                crowd.take_turn(turn, scaled(_CROWD_ORDERS_A_TURN, scale))
    ours, *theirs = (crowd.answered / crowd.seconds for crowd in crowds)
    parity = ("Parity", theirs[0]) if theirs else stand_in("Parity", PARITY_OF_PARSE, scale)
    # Near 100%, the rate is the limit of this process and not of the server.
    busy = 100 * crowds[0].busy_s / crowds[0].seconds
    return [
        rate_figure(f"{_CLIENTS} clients, one in flight each", ours, parity, at_least=1, aim=2),
        Figure(name="  the clients' own time busy", value=busy, unit="%"),
    ]
