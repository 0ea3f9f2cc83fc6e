"""The market as BX's orders see it. Prices are signed."""

from typing import Final

from exchange.book.ladder import Ladder
from exchange.book.watch import Gauge
from exchange.instructions import Peg
from exchange.prices import UNBOUNDED
from exchange.rules import gauges
from exchange.rules.pegs import Pegging

# What follows each change, in order.
REFILL: Final = 0
REPRICE: Final = 1
SEEK: Final = 2  # discretion, and reactive routing


def protected_offer(ladder: Ladder) -> int:
    """Away quotes restrict prices and trades only in Market Hours (4702(b))."""
    return gauges.protected_offer(ladder) if ladder.book.day.market_hours else UNBOUNDED


def takeable_offer(ladder: Ladder) -> int:
    """The best offer on the book, unless taking it would break a price limit of the market."""
    offer = gauges.book_offer(ladder)
    return offer if offer <= min(protected_offer(ladder), gauges.upper_band(ladder)) else UNBOUNDED


def pegging(peg: Peg, offset: int, displayed: bool, amended: bool, step: int) -> Pegging | None:
    """4703(d). Where BX is alone at the best price, some displayed pegs follow other markets."""
    gauge: Gauge
    if peg is Peg.NONE:
        return None
    if peg is Peg.MIDPOINT:
        return Pegging(gauges.uncrossed_midpoint if amended else gauges.national_midpoint, 0, 1)
    if peg is Peg.PRIMARY:
        gauge = gauges.away_bid if displayed else gauges.national_bid
    else:
        gauge = gauges.away_offer if displayed and not amended else gauges.national_offer
    return Pegging(gauge, offset, step)
