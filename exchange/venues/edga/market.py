"""The market as EDGA's orders see it. Prices are signed."""

from typing import Final

from mypy_extensions import i64

from exchange.book.book import Book
from exchange.book.ladder import Ladder
from exchange.book.order import Order
from exchange.instructions import Side
from exchange.prices import (
    CENT,
    NO_BID,
    UNBOUNDED,
    exists,
    midpoint,
    or_none,
    tick_over,
    tick_under,
    unsigned,
)
from exchange.rules import gauges
from exchange.venues.edga import notes

# 11.9(a)(2)(A): the priority classes at one price. Discretion comes between the last two.
DISPLAYED: Final = 0
HIDDEN_LIMIT: Final = 1
HIDDEN_PEG: Final = 2
MIDPOINT_PEG: Final = 3
RESERVE: Final = 4
SUPPLEMENTAL: Final = 6

# The stages that follow each change, in order.
REFILL: Final = 0
ROUTE: Final = 1
UNSLIDE: Final = 2
REPRICE: Final = 3
TRIGGER: Final = 4


def is_queuing(book: Book) -> bool:
    """11.7(e): from a halt until the re-opening, every order waits."""
    return book.halted or notes.REOPENS_BY.exists(book)


def is_open(book: Book) -> bool:
    """11.7(a): whether today's opening has let the RHO orders in."""
    return book.day.market_hours and notes.OPENED.get(book)


def is_crossed(ladder: Ladder) -> bool:
    return gauges.national_bid(ladder) > gauges.national_offer(ladder)


def fails_price_test(order: Order, price: i64) -> bool:
    return order.side is Side.SHORT and price > gauges.price_test(order.ladder)


def unswept_offer(ladder: Ladder) -> i64:
    """The away offer or, once a displayed ISO has swept that, the ISO's price (11.6(l)(1))."""
    offer, protected = gauges.away_offer(ladder), gauges.protected_offer(ladder)
    return offer if protected == offer else tick_under(protected)


def trade_through_limit(ladder: Ladder) -> i64:
    """11.10(a)(2): the away offer, or in a crossed market 5 cents or 0.5% more."""
    offer = gauges.away_offer(ladder)
    if offer == UNBOUNDED:
        return offer
    allowance = max(5 * CENT, unsigned(offer) // 200) if gauges.national_bid(ladder) > offer else 0
    return max(offer + allowance, unswept_offer(ladder))


def collar(ladder: Ladder) -> i64:
    """11.8(a): 50 cents or 5% beyond the national best offer."""
    offer = gauges.national_offer(ladder)
    return offer + max(50 * CENT, unsigned(offer) // 20) if exists(offer) else UNBOUNDED


def pegged_midpoint(ladder: Ladder) -> i64:
    """The midpoint of the NBBO without this book's pegs; NO_BID if that is crossed."""
    bid, offer = gauges.unpegged_bid(ladder), gauges.unpegged_offer(ladder)
    return midpoint(bid, offer) if bid <= offer else NO_BID


def alternative_midpoint(ladder: Ladder) -> i64:
    """11.8(d): the midpoint or a tick inside, whichever is less aggressive."""
    return min(pegged_midpoint(ladder), tick_over(gauges.unpegged_bid(ladder)))


def last_sale(ladder: Ladder) -> i64:
    return or_none(ladder.signed(ladder.book.last_sale))
