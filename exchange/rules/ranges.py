"""Discretionary ranges that an incoming order can find. Prices are signed."""

from typing import Final

from mypy_extensions import i64

from exchange.book.order import Order
from exchange.book.watch import STAGES

_FILED: Final = STAGES  # past the last stage: these alarms never go off


def set_range(order: Order, far: i64) -> None:
    """File a resting order under the far end of its range. It is unfiled when it leaves."""
    order.book.watchlist.forget_stage(order, _FILED)
    order.memo.discretion = far
    order.memo.keep(order.ladder.ranges.add(order, _FILED, -far))


def reaching(incoming: Order, price: i64) -> list[Order]:
    """The resting orders, oldest first, that only their range brings to the incoming's price."""
    found = []
    for order in incoming.ladder.contra.ranges.within(price):
        front = order.front()
        if front is not None and front.ranked < -price <= order.type.reach(order, -price):
            found.append(order)
    return found
