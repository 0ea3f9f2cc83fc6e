"""Brings the accounts of a recovered exchange into line with today's config."""

import logging
from dataclasses import replace

from gateways.accounts.account import Account
from gateways.accounts.house import HouseAccount
from openbell.core.settings import Settings
from openbell.core.wiring import Core
from openbell.store.records import AccountUnlisted

log = logging.getLogger("openbell")


def check_added(core: Core, plan: Settings) -> None:
    """Hold the accounts that the control API listed to the guard that the config's have passed."""
    configured = {(profile.protocol, profile.name) for profile in plan.accounts}
    exposed = [
        f"{profile.protocol} account {profile.name}"
        for profile in core.dispatcher.registry.added_accounts()
        if (profile.protocol, profile.name) not in configured and not plan.admits(profile)
    ]
    if exposed:
        raise plan.source.error(
            "host",
            f"beyond loopback, each account needs a password of its own, and {plan.data} has "
            f"some from the control API with none: {', '.join(exposed)}. List them in the "
            "config, with passwords",
        )


def list_configured(core: Core) -> None:
    """An account that the config lists is the config's from then on, and goes when it goes."""
    plan, directory = core.settings, core.dispatcher.registry
    for profile in plan.accounts:
        key = (profile.protocol, profile.name)
        if key in directory.added:
            core.dispatcher.recorder.add(AccountUnlisted(*key))
            directory.unlist(*key)
        directory.listed[key] = profile
    for profile in directory.added_accounts():
        directory.add(replace(profile, barred_firms=plan.barred_firms(profile.mpid)))
    directory.open = not plan.accounts


def reconfigure(core: Core, account: Account) -> None:
    service, name = account.key
    protocol = core.fix.drop_protocol(name) if service == "drop" else account.settings.protocol
    profile = core.dispatcher.registry.find(protocol, name)
    if isinstance(account, HouseAccount) or profile is None:
        return
    if account.open_orders and profile.port() != account.port:
        log.warning("%s has open orders, so it keeps its old mpid, role and settings", name)
        old = account.settings
        profile = replace(profile, mpid=old.mpid, role=old.role, settings=old.settings)
    if profile.dump() != account.settings.dump():
        core.set_account(service, profile)
