"""Snapshots that another process makes while the server goes on."""

import os
import subprocess
import sys
import time
from pathlib import Path

import msgspec
import pytest
from durable_exchange import DurableExchange, queues, sent
from memory_disk import MemoryDisk
from mixed_clients import MixedClients
from raw_wire import enter

from openbell.core import commands
from openbell.language.config import AccountConfig
from openbell.store import background
from openbell.store.disk import OsDisk
from openbell.store.records import HEADER_BYTES


@pytest.fixture
def forks(monkeypatch):
    made, fork = [], os.fork
    monkeypatch.setattr(os, "fork", lambda: made.append(1) or fork())
    monkeypatch.setattr("openbell.store.directory._MOST_OVERDUE", 10**9)
    # On a busy machine a follower would wait for as long as there was other work.
    monkeypatch.setattr(os, "setpriority", lambda *_: None)
    monkeypatch.setattr(os, "sched_setscheduler", lambda *_: None, raising=False)
    return made


def settle(durable):
    while durable.data._background.is_running():
        time.sleep(0.01)
    durable.data._collect()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def reopened(files, venue):
    """All the state that these files open to, and what more trading makes of it."""
    durable = DurableExchange(MemoryDisk(files), venue=venue)
    durable.data.close()
    saved = msgspec.msgpack.decode(durable.disk.contents()["snapshot"][HEADER_BYTES:])
    # Which orders share a kind, and whose message stands for it, is no part of the state.
    kinds = [(account, instructions) for account, _, instructions in saved.pop("kinds")]
    for book in saved["exchange"]["books"]:
        for row in book["orders"]:
            row[0][0] = kinds[row[0][0]]
    durable = DurableExchange(MemoryDisk(files), venue=venue)
    MixedClients(durable, venue).run(1200, 1500)
    return saved, sent(durable.core), queues(durable.core)


@pytest.mark.parametrize(("venue", "fsync"), [("bx", False), ("edga", True), ("nyse-mkt", False)])
def test_a_followers_snapshot_opens_to_the_same_state_as_the_servers(
    venue, fsync, tmp_path, forks, caplog, monkeypatch
):
    for name in ("openbell", "exchange", "msgspec"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('a module of the user')")
    monkeypatch.chdir(tmp_path)
    folder = Path("data")
    durable = DurableExchange(OsDisk(folder), venue=venue, fsync=fsync, snapshot_bytes=1)
    for lap in range(2):  # from nothing, and then from the first snapshot
        clients = MixedClients(durable, venue)
        clients.run(lap * 600, lap * 600 + 600)
        clients.leave()
        durable.data.snapshot_if_due()
        before = contents(folder)
        settle(durable)
    followed = contents(folder)
    assert {name for name in followed if followed[name] != before.get(name)} == {"snapshot"}
    assert any(name.startswith("history-") for name in followed)
    assert not forks
    assert "no snapshot" not in caplog.text
    durable.data.close()
    assert reopened(followed, venue) == reopened(contents(folder), venue)


def test_it_stops_at_the_boundary_and_keeps_what_only_the_config_says(tmp_path, forks):
    account = [{"name": "ALICE", "protocol": "ouch", "mpid": "AAAA"}]
    durable = DurableExchange(OsDisk(tmp_path), snapshot_bytes=1, account=account)
    durable.execute(commands.AddAccount(AccountConfig(name="EVE", protocol="ouch", password="pw")))
    alice, eve = durable.trader(), durable.trader("EVE", password="pw")
    eve.send(enter("a"))
    durable.data.snapshot_if_due()
    alice.send(*[enter(n) for n in range(600)])
    settle(durable)
    saved = msgspec.msgpack.decode((tmp_path / "snapshot").read_bytes()[HEADER_BYTES:])
    assert sum(len(each["live"]) for each in saved["accounts"]) == 1
    assert saved["accounts"][-1]["profile"]["barred_firms"] == ["AAAA"]
    again = DurableExchange(MemoryDisk(contents(tmp_path)), account=account)
    assert again.core.dispatcher.registry.listed == durable.core.dispatcher.registry.listed
    assert (sent(again.core), queues(again.core)) == (sent(durable.core), queues(durable.core))
    durable.data.close()


def test_it_does_without_the_history_of_a_day_that_ended_before_a_crash(tmp_path, forks, caplog):
    durable = DurableExchange(MemoryDisk())
    durable.trader().send(*[enter(n) for n in range(600)])
    durable.execute(commands.Reset())
    for name, data in durable.disk.contents().items():
        (tmp_path / name).write_bytes(data)
    durable = DurableExchange(OsDisk(tmp_path))
    durable.data.snapshot_if_due()
    settle(durable)
    assert "no snapshot" not in caplog.text
    assert (tmp_path / "snapshot").exists()
    durable.data.close()


def test_history_that_differs_gives_a_warning_and_the_next_is_a_fork(tmp_path, forks, caplog):
    durable = DurableExchange(OsDisk(tmp_path), snapshot_bytes=1)
    alice = durable.trader()
    alice.send(*[enter(n) for n in range(600)])
    [history] = tmp_path.glob("history-*")
    with history.open("r+b") as file:
        file.write(b"wrong")
    durable.data.snapshot_if_due()
    settle(durable)
    assert f"{history} differs from the re-run at byte 0" in caplog.text
    assert not list(tmp_path.glob("snapshot*"))
    alice.send(enter("more"))
    durable.data.snapshot_if_due()
    settle(durable)
    assert forks
    assert (tmp_path / "snapshot").exists()
    durable.data.close()


def test_a_follower_that_falls_far_behind_gives_way_to_a_fork(tmp_path, forks, monkeypatch):
    durable = DurableExchange(OsDisk(tmp_path), snapshot_bytes=1)
    alice = durable.trader()
    durable.data.snapshot_if_due()
    alice.send(enter("a"))
    durable.data.snapshot_if_due()
    assert not forks
    monkeypatch.setattr("openbell.store.directory._MOST_OVERDUE", 4)
    durable.data.snapshot_if_due()
    settle(durable)
    assert len(forks) == 1
    assert queues(DurableExchange(MemoryDisk(contents(tmp_path))).core) == queues(durable.core)
    durable.data.close()


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_a_follower_that_gets_too_little_time_gives_way_to_a_fork(tmp_path, forks, monkeypatch):
    monkeypatch.setattr(background, "_PATIENCE_S", 0)
    monkeypatch.setattr(background, "_LEAST_CPU_SHARE", 1000)
    durable = DurableExchange(OsDisk(tmp_path), snapshot_bytes=1)
    durable.trader()
    while not (tmp_path / "snapshot").exists():
        durable.data.snapshot_if_due()
        time.sleep(0.005)
    assert len(forks) == 1
    durable.data.close()


def test_a_follower_ends_with_its_server(tmp_path):
    os.mkfifo(tmp_path / "openbell.json")  # which it would wait for ever to read
    boundary = b'{"next_batch": 1, "file_sizes": {}, "relied_on": []}\n'
    command = [sys.executable, "-P", "-m", "openbell.store.follower", tmp_path, "1"]
    ended = subprocess.run(command, input=boundary, capture_output=True, timeout=30)
    assert (ended.returncode, ended.stdout, ended.stderr) == (1, b"", b"")


@pytest.mark.parametrize(
    ("batches", "size_bytes", "saturated"),
    [(20, 300_000, True), (1000, 70_000, False), (1, 10_000, False)],
)
def test_only_much_input_in_large_batches_is_saturated(batches, size_bytes, saturated):
    rate = background.JournalRate()
    for tick in range(30):
        rate.note(tick * batches, tick * size_bytes)
    assert rate.is_saturated() == saturated
