"""One house account's view of the exchange, and the kinds of order that its venue takes."""

from collections.abc import Callable, Iterator

import msgspec

from exchange.book.ladder import Ladder
from exchange.book.order import Order, Part
from exchange.instructions import Peg, Port, Role, Side, Tif
from exchange.reasons import Reason
from exchange.snapshot import load_instructions
from gateways.accounts.account import ClientOrder
from gateways.accounts.house import SERVICE
from gateways.dispatcher import Dispatcher
from gateways.tables.open_orders import OpenOrders
from openbell.core.commands import CancelOrder, Command, HouseInstructions, PlaceOrder

Execute = Callable[[Command], Reason | None]

LISTING_MARKET = "NASDAQ"  # whose trade and quote reopen a halted symbol on EDGA
RESTING = HouseInstructions(tif=Tif.SYSTEM_DAY)
HIDDEN = HouseInstructions(tif=Tif.SYSTEM_DAY, hidden=True)
# On every venue, RASH's midpoint peg stands for that venue's own midpoint order.
MIDPOINT = HouseInstructions(protocol="rash", tif=Tif.SYSTEM_DAY, peg=Peg.MIDPOINT)


class HouseTrader:
    """It reads the books directly, but changes them only by commands, which a journal can keep."""

    def __init__(self, owner: str, dispatcher: Dispatcher, execute: Execute) -> None:
        self.owner = owner
        self.execute = execute
        self.dispatcher = dispatcher
        self.exchange = dispatcher.exchange
        local = Tif.LOCAL_IOC in self.exchange.venue.words.tifs.values()
        self.immediate = HouseInstructions(tif=Tif.LOCAL_IOC if local else Tif.IOC)
        self._attributed: dict[str, HouseInstructions] = {"": RESTING}

    def offers(self, asked: HouseInstructions) -> bool:
        """Whether the venue has this kind of order."""
        port = Port(self.owner, asked.protocol, self.owner[:4], Role.MARKET_MAKER)
        given = msgspec.to_builtins(asked)
        given.pop("protocol", None)
        return self.exchange.rules.order_type(load_instructions(port, given)).fault is None

    def attributed(self, mpid: str) -> HouseInstructions:
        """A resting order that shows its firm, where the venue can."""
        if mpid not in self._attributed:
            named = msgspec.structs.replace(RESTING, firm=mpid, attributable=True)
            kinds = [named, msgspec.structs.replace(named, type="price-to-display")]
            valid = mpid.isascii() and mpid.isalnum() and mpid == mpid.upper()
            self._attributed[mpid] = next((k for k in kinds if valid and self.offers(k)), RESTING)
        return self._attributed[mpid]

    def has_history(self) -> bool:
        """Whether the account has ever placed an order, in this run or one that was recovered."""
        return (SERVICE, self.owner) in self.dispatcher.accounts

    def live(self) -> OpenOrders:
        account = self.dispatcher.accounts.get((SERVICE, self.owner))
        return OpenOrders() if account is None else account.open_orders

    def order(self, token: str) -> ClientOrder | None:
        return self.live().get(token.encode())

    def owns(self, order: Order) -> bool:
        account = self.dispatcher.accounts.get((SERVICE, self.owner))
        return isinstance(order, ClientOrder) and order.account is account

    def place(
        self, token: str, ladder: Ladder, shares: int, price: int, asked: HouseInstructions
    ) -> Reason | None:
        """The price may be signed or not."""
        side, symbol = Side.BUY if ladder.sign > 0 else Side.SELL, ladder.book.symbol
        return self.execute(PlaceOrder(self.owner, token, symbol, side, shares, abs(price), asked))

    def cancel(self, token: str, leave: int = 0) -> None:
        """Does nothing if no more than `leave` shares are open."""
        order = self.order(token)
        if order is not None and order.open > leave:
            self.execute(CancelOrder(self.owner, token, leave))


def queue(ladder: Ladder, price: int) -> Iterator[Part]:
    """The parts at a signed price or better, in the order in which they would trade."""
    for level in ladder.best_first():
        if level.price < price:
            return
        part = level.first
        while part is not None:
            yield part
            part = part.behind
