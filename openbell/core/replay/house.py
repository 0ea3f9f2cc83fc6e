"""The replay's house account: its orders, and where they stand among the clients'.

Prices for a ladder are signed.
"""

from collections import Counter
from typing import Any, Final

from mypy_extensions import i64

from exchange.book.ladder import Ladder
from exchange.book.level import Level
from exchange.book.order import Order, Part
from exchange.instructions import Role, Side, Tif
from exchange.prices import MAX_SHARES, NO_BID, unsigned
from gateways.accounts.account import ClientOrder, OrderAttributes
from gateways.accounts.house import house_account
from gateways.dispatcher import Dispatcher
from openbell.core.house_orders import REPLAY

_CACHED_ATTRIBUTES: Final = 1024
_IMMEDIATE: Final = b"immediate"  # in the cache, whose other keys are MPIDs


class House:
    def __init__(self, dispatcher: Dispatcher) -> None:
        self.dispatcher: Final = dispatcher
        self.exchange: Final = dispatcher.exchange
        self.account: Final = house_account(dispatcher, REPLAY)
        self.account.is_scored = False
        self.departures: Final = Counter[str]()  # how the replay has differed from the file

    def owns(self, order: Order) -> bool:
        return isinstance(order, ClientOrder) and order.account is self.account

    def first_own(self, ladder: Ladder, price: i64) -> Part | None:
        """The first replayed order to trade, of those at this price or better."""
        part = first_part(ladder, price)
        while part is not None and not self.owns(part.order):
            part = next_part(part, price)
        return part

    def best_own(self, ladder: Ladder) -> int:
        part = self.first_own(ladder, NO_BID)
        return NO_BID if part is None else part.ranked

    def is_active(self, order: Order) -> bool:
        """False on EDGA after a halt, until the symbol has re-opened."""
        return self.exchange.resolve(order).is_active(order)

    def resting(
        self, token: bytes, ladder: Ladder, shares: i64, price: i64, mpid: bytes
    ) -> ClientOrder:
        """An order that is yet to be entered. It shows the MPID if the venue allows that."""
        attributes = self.account.attribute_cache.get(mpid) or self._attributes(mpid)
        side = Side.BUY if ladder.sign > 0 else Side.SELL
        return ClientOrder(
            self.account, token, ladder.book, side, shares, unsigned(price), attributes
        )

    def taker(self, ladder: Ladder, shares: i64, price: i64) -> ClientOrder:
        """An immediate order against this ladder, yet to be entered."""
        return self.resting(b"take", ladder.contra, shares, price, _IMMEDIATE)

    def take(self, ladder: Ladder, shares: i64, price: i64) -> i64:
        """Trade under the venue's rules. Gives the shares filled."""
        if not shares:
            return 0
        taker = self.taker(ladder, min(shares, MAX_SHARES), price)
        self.dispatcher.enter(taker)
        return taker.filled

    def _attributes(self, key: bytes) -> OrderAttributes:
        choices: list[dict[str, Any]] = [{"tif": Tif.SYSTEM_DAY}]
        if key == _IMMEDIATE:
            local = Tif.LOCAL_IOC in self.exchange.venue.words.tifs.values()
            choices = [{"tif": Tif.LOCAL_IOC if local else Tif.IOC}]
        elif (mpid := key.strip()).isalnum() and mpid == mpid.upper():
            named = choices[0] | {"firm": mpid.decode(), "attributable": True}
            choices = [named, named | {"type": "price-to-display"}, choices[0]]
        for given in choices:
            attributes = self.account.attributes("fix", Role.MARKET_MAKER, given)
            if self.exchange.rules.resolve(attributes.instructions).fault is None:
                break
        if len(self.account.attribute_cache) >= _CACHED_ATTRIBUTES:
            self.account.attribute_cache.clear()
        self.account.attribute_cache[key] = attributes
        return attributes


def first_part(ladder: Ladder, price: i64) -> Part | None:
    """The first to trade, of the parts at this price or better."""
    return None if ladder.best < price else _first_from(ladder, ladder.top(), price)


def next_part(part: Part, price: i64) -> Part | None:
    ladder = part.order.ladder
    return part.behind or _first_from(ladder, ladder.under(part.ranked), price)


def _first_from(ladder: Ladder, level: Level | None, price: i64) -> Part | None:
    while level is not None and level.price >= price:
        if level.first is not None:
            return level.first
        level = ladder.under(level.price)
    return None
