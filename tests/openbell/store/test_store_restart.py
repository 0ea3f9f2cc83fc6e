"""A restart is the same exchange, whatever ended the last run."""

from datetime import date
from time import time_ns

import pytest
from fix_line import FixLine
from kept import Floor, Kept, MemoryDisk, cut_power, kill, queues, replayed, sent, stop
from raw_wire import cancel, enter, like, login, read_ouch

from exchange.day import DAY_NS, SECOND_NS
from openbell.core import commands
from openbell.core.clock import eastern_ns
from openbell.errors import OpenbellError
from openbell.language.config import AccountConfig
from openbell.language.values import parse_market_time

VENUES = ["bx", "bx-2015", "edga", "nyse-mkt"]


def at(text):
    return parse_market_time(text, date(2015, 7, 13))


def history_of(kept, user="ALICE"):
    return [read_ouch(p[1:]) for p in kept.connect().send(login(user)) if p[:1] == b"S"]


@pytest.mark.parametrize("venue", VENUES)
def test_an_exchange_that_keeps_crashing_sends_the_bytes_of_one_that_never_does(venue):
    settings = {"venue": venue, "fsync": True, "snapshot_bytes": 20_000}
    steady, kept = Kept(MemoryDisk(), **settings), Kept(MemoryDisk(), **settings)
    for lap, end in enumerate([kill, stop, cut_power, kill, stop, cut_power]):
        for exchange in (steady, kept):
            floor = Floor(exchange, venue)
            floor.run(lap * 200, lap * 200 + 150)
            exchange.data.tend()
            floor.run(lap * 200 + 150, lap * 200 + 200)
            floor.leave()
        kept = Kept(end(kept), kept.real_ns, **settings)
        assert sent(kept.core) == sent(steady.core)
        assert queues(kept.core) == queues(steady.core)
    owners = {key[0] for key, *_ in queues(kept.core)["ZVZZT"]}
    assert len(owners) >= 4, owners
    assert any(name.startswith("history-") for name in kept.disk.names())
    assert sent(replayed(kept)) == sent(steady.core)


@pytest.mark.parametrize("end", [kill, stop])
def test_used_tokens_stay_used_and_orders_stay_their_owners(end):
    kept = Kept(MemoryDisk())
    kept.trader().send(enter("gone"), cancel("gone"), enter("live"))
    line = FixLine(kept)
    line.order("11=a")
    line.request("F", "11=b|41=a")
    kept = Kept(end(kept))
    assert kept.trader("BOB").ouch(cancel("live")) == []
    assert kept.trader().ouch(enter("gone"), cancel("live")) == [like("C", token="live")]
    line = FixLine(kept, number=line.number)
    assert [(m[35], m[34]) for m in line.greeting] == [("A", "4")]
    assert line.order("11=a") == []
    assert line.request("H", "11=b")[0][39] == "4"


@pytest.mark.parametrize("end", [kill, stop])
def test_cancel_on_disconnect_counts_a_crash_as_one(end):
    accounts = [
        {"name": "ALICE", "protocol": "ouch", "cancel_on_disconnect": True},
        {"name": "BOB", "protocol": "ouch"},
    ]
    kept = Kept(MemoryDisk(), account=accounts)
    kept.trader().send(enter("a"))
    kept.trader("BOB").send(enter("b"))
    for _ in range(2):
        kept = Kept(end(kept), account=accounts)
        assert [token.strip() for _, token, *_ in queues(kept.core)["ZVZZT"]] == [b"b"]
    assert history_of(kept) == [like("S"), like("A"), like("C", token="a")]


def test_time_that_changes_nothing_is_not_written():
    kept = Kept(MemoryDisk(), time_ns(), clock="open")
    line = kept.trader()
    before = kept.disk.contents()
    for _ in range(5):
        kept.real_ns += SECOND_NS
        line.send(b"\x00\x01R")
    with pytest.raises(OpenbellError):
        kept.execute(commands.Halt("NOSUCH"))
    assert kept.disk.contents() == before


@pytest.mark.parametrize("end", [kill, stop])
def test_a_manual_clock_stays_where_it_was_put(end):
    kept = Kept(MemoryDisk())
    kept.execute(commands.Reset(at("2012-03-01 11:00:00")))
    kept = Kept(end(kept), kept.real_ns + DAY_NS, start="2015-07-14 09:00:00")
    assert kept.core.exchange.day.now_ns == at("2012-03-01 11:00:00")


@pytest.mark.parametrize("end", [kill, stop])
def test_a_fast_clock_goes_on_from_where_it_was(end):
    settings = {"clock": "real", "start": "2015-07-13 10:00:00", "speed": 60}
    kept = Kept(MemoryDisk(), **settings)
    kept.real_ns += 10 * SECOND_NS
    kept.trader().send(enter("a"))
    kept = Kept(end(kept), kept.real_ns + DAY_NS, **settings)
    kept.real_ns += SECOND_NS
    kept.run(lambda: None)
    assert kept.core.exchange.day.now_ns == at("10:11:00")


def test_a_clock_that_follows_the_wall_catches_up_but_never_goes_back():
    kept = Kept(MemoryDisk(), time_ns(), clock="open")
    real_ns = time_ns() + 3 * DAY_NS
    kept = Kept(kill(kept), real_ns, clock="open")
    session = kept.core.exchange.session
    assert kept.core.exchange.day.now_ns == eastern_ns(real_ns)
    kept.trader().send(enter("a"))
    kept = Kept(kill(kept), real_ns - DAY_NS, clock="open")
    assert kept.core.exchange.day.now_ns == eastern_ns(real_ns)
    assert kept.core.exchange.session == session


@pytest.mark.parametrize("end", [kill, stop])
def test_a_later_day_drops_the_ended_days_history_but_not_fix_history(end):
    kept = Kept(MemoryDisk())
    kept.trader().send(*[enter(n) for n in range(600)])
    line = FixLine(kept)
    for number in range(100):
        line.order(f"11={number}")
    assert len([name for name in kept.disk.names() if name.startswith("history-")]) == 2
    kept.execute(commands.MoveClock(at("2015-07-14 10:00:00")))
    kept = Kept(end(kept))
    kept.data.tend()
    assert len([name for name in kept.disk.names() if name.startswith("history-")]) == 1
    assert history_of(kept) == [like("S", code="S")]
    line = FixLine(kept, number=line.number)
    assert [m[11] for m in line.send("2", "7=2|16=101|")] == [str(n) for n in range(100)]
    assert sent(replayed(kept)) == sent(kept.core)


@pytest.mark.parametrize("end", [kill, stop])
def test_a_changed_config_adds_symbols_and_changes_accounts(end, caplog):
    alice, bob = ({"name": name, "protocol": "ouch"} for name in ("ALICE", "BOB"))
    kept = Kept(MemoryDisk(), symbols="ZVZZT", account=[alice, bob])
    kept.execute(commands.AddAccount(AccountConfig(name="EVE", protocol="ouch", password="pw")))
    kept.trader().send(enter("a"))
    kept.trader("BOB")
    changed = [alice | {"mpid": "AAAA", "max_shares": 150}, bob | {"mpid": "BBBB"}]
    changed[1]["password"] = "s3cret"
    kept = Kept(end(kept), symbols="IBM", account=changed)
    assert list(kept.core.exchange.books) == ["ZVZZT", "IBM"]
    assert "ALICE has open orders" in caplog.text
    replies = kept.trader().ouch(enter("b", shares=200), enter("c", stock="IBM"))
    assert replies == [like("J", reason="Z"), like("A", firm="ALIC")]
    assert kept.trader("BOB", password="s3cret").ouch(enter("d")) == [like("A", firm="BBBB")]
    kept.trader("EVE", password="pw")
    assert sent(replayed(kept)) == sent(kept.core)
    assert b"s3cret" not in b"".join(end(kept).contents().values())


def test_a_new_journal_file_outlasts_a_power_cut_before_its_snapshot_is_finished():
    kept = Kept(MemoryDisk(), fsync=True, snapshot_bytes=1)
    line = kept.trader()
    kept.disk.full = True
    kept.data.tend()
    kept.disk.full = False
    assert len([name for name in kept.disk.names() if name.startswith("journal-")]) == 2
    assert line.ouch(enter("a")) == [like("A")]
    assert len(queues(Kept(cut_power(kept)).core)["ZVZZT"]) == 1


def test_gathered_batches_share_one_sync_and_wait_for_it():
    kept = Kept(MemoryDisk(), fsync=True)
    lines, core = [kept.trader(name) for name in ("ALICE", "BOB", "CAROL")], kept.core
    syncs = kept.disk.syncs
    for line in lines:
        core.begin(kept.real_ns)
        line.session.receive(enter("a"), kept.real_ns)
        core.flush(gather=True)
    assert not any(line.session.has_output() for line in lines)
    assert kept.itch() == []
    assert queues(Kept(cut_power(kept)).core)["ZVZZT"] == []
    core.flush()
    assert kept.disk.syncs == syncs + 1
    assert [line.ouch() for line in lines] == [[like("A")]] * 3
    assert len(queues(Kept(cut_power(kept)).core)["ZVZZT"]) == 3
