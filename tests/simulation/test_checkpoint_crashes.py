"""The process dies, or the power goes, at each step of letting old files go."""

from contextlib import suppress
from random import Random

import pytest
from fix_line import FixLine
from kept import Kept, replayed, sent
from sim_disk import Crash, FragileDisk

from exchange.day import DAY_NS
from openbell.core import commands


@pytest.mark.parametrize("days", [0, 1])
@pytest.mark.parametrize("power", [False, True])
def test_whatever_is_left_opens_and_replays(days, power):
    disk = FragileDisk(Random(days))
    settings = {"fsync": True, "journal_days": days, "keep_sessions": 1}
    kept, fuse = Kept(disk, **settings), 0
    while disk.fuse is None:
        line = FixLine(kept, f"C{fuse % 4}", logon="141=Y|")
        for number in range(40):
            line.order(f"11={number}|59=3")
        line.drop()
        kept.execute(commands.Reset(kept.core.exchange.day.now_ns + 7 * DAY_NS))
        before, disk.fuse = sent(kept.core), fuse
        with suppress(Crash):
            kept.data.tend()
            break
        disk.fuse, fuse = None, fuse + 1
        if power:
            disk.lose_power()
        kept = Kept(disk, **settings)
        assert sent(kept.core) == before == sent(replayed(kept))
    assert fuse > 15
    assert "journal-000000000001" not in disk.names()
