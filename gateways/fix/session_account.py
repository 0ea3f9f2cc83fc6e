"""What order entry and drop copy share: an account with a FIX session."""

from gateways.account import Account
from gateways.directory import Profile
from gateways.switchboard import Switchboard
from protocols.fix.message import Message
from protocols.fix.store import Store
from protocols.fix.values import FIX44


class SessionAccount(Account):
    """One SenderCompID on one port, as the session layer sees it."""

    def __init__(self, switchboard: Switchboard, profile: Profile, comp_id: str) -> None:
        super().__init__(switchboard, profile)
        self.store = Store(comp_id, profile.name, switchboard.outbox)
        self.reset_on_logon = profile.reset_on_logon

    @property
    def fix44(self) -> bool:
        return self.store.version == FIX44

    def send(self, kind: str, body: str) -> None:
        self.store.append(kind, body, self.switchboard.real_ns)

    def logged_on(self, now_ns: int) -> None:
        self.connected = True

    def logged_off(self, now_ns: int) -> None:
        self.disconnected()

    def message(self, message: Message, now_ns: int) -> None:
        raise NotImplementedError
