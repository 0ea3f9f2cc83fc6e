"""What ended sessions leave is let go, and what clients may still ask for is not."""

import gc
import os
import sys
import tracemalloc
from pathlib import Path

import pytest
import raw_ouch50
from durable_exchange import DurableExchange, kill, replayed, sent, stop
from fix_line import FixLine
from memory_disk import MemoryDisk
from raw_wire import enter, like, login, mold_request, read_mold

from exchange.day import DAY_NS
from openbell import ControlClient
from openbell.cli import main
from openbell.core import commands

ENDS = pytest.mark.parametrize("end", [kill, stop])
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")


def trade(line, name, count=80):
    """80 reports fill a page."""
    for number in range(count):
        line.order(f"11={name}.{number}|59=3")


def reset(durable, times=1):
    for _ in range(times):
        durable.execute(commands.Reset())
        durable.data.snapshot_if_due()


def next_day(durable):
    durable.execute(commands.MoveClock(durable.core.exchange.day.midnight_ns + DAY_NS))
    durable.execute(commands.MoveClock(durable.core.exchange.day.midnight_ns + DAY_NS // 2))
    durable.data.snapshot_if_due()


def files(durable, prefix):
    return {name: data for name, data in durable.disk.contents().items() if name.startswith(prefix)}


def size(durable, prefix=""):
    return sum(map(len, files(durable, prefix).values()))


def resent(line):
    """Each report's ClOrdID, and for a gap fill the numbers that it covers."""
    again = line.send("2", "7=1|16=0|")
    return [m[11] if m[35] == "8" else range(int(m[34]), int(m[36])) for m in again]


def orders_in(line):
    return sorted({each.partition(".")[0] for each in resent(line) if isinstance(each, str)})


# FIX messages


@ENDS
def test_messages_can_be_resent_for_so_many_sessions_and_are_then_gap_filled(end):
    durable, number = DurableExchange(MemoryDisk(), keep_sessions=2), 1
    for session in "abcde":
        line = FixLine(durable, number=number)
        trade(line, session)
        reset(durable)
        durable, number = DurableExchange(end(durable), keep_sessions=2), line.number
    line = FixLine(durable, number=number)
    assert resent(line)[:3] == [range(1, 3 * 161 + 2), "d.0", "d.0"]
    assert orders_in(line) == ["d", "e"]
    assert sent(replayed(durable)) == sent(durable.core)


def test_all_keeps_every_message_and_account_in_one_file():
    durable = DurableExchange(MemoryDisk(), keep_sessions="all")
    lines = [FixLine(durable, f"C{number}") for number in range(10)]
    for line in lines:
        trade(line, "a")
        line.drop()
        reset(durable)
    assert len(files(durable, "history-")) == 1
    assert orders_in(FixLine(durable, "C0", number=lines[0].number)) == ["a"]


def test_a_long_move_of_the_clock_is_one_session():
    durable = DurableExchange(MemoryDisk(), keep_sessions=1)
    line = FixLine(durable)
    line.order("11=a")
    line.drop()
    durable.execute(commands.MoveClock(durable.core.exchange.day.now_ns + 30 * DAY_NS))
    assert resent(FixLine(durable, number=line.number))[1:3] == ["a", "a"]


def test_nothing_expires_that_a_connection_has_yet_to_read():
    durable = DurableExchange(MemoryDisk(), keep_sessions=1)
    line = FixLine(durable)
    line.order("11=a")
    reset(durable, 4)
    assert [(m[11], m[39]) for m in line.read()] == [("a", "4")]


def test_a_resend_under_way_outlives_its_messages():
    durable = DurableExchange(MemoryDisk(), keep_sessions=1)
    line = FixLine(durable)
    trade(line, "a")
    line.read, read = list, line.read
    line.send("2", "7=1|16=0|")
    reset(durable, 2)
    assert [(m[35], m[34], m[36]) for m in read()] == [("4", "1", "162")]


@ENDS
def test_messages_dropped_by_a_sequence_reset_leave_the_disk_and_others_stay(end):
    durable = DurableExchange(MemoryDisk())
    bob = FixLine(durable, "BOB")
    trade(bob, "his")
    for number in range(30):
        line = FixLine(durable, logon="141=Y|")
        trade(line, number)
        line.drop()
        durable.data.snapshot_if_due()
        assert size(durable, "history-") < 400_000  # 30 rounds send over 1,300,000
    durable = DurableExchange(end(durable))
    assert orders_in(FixLine(durable, "BOB", number=bob.number)) == ["his"]
    assert orders_in(FixLine(durable, number=line.number)) == ["29"]


# Accounts


@ENDS
@pytest.mark.parametrize("service", ["fix", "flite", "drop"])
def test_an_unused_fix_account_is_closed_and_comes_back_with_its_numbers(service, end):
    durable = DurableExchange(MemoryDisk(), keep_sessions=1)
    line = FixLine(durable, service=service, version="FIX.4.2")
    line.send("1", "112=ping|")
    line.drop()
    reset(durable)
    count = durable.core.dispatcher.accounts[service, "ALICE"].store.sent.count
    reset(durable)
    assert durable.core.dispatcher.accounts == {}
    durable = DurableExchange(end(durable), keep_sessions=1)
    line = FixLine(durable, service=service, number=line.number)
    assert line.greeting[0][35] == "A"
    assert int(line.greeting[0][34]) == count + (3 if service == "flite" else 1)
    assert "2" not in [m[35] for m in line.greeting]
    assert sent(replayed(durable)) == sent(durable.core)


def test_an_account_stays_while_anything_would_be_lost_with_it():
    durable = DurableExchange(MemoryDisk(), keep_sessions=1)
    durable.execute(commands.AddAccount(commands.AccountConfig(name="LISTED", protocol="fix")))
    names = ("LISTED", "ORDER", "HERE", "GONE")
    listed, order, _, gone = (FixLine(durable, name) for name in names)
    order.order("11=a|59=M")
    disabled = durable.connect("ouch5")
    disabled.send(login("OFF"), raw_ouch50.disable(1))
    for session in [
        line.session for line in (listed, order, gone, disabled, durable.trader("IDLE"))
    ]:
        durable.run(session.close, "gone")
        durable.run(session.release)
    for _ in range(4):
        next_day(durable)
    assert {name for _, name in durable.core.dispatcher.accounts} == {*names[:3], "OFF"}
    assert durable.trader("IDLE").ouch(enter("a")) == [like("A")]
    assert sent(replayed(durable)) == sent(durable.core)


def test_a_restart_within_a_session_closes_no_account():
    durable = DurableExchange(MemoryDisk(), keep_sessions=1)
    durable.trader()
    reset(durable, 3)
    assert sent(DurableExchange(kill(durable), keep_sessions=1).core) == sent(durable.core)


def test_rounds_of_new_clients_leave_memory_and_disk_level():
    durable, levels = (
        DurableExchange(MemoryDisk(), journal_days=0, history_events=0, keep_sessions=2),
        [],
    )
    tracemalloc.start()
    for number in range(61):
        line = FixLine(durable, f"C{number}")
        trade(line, "a", 40)
        line.drop()
        reset(durable)
        if number % 30 == 0 and number:
            gc.collect()
            levels.append(tracemalloc.get_traced_memory()[0] - 2 * size(durable))
        assert size(durable) < 1_000_000
    tracemalloc.stop()
    assert levels[1] - levels[0] < 30 * 5000  # a round sends 22,000 bytes


def open_files(served):
    folder = Path(f"/proc/{served.process.pid}/fd")
    return [os.readlink(link) for link in folder.iterdir() if link.is_symlink()]


@linux_only
@pytest.mark.parametrize("stored", [False, True])
async def test_a_server_holds_no_file_of_a_session_long_over(
    stored, serve, raw, listen, tmp_path, monkeypatch
):

    monkeypatch.setenv("TMPDIR", str(tmp_path))
    served = serve("--clock", "manual", *(["--data", tmp_path / "data"] if stored else []))
    control, sessions = ControlClient("127.0.0.1", served.ports["control"]), []
    for number in range(12):
        client = await raw(served, f"C{number}")
        sessions.append(client.accepted[1:11].decode())
        client.send(b"".join(enter(token) for token in range(600)))
        await client.messages(601)
        control.reset()
        await client.rest()
    held = [name for name in open_files(served) if str(tmp_path) in name and ".log" not in name]
    assert len([name for name in held if "history" in name or not stored]) <= 2, held
    assert not [name for name in held if "history" in name and name.endswith("(deleted)")]
    asker = listen()
    asker.socket.sendto(mold_request(sessions[-1], 20, 5), ("127.0.0.1", served.ports["rerequest"]))
    assert len(read_mold(await asker.datagram())[3]) == 5


# The journal


def trade_for_days(durable, days):
    """Gives each day's session."""
    sessions, line = [], FixLine(durable, logon="141=Y|")
    for day in range(days):
        sessions.append(durable.core.exchange.session)
        trade(line, day)
        durable.trader().send(b"".join(enter(token) for token in range(600)) + b"\x00\x01O")
        next_day(durable)
    line.drop()
    return sessions


def write_out(disk, folder):
    folder.mkdir()
    for name, data in disk.contents().items():
        (folder / name).write_bytes(data)
    return str(folder)


def test_the_journal_of_so_many_days_is_kept_and_replays(tmp_path, capsys):
    whole, durable = DurableExchange(MemoryDisk()), DurableExchange(MemoryDisk(), journal_days=2)
    for exchange in (whole, durable):
        sessions = trade_for_days(exchange, 6)
    assert len(files(durable, "checkpoint-")) == 3
    assert size(durable, "journal-") < 0.4 * size(whole, "journal-")
    for name, exchange in (("whole", whole), ("kept", durable)):
        folder, out = write_out(exchange.disk, tmp_path / name), str(tmp_path / f"{name}.itch")
        capsys.readouterr()
        assert main(["replay", folder, "--session", sessions[-2], "--itch", out]) == 0
    assert (tmp_path / "kept.itch").read_bytes() == (tmp_path / "whole.itch").read_bytes()
    said = capsys.readouterr().out
    assert [session in said for session in sessions] == [False] * 4 + [True] * 2
    assert "the journal is kept from batch" in said


@pytest.mark.parametrize("days", [0, 2])
def test_a_lost_snapshot_is_rebuilt_from_the_oldest_checkpoint(days):
    durable = DurableExchange(MemoryDisk(), journal_days=days)
    trade_for_days(durable, 4)
    durable.trader().send(enter("a"))
    disk = kill(durable)
    disk.remove("snapshot")
    again = DurableExchange(disk)
    assert sent(again.core) == sent(durable.core)
    again.data.close()
    assert sent(replayed(again)) == sent(durable.core)


def test_a_clock_that_never_closes_has_a_checkpoint_each_date():
    durable = DurableExchange(MemoryDisk(), clock="open", journal_days=1)
    line = durable.trader()
    for day in range(4):
        durable.execute(commands.MoveClock(durable.core.exchange.day.now_ns + DAY_NS))
        durable.data.snapshot_if_due()
        line.send(enter(day))
    assert len(files(durable, "checkpoint-")) == len(files(durable, "journal-")) == 2
    assert sent(replayed(durable)) == sent(durable.core)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--journal-days", "3"], "--journal-days: it needs a data directory"),
        (["--keep-sessions", "0"], "--keep-sessions: expected `int` >= 1; give a whole number, or"),
    ],
)
def test_a_bad_setting_is_named(flags, words, capsys):
    assert main(["serve", *flags]) == 2
    assert words in capsys.readouterr().err
