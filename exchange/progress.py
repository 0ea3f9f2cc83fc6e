"""The bound on cascades: orders that wake each other for ever raise an error, and never hang.

A cascade may be of any length while it makes progress, and each kind of progress must run out:

- shares trade or are cancelled;
- an order reacts for the first time since the command;
- an order uses up one of a number of moves that its venue's rules allow it.
"""

from typing import Final

from mypy_extensions import i64

from exchange.book.order import Order

MAX_IDLE_STEPS: Final[i64] = 1_000  # in a row, with no progress
_ORDERS_NAMED: Final = 3


class NoProgressError(Exception):
    """A bug in a venue's rules. The book is left part of the way through a command."""


def stalled(step: str, orders: list[Order]) -> NoProgressError:
    named = ", ".join([_describe(order) for order in orders[:_ORDERS_NAMED]])
    more = f" and {len(orders) - _ORDERS_NAMED:,} more" if len(orders) > _ORDERS_NAMED else ""
    text = f"{step} made no progress {int(MAX_IDLE_STEPS):,} times in a row"
    return NoProgressError(f"{text}: {named}{more}" if named else text)


def _describe(order: Order) -> str:
    class_name = type(order.type).__name__
    return f"order {int(order.ref)} ({class_name}, {order.side.value} {order.book.symbol})"
