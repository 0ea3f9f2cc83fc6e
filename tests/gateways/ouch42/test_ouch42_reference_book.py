"""The exchange against a book too simple to be wrong, and against its own feed."""

from dataclasses import dataclass
from random import Random

import pytest
import raw_wire
from itch_rebuild import ItchBook, displayed_queues
from memory_exchange import MemoryExchange
from random_flow import SYMBOLS, random_requests

from exchange.commands import AwayQuote, Halt, PriceTest, Resume


@dataclass
class Resting:
    token: str
    side: str
    stock: str
    price: int
    display: str
    open: int
    filled: int
    expires_s: int


class ReferenceBook:
    """One list in time order, searched in full. `replies` gets (type, token, shares[, price])."""

    def __init__(self):
        self.orders, self.replies, self.now_s = [], [], 0

    def find(self, token):
        return next((order for order in self.orders if order.token == token), None)

    def enter(self, token, side, stock, shares, price, tif, display, filled=0, answer="A"):
        order = Resting(token, side, stock, price, display, shares, filled, self.now_s + tif)
        self.replies.append((answer, token, shares))
        sign = 1 if side == "B" else -1
        contra = [o for o in self.orders if o.stock == stock and (o.side == "B") != (side == "B")]
        for maker in sorted(contra, key=lambda o: (o.price * sign, o.display == "N")):
            if order.open and maker.price * sign <= price * sign:
                size = min(order.open, maker.open)
                for party in (maker, order):
                    party.open -= size
                    party.filled += size
                    self.replies.append(("E", party.token, size, maker.price))
        if tif:
            self.orders.append(order)
        elif 0 < order.open < shares:
            self.replies.append(("C", token, order.open))
        self.orders = [order for order in self.orders if order.open]

    def cancel(self, token, shares):
        order = self.find(token)
        if order and (leave := max(0, shares - order.filled)) < order.open:
            self.replies.append(("C", token, order.open - leave))
            order.open = leave
            self.orders = [order for order in self.orders if order.open]

    def replace(self, old, new, shares, **fields):
        if order := self.find(old):
            self.orders.remove(order)
            left = max(0, shares - order.filled)
            self.enter(
                new, order.side, order.stock, left, filled=order.filled, answer="U", **fields
            )

    def modify(self, token, side, shares):
        order = self.find(token)
        if not order or (side == "B") != (order.side == "B"):
            return
        if shares <= order.filled:
            self.cancel(token, 0)
            return
        if shares - order.filled > order.open:
            self.orders.remove(order)
            self.orders.append(order)
        order.open = shares - order.filled
        self.replies.append(("M", token, order.open))

    def pass_a_second(self):
        self.now_s += 1
        for order in [order for order in self.orders if order.expires_s <= self.now_s]:
            self.cancel(order.token, 0)

    def displayed(self):
        shown = [order for order in self.orders if order.display != "N"]
        rows = [(o.stock, o.price, o.open, "ALIC" * (o.display == "A")) for o in shown]
        return sorted(rows, key=lambda row: row[:2])


def summary(reply):
    return (reply.type, reply.token, reply.shares, *[reply.get("price")] * (reply.type == "E"))


@pytest.mark.parametrize("seed", range(4))
def test_the_exchange_and_its_feed_equal_the_reference_book(seed):
    exchange, reference, feed = MemoryExchange(), ReferenceBook(), ItchBook()
    alice, kinds = exchange.trader(), set()
    for step, (kind, fields) in enumerate(random_requests(seed, 1200)):
        if step % 20 == 0:
            reference.pass_a_second()
            exchange.at("10:{:02}:{:02}".format(*divmod(reference.now_s, 60)))
        getattr(reference, kind)(**fields)
        replies = alice.ouch(getattr(raw_wire, kind)(**fields))
        assert [summary(r) for r in replies if r.type != "T"] == reference.replies, (step, fields)
        reference.replies.clear()
        kinds |= {reply.type + reply.get("reason", "") for reply in replies}
        feed.catch_up(exchange.core.feed.stream)
        rows = [(o.stock, o.price, o.shares, o.mpid) for o in feed.orders.values()]
        assert sorted(rows, key=lambda row: row[:2]) == reference.displayed()
        assert feed.queues() == displayed_queues(exchange.core.exchange)
    assert kinds == {"A", "U", "E", "M", "T", "CU", "CI", "CT"}


@pytest.mark.parametrize("seed", range(4))
def test_the_feed_shows_the_displayed_book_as_the_market_moves(seed):
    alice = {"name": "ALICE", "protocol": "ouch", "role": "market-maker"}
    exchange = MemoryExchange(account=[{**alice, "settings": {"adjusted": "display"}}])
    line, feed, random = exchange.trader(), ItchBook(), Random(seed)
    for kind, fields in random_requests(seed, 800):
        symbol, bid = random.choice(SYMBOLS), raw_wire.TEN + random.randint(-4, 2) * 100
        inputs = [AwayQuote(symbol, "ARCA", bid, bid + 200), Resume(symbol)] * 3
        inputs += [Halt(symbol), PriceTest(symbol, random.random() < 0.5)]
        for step in (random.choice(inputs), getattr(raw_wire, kind)(**fields)):
            line.send(step) if isinstance(step, bytes) else exchange.apply(step)
            feed.catch_up(exchange.core.feed.stream)
            assert feed.queues() == displayed_queues(exchange.core.exchange), step
    assert len(feed.trades) > 20
