"""The driver that calls the exchange itself, with no protocol in between."""

from dataclasses import replace

from exchange import events
from exchange.book.order import Order
from exchange.commands import Command
from exchange.exchange import Exchange
from exchange.instructions import Side
from exchange.prices import exists, or_zero, unsigned
from exchange.rules.reserve import shown
from openbell.core import trace
from openbell.core.calendar import us_equities_calendar
from openbell.tools.scenarios.driver import OrderView
from openbell.tools.scenarios.script import SYMBOL, Quote, Routed, Scenario, Terms, Trade


class DirectDriver:
    def __init__(self, scenario: Scenario) -> None:
        self.exchange = Exchange(
            scenario.venue, [SYMBOL], scenario.start_ns, us_equities_calendar, scenario.fees
        )
        for port in scenario.ports.values():
            self.exchange.rules.port_opened(port)
        self.book = self.exchange.book(SYMBOL)
        self.orders: dict[str, Order] = {}
        self._names: dict[Order, str] = {}
        self._fills: list[Trade | Routed] = []
        self._untold: list[events.Event] = []
        self.exchange.take_events()

    def _order(self, terms: Terms) -> Order:
        # The rulebook leaves its notes on instructions, and a scenario may be run again.
        instructions = replace(terms.instructions)
        order = Order(self.book, terms.side, terms.shares, terms.price or 0, instructions)
        if terms.price == 0:
            order.limit = 0  # a bad price, not a market order
        return order

    def _collect(self) -> list[events.Event]:
        happened = self.exchange.take_events()
        names = self._names
        for event in happened:
            if isinstance(event, events.Traded):
                orders = names[event.maker], names[event.taker]
                self._fills.append(Trade(orders, event.shares, event.price, event.allocation))
            elif isinstance(event, events.Executed) and event.market:
                name = names[event.order]
                self._fills.append(Routed(name, event.shares, event.price, event.market))
        self._untold += happened
        return happened

    def enter(self, order: str, terms: Terms) -> None:
        entered = self.orders[order] = self._order(terms)
        self._names[entered] = order
        self.exchange.enter(entered)

    def cancel(self, order: str, leave: int) -> None:
        self.exchange.cancel(self.orders[order], leave)

    def replace(self, order: str, terms: Terms) -> bool:
        self._collect()
        self.exchange.replace(self.orders[order], self._order(terms))
        return not any(isinstance(event, events.Refused) for event in self._collect())

    def mark(self, order: str, side: Side) -> None:
        self.exchange.modify(self.orders[order], side, self.view(order).shares)

    def apply(self, command: Command) -> None:
        self.exchange.apply(command)

    def move_clock(self, now_ns: int) -> None:
        self.exchange.advance(now_ns)

    def view(self, order: str) -> OrderView:
        found = self.orders[order]
        part = found.front()
        displayed = unsigned(part.displayed) if part else 0
        return OrderView(
            state=found.state.value,
            open=found.open,
            filled=found.filled,
            ranked=unsigned(part.ranked) if part else 0,
            displayed=displayed,
            shown=shown(found),
            discretion=unsigned(or_zero(found.memo_if_any.discretion))
            if found.memo_if_any and found.open
            else 0,
            attribution=found.type.attribution if displayed else "",
            side=found.side,
            shares=found.open + found.spent,
            price=found.price or None,
        )

    def take_fills(self) -> list[Trade | Routed]:
        self._collect()
        taken, self._fills = self._fills, []
        return taken

    def take_story(self) -> list[str]:
        self._collect()
        taken, self._untold = self._untold, []
        return [line for event in taken if (line := trace.tell(event, self._names.__getitem__))]

    def quote(self) -> Quote:
        best = self.book.bids.best_displayed(), self.book.offers.best_displayed()
        return Quote(*(unsigned(price) if exists(price) else 0 for price in best))
