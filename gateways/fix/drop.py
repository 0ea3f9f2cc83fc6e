"""Drop copy: a firm's orders from every protocol, as Execution Reports."""

from typing import Any, Final

from exchange import events
from exchange.instructions import Peg
from gateways.accounts.account import Account, ClientOrder
from gateways.accounts.displaced import displaced_orders
from gateways.accounts.registry import AccountSettings
from gateways.dispatcher import Dispatcher
from gateways.fix.attributes import parties
from gateways.fix.dialects.standard import PEGGED, SIDES
from gateways.fix.order_status import FixOrder
from gateways.fix.reports import Reporter, price_tag
from gateways.fix.session_account import SessionAccount

_SIDE_CODES: Final = {side: code for code, side in SIDES.items()}


class DropCopy:
    """Costs nothing until it has an account to tell."""

    def __init__(self, dispatcher: Dispatcher, reporter: Reporter) -> None:
        self._dispatcher = dispatcher
        self._reporter = reporter
        self._accounts: dict[str, list[SessionAccount]] = {}  # by firm
        self._listening = False
        self._order_ids: dict[ClientOrder, int] = {}  # of live orders from protocols that have none

    def subscribe(self, account: SessionAccount) -> None:
        if not self._listening:
            self._listening = True
            self._dispatcher.listeners.append(self.copy)
        self._accounts.setdefault(account.port.mpid, []).append(account)

    def unsubscribe(self, account: SessionAccount) -> None:
        firm = account.port.mpid
        self._accounts[firm].remove(account)
        if not self._accounts[firm]:
            del self._accounts[firm]
            ids = self._order_ids.items()
            self._order_ids = {chain: ref for chain, ref in ids if chain.instructions.mpid != firm}

    def regroup(self) -> None:
        """After an account has changed its firm."""
        accounts = [account for group in self._accounts.values() for account in group]
        self._accounts = {}
        for account in accounts:
            self._accounts.setdefault(account.port.mpid, []).append(account)

    def dump(self) -> list[Any]:
        return [[c.account.key, c.token, ref] for c, ref in self._order_ids.items() if c.open]

    def load(self, saved: list[Any]) -> None:
        accounts = self._dispatcher.accounts
        displaced: list[tuple[Account, bytes, int]] = []
        for key, token, ref in sorted(saved, key=lambda row: -row[2]):
            account = accounts[key[0], key[1]]
            chain = account.open_orders.get(token)
            if chain is None or chain in self._order_ids:
                displaced.append((account, token, ref))
            else:
                self._order_ids[chain] = ref
        if displaced:
            self._load_displaced(displaced)

    def _load_displaced(self, rows: list[tuple[Account, bytes, int]]) -> None:
        """Rows come newest first, and so pair off with the orders that share a name."""
        namesakes: dict[tuple[Account, bytes], list[ClientOrder]] = {}
        for chain in displaced_orders(self._dispatcher.exchange):
            namesakes.setdefault((chain.account, chain.token), []).append(chain)
        for account, token, ref in rows:
            self._order_ids[namesakes[account, token].pop()] = ref

    def copy(self, event: events.Event) -> None:
        if not isinstance(event, events.OrderEvent) or isinstance(event, events.Rejected):
            return
        chain, firm = event.order, event.order.instructions.mpid
        if not isinstance(chain, ClientOrder) or firm not in self._accounts:
            return
        source = _printable(chain.instructions.port.name.encode("latin-1", "replace"))
        header = f"50={source}\x0157={firm}\x01128={firm}\x01"
        names = self._names(chain, event)
        for account in self._accounts[firm]:
            if not _may_see(account.settings, chain.account.settings):
                continue
            fix44 = account.fix44
            who = parties(fix44, firm, "", chain.attributes.capacity)
            body = self._reporter.body(chain, event, names + who, fix44)
            if body:
                account.send("8", header + body)

    def _names(self, chain: ClientOrder, event: events.OrderEvent) -> str:
        if isinstance(chain, FixOrder):
            order_id = chain.order_id
        else:
            ref = event.ref if isinstance(event, events.Placed) else chain.ref
            order_id = self._order_ids.setdefault(chain, ref)
            if not event.open:
                del self._order_ids[chain]
        names = f"37={order_id}\x0111={_printable(chain.token)}\x01"
        renamed = isinstance(chain, FixOrder) and isinstance(event, events.Modified)
        if renamed or isinstance(event, events.Replaced):
            names += f"41={_printable(chain.account.previous_token)}\x01"
        return (
            f"{names}55={chain.book.symbol}\x0154={_SIDE_CODES[chain.side]}\x01"
            f"40={_ord_type(chain)}\x01{price_tag(chain, event)}"
        )


def _may_see(reader: AccountSettings, owner: AccountSettings) -> bool:
    """Traders do not become one firm because their names begin with the same four letters."""
    if reader.protocol == "drop" or reader.mpid:
        return True
    return reader.name == owner.name and reader.protocol == owner.protocol


def _ord_type(chain: ClientOrder) -> str:
    asked = chain.attributes.instructions
    if asked.peg is not Peg.NONE:
        return PEGGED
    if asked.stop:
        return "4" if chain.price else "3"
    return "2" if chain.price else "1"


def _printable(name: bytes) -> str:
    """A binary protocol's name for something may be blank, or hold FIX's separator."""
    return name.rstrip(b" ").replace(b"\x01", b"?").decode("latin-1") or "?"
