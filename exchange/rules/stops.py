"""Stop orders: held until a sale reaches their price."""

from typing import Final

from mypy_extensions import i64

from exchange.book.book import Book
from exchange.book.notes import PriceNote
from exchange.book.order import Order, oldest_first

ADJUSTED_STOP: Final = PriceNote("stop", "The stop price, unsigned, as a dividend has lowered it.")


def is_waiting(order: Order) -> bool:
    return order.instructions.stop != 0 and not order.memo.elected


def stop_price(order: Order) -> i64:
    """The stop price, unsigned: the order's own, unless a dividend has adjusted it."""
    return ADJUSTED_STOP.get_or(order, order.instructions.stop)


def await_sale(order: Order, stage: i64) -> None:
    order.book.watchlist.forget_stage(order, stage)
    ladder = order.ladder
    order.memo.add_alarm(ladder.stops.add(order, stage, ladder.signed(stop_price(order))))


def electable(book: Book, price: i64) -> list[Order]:
    return oldest_first(book.bids.stops.within(price) + book.offers.stops.within(-price))


def elect(book: Book, price: i64, stage: i64) -> None:
    """Elect the stops that a sale reaches. They enter at `stage`, after the order that traded."""
    if book.bids.stops.in_use or book.offers.stops.in_use:
        for order in electable(book, price):
            order.memo.elected = True
            book.watchlist.wake(order, stage)
