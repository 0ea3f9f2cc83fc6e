"""One book full of orders of one kind, and each request that can be made beside them.

Prices are in cents from the middle, toward the side that the resting orders would trade with.
"""

from collections.abc import Callable
from datetime import date
from typing import Any

from benchmarks.figure import BenchmarkError
from benchmarks.growth.kinds import HALF_SPREAD, KINDS, MIDDLE
from exchange import commands
from exchange.book.order import Order
from exchange.day import midnight_of, time_of_day
from exchange.events import OrderEvent
from exchange.exchange import Exchange
from exchange.instructions import Instructions, Port, Role, Side, Tif
from exchange.prices import CENT, MAX_SHARES
from exchange.rules.rulebook import Fees
from exchange.venues import venues

SYMBOL = "ZVZZT"
# The layouts: one long queue; a price for each order; a queue locked by an order on the other side.
LAYOUTS = ("one queue", "many levels", "locked")
START_NS = midnight_of(date(2015, 7, 13)) + time_of_day(10)
_FEES = Fees(take=30, rebate=20)  # at which a post-only order would rather lock than take
_FAR = 40  # a price that is in nobody's reach

# Runs an action, and gives what it cost.
Meter = Callable[[Callable[[], object]], int]


class Market:
    def __init__(self, venue: str, kind: str, layout: str, size: int) -> None:
        self.exchange = Exchange(venues()[venue], [SYMBOL], START_NS, fees=_FEES)
        self._venue, self._kind, self._layout = venue, KINDS[venue][kind], layout
        self._book = self.exchange.book(SYMBOL)
        self._instructions = self._kind.instructions()
        self._side = self._kind.side
        self._contra = Side.SELL if self._side is Side.BUY else Side.BUY
        self._quote("ARCA", -HALF_SPREAD, HALF_SPREAD)
        self._enter(self._side, 100, 0)  # a last sale, which some kinds need
        self._enter(self._contra, 100, 0)
        self._resting = [self._rest(number) for number in range(size)]
        if dead := sum(not order.open for order in self._resting):
            raise BenchmarkError(f"{dead} {kind} orders did not rest on {venue}")
        self._numbers = {order: number for number, order in enumerate(self._resting)}
        self._lock: Order | None = None
        self._restore()

    def cost(self, request: str, meter: Meter) -> float:
        """The request's cost, divided by the number of orders that it changes, if any."""
        cost = meter(lambda: REQUESTS[request](self))
        return cost / max(1, self._restore())

    def _restore(self) -> int:
        """Put back the orders that are gone. Gives the number that had changed."""
        changed = self._changed()
        for order in changed:
            if not order.open and order in self._numbers:
                number = self._numbers.pop(order)
                self._resting[number] = self._rest(number)
                self._numbers[self._resting[number]] = number
        if self._layout == "locked" and (self._lock is None or not self._lock.open):
            self._lock = self._enter_lock()
        if self._changed() and any(not order.open for order in self._resting[:2]):
            self._refill()
        return len(changed)

    def _refill(self) -> None:
        self._resting = [o if o.open else self._rest(n) for n, o in enumerate(self._resting)]
        self._numbers = {order: number for number, order in enumerate(self._resting)}
        self._changed()

    def _changed(self) -> list[Order]:
        events = self.exchange.take_events()
        return list({event.order: None for event in events if isinstance(event, OrderEvent)})

    def _enter_lock(self) -> Order:
        """An order that locks the resting ones, kept from trading by their minimum or its own."""
        resting, inside = self._instructions, min(self._kind.limit, 0)
        if resting.minimum or "disc-min" in resting.options:
            return self._enter(self._contra, 100, inside, hidden=True)
        fields = {"type": "mpl"} if self._venue == "nyse-mkt" else {"hidden": True}
        return self._enter(self._contra, MAX_SHARES, inside, minimum=999_900, **fields)

    def _price(self, cents: int) -> int:
        return MIDDLE + (cents if self._side is Side.BUY else -cents) * CENT

    def _rest(self, number: int) -> Order:
        kind = self._kind
        cents = kind.limit - (number if self._layout == "many levels" else 0)
        is_stop_market = self._instructions.stop and self._venue == "nyse-mkt"
        price = 0 if is_stop_market else self._price(cents)
        order = Order(self._book, self._side, kind.shares, price, self._instructions)
        self.exchange.enter(order)
        return order

    def _enter(
        self, side: Side, shares: int, cents: int, role: Role = Role.NONE, **fields: Any
    ) -> Order:
        instructions = Instructions(Port("OTHER", "fix", "OTHR", role), **fields)
        order = Order(self._book, side, shares, self._price(cents), instructions)
        self.exchange.enter(order)
        return order

    def _enter_post_only(self, cents: int) -> Order:
        if self._venue.startswith("bx"):
            return self._enter(self._contra, 100, cents, type="post-only")
        flag = "alo" if self._venue == "nyse-mkt" else "post-only"
        return self._enter(self._contra, 100, cents, options={flag: "yes"})

    def _enter_and_cancel(self, side: Side, shares: int, cents: int, **fields: Any) -> None:
        self._cancel(self._enter(side, shares, cents, **fields))

    def _cancel(self, order: Order) -> None:
        if order.open:
            self.exchange.cancel(order)

    def _quote(self, market: str, near: int, far: int) -> None:
        bid, offer = sorted([self._price(near), self._price(far)])
        # The near side outlasts a routed order, so that pegs stay; the far side fills one order.
        sizes = (MAX_SHARES, 100) if self._side is Side.BUY else (100, MAX_SHARES)
        self.exchange.apply(commands.AwayQuote(SYMBOL, market, bid, offer, *sizes))

    def _middle_order(self) -> Order:
        return self._resting[len(self._resting) // 2]

    def _through(self) -> int:
        """A price that reaches the whole book."""
        return -len(self._resting) - _FAR

    # The requests. Each leaves the market much as it found it.

    def enter_and_cancel(self) -> None:
        self._cancel(self._rest(len(self._resting) // 3))

    def cancel(self) -> None:
        self._cancel(self._middle_order())

    def cancel_the_best(self) -> None:
        self._cancel(self._resting[0])

    def reduce(self) -> None:
        order = self._middle_order()
        self.exchange.cancel(order, order.open // 2)
        self._cancel(order)

    def replace(self) -> None:
        order = self._middle_order()
        new = Order(self._book, order.side, self._kind.shares, order.price, self._instructions)
        self.exchange.replace(order, new, True)

    def modify(self) -> None:
        order = self._middle_order()
        self.exchange.modify(order, order.side, order.open + order.spent + 100)
        self._cancel(order)

    def trade_now(self) -> None:
        self.exchange.trade_now(self._middle_order())

    def fill(self) -> None:
        self._enter_and_cancel(self._contra, self._kind.shares, -HALF_SPREAD)

    def small_fill(self) -> None:
        self._enter_and_cancel(self._contra, 1, self._through(), iso=True, tif=Tif.IOC)

    def routed_fill(self) -> None:
        route = {"bx": "BSCN", "bx-2015": "BSCN", "edga": "ROUT"}.get(self._venue, "")
        self._enter_and_cancel(self._contra, 100, -HALF_SPREAD, route=route)
        self._quote("ARCA", -HALF_SPREAD, HALF_SPREAD)

    def offer_inside_the_spread(self) -> None:
        self._enter_and_cancel(self._contra, 100, 1)

    def hidden_offer_at_the_midpoint(self) -> None:
        self._enter_and_cancel(self._contra, 100, 0, hidden=True)

    def unrelated_bid(self) -> None:
        self._enter_and_cancel(self._side, 100, self._through())

    def unrelated_offer(self) -> None:
        self._enter_and_cancel(self._contra, 100, _FAR)

    def better_bid(self) -> None:
        self._enter_and_cancel(self._side, 100, -2)

    def post_only_offer(self) -> None:
        self._cancel(self._enter_post_only(_FAR))

    def offer_behind_a_post_only(self) -> None:
        first = self._enter_post_only(-3)
        self._enter_and_cancel(self._contra, 100, -3)
        self._cancel(first)

    def own_offer(self) -> None:
        """From the same firm, or the DMM, where the venue keeps those from trading."""
        self._enter_and_cancel(
            self._contra, 100, -3, role=self._kind.role, firm="REST", stp=self._instructions.stp
        )

    def retail_order(self) -> None:
        self._enter_and_cancel(self._contra, 100, -HALF_SPREAD, role=Role.RETAIL, type="retail-2")

    def ioc_that_misses(self) -> None:
        self._enter_and_cancel(self._contra, 100, _FAR, tif=Tif.IOC)

    def minimum_that_misses(self) -> None:
        """By a share or more, unless the book holds more than any order can ask for."""
        if len(self._resting) * self._kind.shares < 999_900:
            self._enter_and_cancel(
                self._contra, MAX_SHARES, self._through(), tif=Tif.IOC, minimum=999_900
            )

    def fill_or_kill(self) -> None:
        self._enter_and_cancel(self._contra, self._kind.shares, -HALF_SPREAD, tif=Tif.FOK)

    def unrelated_away_quote(self) -> None:
        self._quote("NYSE", -_FAR, _FAR)

    def away_bid_moves(self) -> None:
        self._quote("ARCA", 1 - HALF_SPREAD, HALF_SPREAD)
        self._quote("ARCA", -HALF_SPREAD, HALF_SPREAD)

    def away_offer_moves(self) -> None:
        self._quote("ARCA", -HALF_SPREAD, HALF_SPREAD + 2)
        self._quote("ARCA", -HALF_SPREAD, HALF_SPREAD)

    def away_offer_locks(self) -> None:
        self._quote("ARCA", -HALF_SPREAD, -3)
        self._quote("ARCA", -HALF_SPREAD, HALF_SPREAD)

    def away_quotes_lock(self) -> None:
        self._quote("NYSE", HALF_SPREAD, _FAR)
        self._quote("NYSE", -_FAR, _FAR)

    def away_sale(self) -> None:
        for cents in (1, 0):
            self.exchange.apply(commands.AwaySale(SYMBOL, "NASDAQ", 100, self._price(cents)))

    def bands(self) -> None:
        self.exchange.apply(commands.Bands(SYMBOL, MIDDLE // 2, MIDDLE * 2))
        self.exchange.apply(commands.Bands(SYMBOL, 0, 0))

    def price_test(self) -> None:
        self.exchange.apply(commands.PriceTest(SYMBOL, True))
        self.exchange.apply(commands.PriceTest(SYMBOL, False))

    def clock_tick(self) -> None:
        self.exchange.advance(self.exchange.day.now_ns + 1_000_000)


# In the order above: those that move the market come last, as they may leave orders re-priced.
REQUESTS: dict[str, Callable[[Market], None]] = {
    name.replace("_", " "): method
    for name, method in vars(Market).items()
    if not name.startswith("_") and name != "cost"
}
