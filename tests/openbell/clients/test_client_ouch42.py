import asyncio
from decimal import Decimal

import pytest

import openbell
from openbell import OuchClient, ouch42


@pytest.fixture
async def client(server):
    async with OuchClient(port=server.ports["ouch"], user="ALICE") as connected:
        yield connected


async def test_each_request_gets_its_own_answer(client):
    tickets = [
        client.enter("sell", 500, "ZVZZT", "10.00", token="ONE"),
        client.enter("buy", 100, "NOPE", "10.00"),
        client.replace("ONE", 400, Decimal("10.01"), token="TWO"),
        client.modify("TWO", "short", 300),
        client.trade_now("TWO"),
        client.cancel("TWO", 100),
        client.replace("TWO", 100, "10.001"),
    ]
    answers = await asyncio.gather(*tickets)
    names = "Accepted Rejected Replaced Modified TradeNowAccepted Canceled Canceled"
    assert [type(answer).__name__ for answer in answers] == names.split()
    assert (answers[2].price, answers[3].side, answers[5].decrement) == (100_100, "T", 200)
    await client.logout()
    assert [reply async for reply in client] == answers


async def test_the_terms_reach_the_exchange(client):
    reply = await client.enter(
        "B", 100, "AAPL", 12_300, time_in_force=60, firm="ABCD", display="N", capacity="P", iso=True
    )
    echoed = (
        reply.price,
        reply.time_in_force,
        reply.firm,
        reply.display,
        reply.capacity,
        reply.iso,
    )
    assert echoed == (12_300, 60, "ABCD", "N", "P", "Y")


@pytest.mark.parametrize(
    ("order", "error", "cause"),
    [
        (("buy", 1, "AAPL", 10.1), TypeError, "float"),
        (("buy", 1, "AAPL", "10.00001"), ValueError, "four decimals"),
        (("buy", 1, "AAPL", Decimal("NaN")), ValueError, "not an amount"),
        (("buy", -1, "AAPL", "1"), ValueError, "shares=-1"),
        (("bye", 1, "AAPL", "1"), ValueError, "not a side"),
        (("buy", 1, "NINECHARS", "1"), ValueError, "8 characters"),
    ],
)
async def test_a_bad_value_sends_nothing(client, order, error, cause):
    with pytest.raises(error, match=cause):
        client.enter(*order)
    await client.logout()
    assert [reply async for reply in client] == []


async def test_an_ignored_request_does_not_hang(client):
    await client.enter("buy", 100, "AAPL", "1.00", token="USED")
    repeat = client.enter("buy", 100, "AAPL", "1.00", token="USED")
    client.enter("buy", 100, "AAPL", "1.00")
    with pytest.raises(openbell.NoAnswerError, match="answered a later request"):
        await repeat
    client.timeout_s = 0.1
    with pytest.raises(openbell.NoAnswerError, match=r"waited 0\.1 s"):
        await client.cancel("UNKNOWN")


async def test_drops_lose_and_repeat_nothing(server, client):
    tickets = []
    for round_number in range(6):
        if round_number % 2:  # the requests are lost; otherwise only their replies are
            for connection in list(server.connections):
                connection.abort()
        tickets += [client.enter("buy", 100, "AAPL", "1.00") for _ in range(20)]
        await client.abort()
        while server.connections:
            await asyncio.sleep(0.001)
        await client.connect()
    answers = await asyncio.gather(*tickets)
    await client.logout()
    assert [answer.token for answer in answers] == [ticket.token for ticket in tickets]
    assert [reply async for reply in client] == answers


async def test_a_ticket_reports_a_drop_and_can_be_awaited_again(server, client):
    next(iter(server.connections)).abort()
    ticket = client.enter("buy", 100, "AAPL", "1.00")
    with pytest.raises(openbell.ConnectionLostError):
        await ticket
    await client.connect()
    assert isinstance(await ticket, ouch42.Accepted)


async def test_a_new_client_resumes_from_a_saved_place(server, client):
    tickets = [client.enter("buy", 100, "AAPL", "1.00") for _ in range(3)]
    await client.receive()
    await client.logout()
    place = {"session": client.session, "sequence": client.sequence}
    async with OuchClient(port=server.ports["ouch"], user="ALICE", **place) as later:
        assert [(await later.receive()).token for _ in range(2)] == [t.token for t in tickets[1:]]


async def test_iteration_stops_at_the_end_of_the_session(server, client):
    server.core.dispatcher.end_day()
    server.core.flush()
    assert [reply.event_code async for reply in client] == ["E"]
    with pytest.raises(openbell.ConnectionLostError, match="has ended"):
        client.cancel("ANY")
