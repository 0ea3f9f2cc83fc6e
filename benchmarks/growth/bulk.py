"""Work that changes N orders, and so should cost the same for each whatever N is."""

from collections.abc import Callable
from random import Random

from benchmarks.figure import BenchmarkError
from benchmarks.growth.kinds import MIDDLE
from benchmarks.growth.market import START_NS, SYMBOL, Meter
from exchange.book.order import Order
from exchange.commands import AwayQuote
from exchange.exchange import Exchange
from exchange.instructions import Instructions, Port, Side
from exchange.prices import CENT
from exchange.venues import venues

_PORT = Port("BULK", "fix", "BULK")


def _bids(exchange: Exchange, prices: list[int], instructions: Instructions) -> list[Order]:
    orders = [Order(exchange.book(SYMBOL), Side.BUY, 100, price, instructions) for price in prices]
    for order in orders:
        exchange.enter(order)
        exchange.take_events()
    return orders


def _levels(venue: str, cents: list[int], meter: Meter) -> float:
    exchange, orders = Exchange(venues()[venue], [SYMBOL], START_NS), []

    def build_and_clear() -> None:
        orders.extend(_bids(exchange, [MIDDLE - n * CENT for n in cents], Instructions(_PORT)))
        for order in reversed(orders):
            exchange.cancel(order)
            if len(exchange.take_events()) != 2:
                raise BenchmarkError("an order meant to make a level did not rest")

    return meter(build_and_clear) / len(cents)


def levels_downward(venue: str, size: int, meter: Meter) -> float:
    return _levels(venue, list(range(size)), meter)


def levels_at_random(venue: str, size: int, meter: Meter) -> float:
    return _levels(venue, Random(1).sample(range(size), size), meter)


def keeping_time_into_a_queue(venue: str, size: int, meter: Meter) -> float:
    """Orders move, each with its old time, to a price where as many younger ones rest."""
    exchange = Exchange(venues()[venue], [SYMBOL], START_NS)
    exchange.apply(AwayQuote(SYMBOL, "ARCA", MIDDLE - 5 * CENT, MIDDLE + 5 * CENT))
    target = MIDDLE - CENT
    movers = _bids(exchange, [MIDDLE] * size, Instructions(_PORT, type="mpl"))
    _bids(exchange, [target] * size, Instructions(_PORT, hidden=True))
    quote = AwayQuote(SYMBOL, "ARCA", target - 5 * CENT, target + 5 * CENT)
    cost = meter(lambda: exchange.apply(quote))
    level = exchange.book(SYMBOL).bids.find(target)
    if level is None or [part.order for part in level.parts()[:size]] != movers:
        raise BenchmarkError("the orders did not move to the front of the queue")
    return cost / size


# Each with the venues that have it, and how many times N it is run at.
BULK: dict[str, tuple[Callable[[str, int, Meter], float], tuple[str, ...], int]] = {
    "build levels downward": (levels_downward, tuple(venues()), 10),
    "build levels at random": (levels_at_random, tuple(venues()), 10),
    "re-price, keeping time, into a queue": (keeping_time_into_a_queue, ("nyse-mkt",), 1),
}
