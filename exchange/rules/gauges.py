"""A *gauge* reads one number from the market, for rules to use and orders to watch.

A price is signed for the ladder given, and named as a bid sees it. A missing offer is UNBOUNDED.
"""

from collections.abc import Callable
from typing import Final

from mypy_extensions import i64

from exchange.book.ladder import Ladder
from exchange.book.level import OPEN_TO_ALL
from exchange.prices import NO_BID, UNBOUNDED, midpoint

Gauge = Callable[[Ladder], int]


def away_bid(ladder: Ladder) -> i64:
    return ladder.away.best


def away_offer(ladder: Ladder) -> i64:
    return -ladder.contra.away.best


def protected_offer(ladder: Ladder) -> i64:
    """The away offer that a bid may neither lock nor trade through (Regulation NMS 610, 611)."""
    return -ladder.contra.away.protected if ladder.book.away_updates else UNBOUNDED


def protected_in_market_hours(ladder: Ladder) -> i64:
    return protected_offer(ladder) if ladder.book.day.market_hours else UNBOUNDED


def national_bid(ladder: Ladder) -> i64:
    return ladder.national()


def national_offer(ladder: Ladder) -> i64:
    return -ladder.contra.national()


def unpegged_bid(ladder: Ladder) -> i64:
    """The national best bid, leaving out the pegs that rest here."""
    return ladder.national_without_pegs()


def unpegged_offer(ladder: Ladder) -> i64:
    return -ladder.contra.national_without_pegs()


def national_midpoint(ladder: Ladder) -> i64:
    return midpoint(ladder.national(), national_offer(ladder))


def uncrossed_midpoint(ladder: Ladder) -> i64:
    bid, offer = ladder.national(), national_offer(ladder)
    return midpoint(bid, offer) if bid <= offer else NO_BID


def displayed_offer(ladder: Ladder) -> i64:
    """The best offer that this venue displays, odd lots included."""
    return -ladder.contra.best_displayed()


def book_offer(ladder: Ladder) -> i64:
    """The best offer ranked here, displayed or not, that any order may trade with."""
    return -ladder.contra.best_with(OPEN_TO_ALL)


def upper_band(ladder: Ladder) -> i64:
    return ladder.band if ladder.book.day.market_hours else UNBOUNDED


def price_test(ladder: Ladder) -> i64:
    """As far as a short sale may trade: short of the national best bid (Regulation SHO 201)."""
    best_bid = national_offer(ladder) if ladder.book.price_test else UNBOUNDED
    return best_bid - 1 if best_bid < UNBOUNDED else UNBOUNDED


def away_updates(ladder: Ladder) -> i64:
    return ladder.book.away_updates


_NATIONAL_BID: Final[object] = national_bid
_NATIONAL_OFFER: Final[object] = national_offer
_UNCROSSED_MIDPOINT: Final[object] = uncrossed_midpoint
_PROTECTED_IN_MARKET_HOURS: Final[object] = protected_in_market_hours


def read(gauge: Gauge, ladder: Ladder) -> i64:
    """Speed only: as `gauge(ladder)`. Compiled, a call by name is quicker than through a value."""
    if gauge is _NATIONAL_BID:
        return national_bid(ladder)
    if gauge is _UNCROSSED_MIDPOINT:
        return uncrossed_midpoint(ladder)
    if gauge is _PROTECTED_IN_MARKET_HOURS:
        return protected_in_market_hours(ladder)
    if gauge is _NATIONAL_OFFER:
        return national_offer(ladder)
    return gauge(ladder)
