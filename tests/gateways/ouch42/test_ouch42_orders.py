"""What OUCH 4.2 clients rely on, and what the feed shows of it."""

import pytest
from memory_exchange import MemoryExchange
from raw_wire import LOGOUT, TEN, cancel, enter, like, login, modify, replace

from exchange.commands import Halt, Resume

TEN_AM_NS = 36_000 * 10**9


@pytest.fixture
def exchange():
    return MemoryExchange()


@pytest.fixture
def alice(exchange):
    return exchange.trader("ALICE")


@pytest.fixture
def bob(exchange):
    return exchange.trader("BOB")


@pytest.fixture
def part_filled(exchange, alice, bob):
    """ALICE's order A was for 500 shares, of which 100 have traded."""
    alice.send(enter("A", shares=500))
    bob.send(enter("HIT", "S"))
    alice.send()
    exchange.itch()


def first_to_trade(alice, bob, side="S"):
    bob.send(enter("PROBE", side, 1))
    return alice.ouch()[0].token


@pytest.mark.parametrize("customer_type", ["", " ", "R", "N"])
def test_accepted_echoes_an_entry_of_48_or_49_bytes(exchange, alice, customer_type):
    fields = {"side": "T", "shares": 999_999, "stock": "AAPL", "price": 1_999_999_900, "tif": 60}
    fields |= {"firm": "ABCD", "display": "A", "capacity": "R", "iso": "Y", "cross": "N"}
    (reply,) = alice.ouch(enter("a Token 14 wid", extra=customer_type, **fields))
    assert reply == like("A", token="a Token 14 wid", time=TEN_AM_NS, state="L", **fields)
    shown = like("F", ref=reply.ref, side="S", shares=999_999, mpid="ABCD", time=TEN_AM_NS)
    assert exchange.itch() == [shown]


def test_blank_and_unknown_attributes_are_filled_in(alice):
    replies = alice.ouch(enter("A", capacity="?", tif=100_000))
    assert replies == [like("A", firm="ALIC", capacity="O", tif=99_999)]


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"stock": "NOPE"}, "S"),
        ({"stock": "zvzzt"}, "S"),
        ({"stock": "\xff\0"}, "S"),
        ({"shares": 0}, "Z"),
        ({"shares": 1_000_000}, "Z"),
        ({"price": 0}, "X"),
        ({"price": TEN + 1}, "X"),
        ({"price": 2_000_000_000}, "X"),
        ({"price": 0x7FFF_FFFF}, "X"),
        ({"price": 0xFFFF_FFFF}, "X"),
        ({"display": "?"}, "D"),
        ({"display": "Z"}, "D"),
        ({"display": "I"}, "D"),
        ({"display": "O"}, "D"),
        ({"minimum": 99}, "N"),
        ({"minimum": 200}, "N"),
        ({"cross": "O"}, "R"),
        ({"cross": "C"}, "R"),
        ({"cross": "?"}, "R"),
        ({"firm": "ab"}, "L"),
        ({"side": "?"}, "O"),
    ],
    ids=ascii,
)
def test_a_bad_order_is_rejected_and_uses_up_its_token(exchange, alice, fields, code):
    assert alice.ouch(enter("A", **fields), enter("A")) == [like("J", token="A", reason=code)]
    assert exchange.itch() == []


def test_an_accounts_limits_have_their_own_codes():
    limits = {"mpid": "ALFA", "max_shares": 500, "max_notional": 4000}
    alice = MemoryExchange(account=[{"name": "ALICE", "protocol": "ouch", **limits}]).trader()
    orders = [enter(1, shares=501), enter(2, shares=401), enter(3, firm="BETA")]
    assert [reply.reason for reply in alice.ouch(*orders)] == ["Z", "n", "L"]
    assert alice.ouch(enter(4, shares=400)) == [like("A", firm="ALFA")]


def test_resending_is_harmless(exchange, alice, bob):
    sent = [enter("A"), replace("A", "B"), cancel("B", 50), enter("C"), cancel("C"), LOGOUT]
    assert [reply.type for reply in alice.ouch(*sent)] == list("AUCAC")
    again = exchange.trader()
    assert again.ouch(*sent[:-1], enter("B")) == []
    assert again.ouch(enter("a")) == [like("A", token="a")]
    assert bob.ouch(enter("A")) == [like("A", token="A")]


def test_both_sides_and_the_feed_share_a_trades_numbers(exchange, alice, bob):
    first, second = alice.ouch(enter("A"), enter("B", price=TEN + 100))
    exchange.itch()
    taker, better, worse = bob.ouch(enter("C", "S", 300))
    assert taker == like("A", shares=300, state="L")
    assert better == like("E", shares=100, price=TEN + 100, flag="R")
    assert alice.ouch() == [
        like("E", token="B", shares=100, price=TEN + 100, flag="A", match=better.match),
        like("E", token="A", shares=100, price=TEN, flag="A", match=worse.match),
    ]
    assert exchange.itch() == [
        like("E", ref=second.ref, shares=100, match=better.match),
        like("E", ref=first.ref, shares=100, match=worse.match),
        like("A", ref=taker.ref, side="S", shares=100, price=TEN),
    ]


def test_an_ioc_is_dead_unless_it_trades(exchange, alice, bob):
    assert bob.ouch(enter("B", "S", tif=0), cancel("B")) == [like("A", state="D", shares=100)]
    assert exchange.itch() == []
    alice.send(enter("A"))
    assert bob.ouch(enter("C", "S", 250, tif=0)) == [
        like("A", state="L"),
        like("E", shares=100),
        like("C", shares=150, reason="I"),
    ]


def test_a_replace_loses_priority_and_carries_attributes_over(exchange, alice, bob):
    fields = {"side": "E", "firm": "ABCD", "capacity": "P"}
    old, _ = alice.ouch(enter("A", shares=200, **fields), enter("B", "S"))
    exchange.itch()
    (new,) = alice.ouch(replace("A", "C", 100))
    assert new == like("U", token="C", previous="A", shares=100, stock="ZVZZT", state="L", **fields)
    assert new.ref != old.ref
    assert exchange.itch() == [like("U", old=old.ref, ref=new.ref, shares=100, price=TEN)]
    assert first_to_trade(alice, bob, "B") == "B"


def test_a_replace_of_nothing_or_to_a_used_token_has_no_answer(alice):
    alice.send(enter("A"), replace("A", "B"))
    ignored = [replace("A", "C"), replace("NONE", "C"), replace("B", "A"), replace("B", "B")]
    assert alice.ouch(*ignored, cancel("A")) == []
    assert alice.ouch(replace("B", "C")) == [like("U", token="C", previous="B")]


@pytest.mark.parametrize(
    "fields", [{"price": 0}, {"price": 10_001}, {"shares": 0}, {"shares": 10**6}, {"display": "?"}]
)
def test_an_invalid_replace_cancels_and_leaves_the_new_token_free(alice, fields):
    alice.send(enter("A"))
    assert alice.ouch(replace("A", "B", **fields)) == [like("C", token="A", shares=100, reason="U")]
    assert alice.ouch(enter("B")) == [like("A", token="B")]


@pytest.mark.usefixtures("part_filled")
@pytest.mark.parametrize(
    ("message", "reply", "shown"),
    [
        (replace("A", "B", 500), like("U", shares=400, state="L"), like("U", shares=400)),
        (replace("A", "B", 600), like("U", shares=500, state="L"), like("U", shares=500)),
        (replace("A", "B", 100), like("U", token="B", shares=0, state="D"), like("D")),
        (replace("A", "B", 500, tif=0), like("U", token="B", state="D"), like("D")),
        (replace("A", "B", 500, display="N"), like("U", display="N"), like("D")),
        (cancel("A", 300), like("C", shares=200, reason="U"), like("X", shares=200)),
        (cancel("A", 100), like("C", shares=400), like("D")),
        (cancel("A"), like("C", shares=400, reason="U"), like("D")),
        (modify("A", "B", 300), like("M", token="A", shares=200), like("X", shares=200)),
        (modify("A", "B", 100), like("C", shares=400), like("D")),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else repr(value),
)
def test_sizes_count_the_shares_already_traded(exchange, alice, message, reply, shown):
    assert alice.ouch(message) == [reply]
    assert exchange.itch() == [shown]


@pytest.mark.usefixtures("part_filled")
def test_a_change_that_changes_nothing_has_no_answer(exchange, alice):
    cancels = [cancel("A", 500), cancel("A", 0xFFFF_FFFF), cancel("NONE"), cancel("HIT")]
    modifies = [modify("A", "S", 500), modify("A", "?", 500), modify("A", "B", 10**6)]
    assert alice.ouch(*cancels, *modifies) == exchange.itch() == []


def test_a_replacement_that_trades_or_gains_a_name_is_deleted_and_added(exchange, alice, bob):
    alice.send(enter("A"))
    bob.send(enter("B", "S", price=TEN + 100))
    exchange.itch()
    assert alice.ouch(replace("A", "C", 300, TEN + 100)) == [
        like("U", shares=300),
        like("E", token="C", shares=100),
    ]
    assert exchange.itch() == [like("D"), like("E"), like("A", shares=200)]
    alice.send(replace("C", "D", 300, display="A"))
    assert exchange.itch() == [like("D"), like("F", shares=200, mpid="ALIC")]


@pytest.mark.parametrize("change", [cancel("A", 50), modify("A", "T", 50), modify("A", "E", 100)])
def test_a_reduction_or_a_new_marking_keeps_priority(alice, bob, change):
    alice.send(enter("A", "S"), enter("B", "S"))
    assert len(alice.ouch(change)) == 1
    assert first_to_trade(alice, bob, "B") == "A"


def test_an_increase_loses_priority_and_tells_the_new_reference(exchange, alice, bob):
    old, _ = alice.ouch(enter("A"), enter("B"))
    exchange.itch()
    modified, update = alice.ouch(modify("A", "B", 200))
    assert [modified, update] == [like("M", shares=200), like("T", token="A", price=TEN)]
    assert exchange.itch() == [like("U", old=old.ref, ref=update.ref, shares=200)]
    assert first_to_trade(alice, bob) == "B"


def test_orders_expire_unasked_and_on_time(exchange, alice):
    alice.send(enter("TIMED", tif=5), enter("MARKET", tif=99_998), enter("SYSTEM"))
    exchange.itch()
    exchange.at("10:00:04.999999999")
    assert alice.ouch() == []
    exchange.at("23:00")
    hours = [TEN_AM_NS + 5 * 10**9, 57_600 * 10**9, 68_400 * 10**9]
    assert alice.ouch(enter("LATE")) == [
        like("C", token="TIMED", shares=100, reason="T", time=hours[0]),
        like("C", token="MARKET", reason="T", time=hours[1]),
        like("C", token="SYSTEM", reason="T", time=hours[2]),
        like("S", code="E", time=hours[2]),
        like("J", token="LATE", reason="C"),
    ]
    assert [message.time for message in exchange.itch() if message.type == "D"] == hours


def test_a_halt_holds_new_orders_until_it_ends(exchange, alice, bob):
    alice.send(enter("A"))
    exchange.itch()
    exchange.apply(Halt("ZVZZT", "T1"))
    assert bob.ouch(enter("B", "S", 300), enter("C", "S", tif=0)) == [
        like("A", token="B", state="L"),
        like("A", token="C", state="D"),
    ]
    assert exchange.itch() == [like("H", stock="ZVZZT", state="H", reason="T1")]
    exchange.apply(Resume("ZVZZT"))
    assert exchange.itch() == [like("H", state="T"), like("E", shares=100), like("A", shares=200)]
    assert like("E", token="B", shares=100) in bob.ouch()


@pytest.mark.parametrize("cancels", [False, True])
def test_orders_outlive_the_connection_unless_the_account_says_otherwise(cancels):
    exchange = MemoryExchange(
        account=[{"name": "ALICE", "protocol": "ouch", "cancel_on_disconnect": cancels}]
    )
    exchange.trader().send(enter("A"), LOGOUT)
    missed = exchange.connect().ouch(login(sequence=3))
    assert missed == [like("C", token="A", reason="Z")] * cancels
