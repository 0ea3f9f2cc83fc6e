"""The process dies, or the power goes, at each step of letting old files go."""

from contextlib import suppress
from random import Random

import pytest
from durable_exchange import DurableExchange, replayed, sent
from fix_line import FixLine
from sim_disk import Crash, CrashingDisk

from exchange.day import DAY_NS
from openbell.core import commands


@pytest.mark.parametrize("days", [0, 1])
@pytest.mark.parametrize("power", [False, True])
def test_whatever_is_left_opens_and_replays(days, power):
    disk = CrashingDisk(Random(days))
    settings = {"fsync": True, "journal_days": days, "keep_sessions": 1}
    durable, changes_left = DurableExchange(disk, **settings), 0
    while disk.changes_left is None:
        line = FixLine(durable, f"C{changes_left % 4}", logon="141=Y|")
        for number in range(40):
            line.order(f"11={number}|59=3")
        line.drop()
        durable.execute(commands.Reset(durable.core.exchange.day.now_ns + 7 * DAY_NS))
        before, disk.changes_left = sent(durable.core), changes_left
        with suppress(Crash):
            durable.data.snapshot_if_due()
            break
        disk.changes_left, changes_left = None, changes_left + 1
        if power:
            disk.lose_power()
        durable = DurableExchange(disk, **settings)
        assert sent(durable.core) == before == sent(replayed(durable))
    assert changes_left > 15
    assert "journal-000000000001" not in disk.names()
