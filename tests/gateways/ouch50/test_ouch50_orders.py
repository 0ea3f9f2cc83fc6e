"""OUCH 5.0's orders, with hand-packed messages."""

import pytest
from memory_exchange import MemoryExchange
from raw_ouch50 import DEFAULTS, cancel, enter, modify, query, replace
from raw_wire import TEN, like, packet
from soup_line import SoupLine, quote

from exchange.commands import Halt, Resume


@pytest.fixture
def exchange():
    return MemoryExchange()


@pytest.fixture
def alice(exchange):
    return SoupLine(exchange, "ouch5")


@pytest.fixture
def bob(exchange):
    return SoupLine(exchange, "ouch5", "BOB")


def test_accepted_echoes_the_order(exchange, alice):
    assert alice.greeting == [like("S", code="S", tags=None)]
    quote(exchange, 99_000, 101_000)
    fields = {"side": "T", "shares": 225, "price": 100_500, "tif": "6", "capacity": "R", "id": "A1"}
    tags = {"firm": "LIME", "expire": 60, "group": 7, "located": "Y", "customer": "R"}
    assert alice(enter(113, **fields, **tags, broker="ABCD")) == [
        like("A", number=113, ref=1, state="L", **fields, tags=tags | {"weight": "N"})
    ]


def test_tags_filled_with_defaults_are_harmless(alice):
    replies = alice(
        enter(1, **DEFAULTS),
        replace(1, 2, 300, **DEFAULTS),
        modify(2, "B", 200, **DEFAULTS),
        cancel(2, **DEFAULTS),
    )
    assert replies == [
        like("A", tags={"firm": "ALIC"}),
        like("U", tags={"firm": "ALIC"}),
        like("M", tags=None),
        like("C", tags=None),
    ]


def test_sizes_count_what_has_traded(alice, bob):
    alice(enter(1, shares=500))
    assert bob(enter(1, "S"))[1:] == [like("E", shares=100, flag="R", match=1, tags={})]
    assert alice(replace(1, 2, 600, id="NEW"), cancel(1), cancel(2, 400), replace(2, 3, 100)) == [
        like("E", number=1, price=TEN, flag="A", match=1),
        like("U", old=1, number=2, shares=500, id="NEW", state="L"),
        like("C", number=2, shares=200, reason="U"),
        like("U", old=2, number=3, shares=0, state="D"),
    ]


def test_nothing_follows_a_dead_order(alice):
    assert alice(enter(1, tif="3")) == [like("A", state="D")]


def test_a_replacement_keeps_the_tags_left_out(alice):
    alice(enter(1, shares=500, display="N", tif="6", expire=9, minimum=200, firm="LIME"))
    replies = alice(
        replace(1, 2, 500, display="N", tif="6", firm="ELSE"),
        replace(2, 3, 500, display="N"),
        replace(3, 4, 500, display="N", minimum=0),
    )
    assert [reply.tags for reply in replies] == [
        {"firm": "LIME", "minimum": 200, "expire": 9},
        {"firm": "LIME", "minimum": 200},
        {"firm": "LIME"},
    ]


@pytest.mark.parametrize(
    "bad", [{"price": 0}, {"price": 2**40}, {"tif": "E"}, {"floor": 100}, {"marking": "S"}]
)
def test_an_invalid_replacement_cancels_and_uses_no_number(alice, bad):
    replies = alice(enter(1), replace(1, 2, **bad), query())
    assert replies[1:] == [like("C", number=1, reason="U"), like("Q", next=2)]


def test_changing_a_sale(alice):
    alice(enter(1, "S", 300))
    assert alice(modify(1, "T", 200)) == [like("M", number=1, side="T", shares=200)]
    assert alice(modify(1, "T", 900), modify(1, "B", 100), modify(1, "?", 100)) == []
    assert alice(modify(1, "E", 900)) == [like("M", side="E", shares=200)]
    assert alice(replace(1, 2), replace(2, 3, marking="S"), modify(3, "S", 0)) == [
        like("U", side="E"),
        like("U", side="S"),
        like("C", number=3, shares=100),
    ]


def test_times_in_force(exchange, alice):
    alice(enter(1, tif="6", expire=5), enter(2, tif="0"), enter(3), enter(4, tif="E"))
    assert len(exchange.itch()) == 3
    exchange.at("16:00")
    assert alice() == [like("C", number=1), like("C", number=2), like("T", number=4, ref=4)]


def test_priority_update():
    account = {"name": "ALICE", "protocol": "ouch", "settings": {"adjusted": "display"}}
    exchange = MemoryExchange(account=[account])
    alice = SoupLine(exchange, "ouch5")
    quote(exchange, 99_000, TEN)
    assert alice(enter(1, channel=3)) == [like("A", display="Z", price=TEN, ref=1)]
    quote(exchange, 99_000, 101_000)
    assert alice() == [like("T", number=1, price=TEN, display="Y", ref=2, tags={"channel": 3})]


def test_restated_gives_a_displayed_price_that_priority_update_cannot(exchange, alice):
    quote(exchange, 99_000, TEN)
    exchange.apply(Halt("ZVZZT"))
    alice(enter(1))
    exchange.apply(Resume("ZVZZT"))
    assert alice() == [
        like("T", price=TEN, display="Z"),
        like("R", number=1, reason="P", tags={"shown_at": 99_900}),
    ]


@pytest.mark.parametrize("peg", ["M", "m"])
@pytest.mark.parametrize("cap", [101_000, 2**31 - 1, 2_000_000_000, 2**64 - 1])
def test_midpoint_peg(exchange, alice, peg, cap):
    quote(exchange, TEN, 100_100)
    assert alice(enter(1, price=cap, peg=peg)) == [like("A", price=100_050, state="L")]


def test_post_only_steps_back(exchange, alice, bob):
    bob(enter(1, "S", price=5_000))
    assert alice(enter(1, price=5_000, post_only="P", display="A")) == [like("A", price=4_999)]
    assert exchange.itch()[1:] == [like("F", mpid="ALIC", price=4_999)]


def test_a_retail_order_takes_an_rpi():
    exchange = MemoryExchange(account=[{"name": "ALICE", "protocol": "ouch", "role": "retail"}])
    alice = SoupLine(exchange, "ouch5")
    quote(exchange, TEN, 101_000)
    alice(enter(1, price=100_010, cross="R", handling="Q", display="N"))
    alice(replace(1, 2, price=100_020, display="N", **DEFAULTS))
    assert alice(enter(3, "S", tif="3", cross="R", handling="O"))[1:] == [
        like("E", number=2, price=100_020, flag="j"),
        like("E", number=3, flag="r"),
    ]
    assert alice(enter(4, display="A")) == [like("J", reason=3)]


@pytest.mark.parametrize(
    ("reason", "order"),
    [
        (1, {"peg": "M"}),
        (3, {"display": "Z"}),
        (3, {"display": "N", "post_only": "P"}),
        (4, {"floor": 100}),
        (4, {"random": 100}),
        (5, {"peg": "?"}),
        (5, {"peg": "Q"}),
        (5, {"range_peg": "m"}),
        (8, {"iso": "y"}),
        (9, {"side": "?"}),
        (9, {"marking": "S"}),
        (12, {"firm": "ab"}),
        (13, {"minimum": 200}),
        (15, {"tif": "1"}),
        (15, {"tif": "6"}),
        (15, {"tif": "6", "expire": 86_400}),
        (15, {"expire": 5}),
        (15, {"trade_now": "Y"}),
        (15, {"post_only": "Y"}),
        (15, {"cross": "R", "handling": "R"}),
        (15, {"shown": 100}),
        (15, {"raw": b"\x02\x63x"}),
        (15, {"discretion": 101_000}),
        (17, {"peg": "R"}),
        (17, {"offset": -100}),
        (19, {"shares": 1_000_000}),
        (20, {"cross": "O"}),
        (20, {"cross": "R"}),
        (20, {"handling": "Q"}),
        (22, {"route": "BSCN"}),
        (23, {"stock": "NONE"}),
        (26, {"cross": "R", "handling": "O", "tif": "3"}),
        (29, {"price": 0}),
        (29, {"price": 2**40}),
        (29, {"price": 2**31 - 1}),
    ],
)
def test_rejects(exchange, alice, reason, order):
    rejected = like("J", number=1, reason=reason, id="X", tags=None)
    assert (alice(enter(1, id="X", **order), enter(1)), exchange.itch()) == ([rejected], [])


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (enter(2, raw=b"\x00"), "length 0 does not fit"),
        (enter(2, raw=b"\x06\x02LIME"), "length 6 does not fit"),
        (enter(2, raw=b"\x04\x02LIM"), "tag 2 has 3 bytes, not 4"),
        (enter(2, raw=b"\x05\x02LIME", firm="LIME"), "tag 2 comes twice"),
        (packet(enter(2)[2:] + b"x"), "has 1 bytes, but says 0"),
        (packet(enter(2)[2:-2]), "length is missing"),
        (packet(replace(1, 2)[2:-1]), "length is missing"),
        (packet(cancel(1)[2:] + b"\0"), "length is missing"),
        (packet(cancel(1)[2:-1]), "8 bytes, not at least 9"),
        (packet(b"UN"), "unknown OUCH 5.0 message type 'N'"),
    ],
)
def test_a_malformed_message_closes_the_connection(alice, bad, words):
    assert alice(enter(1) + bad + enter(3)) == [like("A", number=1)]
    assert words in alice.close_reason
