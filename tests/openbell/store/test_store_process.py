"""The real server: killed, stopped, out of disk, and struck by a bug."""

import asyncio
import os
import resource
import signal
import sys
from collections import Counter
from contextlib import suppress
from random import Random

import pytest
from fixtures import OPENBELL
from raw_wire import cancel, enter, like, mold_request, read_itch, read_mold, read_ouch

ROUNDS = int(os.environ.get("OPENBELL_KILL_ROUNDS", "3"))
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit and /proc")


async def hear(client, heard):
    """Until the connection breaks."""
    with suppress(ConnectionError, asyncio.IncompleteReadError):
        while payload := await client.packet():
            if payload[:1] == b"S":
                heard.append(payload[1:])


class Trader:
    """After a crash it sends again every order that it has seen no answer to."""

    def __init__(self, name, seed):
        self.name, self.random = name, Random(seed)
        self.heard, self.orders = [], {}

    def answers(self):
        return Counter(message[9:23].strip() for message in self.heard if message[:1] == b"A")

    def unanswered(self):
        answers = self.answers()
        return b"".join(order for token, order in self.orders.items() if token not in answers)

    async def flood(self, client, count):
        client.send(self.unanswered())
        for _ in range(count // 25):
            for _ in range(25):
                token, side = str(len(self.orders)), self.random.choice("BS")
                price = 100_000 + 100 * self.random.randint(-3, 3)
                self.orders[token.encode()] = enter(token, side, 100, price)
                client.send(self.orders[token.encode()] + cancel(str(len(self.orders) - 9)))
            await asyncio.sleep(0.001)


async def replay_from_1(raw, served, user, service, heard, session):
    client = await raw(served, user, service, session=session)
    assert client.accepted[:11] == b"A" + session.encode()
    assert await client.messages(len(heard)) == heard
    return client


@pytest.mark.timeout(60 + 20 * ROUNDS)
async def test_kill_9_under_load_loses_nothing_and_doubles_nothing(serve, raw, tmp_path):
    config = tmp_path / "config.toml"
    config.write_text('data = "data"\nsnapshot_bytes = 60_000')
    random, traders, feed = Random(9), [Trader(f"T{n}", n) for n in range(3)], []
    session, caught_out = "", 0
    for number in range(ROUNDS + 1):
        served = serve("--config", config, *["--fsync"] * (number % 2))
        session = session or (await raw(served, service="itch")).accepted[1:11].decode()
        clients = [
            await replay_from_1(raw, served, t.name, "ouch", t.heard, session) for t in traders
        ]
        subscriber = await replay_from_1(raw, served, "FEED", "itch", feed, session)
        if number == ROUNDS:
            break
        pairs = list(zip(traders, clients, strict=True))
        hearing = [hear(client, trader.heard) for trader, client in pairs]
        hearing = asyncio.gather(hear(subscriber, feed), *hearing)
        floods = asyncio.gather(*(trader.flood(client, 5000) for trader, client in pairs))
        goal = len(traders[0].heard) + random.randint(1, 1500)
        while len(traders[0].heard) < goal:
            await asyncio.sleep(0.001)
        served.process.kill()
        floods.cancel()
        await asyncio.gather(floods, hearing, return_exceptions=True)
        caught_out += any(trader.unanswered() for trader in traders)
    assert caught_out > ROUNDS // 2
    for trader, client in zip(traders, clients, strict=True):
        # Every order again, of which only those never seen may be accepted.
        client.send(b"".join(trader.orders.values()) + enter("last", stock="NOSUCH"))
        while trader.heard[-1][:1] != b"J":
            trader.heard += await client.messages(1)
        assert trader.answers() == dict.fromkeys(trader.orders, 1)
    assert len(list(tmp_path.glob("data/journal-*"))) > 1 or ROUNDS < 10  # snapshots were begun
    served.stop()
    replay = await asyncio.create_subprocess_exec(*OPENBELL, "replay", tmp_path / "data")
    assert await replay.wait() == 0


async def test_a_clean_stop_carries_on_the_soup_and_mold_session(serve, raw, listen, tmp_path):
    listener = listen()
    flags = ("--data", tmp_path / "data", "--feed", listener.address)
    served = serve(*flags)
    alice = await raw(served)
    alice.send(enter("a"))
    await alice.replies(2)
    served.process.send_signal(signal.SIGTERM)
    assert await alice.rest() == []  # no End of Session
    assert served.process.wait() == 0
    before = []
    with suppress(BlockingIOError):
        while True:
            before.append(read_mold(listener.socket.recv(2048)))
    session, count = before[0][0], sum(packet[2] for packet in before)
    assert count < 0xFFFF

    served = serve(*flags)
    alice = await raw(served, session=session, sequence=3)
    alice.send(cancel("a"))
    assert await alice.replies(1) == [like("C", token="a")]
    while not (packet := read_mold(await listener.datagram()))[3]:
        pass
    assert (packet[:3], read_itch(packet[3][0])) == ((session, count + 1, 1), like("D"))
    asker = listen()
    asker.socket.sendto(mold_request(session, 1, 3), ("127.0.0.1", served.ports["rerequest"]))
    assert read_mold(await asker.datagram())[3] == before[0][3][:3]


@linux_only
async def test_when_the_disk_takes_no_more_the_server_says_why_and_stops(serve, raw, tmp_path):
    served = serve("--data", tmp_path / "data")
    resource.prlimit(served.process.pid, resource.RLIMIT_FSIZE, (4000, 4000))
    alice, heard = await raw(served), []
    with suppress(ConnectionError):
        while payload := await alice.packet():
            heard.append(payload[1:])
            alice.send(enter(len(heard)))
    assert served.process.wait() == 1
    assert "journal-000000000001: File too large" in served.log
    assert "Traceback" not in served.log
    alice = await raw(serve("--data", tmp_path / "data"), sequence=0)
    assert int(alice.accepted[11:]) == len(heard) + 1 > 20


async def test_a_bug_releases_nothing_of_its_batch_and_spares_the_restart(
    start_server, raw, tmp_path, caplog
):
    def bug(event):
        if getattr(event, "open", 0) == 666:
            raise IndexError("the bug")

    server = await start_server(data=str(tmp_path))
    server.core.dispatcher.listeners.append(bug)
    alice, feed = await raw(server), await raw(server, service="itch", sequence=0)
    alice.send(enter("a"))
    await alice.replies(2)
    await feed.messages(1)
    alice.send(enter("b", "S") + enter("poison", shares=666))
    heard = []
    await asyncio.gather(hear(alice, heard), hear(feed, heard))
    assert heard == []
    assert "IndexError('the bug')" in server.core.failure
    assert "in bug" in caplog.text
    with pytest.raises(ConnectionError):
        await raw(server)
    server.data.close()

    alice = await raw(await start_server(data=str(tmp_path)), sequence=3)
    alice.send(cancel("a"))
    assert [read_ouch(m) for m in await alice.messages(1)] == [like("C", token="a", shares=100)]


@linux_only
async def test_without_a_directory_history_is_in_files_with_no_names(
    serve, raw, tmp_path, monkeypatch
):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    served = serve()
    heard = {}
    for user in ("ALICE", "BOB", "CAROL"):
        client = await raw(served, user)
        client.send(b"".join(enter(number) for number in range(1000)) + b"\x00\x01O")
        heard[user] = await client.rest()
    assert await (await raw(served)).messages(1001) == [p[1:] for p in heard["ALICE"]]
    descriptors = f"/proc/{served.process.pid}/fd"
    opened = [os.readlink(f"{descriptors}/{name}") for name in os.listdir(descriptors)]
    assert len([path for path in opened if path.startswith(str(scratch))]) == 1
    served.stop()
    assert list(scratch.iterdir()) == []
