"""Discretionary ranges that an incoming order can find. Prices are signed."""

from collections.abc import Iterator
from typing import Final

from mypy_extensions import i64

from exchange.book.order import Order
from exchange.book.tree import HIGHEST
from exchange.book.watch import STAGES

_INDEX_STAGE: Final = STAGES  # past the last stage, since these alarms never fire


def set_range(order: Order, far: i64) -> None:
    """Index a resting order by the far end of its range, until it leaves the book."""
    order.book.watchlist.forget_stage(order, _INDEX_STAGE)
    order.memo.discretion = far
    order.memo.add_alarm(
        order.ladder.ranges.add(order, _INDEX_STAGE, -far, order.type.range_key(order))
    )


def refile(order: Order) -> None:
    """Index the order again, since its type's `range_key` may have changed."""
    if _INDEX_STAGE in [alarm.stage for alarm in order.memo.alarms()]:
        set_range(order, order.memo.discretion)


def reaching(incoming: Order, price: i64) -> list[Order]:
    """The resting orders, oldest first, that reach an incoming price only by their discretion."""
    return list(each_reaching(incoming, price, HIGHEST))


def each_reaching(
    incoming: Order, price: i64, size: i64, participant: str | None = None, after: i64 = 0
) -> Iterator[Order]:
    """As `reaching`, but lazy, and without the orders whose minimum is over `size`."""
    for order in incoming.ladder.contra.ranges.within(price, size, participant, after):
        front = order.front()
        if front is not None and front.ranked < -price <= order.type.reach(order, -price):
            yield order
