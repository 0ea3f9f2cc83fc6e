"""Each fault, with a real client that meets it and recovers."""

import asyncio
from time import monotonic

import pytest
from raw_wire import enter, login, mold_request

from openbell import (
    ConnectionLostError,
    FixClient,
    MoldFeed,
    NoAnswerError,
    OuchClient,
    SoupFeed,
    fix,
    itch50,
    ouch42,
)


def trader(openbell, user="ALICE", **settings):
    return OuchClient(*openbell.address("ouch"), user=user, **settings)


def add_orders(openbell, count):
    """A packet each."""
    for number in range(count):
        openbell.place("buy", 100 + number, "AAPL", "10.00")


def packets_of_orders(openbell, count):
    """Which of `count` new orders each packet carries, in the order in which they come."""
    add_orders(openbell, count)
    openbell.clear_faults()
    openbell.halt("AAPL")
    openbell.resume("AAPL")
    found, receiver = [], openbell.mold_socket()
    while (packet := receiver.recv(2048))[22:23] != b"H":
        if packet[22:23] == b"A":
            found.append(int.from_bytes(packet[42:46]) - 100)
    return found


@pytest.mark.parametrize(
    ("fault", "count", "arrive"),
    [
        ("drop_packets", 2, [2, 3]),
        ("duplicate_packets", 2, [0, 0, 1, 1, 2, 3]),
        ("reorder_packets", None, [1, 0, 2, 3]),
        ("reorder_packets", 9, [3, 2, 1, 0]),  # those that are held go when it is cleared
    ],
)
def test_exactly_the_next_packets(openbell, fault, count, arrive):
    assert getattr(openbell, fault)(count).left == (count or 1)
    assert packets_of_orders(openbell, 4) == arrive


def test_a_seed_picks_the_same_packets(start_openbell):
    runs = []
    for seed in (1, 1, 2):
        exchange = start_openbell(seed=seed)
        exchange.drop_packets(probability=0.5)
        runs.append(packets_of_orders(exchange, 30))
    assert runs[0] == runs[1] != runs[2]
    assert 5 < len(runs[0]) < 25


async def test_a_fault_can_be_for_one_feed_or_for_re_requests(start_openbell, listen):
    lossy, clean = listen(), listen()
    names = [f"127.0.0.1:{each.socket.getsockname()[1]}" for each in (lossy, clean)]
    exchange = start_openbell(feed=names)
    opening = [await each.datagram() for each in (lossy, clean)]
    assert opening[0] == opening[1]
    exchange.drop_packets(feed=names[0])
    exchange.drop_packets(feed="rerequest")
    add_orders(exchange, 2)
    assert len(exchange.faults()) == 1
    for each, shares in ((lossy, 101), (clean, 100)):
        while (packet := each.socket.settimeout(5) or each.socket.recv(2048))[22:23] != b"A":
            pass
        assert int.from_bytes(packet[42:46]) == shares
    asker = listen().socket
    asker.settimeout(5)
    for sequence in (1, 2):
        asker.sendto(
            mold_request(exchange.status().session, sequence, 1), exchange.address("rerequest")
        )
    assert int.from_bytes(asker.recv(2048)[10:18]) == 2


async def test_a_feed_handler_recovers_from_all_three_at_once(openbell):
    async with MoldFeed(openbell.address("mold"), openbell.address("rerequest")) as feed:
        for fault in (openbell.drop_packets, openbell.duplicate_packets, openbell.reorder_packets):
            fault(probability=0.3)
        openbell.drop_packets(probability=0.3, feed="rerequest")
        add_orders(openbell, 40)
        shares = []
        async for message in feed:
            if isinstance(message, itch50.AddOrder):
                shares.append(message.shares)
            if len(shares) == 40:
                break
        assert shares == list(range(100, 140))
        assert feed.requests_sent > 1


async def test_replies_are_delayed_for_one_account_until_cleared(openbell):
    fault = openbell.delay_replies("alice", delay_ms=60_000, service="ouch")
    async with trader(openbell, "BOB") as bob:
        openbell.clear_faults(fault.id)
        async with trader(openbell) as alice:
            openbell.delay_replies("alice", delay_ms=60_000)
            late = alice.enter("buy", 100, "AAPL", "10.00")
            await bob.enter("buy", 100, "AAPL", "10.00")
            assert (len(openbell.orders()), alice.backlog) == (2, 0)
            openbell.clear_faults()
            assert isinstance(await late, ouch42.Accepted)
            openbell.delay_replies(delay_ms=100, jitter_ms=50)
            started_s = monotonic()
            await alice.cancel(late.token)
            assert monotonic() - started_s >= 0.1


async def test_split_replies_are_put_together_again(openbell):
    openbell.split_replies(piece_bytes=5)
    async with trader(openbell) as alice, FixClient(*openbell.address("fix"), user="BOB") as bob:
        assert (await alice.enter("buy", 100, "AAPL", "10.00")).shares == 100
        assert (await bob.enter("buy", 200, "AAPL", "10.00")).shares == 200
    reader, writer = await asyncio.open_connection(*openbell.address("ouch"))
    writer.write(login("CAROL") + enter("a"))
    writer.write_eof()
    pieces = []
    while piece := await reader.read(1000):
        pieces.append(piece)
    writer.close()
    assert len(b"".join(pieces)) == 33 + 13 + 69  # none is lost to the half-close
    assert len(pieces) > 3


@pytest.mark.parametrize("after_bytes", [0, 10])
async def test_a_cut_client_logs_in_again_and_misses_nothing(openbell, after_bytes):
    async with trader(openbell) as alice, trader(openbell, "BOB") as bob:
        openbell.cut_connection("ALICE", after_bytes=after_bytes)
        ticket = alice.enter("buy", 100, "AAPL", "10.00")
        with pytest.raises(ConnectionLostError):
            await ticket
        await alice.connect()
        assert isinstance(await ticket, ouch42.Accepted)
        await bob.enter("buy", 100, "MSFT", "10.00")
        assert (len(openbell.orders("ALICE")), openbell.faults()) == (1, [])


async def test_a_cut_cancels_on_disconnect(openbell):
    openbell.add_account("BOB", "fix", cancel_on_disconnect=True)
    async with FixClient(*openbell.address("fix"), user="BOB") as bob:
        await bob.enter("buy", 100, "AAPL", "10.00")
        openbell.cut_connection("BOB")
        assert openbell.orders() == []


async def test_without_heartbeats_clients_time_out_and_come_back(openbell):
    async with (
        trader(openbell, timeout_s=1.5) as alice,
        FixClient(*openbell.address("fix"), user="BOB", heartbeat_s=1) as bob,
        SoupFeed(openbell.address("itch"), timeout_s=1.5) as soup,
        MoldFeed(openbell.address("mold"), openbell.address("rerequest"), timeout_s=1.5) as mold,
    ):
        openbell.withhold_heartbeats()

        async def until_lost(client):
            with pytest.raises(ConnectionLostError):
                async for _ in client:
                    pass

        await asyncio.gather(*map(until_lost, (alice, bob, soup, mold)))
        openbell.clear_faults()
        for client in (alice, bob):
            await client.connect()
            assert (await client.enter("buy", 100, "AAPL", "10.00")).shares == 100


async def test_a_fix_client_fills_the_gap_of_a_skipped_number(openbell):
    async with FixClient(*openbell.address("fix"), user="BOB") as bob:
        openbell.skip_fix_sequence("BOB", count=2)
        assert (await bob.enter("buy", 100, "AAPL", "10.00")).tags[34] == "4"
        assert (await bob.enter("buy", 100, "AAPL", "10.00")).tags[34] == "5"
    async with FixClient(*openbell.address("fix"), user="BOB", sequence=1) as again:
        replayed = [await again.receive() for _ in range(2)]
        assert [(r.tags[34], r.tags[43]) for r in replayed] == [("4", "Y"), ("5", "Y")]


async def test_only_the_account_s_next_orders_are_rejected(openbell):
    openbell.reject_next_order("ALICE", count=2)
    async with trader(openbell) as alice, trader(openbell, "BOB") as bob:
        assert isinstance(await bob.enter("buy", 100, "AAPL", "10.00"), ouch42.Accepted)
        assert (await alice.enter("buy", 100, "AAPL", "10.00")).reason == "O"
        assert [fault.left for fault in openbell.faults()] == [1]
        answers = [await alice.enter("buy", 100, "AAPL", "10.00") for _ in range(2)]
        assert [type(answer) for answer in answers] == [ouch42.Rejected, ouch42.Accepted]


async def test_a_cancel_loses_the_race_with_a_fill(openbell):
    openbell.fill_on_cancel(count=2)
    async with trader(openbell) as alice, FixClient(*openbell.address("fix"), user="BOB") as bob:
        bid = await alice.enter("buy", 100, "AAPL", "10.00")
        too_late = alice.cancel(bid.token)
        await alice.enter("buy", 100, "AAPL", "9.00")
        with pytest.raises(NoAnswerError):
            await too_late
        assert [(await alice.receive()).TYPE for _ in range(3)] == [b"A", b"E", b"A"]
        offer = await bob.enter("sell", 500, "AAPL", "11.00", tags={111: 100})
        refusal = await bob.cancel(offer.token)
        assert isinstance(refusal, fix.CancelReject)
        assert (refusal.status, refusal.reason) == ("2", "0")
    assert sum(trade.shares for trade in openbell.trades()) == 600
