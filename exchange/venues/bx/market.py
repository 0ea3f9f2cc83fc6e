"""The market as BX's orders see it. Prices are signed.

Away quotes restrict prices and trades only in Market Hours (4702(b)), so the rules here read
`gauges.protected_in_market_hours`.
"""

from typing import Final

from mypy_extensions import i64

from exchange.book.ladder import Ladder
from exchange.instructions import Peg
from exchange.prices import UNBOUNDED
from exchange.rules import gauges
from exchange.rules.gauges import Gauge
from exchange.rules.pegs import Pegging

# The stages that follow each change, in order.
REFILL: Final = 0
REPRICE: Final = 1
SEEK: Final = 2  # discretion, and reactive routing


def takeable_offer(ladder: Ladder) -> i64:
    """The best offer on the book, unless taking it would break a price limit of the market."""
    offer = gauges.book_offer(ladder)
    furthest = min(gauges.protected_in_market_hours(ladder), gauges.upper_band(ladder))
    return offer if offer <= furthest else UNBOUNDED


def pegging(peg: Peg, offset: i64, displayed: bool, amended: bool, step: i64) -> Pegging | None:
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
