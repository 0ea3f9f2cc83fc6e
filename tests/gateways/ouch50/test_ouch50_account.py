"""OUCH 5.0's numbers, channels and account-wide requests, with hand-packed messages."""

import pytest
from memory_exchange import MemoryExchange
from raw_ouch50 import cancel, disable, enable, enter, mass_cancel, modify, query, replace
from raw_wire import like
from soup_line import SoupLine


@pytest.fixture
def alice():
    return SoupLine(MemoryExchange(), "ouch5")


def test_a_number_that_does_not_rise_gets_no_answer(alice):
    assert alice(enter(0), query(), enter(5)) == [like("Q", next=1, tags=None), like("A", number=5)]
    stale = enter(5), enter(4), replace(5, 5), replace(3, 9), mass_cancel(5), disable(2), enable(1)
    assert alice(*stale, query()) == [like("Q", next=6)]
    alice(replace(5, 6), mass_cancel(7), disable(8), enable(9))
    assert alice(enter(9), query()) == [like("Q", next=10)]
    assert alice(enter(2**32 - 1), query()) == [like("A"), like("Q", next=2**32 - 1)]


def test_numbers_start_again_each_day():
    exchange = MemoryExchange()
    alice = SoupLine(exchange, "ouch5")
    alice(enter(7))
    exchange.at("2015-07-14 10:00")
    assert alice() == [like("C", number=7, reason="T"), like("S", code="E")]
    assert SoupLine(exchange, "ouch5")(query(), enter(1)) == [like("Q", next=1), like("A")]


def test_each_channel_has_its_own_series_and_is_echoed(alice):
    two = {"channel": 2}
    alice(enter(9), enter(1, shares=500, **two))
    assert alice(cancel(1), replace(1, 10), cancel(9, **two), query(**two), query(channel=1)) == [
        like("Q", next=2, tags=two),
        like("Q", next=1, tags={"channel": 1}),
    ]
    assert alice(replace(1, 2, 500, **two), modify(2, "B", 400, **two), enter(10, "S", 200)) == [
        like("U", tags={"firm": "ALIC", **two}),
        like("M", tags=two),
        like("A", number=10),
        like("E", number=9, tags={}),
        like("E", number=10, tags={}),
        like("E", number=2, tags=two),
        like("E", number=10, tags={}),
    ]
    assert alice(cancel(2, **two), enter(3, price=0, **two), disable(4, **two)) == [
        like("C", number=2, tags=two),
        like("J", number=3, tags=two),
        like("G", number=4, tags=two),
    ]


@pytest.mark.parametrize(
    ("firm", "stock", "tags", "gone"),
    [
        ("", "", {}, [1, 2, 3, 5, 7]),
        ("ALIC", "AAPL", {}, [2, 7]),
        ("LIME", "", {}, [4]),
        ("", "", {"marking": "T"}, [3]),
        ("", "", {"group": 9}, [3, 7]),
        ("", "AAPL", {"group": 9, "marking": "B"}, [7]),
        ("NONE", "", {}, []),
    ],
)
def test_mass_cancel(alice, firm, stock, tags, gone):
    alice(enter(1), enter(2, stock="AAPL"), enter(3, "T", price=110_000, group=9))
    alice(enter(4, firm="LIME"), enter(5, channel=1), enter(6, stock="AAPL", group=9))
    alice(replace(6, 7))
    assert alice(mass_cancel(8, firm, stock, **tags)) == [
        like("X", number=8, firm=firm, stock=stock, tags=tags),
        *(like("C", number=number, shares=100, reason="U") for number in gone),
    ]


def test_a_bad_request_about_a_firm_is_rejected_and_does_nothing(alice):
    alice(enter(1))
    requests = [
        mass_cancel(2, "a%"),
        mass_cancel(3, stock="NONE"),
        mass_cancel(4, marking="?"),
        mass_cancel(5, minimum=100),
        disable(6, "\xff"),
        disable(7, group=1),
    ]
    assert alice(*requests, enter(8)) == [
        *(like("J", number=n, reason=code) for n, code in enumerate([12, 23, 9, 15, 12, 15], 2)),
        like("A"),
    ]


def test_disable_blocks_one_firm_until_enable(alice):
    alice(enter(1))
    assert alice(disable(2), enter(3), replace(1, 4), enter(5, firm="LIME"), cancel(1, 50)) == [
        like("G", number=2, firm="", tags={}),
        like("J", number=3, reason=12),
        like("J", number=4, reason=12),
        like("A", number=5),
        like("C", number=1, shares=50),
    ]
    assert alice(enable(6, "ALIC"), enter(7)) == [like("K", number=6, firm="ALIC"), like("A")]


def test_input_split_at_each_byte():
    data = enter(1, firm="LIME") + replace(1, 2, 300) + modify(2, "B", 200) + cancel(2, 100)
    data += query(channel=1) + mass_cancel(3, "LIME", marking="B") + disable(4) + enable(5)
    whole = SoupLine(MemoryExchange(), "ouch5")(data)
    assert [reply.type for reply in whole] == list("AUMCQXCGK")
    for at in range(1, len(data)):
        assert SoupLine(MemoryExchange(), "ouch5")(data[:at], data[at:]) == whole
