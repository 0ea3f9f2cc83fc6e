"""500 clients trade with each other at once, while 50 subscribers read the feed."""

import asyncio
import socket
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from time import monotonic, perf_counter

import uvloop

from benchmarks.figure import BenchmarkError, Figure
from benchmarks.rig import HOST, Rig, packet
from protocols.errors import SequenceError
from protocols.moldudp64.sequencer import RETRY_S, Sequencer
from protocols.schemas import codec, itch50, ouch42
from protocols.schemas.soupbintcp import LoginRequest
from protocols.soupbintcp import CLIENT_HEARTBEAT
from protocols.stream import record

CLIENTS = 500
SUBSCRIBERS = 50  # half over SoupBinTCP, and half over MoldUDP64 with re-requests
_ORDERS = 100  # for each client
_PATIENCE_S = 120


def crowd(scale: float) -> list[Figure]:
    count = max(2, round(_ORDERS * scale))
    with ExitStack() as stack:
        listeners = [stack.enter_context(_listener()) for _ in range(SUBSCRIBERS // 2)]
        flags = [f"--feed={HOST}:{each.getsockname()[1]}" for each in listeners]
        rig = stack.enter_context(Rig(*flags))
        try:
            seconds, replies, feeds = uvloop.run(_run(rig.ports, listeners, count))
        except (TimeoutError, SequenceError) as error:
            raise BenchmarkError(f"some messages never came: {error!r}") from None
    check(replies, feeds, count)
    name = f"{CLIENTS} clients, {SUBSCRIBERS} feeds, none lost"
    return [Figure(name=name, value=CLIENTS * count / seconds, unit="/s")]


def check(replies: list[list[bytes]], feeds: list[list[bytes]], count: int) -> None:
    """Each order is accepted and filled once, and every subscriber has the same trades."""
    matches = []
    for client, messages in enumerate(replies):
        accepted = [codec.decode(ouch42.Accepted, m) for m in messages if m[:1] == b"A"]
        fills = [codec.decode(ouch42.Executed, m) for m in messages if m[:1] == b"E"]
        tokens = _tokens(client, count)
        if [m.token for m in accepted] != tokens or sorted(m.token for m in fills) != tokens:
            raise BenchmarkError(f"client {client} did not have each order accepted and filled")
        matches += [fill.match_number for fill in fills]
    if any(feed != feeds[0] for feed in feeds):
        raise BenchmarkError("the subscribers did not all read the same feed")
    printed = [
        codec.decode(itch50.OrderExecuted, m).match_number for m in feeds[0] if m[:1] == b"E"
    ]
    if sorted(printed * 2) != sorted(matches):
        raise BenchmarkError("the feed's trades are not the clients'")


def _tokens(client: int, count: int) -> list[str]:
    return [f"C{client}N{number:06d}" for number in range(count)]


def _orders(client: int, count: int) -> bytes:
    """As many buy as sell, at one price, so every order is filled in the end."""
    side, tokens = "BS"[client % 2], _tokens(client, count)
    return b"".join(packet(ouch42.EnterOrder(t, side, 100, "ZVZZT", 100_000)) for t in tokens)


def _listener() -> socket.socket:
    listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    listener.bind((HOST, 0))
    listener.setblocking(False)
    return listener


async def _run(
    ports: dict[str, int], listeners: list[socket.socket], count: int
) -> tuple[float, list[list[bytes]], list[list[bytes]]]:
    trades = CLIENTS * count // 2
    clients = [await _log_in(ports["ouch"], f"C{n}") for n in range(CLIENTS)]
    readers = [await _log_in(ports["itch"], f"F{n}") for n in range(SUBSCRIBERS - len(listeners))]
    orders = [_orders(client, count) for client in range(CLIENTS)]
    writers = [writer for _, writer in clients + readers]
    beating = asyncio.create_task(_heartbeats(writers))
    start = perf_counter()
    for (_, writer), data in zip(clients, orders, strict=True):
        writer.write(data)
    try:
        async with asyncio.timeout(_PATIENCE_S):
            found = await asyncio.gather(
                *(_read_soup(reader, count) for reader, _ in clients),
                *(_read_soup(reader, trades) for reader, _ in readers),
                *(_read_mold(listener, ports["rerequest"], trades) for listener in listeners),
            )
        return perf_counter() - start, found[:CLIENTS], found[CLIENTS:]
    finally:
        beating.cancel()
        for writer in writers:
            writer.close()


async def _log_in(port: int, user: str) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
    reader, writer = await asyncio.open_connection(HOST, port)
    writer.write(record(codec.encode(LoginRequest(user, "openbell", "", 1))))
    return reader, writer


async def _heartbeats(writers: Iterable[asyncio.StreamWriter]) -> None:
    while True:
        await asyncio.sleep(1)
        for writer in writers:
            writer.write(CLIENT_HEARTBEAT)


async def _read_soup(reader: asyncio.StreamReader, executions: int) -> list[bytes]:
    """Up to the last execution, which is type E in both OUCH and ITCH."""
    messages, data = [], b""
    while executions > 0:
        if not (more := await reader.read(1 << 16)):
            raise BenchmarkError("the server closed a connection")
        data, at = data + more, 0
        while at + 2 <= len(data) and (end := at + 2 + (data[at] << 8 | data[at + 1])) <= len(data):
            if data[at + 2] == ord("S"):
                messages.append(data[at + 3 : end])
                executions -= data[at + 3] == ord("E")
            at = end
        data = data[at:]
    return messages


async def _read_mold(listener: socket.socket, request_port: int, executions: int) -> list[bytes]:
    loop, sequencer = asyncio.get_running_loop(), Sequencer()
    messages: list[bytes] = []
    while executions > 0:
        if taken := sequencer.take():
            messages += taken
            executions -= sum(message[0] == ord("E") for message in taken)
            continue
        if request := sequencer.request(monotonic()):
            listener.sendto(request, (HOST, request_port))
        with suppress(TimeoutError):
            async with asyncio.timeout(RETRY_S):
                sequencer.receive(await loop.sock_recv(listener, 2048), monotonic())
    return messages
