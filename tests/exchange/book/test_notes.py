"""Venue state is read and written through declared keys, under the names that snapshots store."""

from importlib import import_module

import pytest

from exchange.book.notes import FlagNote, Note, PriceNote, SharesNote
from exchange.book.order import Order
from exchange.exchange import Exchange
from exchange.instructions import Instructions, Port, Side
from exchange.prices import NO_BID
from exchange.venues import venues

FLAG = FlagNote("flag", "A flag.")
PRICE = PriceNote("price", "A price.")
SHARES = SharesNote("shares", "Some shares.")

RELEASED_NAMES = {
    "bx": "arrived, capped, cut by, swept, waiting",
    "edga": "at reference, auction from, ceiling, collar, converted, expired, listing traded, "
    "midpoint due, opened, quoted midpoint, received, reopens by, swept at, unslid",
    "nyse_mkt": "alo, arrived at update, at second limit, last sale, met at, outbid, reference, "
    "rested, tick, used, utp",
}


@pytest.fixture
def order():
    exchange = Exchange(venues()["bx"], ["ZVZZT"], 0)
    instructions = Instructions(Port("A", "ouch", "AAAA"))
    order = Order(exchange.book("ZVZZT"), Side.BUY, 100, 100_000, instructions)
    exchange.enter(order)
    return order


def test_reading_and_clearing_give_a_plain_order_no_memo(order):
    FLAG.clear(order)
    assert (FLAG.get(order), PRICE.get(order), SHARES.get(order)) == (False, NO_BID, 0)
    assert not FLAG.exists(order)
    assert order.memo_if_any is None


def test_each_owner_holds_its_notes_in_a_plain_dict(order):
    book, rules = order.book, order.type.rules
    FLAG.set(order)
    PRICE.set(book, -100_000)
    rules.notes["shares"] = 300
    assert (order.memo.notes, book.notes) == ({"flag": 1}, {"price": -100_000})
    assert (FLAG.get(order), PRICE.get(book), SHARES.get(rules)) == (True, -100_000, 300)
    FLAG.clear(order)
    assert order.memo.notes == {}


def test_no_price_is_stored_as_0_and_get_or_tells_0_from_unset(order):
    assert PRICE.get_or(order, 7) == 7
    PRICE.set(order, NO_BID)
    assert order.memo.notes == {"price": 0}
    assert (PRICE.get(order), PRICE.get_or(order, 7), PRICE.exists(order)) == (NO_BID, 0, True)


@pytest.mark.parametrize("folder", RELEASED_NAMES)
def test_each_name_in_released_snapshots_is_declared_once(folder):
    modules = ["exchange.engine", "exchange.rules.stops", f"exchange.venues.{folder}.notes"]
    values = [value for module in modules for value in vars(import_module(module)).values()]
    names = [value.name for value in values if isinstance(value, Note)]
    assert len(names) == len(set(names))
    assert set(names) >= {"shown", "stop", *RELEASED_NAMES[folder].split(", ")}
