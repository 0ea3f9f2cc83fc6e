"""A request does no work for orders that it does not touch. Work is lines of code run, not time."""

import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).parents[2]))

from benchmarks.growth import bulk
from benchmarks.growth.market import SYMBOL, Market
from benchmarks.growth.sessions import Sessions
from exchange.book import ladder
from openbell.build import is_compiled

pytestmark = pytest.mark.skipif(is_compiled(), reason="compiled code has no lines to count")

FEW, MANY = 20, 320
MOST_RATIO = 3  # visiting each order would give up to 16

CASES = """
bx       | limit                     | one queue   | minimum that misses
bx       | minimum                   | one queue   | small fill
bx       | minimum                   | many levels | small fill
bx       | RPI                       | one queue   | fill
bx       | RPI                       | many levels | small fill
bx       | discretion                | one queue   | offer inside the spread
bx       | discretion                | locked      | unrelated bid, clock tick, away sale
bx       | discretion, minimum       | locked      | unrelated bid
bx       | peg with discretion       | many levels | offer inside the spread
bx       | peg with discretion       | locked      | away bid moves
bx       | reactive                  | one queue   | away offer locks
edga     | limit                     | one queue   | fill or kill, minimum that misses
edga     | hidden                    | one queue   | offer behind a post only
edga     | minimum                   | one queue   | small fill
edga     | discretion                | one queue   | offer inside the spread, minimum that misses
edga     | discretion, minimum       | one queue   | offer inside the spread
edga     | supplemental peg          | one queue   | fill, routed fill
edga     | supplemental peg, minimum | one queue   | routed fill
edga     | super aggressive          | one queue   | away offer locks
edga     | market maker peg          | one queue   | away sale
edga     | stop                      | one queue   | away sale
nyse-mkt | limit                     | many levels | minimum that misses
nyse-mkt | self-trade                | one queue   | own offer
nyse-mkt | DMM                       | one queue   | own offer
nyse-mkt | hidden e-Quote            | one queue   | small fill
nyse-mkt | MPL                       | locked      | unrelated bid
nyse-mkt | MPL                       | many levels | away quotes lock
nyse-mkt | MPL, minimum              | locked      | unrelated bid, small fill
nyse-mkt | d-Quote                   | one queue   | offer inside the spread, minimum that misses
nyse-mkt | d-Quote                   | locked      | unrelated bid
nyse-mkt | d-Quote, minimum          | one queue   | offer inside the spread
nyse-mkt | pegging e-Quote           | many levels | unrelated offer, bands
nyse-mkt | pegging e-Quote, minimum  | one queue   | unrelated bid
"""


def lines_run(action):
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        count += 1
        return trace

    earlier = sys.gettrace()
    sys.settrace(trace)
    try:
        action()
    finally:
        sys.settrace(earlier)
    return count


def least_work(market, request):
    """The first request of its kind may make an index."""
    return min(market.cost(request, lines_run) for _ in range(2))


@pytest.fixture(autouse=True)
def few_near_levels(monkeypatch):
    """So that even the small book has most of its levels in the tree."""
    monkeypatch.setattr(ladder, "_MOST_NEAR", 4)
    monkeypatch.setattr(ladder, "_FEWEST_NEAR", 2)


@pytest.mark.parametrize("case", [" ".join(line.split()) for line in CASES.strip().splitlines()])
def test_a_request_beside_many_orders(case):
    venue, kind, layout, requests = case.split(" | ")
    markets = [Market(venue, kind, layout, size) for size in (FEW, MANY)]
    for request in requests.split(", "):
        few, many = (least_work(market, request) for market in markets)
        assert many < MOST_RATIO * few, request


@pytest.mark.parametrize(
    ("kind", "asked"), [("odd lot", "better bid"), ("hidden", "post only offer")]
)
def test_the_best_quote_is_found_under_many_levels_that_do_not_make_it(kind, asked):
    few, many = (least_work(Market("bx", kind, "many levels", n), asked) for n in (FEW, 1500))
    assert many < 1.5 * few


def test_a_new_level_moves_only_a_few_others_along():
    """Lines run would not show it, since one line can move a whole list."""
    bids = Market("bx", "limit", "many levels", MANY).exchange.book(SYMBOL).bids
    assert (len(bids.levels), len(bids.near)) == (MANY, ladder._MOST_NEAR)


@pytest.mark.parametrize("layout", ["one queue", "held"])
def test_a_mass_cancel_or_a_read_beside_many_orders(layout):
    pair = [Sessions("bx", layout, size) for size in (FEW, MANY)]
    for request in (
        "ouch mass cancel of nothing",
        "ouch mass cancel of one",
        "fix mass cancel of nothing",
        "fix mass cancel of one",
        "read the oldest order",
        "read an order by token",
        "read the top of the book",
    ):
        few, many = (least_work(each, request) for each in pair)
        assert many < 1.5 * few, request


@pytest.mark.parametrize("work", [bulk.levels_at_random, bulk.keeping_time_into_a_queue])
def test_work_on_many_orders_costs_little_more_for_each(work):
    few, many = (work("nyse-mkt", size, lines_run) for size in (50, 800))
    assert many < 2 * few
