"""A cascade that goes round in circles is an error. One that is only long is not."""

import asyncio

import pytest
from raw_wire import enter

from exchange import commands
from exchange.book.order import Order
from exchange.day import SECOND_NS
from exchange.engine import Move
from exchange.exchange import Exchange
from exchange.instructions import Instructions, Peg, Port, Side, Tif
from exchange.prices import CENT, DOLLAR
from exchange.progress import MAX_IDLE_STEPS, NoProgressError
from exchange.reasons import Cause, Reason
from exchange.rules import routing
from exchange.rules.order_type import DISPLAYED, OrderType
from exchange.venues import venues

TEN = 10 * DOLLAR
MANY = 3 * MAX_IDLE_STEPS
MOVED = Reason(Cause.SYSTEM, "", "it moved")

interpreted = pytest.mark.skipif(
    not hasattr(OrderType.work, "__code__"), reason="a compiled class cannot be subclassed"
)


class Restless(OrderType):
    def arrived(self, part):
        part.order.book.watchlist.wake(part.order, 1)

    def react(self, order, stage):
        return Move(order, MOVED)


class Sleepless(Restless):
    """Unlike `Restless`, it leaves no events."""

    def react(self, order, stage):
        order.book.watchlist.wake(order, 2)


class EndlessRefill(OrderType):
    def was_hit(self, order):
        order.book.watchlist.wake(order, 0)

    def react(self, order, stage):
        self.engine.lift(order.part, 1)
        self.engine.post(order, 1, order.limit, order.limit, DISPLAYED)
        self.was_hit(order)


class Shuffling(OrderType):
    """It sends each order that it meets to the back of the queue."""

    def meet(self, order, part, price):
        shares = part.shares
        self.engine.lift(part, shares)
        self.engine.post(part.order, shares, price, price, DISPLAYED)


class Undying(OrderType):
    def expire(self, order):
        self.engine.expire_at(order, self.engine.day.now_ns)


class Relay(OrderType):
    """Each wakes the one behind it, and nothing trades."""

    def was_amended(self, order, marked):
        self.react(order, 1)

    def react(self, order, stage):
        order.memo.notes["woken"] = 1
        if order.part.behind is not None:
            order.book.watchlist.wake(order.part.behind.order, 1)


class Nibbling(OrderType):
    """A reserve that takes one share at each refill."""

    def work(self, order):
        self.engine.park(order)
        self.react(order, 0)

    def react(self, order, stage):
        part = order.ladder.contra.top().first
        self.engine.trade(order, part, 1, part.ranked)
        if order.open:
            order.book.watchlist.wake(order, 0)


class Market:
    def __init__(self, venue="bx"):
        self.exchange = Exchange(venues()[venue], ["ZVZZT"], SECOND_NS)

    def enter(self, side, shares, price, order_type=None, **attributes):
        instructions = Instructions(Port("ALICE", "fix", "ALIC"), **attributes)
        if order_type is not None:
            instructions.resolved = order_type(self.exchange.rules, instructions)
        order = Order(self.exchange.book("ZVZZT"), side, shares, price, instructions)
        self.exchange.enter(order)
        return order

    def quote(self, bid, offer):
        self.exchange.apply(commands.AwayQuote("ZVZZT", "NYSE", bid, offer))


@interpreted
@pytest.mark.parametrize("order_type", [Restless, Sleepless])
def test_an_order_that_never_settles_is_named(order_type):
    named = (
        rf"settling stage \d made no progress .*: order \d+ \({order_type.__name__}, buy ZVZZT\)"
    )
    with pytest.raises(NoProgressError, match=named):
        Market().enter(Side.BUY, 100, TEN, order_type)


@interpreted
def test_refills_that_never_end_are_an_error():
    market = Market()
    market.enter(Side.BUY, 200, TEN, EndlessRefill)
    with pytest.raises(NoProgressError, match=r"settling stage 0 .*EndlessRefill"):
        market.enter(Side.SELL, 100, TEN)


@interpreted
def test_matching_that_never_trades_is_an_error():
    market = Market()
    for _ in range(2):
        market.enter(Side.BUY, 100, TEN)
    with pytest.raises(NoProgressError, match=r"matching .*Shuffling"):
        market.enter(Side.SELL, 100, TEN, Shuffling)


@interpreted
def test_a_timer_that_stops_the_clock_is_an_error():
    market = Market()
    market.enter(Side.BUY, 100, TEN, Undying, tif=Tif.UNTIL_TIME, lifetime_ns=SECOND_NS)
    with pytest.raises(NoProgressError, match=r"the clock .*Undying"):
        market.exchange.advance(3 * SECOND_NS)


def test_routing_to_a_spent_quote_is_an_error():
    market = Market()
    market.quote(0, TEN)
    order = market.enter(Side.BUY, 500, DOLLAR)
    market.exchange.engine.withdraw(order)
    (quote,) = order.ladder.contra.away.at_best()
    market.exchange.apply(commands.AwayQuote("ZVZZT", "ARCA", 0, TEN))
    with pytest.raises(AssertionError, match="a fill of no shares"):
        routing.sweep(order, TEN, lambda quotes: quote)


@interpreted
async def test_the_server_reports_it_as_a_bug_and_stops(server, raw, monkeypatch):
    rules, stopped = server.core.exchange.rules, asyncio.Event()
    monkeypatch.setattr(rules, "order_type", lambda instructions: Restless(rules, instructions))
    server.on_failure = stopped.set
    (await raw(server)).send(enter(1))
    await asyncio.wait_for(stopped.wait(), 10)
    assert "a bug in openbell: NoProgressError('settling stage 1" in server.core.failure


@interpreted
def test_a_chain_of_orders_that_wake_each_other_is_progress():
    market = Market()
    orders = [market.enter(Side.BUY, 100, TEN, Relay) for _ in range(MANY)]
    market.exchange.cancel(orders[0], leave=50)
    assert orders[-1].memo.notes["woken"]


def test_many_pegs_move_at_once():
    market = Market()
    market.quote(TEN, TEN + DOLLAR)
    pegs = [market.enter(Side.BUY, 100, 0, peg=Peg.PRIMARY) for _ in range(MANY)]
    market.quote(TEN + CENT, TEN + DOLLAR)
    assert {peg.part.ranked for peg in pegs} == {TEN + CENT}


def test_pegs_chase_each_other_as_far_as_the_rules_allow():
    market = Market()
    first = market.enter(Side.SELL, 100, 1000 * DOLLAR)
    bid = market.enter(Side.BUY, 100, 0, peg=Peg.MARKET, offset=-2 * CENT)
    offer = market.enter(Side.SELL, 100, 0, peg=Peg.MARKET, offset=-CENT)
    assert (first.open, bid.open, offer.open) == (100, 0, 0)
    assert bid.memo.moves == 10_000


@pytest.mark.parametrize("venue", ["edga", "nyse-mkt"])
def test_each_of_a_chain_of_stops_elects_the_next(venue):
    market = Market(venue)
    prices = [TEN + step * CENT for step in range(MANY)]
    for price in prices:
        market.enter(Side.SELL, 100, price)
    stops = [market.enter(Side.BUY, 100, 0, stop=price) for price in prices[:-1]]
    market.enter(Side.BUY, 100, TEN)
    assert {stop.filled for stop in stops} == {100}


@interpreted
def test_refills_that_trade_are_progress():
    market = Market()
    offer = market.enter(Side.SELL, MANY, TEN)
    market.enter(Side.BUY, MANY, TEN, Nibbling)
    assert offer.filled == MANY
