"""BX's rules and calendar, as OUCH 4.2 and ITCH show them."""

import pytest
from itch_rebuild import ItchBook
from memory_exchange import MemoryExchange
from raw_wire import TEN, cancel, enter, like, login, trade_now

from exchange.commands import AwayQuote, Halt, PriceTest
from exchange.instructions import Side, Tif

HOUR_NS = 3600 * 10**9


def market(**settings):
    """Others quote 9.90 by 10.10. The settings are ALICE's; BOB is a retail member."""
    accounts = [{"name": "ALICE", "settings": settings}, {"name": "BOB", "role": "retail"}]
    exchange = MemoryExchange(account=[{"protocol": "ouch", **account} for account in accounts])
    exchange.apply(AwayQuote("ZVZZT", "ARCA", 99_000, 101_000))
    return exchange, exchange.trader("ALICE"), exchange.trader("BOB")


def test_a_price_to_comply_order_trades_away_from_its_displayed_price():
    exchange, alice, bob = market()
    (order,) = alice.ouch(enter("A", price=102_000))
    assert order == like("A", price=101_000, display="Z")
    assert exchange.itch() == [like("A", ref=order.ref, price=100_900)]
    _, fill = bob.ouch(enter("B", "S", 40))
    assert exchange.itch() == [
        like("C", ref=order.ref, shares=40, price=101_000, printable="Y", match=fill.match)
    ]


@pytest.mark.parametrize("choice", ["remain", "cancel", "display"])
def test_when_the_locked_offer_lifts_the_port_chooses(choice):
    exchange, alice, _ = market(adjusted=choice)
    (order,) = alice.ouch(enter("A", price=101_000))
    exchange.itch()
    exchange.apply(AwayQuote("ZVZZT", "ARCA", 99_000, 102_000))
    replies, feed = alice.ouch(), exchange.itch()
    if choice == "display":
        assert replies == [like("T", token="A", price=101_000, display="Y")]
        assert feed == [like("U", old=order.ref, ref=replies[0].ref, price=101_000)]
        assert alice.ouch(cancel("A")) == [like("C", shares=100)]
    else:
        assert replies == [like("C", token="A", shares=100)] * (choice == "cancel")
        assert feed == [like("D", ref=order.ref)] * (choice == "cancel")


@pytest.mark.parametrize(
    ("maker", "taker", "price", "flags", "shown"),
    [
        ({"price": TEN}, "Y", TEN, "7R", "AE"),
        ({"price": 99_000}, "Y", 99_000, "8R", "AE"),
        ({"price": 99_500, "display": "N"}, "Y", 99_500, "JR", "P"),
        ({"price": 101_000, "display": "M"}, "Y", TEN, "km", "P"),
        ({"price": 99_010, "display": "Q"}, "O", 99_010, "jr", "NPN"),
        ({"price": 99_500, "display": "N"}, "T", 99_500, "Jt", "P"),
        ({"price": 101_000, "display": "M"}, "O", TEN, "kq", "P"),
    ],
)
def test_liquidity_flags(maker, taker, price, flags, shown):
    exchange, alice, bob = market()
    alice.send(enter("A", **maker))
    _, took = bob.ouch(enter("B", "S", price=99_000, tif=0, display=taker))
    (made,) = alice.ouch()
    assert (made.flag + took.flag, made.price, took.price) == (flags, price, price)
    assert "".join(message.type for message in exchange.itch()) == shown


@pytest.mark.parametrize(
    ("price", "weight"),
    [(99_100, "N"), (99_000, "S"), (98_900, "0"), (98_500, "1"), (97_500, "2"), (90_000, "3")],
)
def test_bbo_weight(price, weight):
    assert market()[1].ouch(enter("A", price=price)) == [like("A", weight=weight)]


def test_a_hidden_order_shows_only_its_trades_and_never_its_side():
    exchange, alice, bob = market()
    alice.send(enter("A", "S", 500, display="N"), cancel("A", 300))
    _, fill = bob.ouch(enter("B"))
    alice.send(cancel("A"))
    trade = like("P", ref=0, side="B", shares=100, stock="ZVZZT", price=TEN, match=fill.match)
    assert exchange.itch() == [trade]


def test_rpi_interest_is_announced_as_it_changes():
    exchange, alice, _ = market()
    bids = [enter(token, price=99_010, display="Q", cross="R") for token in "AB"]
    alice.send(*bids, enter("C", "S", price=100_990, display="Q"), *map(cancel, "ABC"))
    assert exchange.itch() == [like("N", stock="ZVZZT", interest=code) for code in "BASN"]


def test_a_reserve_refill_is_a_new_order_after_the_trade():
    exchange, _, bob = market()
    exchange.place(Side.BUY, 1000, TEN, show=200)
    (shown,) = exchange.itch()
    assert shown == like("A", shares=200)
    bob.send(enter("B", "S", 150))
    trade, refill = exchange.itch()
    assert [trade, refill] == [like("E", ref=shown.ref, shares=150), like("A", shares=200)]
    bob.send(enter("C", "S", 300))
    assert exchange.itch() == [
        like("E", ref=shown.ref, shares=50),
        like("E", ref=refill.ref, shares=200),
        like("P", shares=50),
        like("A", shares=200),
    ]


def test_the_price_test_lifts_a_short_sale_over_the_bid():
    exchange, alice, _ = market()
    exchange.apply(PriceTest("ZVZZT", True))
    assert alice.ouch(enter("A", "T", price=99_000)) == [like("A", side="T", price=99_100)]
    exchange.apply(PriceTest("ZVZZT", False))
    shown = like("A", side="S", price=99_100)
    assert exchange.itch() == [like("Y", stock="ZVZZT", action="1"), shown, like("Y", action="0")]


def test_post_only_takes_above_a_dollar():
    _, alice, bob = market()
    alice.send(enter("A"))
    assert bob.ouch(enter("B", "S", display="P")) == [like("A", display="P"), like("E", flag="R")]


def test_trade_now_takes_the_order_that_locks_it():
    exchange = MemoryExchange()
    alice, bob = exchange.trader("ALICE"), exchange.trader("BOB")
    alice.send(enter("A", shares=300, price=5000, display="N"))
    assert bob.ouch(enter("B", "S", price=5000, display="P")) == [like("A", price=5000)]
    assert alice.ouch(trade_now("NONE"), trade_now("A")) == [
        like("N", token="A"),
        like("E", token="A", shares=100, price=5000),
    ]
    assert bob.ouch() == [like("E", token="B", flag="A")]


def hours_of_events(exchange):
    return {m.code: m.time / HOUR_NS for m in exchange.itch() if m.type == "S"}


@pytest.mark.parametrize(
    ("day", "close", "end"),
    [("2015-07-13", 16, 19), ("2015-11-27", 13, 17), ("2024-07-03", 13, 17)],
)
def test_system_events_keep_the_days_hours(day, close, end):
    exchange = MemoryExchange(start=f"{day} 06:59:59")
    assert exchange.trader().ouch(enter("EARLY")) == [like("J", reason="C")]
    exchange.at(f"{day} 23:59")
    assert hours_of_events(exchange) == {"S": 7, "Q": 9.5, "M": close, "E": end}


@pytest.mark.parametrize(
    ("shut", "next_session"),
    [("2015-07-03", "150706"), ("2015-07-11", "150713"), ("2012-10-29", "121031")],
)
def test_nothing_opens_on_a_holiday_or_a_weekend(shut, next_session):
    exchange = MemoryExchange(start=f"{shut} 10:00")
    assert exchange.trader().ouch(enter("A")) == [like("J", reason="C")]
    assert exchange.core.exchange.session.startswith(next_session)


def test_each_day_is_a_session_and_gtc_orders_come_back_in_their_order():
    exchange = MemoryExchange(start="2015-07-01 10:00")
    exchange.place(Side.BUY, 300, TEN, tif=Tif.SYSTEM_GTC)
    exchange.place(Side.BUY, 200, TEN, tif=Tif.SYSTEM_GTC)
    exchange.place(Side.BUY, 700, TEN)
    sessions = set()
    for day, left in [("07-02", 300), ("07-06", 200), ("07-07", 100)]:
        yesterday = exchange.core.feed.stream
        exchange.at(f"2015-{day} 10:00")
        old, new = ItchBook(), ItchBook()
        old.catch_up(yesterday)
        new.catch_up(exchange.core.feed.stream)
        assert (yesterday.ended, old.orders) == (True, {})
        assert [order.shares for order in new.orders.values()] == [left, 200]
        replies = exchange.connect().ouch(login(), enter("SAME", "S"))
        assert replies == [like("S", code="S"), like("A"), like("E", shares=100)]
        sessions.add(exchange.core.feed.stream.session)
        exchange.core.dispatcher.accounts["ouch", "ALICE"].disconnected()
    assert sorted(name[:6] for name in sessions) == ["150702", "150706", "150707"]


def test_a_halt_and_a_price_test_carry_into_the_next_days_feed_and_snapshot():
    exchange = MemoryExchange(symbols="ZVZZT")
    exchange.apply(Halt("ZVZZT", "T12"))
    exchange.apply(PriceTest("ZVZZT", True))
    exchange.at("2015-07-14 06:00")
    opening = [like("H", state="H", reason="T12"), like("Y", action="2")]
    assert exchange.itch()[-5:] == [like("S", code="C"), like("S", code="O"), like("R"), *opening]
    live, snapshot = (exchange.connect(name).send(login()) for name in ("itch", "glimpse"))
    assert [p[12:] for p in snapshot[1:-2]] == [p[12:] for p in live[1:]]
