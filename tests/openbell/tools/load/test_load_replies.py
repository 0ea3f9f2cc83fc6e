"""A trader with no socket: what it asks for, and what it makes of each reply."""

import pytest

from openbell.tools.load.blotter import Blotter
from openbell.tools.load.flow import MIXES, OrderFlow
from openbell.tools.load.ouch42 import Ouch42LoadClient
from openbell.tools.load.stats import RunStats
from openbell.tools.load.trader import NEVER, Schedule, Trader
from protocols.errors import ProtocolError
from protocols.schemas import codec, ouch42
from protocols.soupbintcp import sequenced

CANCELS, REPLACES = [0, 1, 0, 0], [0, 0, 1, 0]


def new_trader(mix, window=1, seed="0"):
    flow = OrderFlow(mix, ["AAPL", "MSFT"], 100_000, seed)
    trader = Trader(Ouch42LoadClient("USER", "secret"), flow, Blotter(RunStats(0)), window)
    trader.schedule = Schedule(0, 0.0, NEVER, NEVER)
    return trader


def requests(trader, now_ns=0):
    data, found = trader.requests(now_ns), []
    while data:
        end = 2 + int.from_bytes(data[:2])
        found.append(ouch42.decode_inbound(data[3:end]))
        data = data[end:]
    return found


def tell(trader, *replies, now_ns=0):
    for byte in b"".join(sequenced(codec.encode(reply)) for reply in replies):
        trader.receive(bytes([byte]), now_ns)


def reply_fields(token, shares, state):
    return (0, token, "B", shares, "AAPL", 1, 0, "", "Y", 1, "A", "N", 0, "N", state)


def accepted(order, state="L"):
    return ouch42.Accepted(*reply_fields(order.token, order.shares, state), "")


def executed(token, shares):
    return ouch42.Executed(0, token, shares, 1, "A", 1)


def with_change_in_flight(mix):
    trader = new_trader(mix)
    [order] = requests(trader)
    tell(trader, accepted(order))
    [change] = requests(trader)
    return trader, order, change


def state(trader):
    blotter, stats = trader.blotter, trader.blotter.stats
    return stats.answered, stats.too_late, blotter.in_flight, len(blotter.resting)


@pytest.mark.parametrize("mix", [CANCELS, REPLACES])
def test_a_change_is_owed_an_answer_until_the_last_share_has_traded(mix):
    trader, order, _ = with_change_in_flight(mix)
    tell(trader, executed(order.token, order.shares - 1))
    assert state(trader) == (1, 0, 1, 0)
    tell(trader, executed(order.token, 1))
    assert state(trader) == (1, 1, 0, 0)


def test_a_cancel_is_too_late_after_self_match_prevention():
    trader, order, _ = with_change_in_flight(CANCELS)
    tell(trader, ouch42.AiqCanceled(0, order.token, order.shares, "Q", 1, 1, "A"))
    assert state(trader) == (1, 1, 0, 0)


def test_a_replacement_counts_the_shares_traded_and_names_the_newest_token():
    trader, order, first = with_change_in_flight(REPLACES)
    replaced = ouch42.Replaced(*reply_fields(first.replacement_token, 93, "L"), order.token, "")
    tell(trader, executed(order.token, 7), replaced)
    [second] = requests(trader)
    assert (second.existing_token, second.shares % 100) == (first.replacement_token, 7)


def test_a_rejected_replacement_leaves_the_order_and_an_invalid_one_does_not():
    trader, order, first = with_change_in_flight(REPLACES)
    tell(trader, ouch42.Rejected(0, first.replacement_token, "H"))
    assert requests(trader)[0].existing_token == order.token
    tell(trader, ouch42.Canceled(0, order.token, order.shares, "U"))
    assert state(trader) == (3, 0, 0, 0)
    rejects = trader.blotter.stats.rejects
    assert rejects == {"halted (H)": 1, "invalid replacement, order cancelled": 1}


def test_a_dead_order_does_not_rest_and_replies_about_other_orders_are_ignored():
    trader = new_trader(CANCELS)
    [order] = requests(trader)
    tell(trader, ouch42.SystemEvent(0, "S"), ouch42.Canceled(0, "YESTERDAY", 1, "U"))
    assert state(trader) == (0, 0, 1, 0)
    tell(trader, accepted(order, "D"))
    assert state(trader) == (1, 0, 0, 0)


def test_the_older_and_shorter_accepted_is_read_but_not_a_truncated_one():
    trader = new_trader(CANCELS)
    message = codec.encode(accepted(requests(trader)[0]))
    trader.receive(sequenced(message[:65]), 0)
    assert state(trader) == (1, 0, 0, 1)
    with pytest.raises(ProtocolError, match="has only 30 bytes"):
        trader.receive(sequenced(message[:30]), 0)


def test_latency_counts_from_when_a_request_was_due():
    trader = new_trader(CANCELS, window=10)
    trader.schedule = Schedule(0, 100.0, NEVER, NEVER)
    tell(trader, *map(accepted, requests(trader, now_ns=250)), now_ns=300)
    stats = trader.blotter.stats
    assert stats.slice.latency.counts() == {300: 1, 200: 1, 100: 1}
    assert stats.send_lag.counts() == {250: 1, 150: 1, 50: 1}


def test_the_seed_decides_the_orders_and_the_window_how_many():
    def orders(seed):
        made = requests(new_trader(MIXES["standard"], 300, seed))
        return [(order.side, order.shares, order.stock, order.price) for order in made]

    assert orders("1") == orders("1") != orders("2")
    assert len(orders("1")) == 300
    assert {stock for _, _, stock, _ in orders("1")} == {"AAPL", "MSFT"}


def test_tokens_do_not_repeat():
    client = Ouch42LoadClient("USER", "secret")
    tokens = {client.new_token() for _ in range(10_000)}
    assert (len(tokens), {len(token) for token in tokens}) == (10_000, {14})
