"""The feed subscribers, on real sockets."""

import asyncio
import random
import shutil
import socket
import subprocess
import sys
from contextlib import asynccontextmanager
from time import time_ns

import pytest

import openbell
from exchange.day import DAY_NS
from openbell import MoldFeed, OuchClient, SoupFeed

HOST = "127.0.0.1"


class LossyRelay(asyncio.DatagramProtocol):
    """Between the exchange and a subscriber: drops, repeats and delays packets and requests."""

    def __init__(self):
        self.chance = random.Random(1)
        self.subscriber = self.requests = self.asker = None

    def connection_made(self, transport):
        self.transport = transport
        self.address = transport.get_extra_info("sockname")

    def datagram_received(self, data, sender):
        if sender == self.requests:
            to = self.asker
        elif len(data) == 20 and data[18:] not in (b"\0\0", b"\xff\xff"):
            self.asker, to = sender, self.requests
        else:
            to = self.subscriber
        for _ in range(self.chance.choice([0, 1, 1, 1, 2]) if to else 0):
            delay_s = self.chance.random() / 200
            asyncio.get_running_loop().call_later(delay_s, self.transport.sendto, data, to)


@pytest.fixture
async def relay():
    loop = asyncio.get_running_loop()
    transport, protocol = await loop.create_datagram_endpoint(LossyRelay, (HOST, 0))
    yield protocol
    protocol.subscriber = protocol.requests = protocol.asker = None
    await asyncio.sleep(0.01)  # for the delayed packets
    transport.close()


@pytest.fixture
async def server(start_server, relay):
    started = await start_server(feed=f"{HOST}:{relay.address[1]}", start="2015-07-13 10:00:00")
    relay.requests = (HOST, started.ports["rerequest"])
    return started


@asynccontextmanager
async def subscribe(kind, server, relay, snapshot=False):
    glimpse = (HOST, server.ports["glimpse"]) if snapshot else None
    if kind is SoupFeed:
        feed = SoupFeed((HOST, server.ports["itch"]), snapshot=glimpse)
    else:
        feed = MoldFeed((HOST, 0), relay.address, snapshot=glimpse)
    async with feed:
        relay.subscriber = feed.address if kind is MoldFeed else None
        yield feed


async def trade(server, count, seed=0):
    chance, tokens = random.Random(seed), []
    async with OuchClient(port=server.ports["ouch"], user="FLOW") as client:
        for _ in range(count):
            shares, price = chance.randint(1, 500), chance.randint(995, 1005) * 100
            if tokens and chance.random() < 0.3:
                client.cancel(chance.choice(tokens), chance.choice([0, 50]))
                tokens.append(client.replace(chance.choice(tokens), shares, price).token)
            else:
                side, display = chance.choice("BS"), chance.choice("YYAN")
                reply = await client.enter(side, shares, "ZVZZT", price, display=display)
                tokens.append(reply.token)


async def catch_up(feed, server):
    while feed.sequence <= server.core.feed.stream.count:
        await feed.receive()


def assert_same_book(feed, server):
    ours, theirs = feed.market["ZVZZT"], server.core.exchange.book("ZVZZT")
    for levels, ladder in ((ours.bids(), theirs.bids), (ours.offers(), theirs.offers)):
        found = {(o.ref, o.price, o.shares) for level in levels for o in level.orders.values()}
        parts = [part for level in ladder.levels for part in level.parts() if part.displayed]
        assert found == {(part.ref, abs(part.displayed), part.shares) for part in parts}
        assert found


@pytest.mark.parametrize("kind", [MoldFeed, SoupFeed])
@pytest.mark.parametrize("snapshot", [False, True])
async def test_joining_during_trading_gives_the_exchanges_book(server, relay, kind, snapshot):
    await trade(server, 150)
    trading = asyncio.create_task(trade(server, 150, seed=1))
    async with subscribe(kind, server, relay, snapshot) as feed:
        assert (feed.sequence > 100) == snapshot
        await trading
        await catch_up(feed, server)
        assert_same_book(feed, server)
        assert kind is SoupFeed or feed.requests_sent


@pytest.mark.parametrize("kind", [MoldFeed, SoupFeed])
async def test_iterating_again_follows_the_next_day(server, relay, kind):
    async with subscribe(kind, server, relay) as feed:
        await trade(server, 30)
        await feed.receive()
        first_day, now_ns = feed.session, time_ns()
        server.core.clock.set(server.core.clock.market_ns(now_ns) + DAY_NS, now_ns)
        assert [message async for message in feed][-1].event_code == "C"
        await trade(server, 30)
        assert (await anext(feed)).event_code == "O"
        await catch_up(feed, server)
        assert feed.session != first_day
        assert_same_book(feed, server)


async def test_a_dropped_soup_feed_resumes(server, relay):
    async with subscribe(SoupFeed, server, relay, snapshot=True) as feed:
        for connection in list(server.connections):
            connection.abort()
        await trade(server, 50)
        with pytest.raises(openbell.ConnectionLostError):
            await catch_up(feed, server)
        await feed.connect()
        await catch_up(feed, server)
        assert_same_book(feed, server)


async def test_junk_is_not_a_sign_of_life_and_a_unicast_port_is_not_shared():
    async with MoldFeed((HOST, 0), (HOST, 0), timeout_s=0.2) as feed:
        with pytest.raises(openbell.ConnectError, match="room for one subscriber"):
            await MoldFeed(feed.address, (HOST, 0)).connect()
        with socket.socket(type=socket.SOCK_DGRAM) as stranger:
            stranger.sendto(b"junk", feed.address)
        with pytest.raises(openbell.ConnectionLostError, match="no MoldUDP64 packet"):
            await feed.receive()


async def test_a_snapshot_from_the_wrong_port(server):
    itch = (HOST, server.ports["itch"])
    with pytest.raises(openbell.FeedError, match="is it a GLIMPSE port"):
        await SoupFeed(itch, snapshot=itch, timeout_s=0.2).connect()


MULTICAST = """
import asyncio
from openbell import MoldFeed, OuchClient
from openbell.server.server import Server
from openbell.language.config import Config
from openbell.core.settings import Settings

async def main():
    group = ("239.1.2.3", 26400)
    async with MoldFeed(group) as one, MoldFeed(group) as two:
        async with Server(Settings(Config(feed="239.1.2.3:26400"))), OuchClient(user="A") as client:
            await client.enter("buy", 100, "AAPL", "10.00")
        for feed in (one, two):
            prices = [message.price async for message in feed if hasattr(message, "price")]
            print(prices, feed.requests_sent)

asyncio.run(main())
"""


def test_two_subscribers_share_a_multicast_group():
    inside = ["unshare", "-rn", "sh", "-c", 'ip link set lo up multicast on && exec "$@"', "-"]
    if not shutil.which("unshare") or subprocess.run([*inside, "true"]).returncode:
        pytest.skip("cannot make a network namespace")
    command = [*inside, sys.executable, "-P", "-c", MULTICAST]
    assert subprocess.check_output(command, text=True) == "[100000] 0\n" * 2
