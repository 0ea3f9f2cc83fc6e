"""A worked-out price that is not valid can neither pass for none nor reach the book."""

import pytest

from exchange import commands, revisions, snapshot
from exchange.book.order import Order, State
from exchange.day import SECOND_NS
from exchange.exchange import Exchange
from exchange.instructions import Instructions, Peg, Port, Side
from exchange.prices import DOLLAR, MAX_PRICE, NO_BID, UNBOUNDED
from exchange.rules.order_type import DISPLAYED, Place
from exchange.venues import venues

TEN = 10 * DOLLAR
PORT = Port("ALICE", "fix", "ALIC")


def market(venue, revision=revisions.CURRENT):
    exchange = Exchange(venues()[venue], ["ZVZZT"], SECOND_NS)
    exchange.engine.revision = revision
    exchange.apply(commands.AwayQuote("ZVZZT", "NYSE", TEN, TEN + 500))
    return exchange


def enter(exchange, side, price, **attributes):
    order = Order(exchange.book("ZVZZT"), side, 100, price, Instructions(PORT, **attributes))
    exchange.enter(order)
    return order


def dump(exchange):
    exchange.take_events()
    return snapshot.dump(exchange, lambda order: snapshot.dump_instructions(order.instructions))


def remake(saved, book, side):
    return Order(book, side, 0, 0, snapshot.load_instructions(PORT, saved))


@pytest.mark.parametrize("price", [0, -1, MAX_PRICE + 100, NO_BID, UNBOUNDED])
def test_the_engine_neither_posts_nor_fills_at_a_price_out_of_range(price):
    exchange = market("bx")
    engine, order = exchange.engine, enter(exchange, Side.BUY, TEN)
    engine.withdraw(order)
    with pytest.raises(AssertionError, match="posted at no valid price"):
        engine.post(order, 100, price, 0, DISPLAYED)
    with pytest.raises(AssertionError, match="fill at no valid price"):
        engine.fill(order, 100, price, 1, order.type.hidden_liquidity)


def test_a_place_displayed_at_zero_is_not_a_hidden_one():
    exchange = market("bx")
    order = enter(exchange, Side.BUY, TEN)
    exchange.engine.withdraw(order)
    with pytest.raises(AssertionError, match="displayed at no valid price"):
        order.type.post_at(order, 100, Place(1, 0, None), DISPLAYED, 0)


@pytest.mark.parametrize("offset", [NO_BID - TEN, UNBOUNDED - TEN])
def test_no_offset_makes_a_peg_look_as_if_it_had_nothing_to_follow(offset):
    order = enter(market("edga"), Side.BUY, 0, peg=Peg.PRIMARY, hidden=True, offset=offset)
    assert order.state is State.REJECTED


def test_a_snapshot_writes_no_price_as_zero():
    exchange = market("bx")
    enter(exchange, Side.BUY, TEN + 500)
    memo = dump(exchange)["books"][0]["orders"][0][-1]
    assert (memo["pegged"], memo["discretion"]) == (0, 0)


def test_a_range_that_the_first_revision_left_at_zero_loads_unmoved_and_goes_at_its_next_move():
    first = market("bx", revisions.FIRST)
    enter(first, Side.SELL, TEN + 400, discretion_peg=Peg.MARKET, discretion_offset=TEN)
    saved, loaded = dump(first), market("bx", revisions.FIRST)
    snapshot.load(loaded, saved, remake)
    assert loaded.take_events() == []

    (order,) = loaded.book("ZVZZT").orders()
    loaded.engine.revision = revisions.CURRENT
    loaded.apply(commands.AwayQuote("ZVZZT", "NYSE", TEN - 100, TEN + 500))
    assert order.state is State.CANCELLED
