"""Reserve orders: displayed parts, refilled from one hidden part."""

from mypy_extensions import i64

from exchange.book.order import Liquidity, Order, Part


def reserve_of(order: Order) -> Part | None:
    part = order.part
    while part is not None and part.liquidity is not Liquidity.RESERVE:
        part = part.older
    return part


def shown(order: Order) -> i64:
    """The order's displayed shares, over all its parts."""
    return sum([part.shares for part in order.parts() if part.displayed])


def post_reserve(order: Order, ranked: i64, priority: i64, time: i64 = 0) -> None:
    """Rest all of an order's loose shares as its reserve."""
    part = order.type.engine.post(order, order.loose, ranked, 0, priority, time)
    part.liquidity = Liquidity.RESERVE
