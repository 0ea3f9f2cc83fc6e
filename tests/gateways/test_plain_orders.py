"""The shortcut for plain orders, against the usual way."""

from dataclasses import replace
from random import Random

import pytest
import raw_wire
from durable_exchange import queues, sent
from memory_exchange import MemoryExchange
from mixed_clients import MixedClients
from random_flow import random_orders
from venue_flow import SYMBOL, Change, Clock, NewOrder, VenueFlow

from exchange.events import Placed
from exchange.instructions import Instructions, Role, Side, Tif
from gateways.accounts.account import ClientOrder, OrderAttributes
from gateways.accounts.house import house_account
from gateways.codes import bbo_weight
from openbell.core import commands
from openbell.core.trace import what_happened
from openbell.core.views import describe

VENUES = ["bx", "bx-2015", "edga", "nyse-mkt"]


class Exchange(MemoryExchange):
    def __init__(self, shortcut, **settings):
        super().__init__(**settings)
        self.heard = []
        for venue in self.core.venues:
            venue.dispatcher.shortcuts = shortcut

    def listen(self):
        for venue in self.core.venues:
            venue.dispatcher.listeners.append(lambda event: self.heard.append(values_of(event)))

    def execute(self, command):
        return self.run(self.core.execute, command)

    def events_queued(self):
        return [venue.exchange.engine.events.total() for venue in self.core.venues]


def values_of(event):
    """But for `national`, which matters only by the BBO Weight that is worked out from it."""
    names = "ref open filled shares left price ranked displayed shown liquidity mpid match dead"
    values = [getattr(event, name, None) for name in names.split()]
    weight = bbo_weight(event) if isinstance(event, Placed) else None
    return type(event), values, weight, str(getattr(event, "reason", ""))


def assert_alike(short, usual):
    assert short.heard == usual.heard
    assert sent(short.core) == sent(usual.core)
    assert queues(short.core) == queues(usual.core)
    for ours, theirs in zip(short.core.venues, usual.core.venues, strict=True):
        assert ours.dispatcher.scorer.dump() == theirs.dispatcher.scorer.dump()
        assert histories(ours) == histories(theirs)


def assert_shortcut_was_taken(short, usual):
    pairs = zip(short.events_queued(), usual.events_queued(), strict=True)
    assert all(fewer < more for fewer, more in pairs)


def histories(venue):
    """Of the latest orders, open or finished."""
    kept, last = venue.histories, venue.exchange.engine.refs
    orders = filter(None, [kept.by_ref(ref) for ref in range(last, last - 60, -1)])
    return [
        (
            describe.order(order, venue.exchange.venue),
            [(at, what_happened(event), token) for at, event, token in kept.history(order)[0]],
        )
        for order in orders
    ]


class MostlyPlain(VenueFlow):
    def order(self):
        order, random = super().order(), self.random
        if random.random() < 0.7:
            role = random.choice([Role.NONE, Role.NONE, order.instructions.port.role])
            tif = random.choice([Tif.DEFAULT, Tif.DEFAULT, *self.words.tifs.values()])
            order.instructions = Instructions(self.port(role), "", tif)
        return order


def carry_out(exchange, place, command, token):
    dispatcher = exchange.core.venues[place].dispatcher
    account, book = house_account(dispatcher, "FLOW"), dispatcher.exchange.books[SYMBOL]
    if isinstance(command, NewOrder):
        instructions = replace(command.instructions)  # a copy, since it remembers its order type
        attributes = OrderAttributes(instructions, None, b"P")
        shares, price = command.shares, command.price
        account.place(ClientOrder(account, token, book, command.side, shares, price, attributes))
    elif isinstance(command, Change):
        if orders := list(account.open_orders):
            change(account, orders[command.pick % len(orders)], command, token)
    elif isinstance(command, Clock):
        exchange.core.execute(commands.MoveClock(max(command.now_ns, book.day.now_ns)))
    else:
        dispatcher.apply(command)


def change(account, order, command, token):
    if command.kind == "replace":
        price, attributes = order.price if command.pick % 2 else command.price, order.attributes
        new = ClientOrder(account, token, order.book, order.side, command.shares, price, attributes)
        account.replace(order, new, False)
    elif command.kind == "mark" and order.side is not Side.BUY:
        account.dispatcher.modify(order, Side.SHORT, order.open + order.spent)
    else:
        account.cancel(order, order.open // 2 if command.kind == "reduce" else 0)


@pytest.mark.parametrize("venue", [*VENUES, "bx,edga,nyse-mkt"])
@pytest.mark.parametrize("seed", range(2))
def test_among_every_order_type_in_a_moving_market(venue, seed):
    short, usual = (Exchange(each, venue=venue, symbols=[SYMBOL]) for each in (True, False))
    flows = [MostlyPlain(each.exchange.venue, seed) for each in short.core.venues]
    random = Random(seed)
    for number in range(1, 801):
        place = random.randrange(len(flows))
        command = next(flows[place])
        for exchange in short, usual:
            exchange.run(carry_out, exchange, place, command, b"%d" % number)
            if number == 500:
                exchange.listen()
        if number % 100 == 0:
            assert_alike(short, usual)
    assert short.heard
    assert_shortcut_was_taken(short, usual)


@pytest.mark.parametrize("venue", VENUES)
@pytest.mark.parametrize("history_events", [0, 50])
def test_over_ouch(venue, history_events):
    both = [Exchange(each, venue=venue, history_events=history_events) for each in (True, False)]
    for exchange in both:
        line = exchange.trader()
        line.send(b"".join(random_orders(1, 300)))
        exchange.execute(commands.SetAwayQuote("ZVZZT", "ARCA", 99_800, 100_300))
        line = exchange.trader("BOB")
        line.send(b"".join(random_orders(2, 600)))
    assert_alike(*both)
    assert_shortcut_was_taken(*both)


@pytest.mark.parametrize("venue", VENUES)
def test_over_every_protocol(venue):
    both = [Exchange(each, venue=venue) for each in (True, False)]
    for exchange in both:
        MixedClients(exchange).run(1, 700)
    assert_alike(*both)
    assert_shortcut_was_taken(*both)


@pytest.mark.parametrize("venue", VENUES)
def test_in_a_book_too_deep_for_the_list_of_near_levels(venue):
    both, random = [Exchange(each, venue=venue) for each in (True, False)], Random(3)
    prices = [raw_wire.TEN - 100 * random.randrange(150) for _ in range(300)]
    requests = [raw_wire.enter(n, "B", random.choice([50, 100]), p) for n, p in enumerate(prices)]
    requests += [raw_wire.cancel(n) for n in random.sample(range(300), 200)]
    requests.append(raw_wire.enter("sweep", "S", 5000, min(prices)))
    for exchange in both:
        exchange.trader().send(b"".join(requests))
    assert_alike(*both)
    assert_shortcut_was_taken(*both)
