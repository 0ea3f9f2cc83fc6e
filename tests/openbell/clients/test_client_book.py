import pytest

from openbell import FeedError, Market, itch50

HEAD = (1, 0, 0)


def add(ref, side, shares, price):
    return itch50.AddOrder(*HEAD, ref, side, shares, "AAPL", price)


def after(*messages):
    market = Market()
    for message in messages:
        market.apply(message)
    return market


def shape(levels):
    return [(level.price, level.shares, list(level.orders)) for level in levels]


def test_levels_are_best_first_and_queues_oldest_first():
    market = after(
        itch50.AddOrderWithMpid(*HEAD, 1, "B", 100, "AAPL", 10, "ABCD"),
        add(2, "B", 200, 10),
        add(3, "B", 300, 9),
        add(4, "S", 400, 13),
        add(5, "S", 500, 12),
        add(6, "S", 600, 11),
        itch50.OrderReplace(*HEAD, 1, 7, 150, 10),
        itch50.OrderCancel(*HEAD, 2, 50),
        itch50.OrderDelete(*HEAD, 6),
    )
    book = market["AAPL"]
    assert shape(book.bids()) == [(10, 300, [2, 7]), (9, 300, [3])]
    assert shape(book.offers(5)) == [(12, 500, [5]), (13, 400, [4])]
    assert (book.bids(1), book.offers(1), book.bids(0)) == ([book.best_bid], [book.best_offer], [])
    assert (market.orders[7].mpid, sorted(market.orders)) == ("ABCD", [2, 3, 4, 5, 7])


def test_trades_count_once_and_breaks_undo_them():
    book = after(
        add(1, "S", 100, 10),
        itch50.OrderExecuted(*HEAD, 1, 10, 1),
        itch50.OrderExecutedWithPrice(*HEAD, 1, 20, 2, "Y", 9),
        itch50.OrderExecutedWithPrice(*HEAD, 1, 70, 3, "N", 11),
        itch50.CrossTrade(*HEAD, 70, "AAPL", 11, 4, "C"),
        itch50.CrossTrade(*HEAD, 0, "AAPL", 0, 5, "O"),
        itch50.Trade(*HEAD, 0, "B", 5, "AAPL", 8, 6),
        itch50.Trade(*HEAD, 0, "B", 6, "AAPL", 8, 7),
        itch50.BrokenTrade(*HEAD, 6),
    )["AAPL"]
    trades = [(trade.shares, trade.price, trade.aggressor) for trade in book.trades]
    assert trades == [(10, 10, "B"), (20, 9, "B"), (70, 11, ""), (6, 8, "")]
    assert (book.volume, book.best_offer) == (106, None)


def test_halts():
    market, seen = Market(), []
    for message in (
        itch50.RegSho(*HEAD, "AAPL", "1"),
        itch50.TradingAction(*HEAD, "AAPL", "T", "", ""),
        itch50.OperationalHalt(*HEAD, "AAPL", "B", "H"),
        itch50.OperationalHalt(*HEAD, "AAPL", "B", "T"),
        itch50.TradingAction(*HEAD, "AAPL", "H", "", "T1"),
    ):
        market.apply(message)
        seen.append(market["AAPL"].halted)
    assert seen == [True, False, True, False, True]
    assert (market["AAPL"].halt_reason, market["AAPL"].price_test) == ("T1", True)


@pytest.mark.parametrize(
    "message",
    [
        add(1, "B", 1, 1),
        add(2, "?", 1, 1),
        itch50.OrderDelete(*HEAD, 2),
        itch50.OrderExecuted(*HEAD, 1, 101, 1),
    ],
)
def test_a_contradiction_is_an_error_and_changes_nothing(message):
    market = after(add(1, "B", 100, 10))
    with pytest.raises(FeedError):
        market.apply(message)
    assert shape(market["AAPL"].bids()) == [(10, 100, [1])]
