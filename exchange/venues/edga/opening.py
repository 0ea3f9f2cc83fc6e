"""The Opening and Re-Opening Processes (11.7): queued orders match at the NBBO's midpoint."""

from typing import cast

from exchange.book.book import Book
from exchange.book.order import Liquidity, Order, State
from exchange.engine import Engine
from exchange.prices import NO_BID
from exchange.rules import gauges, stops
from exchange.rules.pairing import pair_off
from exchange.venues.edga import market, why
from exchange.venues.edga.order import EdgaOrder
from exchange.venues.edga.pegs import MidpointPeg


def opening_price(book: Book) -> int:
    """0 unless the NBBO has two sides and is not crossed."""
    price = gauges.uncrossed_midpoint(book.bids)
    return 0 if price == NO_BID else price


def open_symbol(engine: Engine, book: Book, price: int) -> None:
    """With no price, this is a Contingent Open: the queue just enters the book."""
    reopening = market.is_queuing(book)
    waiting = [o for o in book.waiting() if o.state is State.HELD and not o.type.is_active(o)]
    for note in ("reopens by", "listing traded", "quoted midpoint"):
        book.notes.pop(note, 0)
    if book.day.market_hours:
        book.notes["opened"] = 1
    queue = [order for order in waiting if order.type.is_active(order)]
    if price:
        willing = [order for order in queue if _is_willing(order, price)]
        buys = [(order, order.open) for order in willing if order.ladder is book.bids]
        sells = [(order, order.open) for order in willing if order.ladder is book.offers]
        auction = Liquidity.REOPENING if reopening else Liquidity.OPENING
        if engine.cross(book, pair_off(buys, sells), price, auction):
            stops.elect(book, price, market.TRIGGER)
        for order in queue:
            kind = cast(EdgaOrder, order.type)
            if order.open and kind.is_market(order) and not kind.posts_at_market(order):
                engine.cancel(order, why.MARKET_REST)
    for order in queue:
        book.watchlist.forget(order)  # so that a waiting peg keeps its turn
    for order in queue:
        if order.state is State.HELD:
            engine.activate(order, why.OPENED)
            engine.settle(book)


def _is_willing(order: Order, price: int) -> bool:
    """11.7(a)(2): who joins, and as far as what price. Discretion counts for nothing."""
    kind = cast(EdgaOrder, order.type)
    at_midpoint = isinstance(kind, MidpointPeg)
    iso = kind.instructions.iso and not order.note("no longer iso")
    if iso or kind.post_only or kind.exclusive or (kind.minimum and not at_midpoint):
        return False
    if kind.is_market(order):
        limit = order.note("collar")
    elif kind.follows and not (at_midpoint and "alt-mid" not in kind.instructions.options):
        limit = kind.limit_now(order)
    else:
        limit = order.limit
    return kind.allowed(order, limit) >= price * order.ladder.sign
