"""SoupBinTCP over real connections: nobody's trouble is anybody else's."""

import asyncio
import logging
import signal
import socket
import struct

import pytest
import uvloop
from raw_wire import HEARTBEAT, LOGOUT, enter, like, login, read_itch, read_mold, read_ouch

from openbell.core.settings import Settings
from openbell.language.config import Config
from openbell.server.server import Server
from protocols.session import BATCH_MESSAGES


@pytest.fixture(autouse=True)
def _log_everything(caplog):
    caplog.set_level(logging.INFO, "openbell")


def orders(count, **fields):
    return b"".join(enter(number, **fields) for number in range(count))


def reset(sock):
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))


def shrink_buffers(server):
    """Have the kernel hold little, so that a few thousand messages block a writer."""
    for connection in server.connections:
        sock = connection._transport.get_extra_info("socket")
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)


async def test_the_log_says_why_and_never_shows_a_password(server, raw, caplog):
    bystander = await raw(server, "BOB")
    refused = await raw(server, password="hunter2")
    assert (refused.accepted, await refused.rest()) == (b"JA", [])
    assert (await raw(server, "BOB")).accepted == b""
    for last_words in (b"\0\0" + orders(5000), LOGOUT, login(password="hunter2")):
        client = await raw(server, sequence=0)
        client.send(last_words)
        assert await client.rest() == []
    bystander.send(enter("A"))
    assert await bystander.replies(2) == [like("S"), like("A")]
    assert [line.partition("closed: ")[2] for line in caplog.messages if "closed" in line] == [
        "login refused for 'ALICE': wrong password",
        "login refused for 'BOB': it is logged in already",
        "a SoupBinTCP packet has length 0",
        "the client logged out",
        "a second Login Request on one connection",
    ]
    assert not any(word in line.lower() for line in caplog.messages for word in ("hunt", "openb"))


async def test_heartbeats_and_time_outs_follow_real_time(start_server, raw, caplog):
    server = await start_server(clock="manual", login_timeout_s=0.1, idle_timeout_s=1.5)
    silent, idle = await raw(server, None), await raw(server, sequence=0)
    assert await silent.packet() == b""
    assert await idle.packet() == b"H"
    assert await idle.rest() == []
    assert "no Login Request for 0.1 s" in caplog.text
    assert "('ALICE') closed: nothing heard for 1.5 s" in caplog.text


async def test_only_listed_accounts_log_in_and_only_at_their_own_ports(start_server, raw):
    alice = {"name": "alice", "protocol": "ouch", "password": "Secret"}
    server = await start_server(account=[alice, {"name": "TAPE", "protocol": "feed"}])
    for user, service, password, answer in [
        ("BOB", "ouch", "openbell", b"J"),
        ("ALICE", "ouch", "openbell", b"J"),
        ("ALICE", "itch", "secret", b"J"),
        ("TAPE", "ouch", "openbell", b"J"),
        ("ALICE", "ouch", "SECRET", b"A"),
        ("TAPE", "itch", "openbell", b"A"),
    ]:
        assert (await raw(server, user, service, password=password)).accepted[:1] == answer


async def test_a_client_that_stops_reading_holds_up_nobody_and_loses_nothing(server, raw):
    stuck, bob = await raw(server), await raw(server, "BOB")
    shrink_buffers(server)
    stuck.writer.transport.pause_reading()
    stuck.send(orders(10_000) + enter("LAST", stock="AAPL"))
    bob.send(enter("B", "S", stock="AAPL"))
    assert (await bob.replies(3))[-1] == like("E", token="B")
    assert any(connection.session.has_output() for connection in server.connections)
    stuck.writer.transport.resume_reading()
    tokens = [message[9:23].rstrip() for message in await stuck.messages(10_003)]
    assert tokens[1:] == [b"%d" % number for number in range(10_000)] + [b"LAST"] * 2


async def test_a_flood_takes_turns_with_a_lone_order(server, raw):
    flooder, bob = await raw(server), await raw(server, "BOB")
    flooder.send(orders(8 * BATCH_MESSAGES))
    bob.send(enter("B"))
    assert (await bob.replies(2))[1].ref <= 3 * BATCH_MESSAGES


async def test_a_half_close_after_a_large_batch_gets_every_answer(serve, raw):
    served = serve()
    client = await raw(served)
    client.send(orders(10_000))
    client.writer.write_eof()
    answers = await client.rest()
    assert (len(answers), read_ouch(answers[-1][1:]).token) == (10_001, "9999")
    assert "closed: the client hung up" in served.log


@pytest.mark.parametrize("run", [uvloop.run, asyncio.run])
def test_a_reset_in_the_same_turn_as_an_order_harms_nobody(run, caplog):
    async def scenario():
        async with Server(Settings(Config(base_port=0))) as server:
            lost, tape, trader = [
                socket.create_connection(("127.0.0.1", server.ports[name]), timeout=5)
                for name in ("itch", "itch", "ouch")
            ]
            with lost, tape, trader:
                for sock in (lost, tape, trader):
                    sock.sendall(login(sequence=0))
                    assert (await asyncio.to_thread(sock.recv, 100))[2:3] == b"A"
                await asyncio.sleep(0)
                reset(lost)
                lost.close()
                trader.sendall(enter("A"))
                assert read_ouch((await asyncio.to_thread(trader.recv, 100))[3:]) == like("A")
                assert read_itch((await asyncio.to_thread(tape.recv, 100))[3:]) == like("A")

    run(scenario())
    assert not [record for record in caplog.records if record.levelno > logging.INFO]


async def test_a_reset_in_a_large_batch_can_be_mended_by_resending(serve, raw):
    served, batch = serve(), orders(10_000)
    first = await raw(served)
    first.send(batch)
    seen = await first.messages(500)
    reset(first.writer.get_extra_info("socket"))
    first.writer.transport.abort()
    while not (again := await raw(served)).accepted:
        pass  # until the server has met the reset
    again.send(batch + LOGOUT)
    stream = [payload[1:] for payload in await again.rest()]
    assert stream[:500] == seen
    assert [int(message[9:23]) for message in stream[1:]] == list(range(10_000))
    assert "Traceback" not in served.log


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
async def test_a_signal_ends_every_stream(serve, raw, listen, number):
    mold = listen()
    served = serve("--feed", mold.address)
    trader, tape = await raw(served), await raw(served, service="itch")
    await raw(served, None)
    served.process.send_signal(number)
    *_, end_of_day, last = await trader.rest()
    assert (read_ouch(end_of_day[1:]), last) == (like("S", code="E"), b"Z")
    *feed, last = await tape.rest()
    assert ([read_itch(p[1:]).code for p in feed[-3:]], last) == (list("MEC"), b"Z")
    while (heard := read_mold(await mold.datagram()))[2] != 0xFFFF:
        pass
    assert heard[1] == len(feed) + 1
    assert await asyncio.to_thread(served.process.wait) == 0
    assert "Traceback" not in served.log
    assert served.log.count("closed: the server is stopping") >= 2


async def test_stopping_waits_for_a_late_reader_but_not_for_a_stuck_one(serve, raw):
    served = serve()
    stuck, late = await raw(served, service="itch"), await raw(served, service="itch")
    trader = await raw(served)
    for client in (stuck, late):
        client.writer.transport.pause_reading()
    trader.send(orders(10_000))
    await trader.messages(10_001)
    served.process.terminate()
    assert (await trader.rest())[-1] == b"Z"
    # A heartbeat to a socket that is closed already would reset it, and lose what it still held.
    await asyncio.sleep(0.3)
    late.send(HEARTBEAT)
    late.writer.transport.resume_reading()
    assert (await late.rest())[-1] == b"Z"
    assert await asyncio.to_thread(served.process.wait) == 0
    assert "Traceback" not in served.log
