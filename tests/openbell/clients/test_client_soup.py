"""The SoupBinTCP client, against the exchange and against servers that misbehave."""

import asyncio
import socket
from contextlib import asynccontextmanager

import pytest

import openbell
from openbell.clients.soup import SoupConnection

ACCEPTED = b"\x00\x1fA" + b"DAY1".rjust(10) + b"1".rjust(20)


@asynccontextmanager
async def scripted(script, **settings):
    """A client for a server that reads the login and then runs `script`."""

    async def serve(reader, writer):
        try:
            await reader.readexactly(49)
            await script(reader, writer)
        finally:
            writer.close()

    async with await asyncio.start_server(serve, "127.0.0.1", 0) as listener:
        port = listener.sockets[0].getsockname()[1]
        client = SoupConnection(bytes, "127.0.0.1", port, user="A", **settings)
        yield client
        await client.abort()


def saying(data):
    async def script(reader, writer):
        writer.write(data)
        await reader.read()

    return script


async def test_nobody_listening():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(openbell.ConnectError, match="nothing is listening"):
            await openbell.OuchClient(*unused.getsockname(), user="A").connect()


@pytest.mark.parametrize(("wrong", "code"), [({"password": "no"}, "A"), ({"session": "OLD"}, "S")])
async def test_a_refusal_has_its_code(server, wrong, code):
    with pytest.raises(openbell.LoginRejectedError) as refusal:
        await openbell.OuchClient(port=server.ports["ouch"], user="A", **wrong).connect()
    assert refusal.value.code == code


async def test_an_account_is_in_use_until_its_logout_returns(server):
    first, second = (openbell.OuchClient(port=server.ports["ouch"], user="A") for _ in range(2))
    async with first:
        with pytest.raises(openbell.AccountInUseError, match="is A logged in already"):
            await second.connect()
    async with second:
        assert second.session == first.session


@pytest.mark.parametrize(
    ("answer", "sequence", "cause"),
    [
        (b"HTTP/1.1 400\r\n", 0, "not a SoupBinTCP server"),
        (b"", 0, "did not answer"),
        (ACCEPTED, 7, "from message 1, not 7"),
    ],
)
async def test_a_login_that_goes_wrong(answer, sequence, cause):
    async with scripted(saying(answer), sequence=sequence, timeout_s=0.3) as client:
        with pytest.raises(openbell.ConnectError, match=cause):
            await client.connect()


@pytest.mark.parametrize("step", [1, 4, 1000])
async def test_any_split_gives_the_same_messages(step):
    data = b"\x00\x03+hi" + ACCEPTED + b"\x00\x04Sone\x00\x01H\x00\x02Ux\x00\x04Stwo\x00\x01Z"

    async def script(reader, writer):
        for at in range(0, len(data), step):
            writer.write(data[at : at + step])
            await asyncio.sleep(0.001)

    async with scripted(script) as client, client:
        assert [message async for message in client] == [b"one", b"two"]
        assert (client.session, client.sequence, client.ended) == ("DAY1", 3, True)


@pytest.mark.parametrize(
    ("then", "cause"), [(b"", "nothing heard for 0.3 s"), (b"\x00\x01?", "packet type '\\?'")]
)
async def test_what_arrived_is_given_before_the_loss(then, cause):
    async with scripted(saying(ACCEPTED + b"\x00\x02Sx" + then), timeout_s=0.3) as client, client:
        assert await client.receive() == b"x"
        with pytest.raises(openbell.ConnectionLostError, match=cause):
            await client.receive()


async def test_it_sends_heartbeats_and_logs_out():
    heard = asyncio.Queue()

    async def script(reader, writer):
        writer.write(ACCEPTED)
        for _ in range(2):
            heard.put_nowait(await reader.readexactly(3))

    async with scripted(script) as client, client:
        assert await heard.get() == b"\x00\x01R"
    assert await heard.get() == b"\x00\x01O"


async def test_a_slow_reader_holds_a_bounded_backlog_and_misses_nothing():
    messages = [b"%01000d" % number for number in range(1000)]
    data = ACCEPTED + b"".join(b"\x03\xe9S" + message for message in messages) + b"\x00\x01Z"
    async with scripted(saying(data)) as client:
        client.backlog_limit = 10
        await client.connect()
        for message in messages:
            await asyncio.sleep(0)
            assert client.backlog < 100
            assert await client.receive() == message
