"""Discretionary ranges that an incoming order can find. Prices are signed."""

from collections.abc import Iterator
from typing import Final

from mypy_extensions import i64

from exchange.book.order import Order
from exchange.book.tree import HIGHEST
from exchange.book.watch import STAGES

_FILED: Final = STAGES  # past the last stage: these alarms never go off


def set_range(order: Order, far: i64) -> None:
    """File a resting order under the far end of its range. It is unfiled when it leaves."""
    order.book.watchlist.forget_stage(order, _FILED)
    order.memo.discretion = far
    order.memo.add_alarm(order.ladder.ranges.add(order, _FILED, -far, order.type.range_key(order)))


def refile(order: Order) -> None:
    """Its type's `range_key` may have changed."""
    if _FILED in [alarm.stage for alarm in order.memo.alarms()]:
        set_range(order, order.memo.discretion)


def reaching(incoming: Order, price: i64) -> list[Order]:
    """The resting orders, oldest first, that only their range brings to the incoming's price."""
    return list(each_reaching(incoming, price, HIGHEST))


def each_reaching(
    incoming: Order, price: i64, size: i64, participant: str | None = None, after: i64 = 0
) -> Iterator[Order]:
    """The same, each found when it is asked for, but for those that want more than `size`."""
    for order in incoming.ladder.contra.ranges.within(price, size, participant, after):
        front = order.front()
        if front is not None and front.ranked < -price <= order.type.reach(order, -price):
            yield order
