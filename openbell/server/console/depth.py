"""The ladder, for work that does not grow with the number of resting orders."""

from collections.abc import Collection, Iterable
from itertools import islice

from msgspec import Struct

from exchange.book.ladder import Ladder, Level
from exchange.book.order import Part
from exchange.prices import unsigned
from gateways.accounts.account import Account, ClientOrder
from openbell.clients.control.encoding import Price

_LEVELS = 25
_PARTS_COUNTED = 100  # at each price
_PARTS_LISTED = 50
_OWN_ORDERS = 1000  # of each account


class Rung(Struct):
    """`hidden` is ranked here but not displayed here. A `more_` flag makes a number a floor."""

    price: Price
    shown: int
    hidden: int = 0
    own: int = 0
    parts: int = 0
    more_parts: bool = False
    more_hidden: bool = False
    more_own: bool = False


def newest_orders(owners: Iterable[Account]) -> list[ClientOrder]:
    return [c for owner in owners for c in islice(owner.open_orders.newest_first(), _OWN_ORDERS)]


def rungs(ladder: Ladder, owners: Collection[Account], own: list[ClientOrder]) -> list[Rung]:
    """Best first. The parts of `own` orders are marked however far into a queue they stand."""
    marked: dict[Level, set[Part]] = {}
    for chain in own:
        if chain.ladder is ladder:
            for part in chain.parts():
                marked.setdefault(part.level, set()).add(part)
    best = islice(ladder.best_first(), _LEVELS)
    return [_rung(level, owners, marked.get(level, set())) for level in best]


def _rung(level: Level, owners: Collection[Account], own: set[Part]) -> Rung:
    # From the back, where hidden interest ranks. The level has its own total of what is shown.
    part, price = level.last(), level.price
    parts = hidden = 0
    while part is not None and parts < _PARTS_COUNTED:
        parts += 1
        if part.displayed != price:
            hidden += part.shares
        if isinstance(part.order, ClientOrder) and part.order.account in owners:
            own.add(part)
        part = part.ahead
    rung = Rung(
        Price(unsigned(price)), level.shown, hidden, sum(each.shares for each in own), parts
    )
    if part is not None:
        rung.more_parts, rung.more_hidden = True, part.displayed != price
        rung.more_own = any(len(owner.open_orders) > _OWN_ORDERS for owner in owners)
    return rung


def queue(ladder: Ladder, price: int) -> list[Part]:
    """The front of the queue at an unsigned price."""
    level = ladder.find(price * ladder.sign)
    found: list[Part] = []
    part = level.first if level else None
    while part is not None and len(found) < _PARTS_LISTED:
        found.append(part)
        part = part.behind
    return found
