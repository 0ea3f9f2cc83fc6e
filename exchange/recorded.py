"""Carries out what a day file records. Another exchange decided it, so no rule here is checked.

Clients' orders still react under this venue's rules. Prices are unsigned.
"""

from typing import Final

from mypy_extensions import i64

from exchange import events
from exchange.book.book import Book
from exchange.book.ladder import Ladder
from exchange.book.order import Liquidity, Order, Part
from exchange.engine import Engine
from exchange.exchange import Exchange
from exchange.reasons import Cause, Reason
from exchange.rules.order_type import DISPLAYED

_REPLACED: Final = Reason(Cause.SYSTEM, "", "the day file replaced it")


def would_only_rest(ladder: Ladder, limit: i64) -> bool:
    """Whether every venue would display a plain order at this signed limit, and do no more."""
    book, contra = ladder.book, ladder.contra
    is_unbound = not book.away_updates and limit <= ladder.band
    is_alone = not book.watched and limit < -contra.best
    return is_unbound and is_alone and book.trading and not contra.ranges.in_use


def rest(exchange: Exchange, order: Order) -> None:
    """Display a new order, whatever it crosses."""
    engine = exchange.engine
    exchange.resolve(order)
    engine.announce(events.Accepted(order, engine.next_ref()))
    _post(engine, order)


def replace(exchange: Exchange, order: Order, shares: i64, price: i64, reported: bool) -> None:
    """Give an order a new size, price and time, whatever it then crosses.

    Unless that is `reported`, only the feed hears of it: there is no event for the order's owner.
    """
    engine = exchange.engine
    engine.withdraw(order)
    order.limit = order.ladder.signed(price)
    order.open = order.loose = shares
    if reported:
        engine.announce(events.Repriced(order, engine.next_ref(), _REPLACED))
    _post(engine, order)


def execute(exchange: Exchange, taker: Order, part: Part, price: i64) -> None:
    """Fill a new order against a part that is large enough, passing over any ahead of it."""
    shares = taker.open
    _accept(exchange, taker)
    exchange.engine.trade(taker, part, shares, price)
    _sold(exchange, taker.book, shares, price)


def trade(exchange: Exchange, taker: Order, maker: Order, price: i64) -> None:
    """A hidden trade between two new orders of one size, which never reach the book."""
    engine, shares = exchange.engine, taker.open
    _accept(exchange, maker)
    _accept(exchange, taker)
    match = engine.next_match()
    engine.events.append(events.Traded(taker, maker, shares, price, match))
    engine.fill(maker, shares, price, match, Liquidity.HIDDEN)
    engine.fill(taker, shares, price, match, Liquidity.REMOVED)
    _sold(exchange, taker.book, shares, price)


def fill_in_auction(exchange: Exchange, part: Part, shares: i64, price: i64) -> None:
    """One displayed order's share of an auction, which `cross` prints afterwards."""
    engine, order = exchange.engine, part.order
    match = engine.next_match()
    engine.take_for_auction(part, shares, price, match)
    engine.fill(order, shares, price, match, part.liquidity)
    engine.settle(order.book)


def cross(exchange: Exchange, buy: Order, sell: Order, price: i64, auction: Liquidity) -> None:
    """An auction's print, between two new orders of one size."""
    _accept(exchange, buy)
    _accept(exchange, sell)
    shares = exchange.engine.cross(buy.book, [(buy, sell, buy.open)], price, auction)
    _sold(exchange, buy.book, shares, price)


def set_halt(exchange: Exchange, book: Book, halted: bool, reason: str) -> None:
    """Start or end a halt, and leave every order where it is."""
    book.regulatory_halt, book.halt_reason = halted, reason
    book.halted = halted or book.operational_halt
    exchange.engine.events.append(events.HaltChanged(book, halted, reason))


def _accept(exchange: Exchange, order: Order) -> None:
    engine = exchange.engine
    exchange.resolve(order)
    engine.number(order)
    engine.announce(events.Accepted(order, order.ref))


def _post(engine: Engine, order: Order) -> None:
    part = engine.post(order, order.loose, order.limit, order.limit, DISPLAYED)
    order.ref, order.time = part.ref, part.time
    engine.settle(order.book)


def _sold(exchange: Exchange, book: Book, shares: i64, price: i64) -> None:
    book.last_sale = price
    exchange.rules.sold_unmatched(book, shares, price)
    exchange.engine.settle(book)
