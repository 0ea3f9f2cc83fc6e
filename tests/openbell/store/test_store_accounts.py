"""However the last run ended, a restart has the same accounts, under a fresh start's guards."""

from random import Random

import pytest
from durable_exchange import DurableExchange, kill, replayed, sent, stop
from memory_disk import MemoryDisk
from raw_wire import enter, like, login

from openbell.core import commands
from openbell.errors import OpenbellError
from openbell.language.config import AccountConfig

ENDS = pytest.mark.parametrize("end", [kill, stop])
ALICE = {"name": "ALICE", "protocol": "ouch", "password": "hers"}
EVE = {"name": "EVE", "protocol": "ouch"}
# Nothing listens: these exchanges have no sockets.
BEYOND_LOOPBACK = {"host": "0.0.0.0", "control_token": "token"}


def add(durable, **account):
    durable.execute(commands.AddAccount(AccountConfig(**account)))


def logs_in(durable, user, password):
    line = durable.connect()
    accepted = line.send(login(user, password=password))[0][:1] == b"A"
    durable.run(line.session.close, "gone")
    return accepted


@ENDS
@pytest.mark.parametrize("password", ["", "openbell", "OPENBELL"])
@pytest.mark.parametrize("protocol", ["ouch", "rash", "fix", "flite", "drop", "feed"])
def test_an_added_account_with_no_password_of_its_own_stops_a_start_beyond_loopback(
    protocol, password, end
):
    durable = DurableExchange(MemoryDisk())
    add(durable, name="EVE", protocol=protocol, password=password)
    disk = end(durable)
    before = disk.contents()
    with pytest.raises(OpenbellError, match=f"password of its own.* {protocol} account EVE"):
        DurableExchange(disk, account=[ALICE], **BEYOND_LOOPBACK)
    assert disk.contents() == before


@ENDS
def test_a_password_from_the_api_or_the_config_lets_it_start(end):
    durable = DurableExchange(MemoryDisk())
    add(durable, **EVE)
    add(durable, name="BOB", protocol="ouch", password="his")
    durable = DurableExchange(end(durable), account=[EVE | {"password": "new"}], **BEYOND_LOOPBACK)
    tried = [("EVE", "openbell"), ("EVE", "new"), ("BOB", "openbell"), ("BOB", "his")]
    assert [logs_in(durable, *each) for each in tried] == [False, True, False, True]


@ENDS
def test_an_account_that_leaves_the_config_does_not_get_its_old_password_back(end):
    durable = DurableExchange(MemoryDisk(), account=[ALICE])
    add(durable, **EVE, password="old")
    durable = DurableExchange(end(durable), account=[ALICE, EVE | {"password": "new"}])
    durable = DurableExchange(end(durable), account=[ALICE])
    assert not logs_in(durable, "EVE", "old")
    assert not logs_in(durable, "EVE", "new")
    add(durable, **EVE, password="again")
    durable = DurableExchange(end(durable), account=[ALICE])
    assert logs_in(durable, "EVE", "again")
    assert sent(replayed(durable)) == sent(durable.core)


@ENDS
def test_an_added_account_cannot_name_a_firm_that_the_config_has_since_given_away(end):
    durable = DurableExchange(MemoryDisk())
    add(durable, **EVE)
    durable = DurableExchange(end(durable), account=[ALICE | {"mpid": "AAAA"}])
    assert durable.trader("EVE").ouch(enter("a", firm="AAAA")) == [like("J", reason="L")]


def accounts(durable):
    dispatcher = durable.core.dispatcher
    in_use = {key: account.settings.dump() for key, account in dispatcher.accounts.items()}
    return dispatcher.registry.listed, in_use


@pytest.mark.parametrize("seed", range(12))
def test_stops_and_crashes_agree_through_any_run_of_configs(seed):
    random = Random(seed)

    def any_account():
        return {
            "name": random.choice("ABC"),
            "protocol": random.choice(["ouch", "drop"]),
            "password": random.choice(["", "one", "two"]),
            "mpid": random.choice(["", "AAAA", "BBBB"]),
        }

    exchanges = {end: DurableExchange(MemoryDisk()) for end in (kill, stop)}
    for _ in range(8):
        added, user = any_account(), random.choice("ABC")
        config = {(a["name"], a["protocol"]): a for a in [any_account(), any_account()]}
        listed = list(config.values())[: random.randint(0, 2)]
        for end, durable in exchanges.items():
            try:
                add(durable, **added)
            except OpenbellError:
                logs_in(durable, user, "one")
            exchanges[end] = DurableExchange(end(durable), account=listed)
        assert accounts(exchanges[kill]) == accounts(exchanges[stop])
