"""Readings of the market that rules depend on and orders can watch.

Each is signed for the ladder given and named as a bid sees it. A missing offer is UNBOUNDED.
"""

from exchange.book.ladder import Ladder
from exchange.prices import NO_BID, UNBOUNDED, midpoint


def away_bid(ladder: Ladder) -> int:
    return ladder.away.best


def away_offer(ladder: Ladder) -> int:
    return -ladder.contra.away.best


def protected_offer(ladder: Ladder) -> int:
    """The away offer that a bid may neither lock nor trade through (Regulation NMS 610, 611)."""
    return -ladder.contra.away.protected if ladder.book.away_updates else UNBOUNDED


def national_bid(ladder: Ladder) -> int:
    return ladder.national()


def national_offer(ladder: Ladder) -> int:
    return -ladder.contra.national()


def unpegged_bid(ladder: Ladder) -> int:
    """The national best bid, were it not for the pegs resting here."""
    return ladder.national_without_pegs()


def unpegged_offer(ladder: Ladder) -> int:
    return -ladder.contra.national_without_pegs()


def national_midpoint(ladder: Ladder) -> int:
    return midpoint(ladder.national(), national_offer(ladder))


def uncrossed_midpoint(ladder: Ladder) -> int:
    bid, offer = ladder.national(), national_offer(ladder)
    return midpoint(bid, offer) if bid <= offer else NO_BID


def displayed_offer(ladder: Ladder) -> int:
    """The best that this venue shows, odd lots included."""
    return -ladder.contra.best_displayed()


def book_offer(ladder: Ladder) -> int:
    """The best ranked price here, shown or not, of orders open to everyone."""
    for level in reversed(ladder.contra.levels):
        part = level.first
        while part is not None:
            if not part.order.type.exclusive:
                return -level.price
            part = part.behind
    return UNBOUNDED


def upper_band(ladder: Ladder) -> int:
    return ladder.band if ladder.book.day.market_hours else UNBOUNDED


def price_test(ladder: Ladder) -> int:
    """As far as a short sale may trade: short of the national best bid (Regulation SHO 201)."""
    best_bid = national_offer(ladder) if ladder.book.price_test else UNBOUNDED
    return best_bid - 1 if best_bid < UNBOUNDED else UNBOUNDED


def away_updates(ladder: Ladder) -> int:
    return ladder.book.away_updates
