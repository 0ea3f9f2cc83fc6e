"""A price that follows a gauge. Prices are signed."""

from typing import Final

from mypy_extensions import i64

from exchange import revisions
from exchange.book.order import Order
from exchange.prices import NO_BID, UNBOUNDED, dollars, exists, to_tick
from exchange.reasons import OUT_OF_RANGE, Reason
from exchange.rules.gauges import Gauge, read

# Far past every valid price, yet too short to take a peg to NO_BID or UNBOUNDED.
_LONGEST_OFFSET: Final[i64] = 1 << 39


def price_fault(order: Order, price: i64, what: str = "peg") -> Reason | None:
    """Why an order cannot have the price that a peg gives. Having none to give is no fault."""
    if price == NO_BID or order.ladder.is_price(price):
        return None
    if order.type.engine.revision < revisions.VALID_PRICES:
        return None
    return out_of_range(what, order.ladder.signed(price))


def out_of_range(what: str, price: int) -> Reason:
    """`price` is an ordinary one, which may have gone under 0."""
    text = f"-{dollars(price)}" if price < 0 else dollars(price)
    return OUT_OF_RANGE.of(what, text)


class Pegging:
    """`step` is the price grid, where it is finer than the tick."""

    def __init__(self, gauge: Gauge, offset: i64 = 0, step: i64 = 0) -> None:
        self.gauge = gauge
        self.offset = max(-_LONGEST_OFFSET, min(offset, _LONGEST_OFFSET))
        self.step = step

    def price(self, order: Order, cap: i64) -> i64:
        """Where the peg is now, for `price_fault` to judge; NO_BID with nothing to peg to."""
        return self._price_at(read(self.gauge, order.ladder), cap)

    def _price_at(self, reference: i64, cap: i64) -> i64:
        if not exists(reference):
            return NO_BID
        price = reference + self.offset
        return min(cap, price - price % self.step if self.step else to_tick(price))

    def is_capped(self, order: Order, cap: i64) -> bool:
        return self.price(order, UNBOUNDED) > cap

    def watch(self, order: Order, stage: i64, cap: i64, price: i64) -> None:
        """Wake the order when the peg leaves `price`, or now if it has already."""
        watchlist, reference = order.book.watchlist, read(self.gauge, order.ladder)
        uncapped = self._price_at(reference, UNBOUNDED)
        if min(cap, uncapped) != price:
            watchlist.wake(order, stage)
        elif uncapped > cap:
            # A capped peg sleeps through every move until it would come off its cap or vanish.
            watchlist.watch(order, stage, self.gauge, cap - self.offset, UNBOUNDED - 1)
        else:
            watchlist.watch(order, stage, self.gauge, reference, reference)
