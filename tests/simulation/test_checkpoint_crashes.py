"""The process dies, or the power goes, at each step of letting old files go."""

from contextlib import suppress
from random import Random

import pytest
from fix_line import FixLine
from kept import Kept, replayed, sent
from sim_disk import Crash, CrashingDisk

from exchange.day import DAY_NS
from openbell.core import commands


@pytest.mark.parametrize("days", [0, 1])
@pytest.mark.parametrize("power", [False, True])
def test_whatever_is_left_opens_and_replays(days, power):
    disk = CrashingDisk(Random(days))
    settings = {"fsync": True, "journal_days": days, "keep_sessions": 1}
    kept, changes_left = Kept(disk, **settings), 0
    while disk.changes_left is None:
        line = FixLine(kept, f"C{changes_left % 4}", logon="141=Y|")
        for number in range(40):
            line.order(f"11={number}|59=3")
        line.drop()
        kept.execute(commands.Reset(kept.core.exchange.day.now_ns + 7 * DAY_NS))
        before, disk.changes_left = sent(kept.core), changes_left
        with suppress(Crash):
            kept.data.tend()
            break
        disk.changes_left, changes_left = None, changes_left + 1
        if power:
            disk.lose_power()
        kept = Kept(disk, **settings)
        assert sent(kept.core) == before == sent(replayed(kept))
    assert changes_left > 15
    assert "journal-000000000001" not in disk.names()
