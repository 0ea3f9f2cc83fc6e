"""The tags that BX keeps from OUCH, on a venue that takes them."""

import pytest
from memory_exchange import MemoryExchange
from raw_ouch50 import enter, replace
from raw_wire import TEN, like
from soup_line import SoupLine, quote


@pytest.fixture
def exchange():
    return MemoryExchange(venue="edga")


@pytest.fixture
def alice(exchange):
    return SoupLine(exchange, "ouch5")


def test_a_refill_is_restated(exchange, alice):
    alice(enter(1, shares=900, floor=200, channel=1))
    assert alice(replace(1, 2, 800, channel=1))[0].tags["floor"] == 200
    replies = alice(enter(1, "S", 200))
    shown = exchange.itch()[-1]
    assert shown == like("A", shares=200)
    tags = {"secondary": shown.ref, "shown": 200, "channel": 1}
    assert replies[3:] == [like("R", number=2, reason="R", tags=tags)]


@pytest.mark.parametrize(
    ("side", "cap", "offset", "price"), [("B", 110_000, -200, 99_800), ("S", 90_000, 200, 101_200)]
)
def test_a_pegs_move_is_a_priority_update(exchange, alice, side, cap, offset, price):
    quote(exchange, TEN, 101_000)
    assert alice(enter(1, side, price=cap, peg="R", offset=offset)) == [like("A", price=price)]
    quote(exchange, 100_100, 101_100)
    ref = exchange.itch()[-1].ref
    assert alice() == [like("T", number=1, price=price + 100, display="Y", ref=ref)]


def test_discretion(exchange, alice):
    quote(exchange, 99_000, 101_000)
    alice(enter(1, discretion=100_300))
    fills = [reply for reply in alice(enter(2, "S", price=100_200)) if reply.type == "E"]
    assert sorted((fill.number, fill.price) for fill in fills) == [(1, 100_200), (2, 100_200)]


def test_routing(exchange, alice):
    quote(exchange, 99_000, TEN)
    assert alice(enter(1, route="ROUT")) == [like("A"), like("E", price=TEN, flag="X")]
