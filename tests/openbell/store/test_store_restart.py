"""A restart is the same exchange, whatever ended the last run."""

from datetime import date
from time import time_ns

import pytest
from durable_exchange import DurableExchange, cut_power, kill, queues, replayed, sent, stop
from fix_line import FixLine
from memory_disk import MemoryDisk
from mixed_clients import MixedClients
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


def history_of(durable, user="ALICE"):
    return [read_ouch(p[1:]) for p in durable.connect().send(login(user)) if p[:1] == b"S"]


@pytest.mark.parametrize("venue", VENUES)
def test_an_exchange_that_keeps_crashing_sends_the_bytes_of_one_that_never_does(venue):
    settings = {"venue": venue, "fsync": True, "snapshot_bytes": 20_000}
    steady, durable = (
        DurableExchange(MemoryDisk(), **settings),
        DurableExchange(MemoryDisk(), **settings),
    )
    for lap, end in enumerate([kill, stop, cut_power, kill, stop, cut_power]):
        for exchange in (steady, durable):
            clients = MixedClients(exchange, venue)
            clients.run(lap * 200, lap * 200 + 150)
            exchange.data.snapshot_if_due()
            clients.run(lap * 200 + 150, lap * 200 + 200)
            clients.leave()
        durable = DurableExchange(end(durable), durable.real_ns, **settings)
        assert sent(durable.core) == sent(steady.core)
        assert queues(durable.core) == queues(steady.core)
    owners = {key[0] for key, *_ in queues(durable.core)["ZVZZT"]}
    assert len(owners) >= 4, owners
    assert any(name.startswith("history-") for name in durable.disk.names())
    assert sent(replayed(durable)) == sent(steady.core)


@pytest.mark.parametrize("end", [kill, stop])
def test_used_tokens_stay_used_and_orders_stay_their_owners(end):
    durable = DurableExchange(MemoryDisk())
    durable.trader().send(enter("gone"), cancel("gone"), enter("live"))
    line = FixLine(durable)
    line.order("11=a")
    line.request("F", "11=b|41=a")
    durable = DurableExchange(end(durable))
    assert durable.trader("BOB").ouch(cancel("live")) == []
    assert durable.trader().ouch(enter("gone"), cancel("live")) == [like("C", token="live")]
    line = FixLine(durable, number=line.number)
    assert [(m[35], m[34]) for m in line.greeting] == [("A", "4")]
    assert line.order("11=a") == []
    assert line.request("H", "11=b")[0][39] == "4"


@pytest.mark.parametrize("end", [kill, stop])
def test_cancel_on_disconnect_counts_a_crash_as_one(end):
    accounts = [
        {"name": "ALICE", "protocol": "ouch", "cancel_on_disconnect": True},
        {"name": "BOB", "protocol": "ouch"},
    ]
    durable = DurableExchange(MemoryDisk(), account=accounts)
    durable.trader().send(enter("a"))
    durable.trader("BOB").send(enter("b"))
    for _ in range(2):
        durable = DurableExchange(end(durable), account=accounts)
        assert [token.strip() for _, token, *_ in queues(durable.core)["ZVZZT"]] == [b"b"]
    assert history_of(durable) == [like("S"), like("A"), like("C", token="a")]


def test_time_that_changes_nothing_is_not_written():
    durable = DurableExchange(MemoryDisk(), time_ns(), clock="open")
    line = durable.trader()
    before = durable.disk.contents()
    for _ in range(5):
        durable.real_ns += SECOND_NS
        line.send(b"\x00\x01R")
    with pytest.raises(OpenbellError):
        durable.execute(commands.Halt("NOSUCH"))
    assert durable.disk.contents() == before


@pytest.mark.parametrize("end", [kill, stop])
def test_a_manual_clock_stays_where_it_was_put(end):
    durable = DurableExchange(MemoryDisk())
    durable.execute(commands.Reset(at("2012-03-01 11:00:00")))
    durable = DurableExchange(end(durable), durable.real_ns + DAY_NS, start="2015-07-14 09:00:00")
    assert durable.core.exchange.day.now_ns == at("2012-03-01 11:00:00")


@pytest.mark.parametrize("end", [kill, stop])
def test_a_fast_clock_goes_on_from_where_it_was(end):
    settings = {"clock": "real", "start": "2015-07-13 10:00:00", "speed": 60}
    durable = DurableExchange(MemoryDisk(), **settings)
    durable.real_ns += 10 * SECOND_NS
    durable.trader().send(enter("a"))
    durable = DurableExchange(end(durable), durable.real_ns + DAY_NS, **settings)
    durable.real_ns += SECOND_NS
    durable.run(lambda: None)
    assert durable.core.exchange.day.now_ns == at("10:11:00")


def test_a_clock_that_follows_the_wall_catches_up_but_never_goes_back():
    durable = DurableExchange(MemoryDisk(), time_ns(), clock="open")
    real_ns = time_ns() + 3 * DAY_NS
    durable = DurableExchange(kill(durable), real_ns, clock="open")
    session = durable.core.exchange.session
    assert durable.core.exchange.day.now_ns == eastern_ns(real_ns)
    durable.trader().send(enter("a"))
    durable = DurableExchange(kill(durable), real_ns - DAY_NS, clock="open")
    assert durable.core.exchange.day.now_ns == eastern_ns(real_ns)
    assert durable.core.exchange.session == session


@pytest.mark.parametrize("end", [kill, stop])
def test_a_later_day_drops_the_ended_days_history_but_not_fix_history(end):
    durable = DurableExchange(MemoryDisk())
    durable.trader().send(*[enter(n) for n in range(600)])
    line = FixLine(durable)
    for number in range(100):
        line.order(f"11={number}")
    assert len([name for name in durable.disk.names() if name.startswith("history-")]) == 2
    durable.execute(commands.MoveClock(at("2015-07-14 10:00:00")))
    durable = DurableExchange(end(durable))
    durable.data.snapshot_if_due()
    assert len([name for name in durable.disk.names() if name.startswith("history-")]) == 1
    assert history_of(durable) == [like("S", code="S")]
    line = FixLine(durable, number=line.number)
    assert [m[11] for m in line.send("2", "7=2|16=101|")] == [str(n) for n in range(100)]
    assert sent(replayed(durable)) == sent(durable.core)


@pytest.mark.parametrize("end", [kill, stop])
def test_a_changed_config_adds_symbols_and_changes_accounts(end, caplog):
    alice, bob = ({"name": name, "protocol": "ouch"} for name in ("ALICE", "BOB"))
    durable = DurableExchange(MemoryDisk(), symbols="ZVZZT", account=[alice, bob])
    durable.execute(commands.AddAccount(AccountConfig(name="EVE", protocol="ouch", password="pw")))
    durable.trader().send(enter("a"))
    durable.trader("BOB")
    changed = [alice | {"mpid": "AAAA", "max_shares": 150}, bob | {"mpid": "BBBB"}]
    changed[1]["password"] = "s3cret"
    durable = DurableExchange(end(durable), symbols="IBM", account=changed)
    assert list(durable.core.exchange.books) == ["ZVZZT", "IBM"]
    assert "ALICE has open orders" in caplog.text
    replies = durable.trader().ouch(enter("b", shares=200), enter("c", stock="IBM"))
    assert replies == [like("J", reason="Z"), like("A", firm="ALIC")]
    assert durable.trader("BOB", password="s3cret").ouch(enter("d")) == [like("A", firm="BBBB")]
    durable.trader("EVE", password="pw")
    assert sent(replayed(durable)) == sent(durable.core)
    assert b"s3cret" not in b"".join(end(durable).contents().values())


def test_a_new_journal_file_outlasts_a_power_cut_before_its_snapshot_is_finished():
    durable = DurableExchange(MemoryDisk(), fsync=True, snapshot_bytes=1)
    line = durable.trader()
    durable.disk.full = True
    durable.data.snapshot_if_due()
    durable.disk.full = False
    assert len([name for name in durable.disk.names() if name.startswith("journal-")]) == 2
    assert line.ouch(enter("a")) == [like("A")]
    assert len(queues(DurableExchange(cut_power(durable)).core)["ZVZZT"]) == 1


def test_gathered_batches_share_one_sync_and_wait_for_it():
    durable = DurableExchange(MemoryDisk(), fsync=True)
    lines, core = [durable.trader(name) for name in ("ALICE", "BOB", "CAROL")], durable.core
    syncs = durable.disk.syncs
    for line in lines:
        core.begin(durable.real_ns)
        line.session.receive(enter("a"), durable.real_ns)
        core.flush(gather=True)
    assert not any(line.session.has_output() for line in lines)
    assert durable.itch() == []
    assert queues(DurableExchange(cut_power(durable)).core)["ZVZZT"] == []
    core.flush()
    assert durable.disk.syncs == syncs + 1
    assert [line.ouch() for line in lines] == [[like("A")]] * 3
    assert len(queues(DurableExchange(cut_power(durable)).core)["ZVZZT"]) == 3
