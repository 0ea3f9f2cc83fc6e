"""No client can hold up, see or touch another, and no password comes out."""

import asyncio
import json
from hmac import compare_digest

import aiohttp
import pytest
import raw_ouch50
import raw_wire
from durable_exchange import DurableExchange
from memory_disk import MemoryDisk
from raw_traders import ORDER_ENTRY, log_in, until
from raw_wire import enter, login

from exchange.events import Accepted
from openbell.core.commands import AddAccount
from openbell.language.config import AccountConfig
from protocols.session import BATCH_MESSAGES

SECRET, WRONG, ADDED = "Hush4Me", "Hush4You", "Hush4New"
LISTED_AS = {"ouch5": "ouch", "itch": "feed", "glimpse": "feed"}
SERVICES = [*ORDER_ENTRY, "drop", "itch", "glimpse"]


def account(name, service, **settings):
    return {"name": name, "protocol": LISTED_AS.get(service, service), **settings}


def open_orders(server, service, name):
    return len(server.core.dispatcher.accounts[service, name].open_orders)


def connection_of(server, user):
    return next(each for each in server.connections if each.session.user == user)


# Turns


@pytest.mark.parametrize("service", ORDER_ENTRY)
async def test_a_flood_has_a_batch_or_two_before_a_lone_order(server, raw, service):
    flooder, lone = await log_in(raw, server, service, "FLOOD"), await raw(server, "LONE")
    numbers = range(1, 5 * BATCH_MESSAGES)
    if service in ("fix", "flite"):
        flood = [flooder.encode("D", f"11={n}|55=ZVZZT|54=1|38=1|40=2|44=10|") for n in numbers]
    else:
        flood = [flooder.wire.enter(n) for n in numbers]
    # As one read, which the kernel might have split in the flood's disfavour.
    lone.send(enter("A"))
    connection_of(server, "FLOOD").data_received(b"".join(flood))
    assert (await lone.replies(2))[1].ref <= 2 * BATCH_MESSAGES + 1
    await until(lambda: open_orders(server, service, "FLOOD") == len(flood))


@pytest.mark.parametrize("service", ["ouch", "itch", "fix"])
async def test_an_order_is_matched_early_in_a_replay_from_1(server, raw, service):
    count, lone = 15_000, await raw(server, "LONE")
    if service == "fix":
        replayer = await log_in(raw, server, "fix", "OLD")
        replayer.client.send(b"".join(replayer.encode("F", "11=A|") for _ in range(count)))
        await until(lambda: server.core.dispatcher.accounts["fix", "OLD"].store.expected > count)
        draining = asyncio.create_task(replayer.client.reader.read())
        await until(lambda: not connection_of(server, "OLD").session.unread())
        request = replayer.encode("2", "7=1|16=0|")
    else:
        old = await raw(server, "OLD")
        old.send(b"".join(enter(n) for n in range(count)) + raw_wire.LOGOUT)
        await old.rest()
        old.writer.close()
        await until(lambda: len(server.connections) == 1)
        draining = asyncio.create_task((await raw(server, None, service)).reader.read())
        await until(lambda: len(server.connections) == 2)
        request = login("OLD")
    replaying, left = list(server.connections)[-1], []
    server.core.dispatcher.listeners.append(
        lambda event: isinstance(event, Accepted) and left.append(replaying.session.unread())
    )
    lone.send(enter("A", "S"))
    replaying.data_received(request)
    await until(lambda: left)
    assert left[0] > count // 2
    await until(lambda: not replaying.session.unread())
    draining.cancel()


# Passwords


@pytest.mark.parametrize("service", SERVICES)
async def test_a_password_is_judged_by_the_constant_time_comparison(
    start_server, raw, monkeypatch, service
):
    server = await start_server(account=[account("ALICE", service, password=SECRET)])
    compared = []
    spy = lambda *both: compared.append(both) or compare_digest(*both)  # noqa: E731
    monkeypatch.setattr("gateways.accounts.registry.compare_digest", spy)
    wrong = (WRONG, SECRET[:-1], SECRET + "x", "é", "openbell")
    for password in wrong:
        assert not await log_in(raw, server, service, password=password)
    assert await log_in(raw, server, service, password=SECRET)
    assert len(compared) == len(wrong) + 1


async def test_no_password_is_logged_shown_or_stored(serve, raw, tmp_path):
    listed = [
        account("ALICE", s, password=SECRET) for s in ("ouch", "rash", "fix", "flite", "itch")
    ]
    tables = ["[[account]]\n" + "".join(f'{k} = "{v}"\n' for k, v in a.items()) for a in listed]
    (tmp_path / "config.toml").write_text("".join(tables))
    flags = ["--config", tmp_path / "config.toml", "--trace", "--data", tmp_path / "data"]
    served = serve(*flags)
    shown = []
    async with aiohttp.ClientSession(f"http://127.0.0.1:{served.ports['control']}") as session:

        async def call(path, body=None):
            async with session.request("POST" if body else "GET", path, json=body) as response:
                shown.append(await response.text())
                return response.status

        await call("/console/sample")  # it starts to listen in
        for service in ("ouch", "fix"):
            assert await call("/v1/accounts", account("NEW", service, password=ADDED)) == 200
            assert await call("/v1/accounts", account("NEW", service, password=ADDED)) == 400
        assert await call("/v1/accounts", account("BAD", "ouch", password=ADDED * 2)) == 400
        for service in SERVICES:
            version = "FIX.4.4" if service == "drop" else "FIX.4.2"
            assert not await log_in(raw, served, service, password=WRONG, version=version)
            trader = await log_in(raw, served, service, password=SECRET, version=version)
            if service in ORDER_ENTRY:
                assert await trader.enter(1) is None
            if service in ("fix", "flite", "drop"):
                shown.append(str(await trader.ask("A", f"98=0|108=x|95=7|96={SECRET}|")))
        await call("/console/sample")
        for peer in json.loads(shown[-1])["peers"]:
            await call(f"/console/sample?peer={peer['number']}")
        for path in ("accounts", "connections", "status", "orders", "orders/1"):
            assert await call(f"/v1/{path}") == 200
        await call("/metrics")
    served.process.terminate()
    served.process.wait()
    shown += [file.read_text("latin-1") for file in (tmp_path / "data").iterdir()]
    assert "wrong password" in served.log
    assert "LoginRequest" in "".join(shown)
    assert "hush4" not in "".join([served.banner, served.log, *shown]).lower()


@pytest.mark.parametrize("stop_cleanly", [False, True])
def test_an_added_accounts_password_works_after_a_restart(stop_cleanly):
    durable = DurableExchange(MemoryDisk())
    durable.execute(AddAccount(AccountConfig(name="NEW", protocol="ouch", password=ADDED)))
    if stop_cleanly:
        durable.data.close()
    again = DurableExchange(durable.disk.after_kill())
    for password, answer in [("openbell", b"J"), (WRONG, b"J"), (ADDED.lower(), b"A")]:
        assert again.connect().send(login("NEW", password))[0][:1] == answer


# Orders


@pytest.mark.parametrize("service", ORDER_ENTRY)
async def test_a_token_names_only_the_senders_own_order(server, raw, service):
    """Against another name on this protocol, and the same name on each other one."""
    victims = [(service, "BOB"), *((s, "ALICE") for s in ORDER_ENTRY if s != service)]
    for victim in victims:
        assert await (await log_in(raw, server, *victim)).enter(1) is None
    alice = await log_in(raw, server, service)
    alice.cancel(1)
    if service in ("fix", "flite"):
        assert (await alice.reply())[102] == "1"  # unknown order
        for ref in range(1, len(victims) + 1):
            alice.cancel(1, f"37={ref}|")
            assert (await alice.reply())[37] == "NONE"
            status = await alice.ask("H", f"37={ref}|11=1|55=ZVZZT|54=1|")
            assert (status[39], status.get(44)) == ("8", None)
        change = "11=G|41=1|37=1|55=ZVZZT|54=1|38=1|40=2|44=9|"
        assert (await alice.ask("G", change))[35] == "9"
    elif service != "rash":
        alice.client.send(alice.wire.replace(1, 9, 1) + alice.wire.modify(1, "B", 1))
    assert await alice.enter(1) is None
    alice.cancel(1)
    await alice.reply()
    assert open_orders(server, service, "ALICE") == 0
    bids = server.core.exchange.books["ZVZZT"].displayed_parts()
    assert [(p.order.account.key, p.shares) for p in bids] == [(v, 100) for v in victims]


async def test_a_mass_cancel_takes_only_the_senders_orders_even_within_a_firm(start_server, raw):
    names = [(service, name) for service in ("ouch5", "fix") for name in ("ALICE", "BOB")]
    server = await start_server(account=[account(n, s, mpid="ACME") for s, n in names])
    traders = [await log_in(raw, server, *name, version="FIX.4.4") for name in names]
    for trader in traders:
        assert await trader.enter(1) is None
    traders[0].client.send(raw_ouch50.mass_cancel(2, "ACME") + raw_ouch50.disable(3, "ACME"))
    assert [(await traders[0].reply()).type for _ in range(3)] == ["X", "C", "G"]
    assert (await traders[2].ask("q", "11=Q|530=7|60=20150713-14:00:00|"))[150] == "4"
    assert [open_orders(server, *name) for name in names] == [0, 1, 0, 1]
    assert await traders[1].enter(2) is None


@pytest.mark.parametrize("service", ORDER_ENTRY)
@pytest.mark.parametrize("own", [{"mpid": "MINE"}, {}])
async def test_an_account_cannot_name_another_traders_firm(start_server, raw, service, own):
    listed = [account("BOB", "fix", mpid="BOBS"), account("ALICE", service, **own)]
    alice = await log_in(raw, await start_server(account=listed), service)
    assert await alice.enter(1, firm="BOBS") == (12 if service == "ouch5" else "L")
    assert await alice.enter(2, firm="MINE") is None


@pytest.mark.parametrize(
    ("reader", "seen"), [("TRADER1", ["TRADER1"]), ("RISK", ["CAROL"]), ("CAROL", ["CAROL"])]
)
async def test_a_drop_copy_has_only_its_own_firm(start_server, raw, reader, seen):
    traders = [account("TRADER1", "fix"), account("TRADER2", "fix"), account("TRADER1", "flite")]
    traders.append(account("CAROL", "fix", mpid="ACME"))
    server = await start_server(account=[*traders, account("RISK", "drop", mpid="ACME")])
    drop = await log_in(raw, server, "drop", reader)
    assert not await log_in(raw, server, "drop", "TRAD")
    for each in traders:
        trader = await log_in(raw, server, each["protocol"], each["name"])
        assert await trader.enter(1) is None
    drop.send("1", "112=last|")
    assert [(await drop.reply()).get(50) for _ in range(len(seen) + 1)] == [*seen, None]
