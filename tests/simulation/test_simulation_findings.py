"""Faults that the simulation found, each cut down to a few steps."""

from durable_exchange import DurableExchange, queues
from itch_rebuild import ItchBook
from memory_disk import MemoryDisk
from memory_exchange import MemoryExchange
from raw_wire import enter

from exchange.commands import Halt, Resume
from exchange.instructions import Role, Side
from openbell.core.commands import HouseInstructions, PlaceOrder, SetAwayQuote, SetPriceTest
from protocols.moldudp64 import END_OF_SESSION, header
from protocols.moldudp64.sequencer import Sequencer


def test_a_fixed_midpoint_peg_that_its_own_trade_left_at_its_limit_outlives_a_snapshot():
    durable = DurableExchange(MemoryDisk())
    durable.trader("BOB").send(enter(1, "B", 100, 100_200))
    durable.execute(SetAwayQuote("ZVZZT", "NASDAQ", 100_000, 100_200))
    replies = durable.trader().ouch(enter(1, "S", 300, 100_200, display="M"))
    before = queues(durable.core)
    assert (len(replies), len(before["ZVZZT"])) == (2, 1)  # accepted, and filled in part

    durable.data.close()
    assert queues(DurableExchange(durable.disk.after_kill()).core) == before


def test_news_at_a_weekend_does_not_make_mondays_feed_run_backwards():
    exchange = MemoryExchange(start="2015-07-11 15:00:00")
    exchange.apply(Halt("ZVZZT"))
    exchange.at("2015-07-12 09:00:00")
    exchange.apply(Resume("ZVZZT"))
    exchange.at("2015-07-13 08:00:00")
    exchange.apply(Halt("ZVZZT"))

    ItchBook().catch_up(exchange.core.feed.stream)
    assert int.from_bytes(exchange.core.feed.timestamp) == 8 * 3600 * 10**9


def _short(token, price, **terms):
    asked = HouseInstructions(role=Role.NONE, **terms)
    return PlaceOrder("HOUSE", token, "ZVZZT", Side.SHORT, 100, price, asked)


def test_an_alo_that_the_price_test_has_caught_up_with_moves_in_the_same_turn_after_a_snapshot():
    durable = DurableExchange(MemoryDisk(), venue="nyse-mkt")
    durable.execute(SetAwayQuote("ZVZZT", "NASDAQ", 100_300, 100_900))
    durable.execute(_short("alo", 100_200, options={"alo": "yes"}))
    durable.execute(SetPriceTest("ZVZZT", True))
    durable.execute(_short("hidden", 100_100, hidden=True))
    durable.data.close()
    restarted = DurableExchange(durable.disk.after_kill(), venue="nyse-mkt")

    for each in (durable, restarted):
        each.execute(SetAwayQuote("ZVZZT", "NASDAQ", 100_000, 100_900))
    assert sorted(-row[2] for row in queues(durable.core)["ZVZZT"]) == [100_100, 100_200]
    assert queues(restarted.core) == queues(durable.core)


def test_a_late_packet_of_yesterdays_and_then_silence_do_not_end_todays_session():
    sequencer = Sequencer()
    sequencer.receive(header("TODAY", 1, 0), 0.0)
    sequencer.receive(header("YESTERDAY", 9, END_OF_SESSION), 0.1)
    for second in range(1, 6):
        sequencer.request(second)
    assert (sequencer.session, sequencer.finished) == ("TODAY", False)
