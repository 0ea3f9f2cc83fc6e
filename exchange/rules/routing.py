"""Routing to other markets' quotes. Prices are signed."""

from collections.abc import Callable

from mypy_extensions import i64

from exchange.book.away import AwayQuoteSide
from exchange.book.order import Order
from exchange.rules.gauges import upper_band

# A routing table: picks one of the quotes at the best away price, given in the order first quoted.
Table = Callable[[list[AwayQuoteSide]], AwayQuoteSide | None]


def first_quoted(quotes: list[AwayQuoteSide]) -> AwayQuoteSide | None:
    return quotes[0]


def destination(order: Order, reach: i64, table: Table = first_quoted) -> AwayQuoteSide | None:
    """The away quote to take next: only one at the best price, and never outside the bands."""
    contra = order.ladder.contra
    best = contra.away.best
    if -best > reach or best > upper_band(contra):
        return None
    quotes = contra.away.at_best()
    return table(quotes) if quotes else None


def sweep(order: Order, reach: i64, table: Table = first_quoted) -> None:
    """Take each away quote in reach, after all that this book has at its price or better."""
    while order.loose and (quote := destination(order, reach, table)) is not None:
        if not order.type.take_before_routing(order, -quote.price) or not order.loose:
            return
        order.type.engine.route(order, quote)
