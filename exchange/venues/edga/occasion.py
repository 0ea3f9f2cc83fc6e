"""Why an order is being worked. The rules differ between a new order and one that moves."""

from enum import Enum

from mypy_extensions import mypyc_attr

from exchange.book.order import Order
from exchange.engine import Move
from exchange.reasons import Reason


class Occasion(Enum):
    NEW = 0  # it has arrived, or its wait is over
    SWEEP = 1  # an ISO has arrived; at any later time it is an ordinary order
    REROUTE = 2  # a Super Aggressive order goes out again
    REPRICE = 3  # it was resting
    REFILL = 4
    OVERTAKEN = 5  # a displayed peg that another market has crossed, and which may lock that market


@mypyc_attr(acyclic=True)
class Reentry(Move):
    """A request to re-price all of an order."""

    def __init__(
        self,
        order: Order,
        reason: Reason,
        occasion: Occasion = Occasion.REPRICE,
        keeps_time: bool = False,
    ) -> None:
        super().__init__(order, reason, order.parts())
        self.occasion = occasion
        self.keeps_time = keeps_time
