"""`openbell replay`, and the sample directory that every release must open."""

import csv
import hashlib
import json
import shutil
from pathlib import Path

import itch_book
import pytest
from durable_exchange import DurableExchange, queues, sent
from itch.parser import MessageParser
from mixed_clients import MixedClients
from raw_wire import enter, split

from exchange.day import DAY_NS
from openbell.cli import main
from openbell.core import commands
from openbell.store.disk import OsDisk

SAMPLES = Path(__file__).parent / "samples"
FORMULAS = ["=1+1", "+cmd|' /C c'", "-2+3", "@SUM(A1)", "\t=1", " =1", 'a";=1', "a,=1", "\r=1"]


def contents(folder):
    return {path.name: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir()}


@pytest.fixture(scope="module")
def two_days(tmp_path_factory):
    """The directory, and each day's feed."""
    folder = tmp_path_factory.mktemp("data")
    durable = DurableExchange(OsDisk(folder))
    first = durable.core.feed.stream
    clients = MixedClients(durable)
    clients.run(0, 700)
    clients.leave()
    durable.execute(commands.MoveClock(durable.core.exchange.day.now_ns + DAY_NS))
    sales = [enter(token, "S", stock="AAPL") for token in FORMULAS]
    durable.trader("=EVIL").send(enter("buy", shares=5000, stock="AAPL"), *sales)
    feeds = {s.session: s.records(1, s.count) for s in (first, durable.core.feed.stream)}
    durable.data.close()
    return folder, feeds


def test_it_gives_the_same_bytes_and_changes_nothing(two_days, tmp_path, capsys):
    folder, feeds = two_days
    before = contents(folder)
    assert main(["replay", str(folder), "--itch", str(tmp_path / "last")]) == 0
    said = capsys.readouterr().out
    assert "to the same bytes" in said
    assert all(session in said for session in feeds)
    assert (tmp_path / "last").read_bytes() == list(feeds.values())[-1]
    assert contents(folder) == before


def test_other_peoples_readers_take_the_day_file(two_days, tmp_path):
    folder, feeds = two_days
    (session, feed), path = next(iter(feeds.items())), tmp_path / "20150713.BX_ITCH_50"
    assert main(["replay", str(folder), "--session", session, "--itch", str(path)]) == 0
    with path.open("rb") as file:
        assert [m.to_bytes() for m in MessageParser().parse_file(file)] == split(feed)
    with itch_book.open(str(path)) as day:
        assert list(day.batches(tables=("bbo",)))
        faults = ("missing_ref", "dup_ref", "clamped", "malformed")
        assert {name: day.stats[name] for name in faults} == dict.fromkeys(faults, 0)


def test_the_trades_are_the_feeds_and_hold_no_formula(two_days, tmp_path):
    folder, feeds = two_days
    assert main(["replay", str(folder), "--trades", str(tmp_path / "trades.csv")]) == 0
    with (tmp_path / "trades.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    kinds = [message[:1] for feed in feeds.values() for message in split(feed)]
    events = [row["event"] for row in rows]
    assert events.count("trade") == sum(kind in b"ECP" for kind in kinds) > 50
    assert events.count("broken") >= kinds.count(b"B") > 0
    evil = [row for row in rows if row["symbol"] == "AAPL"]
    assert len(evil) == len(FORMULAS)
    wanted = {"sell_account": "%3DEVIL", "sell_token": "%3D1%2B1", "price": "10.00"}
    assert wanted.items() <= evil[0].items()
    for cell in (cell for row in rows for cell in row.values()):
        assert not cell.startswith(("-", " "))
        assert not set(cell) & set('=+@,;"\t\r\n')


def test_mistakes_are_named_and_leave_no_export(two_days, tmp_path, capsys):
    folder, _ = two_days
    damaged = shutil.copytree(folder, tmp_path / "damaged")
    with (damaged / "journal-000000000001").open("r+b") as journal:
        journal.seek(5000)
        journal.write(b"scratched")
    out = ["--itch", tmp_path / "out"]
    for arguments, words in [
        ([tmp_path, *out], "is not an openbell data directory"),
        ([tmp_path / "none"], "No such file or directory"),
        ([folder, "--itch", folder / "day"], "which a replay never changes"),
        ([folder, "--session", "X", *out], "no session is called 'X'"),
        ([folder, "--trades", tmp_path / "no" / "such"], "cannot write"),
        ([damaged, *out], "the journal is damaged"),
    ]:
        assert main(["replay", *map(str, arguments)]) == 2
        assert words in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["damaged"]


@pytest.mark.parametrize(
    "sample", [p for p in SAMPLES.iterdir() if p.is_dir()], ids=lambda p: p.name
)
def test_a_sample_directory_opens_as_it_was_left_and_trades_on(sample, tmp_path):
    expected = json.loads(sample.with_suffix(".json").read_text())
    durable = DurableExchange(OsDisk(shutil.copytree(sample, tmp_path / "data")), 2 * 10**18)
    streams = [[session, hashlib.sha256(data).hexdigest()] for session, data in sent(durable.core)]
    assert streams == expected["streams"]
    book = queues(durable.core)["ZVZZT"]
    assert [f"{key[0]} {token.decode().strip()}" for key, token, *_ in book] == expected["queue"]
    assert {key[0] for key, *_ in book} == {"ouch", "ouch5", "rash", "fix", "flite", "house"}
    matches = durable.core.exchange.engine.matches
    MixedClients(durable).run(1000, 1100)
    assert durable.core.exchange.engine.matches > matches
    durable.data.close()
