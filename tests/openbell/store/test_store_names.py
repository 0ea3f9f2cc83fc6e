"""An open order keeps its name through every point at which a session's names are freed."""

import pytest
import raw_ouch50
import raw_rash
import raw_wire
from durable_exchange import DurableExchange, kill, queues, replayed, sent, stop
from fix_line import FixLine
from memory_disk import MemoryDisk
from raw_wire import TEN, like, login

from exchange.day import DAY_NS
from exchange.instructions import Side
from openbell.core import commands
from openbell.errors import OpenbellError

ENDS = pytest.mark.parametrize("end", [kill, stop])


def soup(durable, service):
    line = durable.connect(service)
    line.send(login(sequence=0))
    return line


def ouch5(line, *requests):
    return [raw_ouch50.read(packet[1:]) for packet in line.send(*requests)]


def names(durable):
    return sorted(token.decode().strip() for _, token, *_ in queues(durable.core)["ZVZZT"])


def new_session(durable, end):
    """And one more restart, so that what the new session keeps has been stored too."""
    return DurableExchange(end(DurableExchange(end(durable), new_session=True)))


@ENDS
def test_ouch50_offers_no_number_that_an_open_order_has(end):
    durable = DurableExchange(MemoryDisk())
    FixLine(durable, service="drop")
    soup(durable, "ouch5").send(*map(raw_ouch50.enter, (1, 5)), raw_ouch50.enter(9, channel=2))
    durable = new_session(durable, end)
    line = soup(durable, "ouch5")
    queries = [raw_ouch50.query(), raw_ouch50.query(channel=2), raw_ouch50.query(channel=3)]
    assert [answer.next for answer in ouch5(line, *queries)] == [6, 10, 1]

    assert ouch5(line, raw_ouch50.enter(1, price=TEN - 100)) == []
    assert ouch5(line, raw_ouch50.enter(2)) == [like("A", number=2)]
    assert ouch5(line, raw_ouch50.replace(2, 5), raw_ouch50.enter(9, channel=2)) == []
    assert names(durable) == ["1", "2", "2.9", "5"]

    # Its cancel was reported in this session, so its number is still not free.
    assert ouch5(line, raw_ouch50.cancel(5), raw_ouch50.enter(5)) == [like("C", number=5)]
    durable = DurableExchange(end(durable))
    ouch5(soup(durable, "ouch5"), raw_ouch50.enter(5), raw_ouch50.mass_cancel(6))
    assert names(durable) == []
    assert sent(replayed(durable)) == sent(durable.core)


def test_a_mass_cancel_numbered_1_clears_the_orders_of_the_last_session():
    durable = DurableExchange(MemoryDisk())
    soup(durable, "ouch5").send(raw_ouch50.enter(1))
    durable = new_session(durable, stop)
    assert ouch5(soup(durable, "ouch5"), raw_ouch50.mass_cancel(1))[-1] == like("C", number=1)


def test_a_reset_frees_every_number_since_it_leaves_no_order():
    durable = DurableExchange(MemoryDisk())
    soup(durable, "ouch5").send(raw_ouch50.enter(7))
    durable = new_session(durable, stop)
    durable.execute(commands.Reset())
    line = soup(durable, "ouch5")
    assert ouch5(line, raw_ouch50.query(), raw_ouch50.enter(7)) == [like("Q", next=1), like("A")]


@ENDS
@pytest.mark.parametrize(("service", "wire"), [("ouch", raw_wire), ("rash", raw_rash)])
def test_a_token_outlives_a_new_session_with_its_order(service, wire, end):
    durable = DurableExchange(MemoryDisk())
    soup(durable, service).send(wire.enter("open"), wire.enter("over"), wire.cancel("over"))
    durable = new_session(durable, end)
    line = soup(durable, service)
    assert line.send(wire.enter("open", price=TEN - 100)) == []
    line.send(wire.enter("over"))
    assert names(durable) == ["open", "over"]
    line.send(wire.cancel("open"), wire.enter("open"))
    assert names(durable) == ["over"]


def next_day(durable, end):
    durable.execute(commands.MoveClock(durable.core.exchange.day.now_ns + DAY_NS))
    return DurableExchange(end(durable))


def restart(durable, end):
    return DurableExchange(end(durable))


@ENDS
@pytest.mark.parametrize(
    ("service", "terms", "move_on"),
    [
        ("fix", "59=M", next_day),
        *[(service, "", step) for service in ("fix", "flite") for step in (new_session, restart)],
    ],
)
def test_a_clordid_outlives_its_session_and_a_sequence_reset(service, terms, move_on, end):
    durable = DurableExchange(MemoryDisk())
    line = FixLine(durable, service=service)
    line.order(f"11=first|{terms}")
    line.request("G", f"11=open|41=first|38=200|{terms}")
    durable = move_on(durable, end)
    line = FixLine(durable, service=service, logon="141=Y|")
    assert line.order("11=open|44=9.00") == []
    line.order("11=other")
    assert [m[35] for m in line.request("G", "11=open|41=other|38=300")] == ["9"]
    assert names(durable) == ["open", "other"]
    assert [m[39] for m in line.request("F", "11=cancel|41=open")] == ["4"]


@ENDS
def test_a_house_token_outlives_a_new_session_with_its_order(end):
    durable, order = (
        DurableExchange(MemoryDisk()),
        commands.PlaceOrder("HOUSE", "a", "ZVZZT", Side.BUY, 100, TEN),
    )
    durable.execute(order)
    with pytest.raises(OpenbellError, match="already has a live order"):
        new_session(durable, end).execute(order)
