"""Time for which a client did not run is not the server's silence."""

import asyncio
import json
import signal
import subprocess
import time
from contextlib import asynccontextmanager

import pytest
from fixtures import OPENBELL

from openbell import FixClient, MoldFeed, OuchClient, SoupFeed
from openbell.clients.errors import ConnectError, ConnectionLostError

HOST = "127.0.0.1"
TIMEOUT_S = 0.6


@asynccontextmanager
async def both_asleep(served):
    """What is begun in here is in mid-flight when the server and this process stop together."""
    served.process.send_signal(signal.SIGSTOP)
    yield
    await asyncio.sleep(0.05)
    time.sleep(TIMEOUT_S + 0.1)
    await asyncio.sleep(0.1)  # we wake first
    served.process.send_signal(signal.SIGCONT)


async def test_logins_answers_snapshots_and_logouts_outlast_a_sleep(serve):
    served = serve()
    ports, patience = served.ports, {"timeout_s": TIMEOUT_S}
    trader, leaver, late = (OuchClient(HOST, ports["ouch"], user=u, **patience) for u in "ABC")
    fix = FixClient(HOST, ports["fix"], user="D", **patience)
    feed = SoupFeed((HOST, ports["itch"]), snapshot=(HOST, ports["glimpse"]), **patience)
    await asyncio.gather(trader.connect(), leaver.connect())

    async with both_asleep(served):
        last = leaver.enter("buy", 100, "ZVZZT", "9.00")
        ticket = trader.enter("buy", 100, "ZVZZT", "10.00")
        waits = asyncio.gather(
            ticket, leaver.logout(), late.connect(), fix.connect(), feed.connect()
        )
    await waits

    assert [type(each.answer).__name__ for each in (ticket, last)] == ["Accepted"] * 2
    await asyncio.gather(trader.abort(), late.abort(), fix.abort(), feed.close())


async def test_a_mold_subscriber_outlasts_a_sleep_but_not_a_silent_server(serve, listen):
    spare = listen()
    address = spare.socket.getsockname()
    spare.socket.close()
    served = serve("--feed", spare.address)
    trader = OuchClient(HOST, served.ports["ouch"], user="A")
    feed = MoldFeed(address, (HOST, served.ports["rerequest"]), timeout_s=TIMEOUT_S)

    async def next_order():
        while type(await feed.receive()).__name__ != "AddOrder":
            pass

    async with trader, feed:
        trader.enter("buy", 100, "ZVZZT", "10.00")
        await next_order()
        async with both_asleep(served):
            trader.enter("buy", 100, "ZVZZT", "10.00")
            waiting = asyncio.create_task(next_order())
        await waiting

        served.process.send_signal(signal.SIGSTOP)
        with pytest.raises(ConnectionLostError, match="no MoldUDP64 packet"):
            await next_order()
        with pytest.raises(ConnectError, match="did not answer a login"):
            await OuchClient(HOST, served.ports["ouch"], user="B", timeout_s=0.1).connect()
        served.process.send_signal(signal.SIGCONT)


async def test_the_load_tool_outlasts_a_sleep_at_its_login_and_in_its_run(server):
    """The server shares this process, so it answers only while the test lets the loop run."""
    flags = ["--port", server.ports["ouch"], "--timeout", TIMEOUT_S, "--duration", 0.5]
    command = [*OPENBELL, "load", *map(str, flags), "--window", "10", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as load:
        for is_time in (lambda: server.connections, lambda: server.core.exchange.engine.refs):
            while not is_time() and load.poll() is None:
                await asyncio.sleep(0)
            time.sleep(0.05)
            load.send_signal(signal.SIGSTOP)
            time.sleep(TIMEOUT_S + 0.1)
            load.send_signal(signal.SIGCONT)
            time.sleep(0.1)
        printed, _ = await asyncio.to_thread(load.communicate)
    assert load.returncode == 0
    assert json.loads(printed)["unanswered"] == 0
