"""One order-entry port over SoupBinTCP, which opens an account at its first login."""

from collections.abc import Callable

from gateways.accounts.registry import AccountSettings
from gateways.dispatcher import Dispatcher
from gateways.soup.account import SoupAccount


class SoupGateway:
    """`name` is the service. The registry lists its accounts under `protocol`."""

    def __init__(
        self,
        name: str,
        protocol: str,
        new_account: Callable[[Dispatcher, AccountSettings], SoupAccount],
        dispatcher: Dispatcher,
    ) -> None:
        self.name = name
        self.protocol = protocol
        self.dispatcher = dispatcher
        self._new_account = new_account

    def account(self, username: str) -> SoupAccount:
        dispatcher = self.dispatcher
        account = dispatcher.accounts.get((self.name, username))
        if account is None:
            settings = dispatcher.registry.find(self.protocol, username)
            assert settings is not None
            return self.open(settings)
        assert isinstance(account, SoupAccount)
        return account

    def open(self, settings: AccountSettings) -> SoupAccount:
        account = self._new_account(self.dispatcher, settings)
        self.dispatcher.add(self.name, account)
        return account
