"""However the last run ended, a restart has the same accounts, under a fresh start's guards."""

from random import Random

import pytest
from kept import Kept, MemoryDisk, kill, replayed, sent, stop
from raw_wire import enter, like, login

from openbell.core import commands
from openbell.errors import OpenbellError
from openbell.language.config import AccountConfig

ENDS = pytest.mark.parametrize("end", [kill, stop])
ALICE = {"name": "ALICE", "protocol": "ouch", "password": "hers"}
EVE = {"name": "EVE", "protocol": "ouch"}
# Nothing listens: these exchanges have no sockets.
BEYOND_LOOPBACK = {"host": "0.0.0.0", "control_token": "token"}


def add(kept, **account):
    kept.execute(commands.AddAccount(AccountConfig(**account)))


def logs_in(kept, user, password):
    line = kept.connect()
    accepted = line.send(login(user, password=password))[0][:1] == b"A"
    kept.run(line.session.close, "gone")
    return accepted


@ENDS
@pytest.mark.parametrize("password", ["", "openbell", "OPENBELL"])
@pytest.mark.parametrize("protocol", ["ouch", "rash", "fix", "flite", "drop", "feed"])
def test_an_added_account_with_no_password_of_its_own_stops_a_start_beyond_loopback(
    protocol, password, end
):
    kept = Kept(MemoryDisk())
    add(kept, name="EVE", protocol=protocol, password=password)
    disk = end(kept)
    before = disk.contents()
    with pytest.raises(OpenbellError, match=f"password of its own.* {protocol} account EVE"):
        Kept(disk, account=[ALICE], **BEYOND_LOOPBACK)
    assert disk.contents() == before


@ENDS
def test_a_password_from_the_api_or_the_config_lets_it_start(end):
    kept = Kept(MemoryDisk())
    add(kept, **EVE)
    add(kept, name="BOB", protocol="ouch", password="his")
    kept = Kept(end(kept), account=[EVE | {"password": "new"}], **BEYOND_LOOPBACK)
    tried = [("EVE", "openbell"), ("EVE", "new"), ("BOB", "openbell"), ("BOB", "his")]
    assert [logs_in(kept, *each) for each in tried] == [False, True, False, True]


@ENDS
def test_an_account_that_leaves_the_config_does_not_get_its_old_password_back(end):
    kept = Kept(MemoryDisk(), account=[ALICE])
    add(kept, **EVE, password="old")
    kept = Kept(end(kept), account=[ALICE, EVE | {"password": "new"}])
    kept = Kept(end(kept), account=[ALICE])
    assert not logs_in(kept, "EVE", "old")
    assert not logs_in(kept, "EVE", "new")
    add(kept, **EVE, password="again")
    kept = Kept(end(kept), account=[ALICE])
    assert logs_in(kept, "EVE", "again")
    assert sent(replayed(kept)) == sent(kept.core)


@ENDS
def test_an_added_account_cannot_name_a_firm_that_the_config_has_since_given_away(end):
    kept = Kept(MemoryDisk())
    add(kept, **EVE)
    kept = Kept(end(kept), account=[ALICE | {"mpid": "AAAA"}])
    assert kept.trader("EVE").ouch(enter("a", firm="AAAA")) == [like("J", reason="L")]


def accounts(kept):
    dispatcher = kept.core.dispatcher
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

    exchanges = {end: Kept(MemoryDisk()) for end in (kill, stop)}
    for _ in range(8):
        added, user = any_account(), random.choice("ABC")
        config = {(a["name"], a["protocol"]): a for a in [any_account(), any_account()]}
        listed = list(config.values())[: random.randint(0, 2)]
        for end, kept in exchanges.items():
            try:
                add(kept, **added)
            except OpenbellError:
                logs_in(kept, user, "one")
            exchanges[end] = Kept(end(kept), account=listed)
        assert accounts(exchanges[kill]) == accounts(exchanges[stop])
