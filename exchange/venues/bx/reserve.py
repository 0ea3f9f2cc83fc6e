"""Reserve size (4703(h)). Prices are signed."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mypy_extensions import i64

from exchange.book.order import Order
from exchange.events import Refilled
from exchange.prices import NO_BID, ROUND_LOT, round_lots
from exchange.rules.order_type import Place
from exchange.rules.reserve import reserve_of
from exchange.venues.bx import notes, reasons
from exchange.venues.bx.market import REFILL, REPRICE

if TYPE_CHECKING:
    from exchange.venues.bx.order import BxOrder


def display_size(kind: BxOrder) -> i64:
    spread = round_lots(kind.instructions.range)
    if not spread:
        return kind.show
    return kind.engine.random.randrange(kind.show - spread, kind.show + spread, ROUND_LOT)


def price_on_entry(kind: BxOrder, order: Order, limit: i64, shown: Place) -> i64:
    """The reserve is a Non-Displayed order, but starts no higher than the displayed part."""
    price = kind.place(order, limit, True).ranked
    notes.RESERVE_HELD_BY.set(order, kind.away(order) if price > shown.ranked else NO_BID)
    return min(price, shown.ranked)


def refill(kind: BxOrder, order: Order) -> None:
    """The new part is a new order, priced afresh. The old part and the reserve keep their times."""
    engine, watchlist = kind.engine, order.book.watchlist
    watchlist.wake(order, REPRICE)
    reserve, front = reserve_of(order), order.front()
    if reserve is None or front is None or (front.displayed and front.shares >= ROUND_LOT):
        return
    limit = kind.limit_held(order)
    engine.lift(reserve, min(reserve.shares, display_size(kind)))
    engine.announce(Refilled(order, engine.next_ref(), reasons.REFILLED))
    kind.take(order, limit)
    if order.loose:
        kind.post(order, order.loose, kind.place(order, limit, False))
    if order.open:
        watchlist.wake(order, REFILL)  # the new part may have traded on its way in
