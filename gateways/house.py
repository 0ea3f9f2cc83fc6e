"""Orders that the exchange's operator places: a counterparty, a demo market, a replayed day."""

from typing import Any, Final

from exchange import events
from exchange.book.order import State
from exchange.instructions import Port, Role
from exchange.reasons import Reason
from exchange.snapshot import dump_instructions, load_instructions
from gateways.account import Account, Chain, Terms
from gateways.directory import Profile
from gateways.switchboard import Switchboard

SERVICE: Final = "house"


class HouseTerms(Terms):
    def dump(self) -> list[Any]:
        port = self.instructions.port
        return [port.protocol, port.role.value, dump_instructions(self.instructions)]


class HouseAccount(Account):
    """An account with no connection and no stream. `live` has its orders, by token."""

    def __init__(self, switchboard: Switchboard, name: str) -> None:
        super().__init__(switchboard, Profile(name, "fix", role=Role.MARKET_MAKER))
        self.is_house = True
        self.known: dict[bytes, Terms] = {}  # under whatever its caller tells terms apart by
        self.latest: Chain | None = None
        self._rejection: Reason | None = None

    def terms(self, protocol: str, role: Role, given: dict[str, Any]) -> Terms:
        """`given` has fields of `Instructions`. The venue treats the order as `protocol`'s."""
        asked = load_instructions(Port(self.port.name, protocol, self.port.mpid, role), given)
        return HouseTerms(asked, self.firm_fault(asked.firm), b"P")

    def forget_terms(self) -> None:
        self.known.clear()

    def load_terms(self, saved: list[Any]) -> Terms:
        return self.terms(saved[0], Role(saved[1]), saved[2])

    def place(self, chain: Chain) -> Reason | None:
        self.latest = chain
        self.switchboard.enter(chain)
        return self._rejection if chain.state is State.REJECTED else None

    def report(self, chain: Chain, event: events.OrderEvent) -> None:
        if isinstance(event, events.Rejected):
            self._rejection = event.reason

    def over_open_orders(self) -> Reason | None:
        return None  # a low limit for clients must not thin out a demo or a replayed day

    def use_up(self, token: bytes) -> None:
        pass  # a replayed day has millions


def house_account(switchboard: Switchboard, name: str) -> HouseAccount:
    account = switchboard.accounts.get((SERVICE, name))
    if not isinstance(account, HouseAccount):
        account = switchboard.accounts[SERVICE, name] = HouseAccount(switchboard, name)
        account.key = (SERVICE, name)  # not an input: whatever made it will make it again
    return account
