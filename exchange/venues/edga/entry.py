"""The occasions on which an order meets the book, and what it remembers between them."""

from enum import Enum
from typing import Final

from mypy_extensions import mypyc_attr

from exchange.book.order import Order
from exchange.engine import Move
from exchange.reasons import Reason

# The keys of `order.memo.notes`.
CEILING: Final = "ceiling"  # as far as re-pricing may still take it toward its limit
COLLAR: Final = "collar"  # as far as a Market Order may trade
UNSLID: Final = "unslid"  # it slid, was crossed, and now ranks where it shows
SWEPT_AT: Final = "swept at"  # a hidden ISO is not checked until an away update after this one
CONVERTED: Final = "converted"  # an RHO ISO has done its sweeping, and joins the opening
RECEIVED: Final = "received"  # a MidPoint Peg's first time
AT_REFERENCE: Final = "at reference"  # a Supplemental Peg is not held down by its limit
AUCTION_FROM: Final = "auction from"  # the listing market's first sale from then fills a ROOC order
EXPIRED: Final = "expired"  # a ROOC order's time ran out while it was there


class Entry(Enum):
    NEW = 0  # it has arrived, or its wait is over
    SWEEP = 1  # an ISO has arrived; at any later time it is an ordinary order
    REROUTE = 2  # a Super Aggressive order goes out again
    REPRICE = 3  # it was resting
    TOP_UP = 4
    OVERTAKEN = 5  # a displayed peg that another market has crossed, and which may lock that market


@mypyc_attr(acyclic=True)
class Reentry(Move):
    """All of an order is due a new place."""

    def __init__(
        self, order: Order, reason: Reason, entry: Entry = Entry.REPRICE, keeps_time: bool = False
    ) -> None:
        super().__init__(order, reason, order.parts())
        self.entry = entry
        self.keeps_time = keeps_time
