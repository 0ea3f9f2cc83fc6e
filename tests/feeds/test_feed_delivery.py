"""The feed over MoldUDP64, SoupBinTCP and GLIMPSE."""

import asyncio
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from itch_rebuild import ItchBook, displayed_queues
from memory_exchange import MemoryExchange
from random_flow import random_orders
from raw_wire import enter, like, login, mold_request, read_itch, read_mold

from feeds.mold import MoldPublisher
from protocols.session import SECOND_NS

OPENING = 1 + 5 * 3 + 2  # messages, for the five default symbols in market hours


class Published:
    """A MoldUDP64 publisher in memory, on a feed that has had some orders."""

    def __init__(self, orders=0):
        self.exchange, self._sent = MemoryExchange(), []
        self.session = self.exchange.core.exchange.session
        self.publisher = MoldPublisher(self.exchange.core.feed, self._sent.append, lambda: None)
        self.exchange.trader().send(b"".join(enter(number) for number in range(orders)))

    def datagrams(self, later_ns=0):
        self.exchange.real_ns += later_ns
        self._sent.clear()
        self.publisher.publish(self.exchange.real_ns)
        return self._sent.copy()

    def headers(self, later_ns=0):
        return [read_mold(datagram)[:3] for datagram in self.datagrams(later_ns)]


def test_the_day_opens_with_its_events_and_the_directory():
    packets = MemoryExchange(symbols="ZVZZT,AAPL").connect("itch").send(login())
    stocks = [{"locate": 1, "stock": "ZVZZT"}, {"locate": 2, "stock": "AAPL"}]
    assert [read_itch(payload[1:]) for payload in packets[1:]] == [
        like("S", code="O", locate=0),
        *(like("R", lot=100, **stock) for stock in stocks),
        like("H", state="T", reserved="", **stocks[0]),
        like("Y", action="0", **stocks[0]),
        like("H", state="T", **stocks[1]),
        like("Y", action="0", **stocks[1]),
        like("S", code="S"),
        like("S", code="Q"),
    ]


def test_packets_are_full_but_never_over_1420_bytes_and_number_their_messages():
    mold, expected = Published(3000), 1
    datagrams = mold.datagrams()
    for datagram in datagrams:
        session, sequence, count, _ = read_mold(datagram)
        assert (session, sequence) == (mold.session, expected)
        expected += count
    assert expected == OPENING + 3000 + 1
    assert 1420 - 38 < max(map(len, datagrams)) <= 1420
    assert len(datagrams) <= expected // 36 + 2


def test_an_idle_second_brings_a_heartbeat_that_uses_no_number():
    mold = Published()
    assert mold.headers() == [(mold.session, 1, OPENING)]
    for _ in range(2):
        assert mold.headers(SECOND_NS - 1) == []
        assert mold.headers(1) == [(mold.session, OPENING + 1, 0)]


def test_a_request_gets_one_packet_of_what_fits():
    mold = Published(200)
    sent = [message for datagram in mold.datagrams() for message in read_mold(datagram)[3]]
    for first in range(OPENING + 1, len(sent) + 1):
        for count in (1, 5, 0xFFFF):
            answer = read_mold(mold.publisher.answer(mold_request(mold.session, first, count)))
            wanted = sent[first - 1 :][: min(count, 36)]
            assert answer == (mold.session, first, len(wanted), wanted)


def test_a_senseless_request_gets_nothing():
    mold = Published()
    good = mold_request(mold.session, 1, 1)
    numbers = [(0, 1), (1, 0), (OPENING + 1, 1), (2**64 - 1, 0xFFFF)]
    requests = [b"", good[:-1], b"\xff" * 20, mold_request("OTHERDAY00", 1, 1)]
    for request in requests + [mold_request(mold.session, *pair) for pair in numbers]:
        assert mold.publisher.answer(request) == b""


def test_a_new_day_ends_the_session_and_starts_another_from_1():
    mold = Published()
    mold.datagrams()
    mold.exchange.at("2015-07-14 10:00")
    last, *ends, first = mold.headers()
    assert last == (mold.session, OPENING + 1, 3)
    assert ends == [(mold.session, OPENING + 4, 0xFFFF)] * 3
    assert (first[0][:6], *first[1:]) == ("150714", 1, OPENING)
    late = mold.publisher.answer(mold_request(mold.session, OPENING + 3, 9))
    assert [read_itch(message) for message in read_mold(late)[3]] == [like("S", code="C")]


async def test_every_destination_and_the_soup_port_carry_the_same_feed(start_server, raw, listen):
    first, nobody, second = listen(), listen(), listen()
    nobody.socket.close()
    server = await start_server(feed=[first.address, nobody.address, second.address])
    tape, trader = await raw(server, service="itch"), await raw(server)
    trader.send(b"".join(enter(number, "BBS"[number % 3]) for number in range(300)))
    over_tcp = await tape.messages(OPENING + 300)
    for listener in (first, second):
        heard = []
        while len(heard) < len(over_tcp):
            session, sequence, _, messages = read_mold(await listener.datagram())
            assert (session.encode(), sequence) == (tape.accepted[1:11], len(heard) + 1)
            heard += messages
        assert heard == over_tcp
    asker = listen()
    for request in (b"?", mold_request(session, 40, 2)):
        asker.socket.sendto(request, ("127.0.0.1", server.ports["rerequest"]))
    assert read_mold(await asker.datagram()) == (session, 40, 2, over_tcp[39:41])


async def test_a_snapshot_taken_under_traffic_joins_the_feed_with_no_gap(server, raw):
    trader, flow = await raw(server), random_orders(seed=5, count=4000)
    snapshots = []
    for start in range(0, len(flow), 1000):
        trader.send(b"".join(flow[start : start + 1000]))
        glimpse = await raw(server, service="glimpse")
        snapshots.append(await glimpse.rest())
    trader.send(enter("LAST", display="N", price=1))
    while b"LAST" not in (await trader.messages(1))[0]:
        await asyncio.sleep(0)
    joins = set()
    for *state, end, goodbye in snapshots:
        assert (end[:2], len(end), goodbye) == (b"SG", 22, b"Z")
        joins.add(sequence := int(end[2:]))
        live = await raw(server, service="itch", sequence=sequence)
        # Read at the same moment as the feed's length, since timed orders go on expiring.
        queues = displayed_queues(server.core.exchange)
        missing = await live.messages(server.core.feed.stream.count - sequence + 1)
        book = ItchBook()
        for message in [payload[1:] for payload in state] + missing:
            book.apply(message)
        assert book.queues() == queues != {}
    assert len(joins) > 2


def test_real_multicast_reaches_every_member():
    namespace = ["unshare", "--map-root-user", "--net"]
    tools = shutil.which("unshare") and shutil.which("ip")
    if not tools or subprocess.run([*namespace, "true"], capture_output=True).returncode:
        pytest.skip("cannot make a network namespace")
    program = [sys.executable, "-P", Path(__file__).with_name("multicast_members.py")]
    heard = subprocess.check_output([*namespace, *program], text=True, timeout=60)
    assert heard.splitlines() == [f"1 {OPENING}"] * 2
