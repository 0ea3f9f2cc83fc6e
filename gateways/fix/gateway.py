"""The three FIX ports, and the accounts behind them."""

from importlib import import_module
from pkgutil import iter_modules
from typing import Any, Final, cast

from gateways.accounts.registry import AccountSettings
from gateways.dispatcher import Dispatcher
from gateways.fix import dialects
from gateways.fix.dialects.standard import Dialect, tifs_of
from gateways.fix.drop import DropCopy
from gateways.fix.flite import FliteAccount
from gateways.fix.order_entry import FixAccount
from gateways.fix.reports import Reporter
from gateways.fix.session_account import SessionAccount
from protocols.fix.dialects import table_of
from protocols.fix.port import AcceptorSettings, FixApplication
from protocols.fix.values import FIX42

# An account for order entry may also read its firm's drop copy.
_DROP_PROTOCOLS: Final = ("drop", "fix", "flite")
_MOST_CLOSED: Final = 100_000


def dialect_of(venue: str) -> Dialect:
    """The dialect that a module of `dialects` lists for the venue, or else one from its table."""
    for found in iter_modules(dialects.__path__):
        module = import_module(f"{dialects.__name__}.{found.name}")
        listed: dict[str, Dialect] = getattr(module, "DIALECTS", {})
        if venue in listed:
            return listed[venue]
    table = table_of(venue)
    return Dialect(tifs_of(table.tifs), table)


class FixGateway:
    def __init__(self, dispatcher: Dispatcher, comp_id: str, logon_timeout_ns: int) -> None:
        self._dispatcher = dispatcher
        self._comp_id = comp_id
        self._dialect = dialect_of(dispatcher.exchange.venue.name)
        self._reporter = Reporter(dispatcher, self._dialect)
        self.drop_copy = DropCopy(dispatcher, self._reporter)
        # Of each closed account, oldest first: its version, and its numbers in and out.
        self._closed: dict[tuple[str, str], tuple[str, int, int]] = {}
        self.fix = AcceptorSettings(
            comp_id, self._fix_logon, "DFGHq", logon_timeout_ns=logon_timeout_ns
        )
        self.flite = AcceptorSettings(
            comp_id,
            self._flite_logon,
            "DFGH",
            optional={"F": [11]},
            versions=[FIX42],
            logon_timeout_ns=logon_timeout_ns,
        )
        self.drop = AcceptorSettings(
            comp_id, self._drop_logon, "", logon_timeout_ns=logon_timeout_ns
        )
        self.open_drop_copies()

    def open_drop_copies(self) -> None:
        """A listed account's reports are kept from now, not from its logon."""
        for profile in self._dispatcher.registry.listed.values():
            if profile.protocol == "drop":
                self.account("drop", profile)

    def dump(self) -> dict[str, Any]:
        return {
            "exec_id": self._reporter.dump(),
            "drop_order_ids": self.drop_copy.dump(),
            "closed": [[*key, *numbers] for key, numbers in self._closed.items()],
        }

    def load(self, saved: dict[str, Any]) -> None:
        """Once the orders are back."""
        self._reporter.load(saved["exec_id"][0], saved["exec_id"][1])
        self.drop_copy.load(saved["drop_order_ids"])
        for service, name, version, expected, count in saved.get("closed", []):
            self._closed[service, name] = (version, expected, count)

    def close(self, account: SessionAccount) -> None:
        """Its sequence numbers are kept, since its client's engine will have kept them too."""
        store = account.store
        self._closed[account.key] = (store.version, store.expected, store.sent.count)
        if len(self._closed) > _MOST_CLOSED:
            del self._closed[next(iter(self._closed))]
        if account.key[0] == "drop":
            self.drop_copy.unsubscribe(account)

    def _fix_logon(self, name: str, version: str, password: str) -> FixApplication:
        return self.account("fix", self._dispatcher.registry.authenticate("fix", name, password))

    def _flite_logon(self, name: str, version: str, password: str) -> FixApplication:
        profile = self._dispatcher.registry.authenticate("flite", name, password)
        return self.account("flite", profile)

    def _drop_logon(self, name: str, version: str, password: str) -> FixApplication:
        profile = self._dispatcher.registry.authenticate(self.drop_protocol(name), name, password)
        return self.account("drop", profile)

    def drop_protocol(self, name: str) -> str:
        """What an account on the drop copy port is listed as."""
        listed = self._dispatcher.registry.listed
        return next((p for p in _DROP_PROTOCOLS if (p, name) in listed), "drop")

    def account(self, service: str, profile: AccountSettings) -> SessionAccount:
        accounts = self._dispatcher.accounts
        if (service, profile.name) not in accounts:
            account = self._open(service, profile)
            if (numbers := self._closed.pop((service, profile.name), None)) is not None:
                account.store.resume(numbers[0], numbers[1], numbers[2])
            self._dispatcher.add(service, account)
        return cast(SessionAccount, accounts[service, profile.name])

    def _open(self, service: str, profile: AccountSettings) -> SessionAccount:
        dispatcher, comp_id = self._dispatcher, self._comp_id
        if service == "fix":
            return FixAccount(dispatcher, profile, comp_id, self._dialect, self._reporter)
        if service == "flite":
            return FliteAccount(dispatcher, profile, comp_id, self._reporter)
        account = SessionAccount(dispatcher, profile, comp_id)
        self.drop_copy.subscribe(account)
        return account
