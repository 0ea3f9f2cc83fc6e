"""The console's price ladder. The work is bounded, however many orders are resting."""

from collections.abc import Collection
from heapq import nlargest
from itertools import islice

from msgspec import Struct

from exchange.book.ladder import Ladder, Level
from exchange.book.order import Part, age
from exchange.instructions import Side
from exchange.prices import unsigned
from gateways.accounts.account import Account, ClientOrder
from gateways.dispatcher import Dispatcher
from openbell.clients.control import views
from openbell.clients.control.encoding import Price
from openbell.core.views import describe

_LEVELS = 25
_PARTS_COUNTED = 100  # at each price
_PARTS_LISTED = 50
_OWN_ORDERS = 1000  # of each account


class DepthRow(Struct):
    """One price. `hidden` shares are ranked at it but not displayed at it.

    A `more_` flag says that counting stopped early, so the true number may be higher.
    """

    price: Price
    shown: int
    hidden: int = 0
    own: int = 0
    parts: int = 0
    more_parts: bool = False
    more_hidden: bool = False
    more_own: bool = False


class DepthView:
    """Marks the orders of one account as its own. Make a new one for each reading."""

    def __init__(self, dispatcher: Dispatcher, account: str) -> None:
        self._exchange = dispatcher.exchange
        accounts = dispatcher.accounts.values()
        self._owners = {each for each in accounts if account and each.settings.is_called(account)}
        self._own = [
            order
            for owner in self._owners
            for order in islice(owner.open_orders.newest_first(), _OWN_ORDERS)
        ]

    def own_order_count(self) -> int:
        return sum(len(owner.open_orders) for owner in self._owners)

    def own_orders(self, most: int) -> list[views.Order]:
        """Newest first."""
        newest = nlargest(most, self._own, key=age)
        return [describe.order(order, self._exchange.venue) for order in newest]

    def rows(self, symbol: str, side: Side) -> list[DepthRow]:
        """Best first. Own orders are counted however far back in a queue they stand."""
        ladder = self._ladder(symbol, side)
        own_parts: dict[Level, set[Part]] = {}
        for order in self._own:
            if order.ladder is ladder:
                for part in order.parts():
                    own_parts.setdefault(part.level, set()).add(part)
        best = islice(ladder.best_first(), _LEVELS)
        return [_row(level, self._owners, own_parts.get(level, set())) for level in best]

    def queue(self, symbol: str, side: Side, price: int) -> list[views.Part]:
        """The front of the queue at an unsigned price."""
        ladder = self._ladder(symbol, side)
        return describe.first_parts(ladder.find(price * ladder.sign), _PARTS_LISTED)

    def _ladder(self, symbol: str, side: Side) -> Ladder:
        book = self._exchange.books[symbol]
        return book.bids if side is Side.BUY else book.offers


def _row(level: Level, owners: Collection[Account], own: set[Part]) -> DepthRow:
    # Count from the back, where hidden interest ranks. The level already totals what is shown.
    part, price = level.last(), level.price
    parts = hidden = 0
    while part is not None and parts < _PARTS_COUNTED:
        parts += 1
        if part.displayed != price:
            hidden += part.shares
        if isinstance(part.order, ClientOrder) and part.order.account in owners:
            own.add(part)
        part = part.ahead
    row = DepthRow(
        Price(unsigned(price)), level.shown, hidden, sum(each.shares for each in own), parts
    )
    if part is not None:
        row.more_parts, row.more_hidden = True, part.displayed != price
        row.more_own = any(len(owner.open_orders) > _OWN_ORDERS for owner in owners)
    return row
