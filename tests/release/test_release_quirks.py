"""Directories in states that only an earlier release could reach. That release wrote them.

- `reused-number-*`: with a drop copy logged on, ALICE rested OUCH 5.0 orders 1 (AAPL), 2 and 9.
  After `--new-session` she entered 1 and 2 again, and cancelled 2. The release's own snapshot of
  this does not load in it.
- `fix-file-per-session`: FIX clients C0 and C1 each sent 40 immediate orders before a reset.
"""

from pathlib import Path

import pytest
import raw_ouch50
from durable_exchange import DurableExchange, kill, replayed, sent, stop
from fix_line import FixLine
from memory_disk import MemoryDisk
from raw_wire import login

QUIRKS = Path(__file__).parent / "quirks" / "0.1.0"


def opened(name):
    return DurableExchange(
        MemoryDisk({path.name: path.read_bytes() for path in (QUIRKS / name).iterdir()})
    )


@pytest.mark.parametrize("end", [kill, stop])
@pytest.mark.parametrize("name", ["reused-number-killed", "reused-number-stopped"])
def test_orders_that_lost_their_numbers_rejoin_their_account(name, end):
    durable = DurableExchange(end(opened(name)))
    orders = durable.core.dispatcher.accounts["ouch5", "ALICE"].open_orders
    assert {order.token: order.ref for order in orders} == {b"9": 3, b"1": 4, b"1@1": 1, b"2": 2}
    drop, line = FixLine(durable, service="drop", number=2), durable.connect("ouch5")
    line.send(login(sequence=0))
    replies = line.send(raw_ouch50.query(), raw_ouch50.enter(9), raw_ouch50.mass_cancel(10))
    query, _, *cancels = [raw_ouch50.read(packet[1:]) for packet in replies]
    assert (query.next, sorted(cancel.number for cancel in cancels)) == (10, [1, 1, 2, 9])
    assert sorted(report[37] for report in drop.read()) == ["1", "2", "3", "4"]
    assert sent(replayed(durable)) == sent(durable.core)


def test_the_fix_history_of_many_sessions_becomes_one_file():
    durable = opened("fix-file-per-session")
    assert sum(name.startswith("history-") for name in durable.disk.names()) == 3
    durable = DurableExchange(stop(durable))
    assert sum(name.startswith("history-") for name in durable.disk.names()) == 1
    for user in ("C0", "C1"):
        again = FixLine(durable, user, number=42).send("2", "7=2|16=81|")
        assert [report[11] for report in again] == [str(n // 2) for n in range(80)]
