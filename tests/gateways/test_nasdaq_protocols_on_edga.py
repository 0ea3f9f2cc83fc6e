"""What scenarios cannot say about EDGA: Nasdaq's protocols on it, and the reasons that it gives."""

import pytest
import raw_ouch50
import raw_rash
import raw_wire
from fix_line import FixLine
from fix_wire import expect
from memory_exchange import MemoryExchange
from raw_wire import TEN, like, login
from soup_line import SoupLine

from exchange.commands import AwayQuote
from exchange.instructions import ON_CLOSE, ON_OPEN, Instructions, Peg, Port, Side
from exchange.reasons import Cause

BINARY = {
    "ouch": (raw_wire.enter, raw_wire.read_ouch),
    "ouch5": (raw_ouch50.enter, raw_ouch50.read),
    "rash": (raw_rash.enter, raw_rash.read),
}
OFFER, MIDPOINT = 101_000, 100_500


@pytest.fixture
def exchange():
    exchange = MemoryExchange(venue="edga")
    exchange.apply(AwayQuote("ZVZZT", "NYSE", TEN, OFFER))
    return exchange


def send(exchange, service, **fields):
    """One bid, by default at the away offer. Gives the replies."""
    enter, read = BINARY[service]
    line = exchange.connect(service)
    line.send(login("ALICE"))
    return [read(packet[1:]) for packet in line.send(enter(1, **{"price": OFFER, **fields}))]


def resting(exchange):
    """The one order's ranked and displayed prices, and whether it is attributed and Post Only."""
    (order,) = exchange.core.exchange.book("ZVZZT").orders()
    front = order.front()
    return front.ranked, front.displayed, bool(order.type.attribution), order.type.post_only


DISPLAYS = {
    "Y": (100_900, 100_900, False, False),
    "A": (100_900, 100_900, True, False),
    "N": (OFFER, 0, False, False),
    "M": (MIDPOINT, 0, False, False),
    "P": (100_900, 100_900, False, True),
    "L": (100_900, 100_900, True, True),
}


@pytest.mark.parametrize("display", DISPLAYS)
@pytest.mark.parametrize("service", ["ouch", "rash", "flite"])
def test_each_display_letter(exchange, service, display):
    if service == "flite":
        expect(FixLine(exchange, service="flite").order(f"11=a|44=10.10|9140={display}"), "150=0")
    else:
        assert send(exchange, service, display=display) == [like("A")]
    assert resting(exchange) == DISPLAYS[display]


@pytest.mark.parametrize(
    ("service", "fields", "place"),
    [
        ("ouch", {"iso": "Y"}, (OFFER, OFFER, False, False)),
        ("ouch5", {"display": "A"}, DISPLAYS["A"]),
        ("ouch5", {"post_only": "P"}, DISPLAYS["P"]),
        ("ouch5", {"peg": "M"}, DISPLAYS["M"]),
        ("rash", {"peg": "M", "display": "P"}, (MIDPOINT, 0, False, True)),
        ("rash", {"peg": "R", "offset": -100}, (99_900, 99_900, False, False)),
        ("rash", {"peg": "P"}, DISPLAYS["N"]),
    ],
)
def test_instructions(exchange, service, fields, place):
    assert send(exchange, service, **fields) == [like("A")]
    assert resting(exchange) == place


def test_a_rash_market_order_routes(exchange):
    replies = send(exchange, "rash", price=0, peg="P", tif=0, route="ROUT")
    assert replies == [like("A"), like("E", price=OFFER, flag="X")]


def test_an_ouch_replace_may_change_the_price_but_not_the_display(exchange):
    alice = exchange.trader()
    alice.ouch(raw_wire.enter(1, display="P"))
    assert alice.ouch(raw_wire.replace(1, 2, price=100_100, display="P")) == [like("U")]
    assert resting(exchange) == (100_100, 100_100, False, True)
    assert like("U") not in alice.ouch(raw_wire.replace(2, 3, price=100_200, display="N"))


def test_ouch5_and_flite_replace_too(exchange):
    alice = SoupLine(exchange, "ouch5")
    alice(raw_ouch50.enter(1))
    assert alice(raw_ouch50.replace(1, 2, price=100_100)) == [like("U", price=100_100)]
    flite = FixLine(exchange, service="flite")
    flite.order("11=a|9140=P")
    expect(flite.request("G", "11=b|41=a|44=10.02|9140=P"), "150=5|44=10.02")


@pytest.mark.parametrize(
    ("service", "fields"),
    [
        ("ouch", {"cross": "O"}),
        ("ouch", {"display": "Q"}),
        ("ouch5", {"cross": "C"}),
        ("rash", {"route": "BSCN"}),
        ("rash", {"range_peg": "M"}),
    ],
)
def test_what_edga_lacks_is_rejected(exchange, service, fields):
    assert send(exchange, service, **fields) == [like("J")]


@pytest.mark.parametrize(("tags", "name"), [("9140=Q", "rpi"), ("9355=C", "on-close")])
def test_flite_says_what_edga_lacks(exchange, tags, name):
    (reject,) = FixLine(exchange, service="flite").order(f"11=a|{tags}")
    assert reject[150] == "8"
    assert name in reject[58]


@pytest.mark.parametrize(
    ("fields", "cause", "name"),
    [
        ({"type": ON_OPEN}, Cause.AUCTION, "on-open"),
        ({"type": ON_CLOSE}, Cause.AUCTION, "on-close"),
        ({"options": {"activate": "close"}}, Cause.UNSUPPORTED, "activate=close"),
        ({"options": {"alo": "yes"}}, Cause.UNSUPPORTED, "alo"),
        ({"options": {"reprice": "hide"}}, Cause.UNSUPPORTED, "reprice=hide"),
        ({"options": {"post-only": "no"}}, Cause.UNSUPPORTED, "post-only=no"),
        ({"route": "ROUT", "options": {"remainder": "MARS"}}, Cause.UNSUPPORTED, "remainder=MARS"),
        ({"stp": "stpn"}, Cause.UNSUPPORTED, "stp=stpn"),
        ({"discretion_peg": Peg.MIDPOINT}, Cause.TYPE, "discretion-peg"),
        ({"route": "SWPC"}, Cause.ROUTING, "SWPC"),
    ],
)
def test_a_reject_names_its_cause_and_rule(exchange, fields, cause, name):
    fault = exchange.core.exchange.rules.resolve(
        Instructions(Port("A", "fix", "AAAA"), **fields)
    ).fault
    assert fault.cause is cause
    assert name in str(fault)
    assert fault.rule.startswith("EDGA 11.")
    assert not exchange.place(Side.BUY, 100, TEN, **fields).open
