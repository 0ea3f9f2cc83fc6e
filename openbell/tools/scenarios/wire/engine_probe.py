"""All that the wire driver takes from the engine, because no message carries it."""

from collections import defaultdict

from exchange import events
from exchange.book.order import Order, State
from exchange.prices import or_zero, unsigned
from openbell.core import trace


class EngineProbe:
    def __init__(self) -> None:
        self.allocations: dict[int, int] = {}  # of each trade, by match number
        self.markets: dict[int, str] = {}  # of each routed fill, likewise
        self._names: dict[Order, str] = {}
        self._orders: dict[str, Order] = {}
        self._refs: dict[Order, set[int]] = defaultdict(set)
        self._moved: set[Order] = set()
        self._coming = ""
        self._story: list[str] = []

    def expect(self, name: str) -> None:
        """The next order to arrive has this ID."""
        self._coming = name

    def see(self, event: events.Event) -> None:
        if isinstance(event, events.Accepted | events.Rejected):
            if not event.order.book.locate:
                return  # a ping
            self._names[event.order], self._orders[self._coming] = self._coming, event.order
        elif isinstance(event, events.Placed):
            self._moved.add(event.order)
        elif isinstance(event, events.Added):
            self._refs[event.order].add(event.ref)
        elif isinstance(event, events.Traded):
            self.allocations[event.match] = event.allocation
        elif isinstance(event, events.Executed) and event.market:
            self.markets[event.match] = event.market
        if line := trace.tell(event, self._names.__getitem__):
            self.note(line)

    def note(self, line: str) -> None:
        self._story.append(line)

    def take_story(self) -> list[str]:
        taken, self._story = self._story, []
        return taken

    def state(self, name: str) -> State:
        return self._orders[name].state

    def has_moved(self, name: str) -> bool:
        return self._orders[name] in self._moved

    def ranked(self, name: str) -> int:
        part = self._orders[name].front()
        return unsigned(part.ranked) if part else 0

    def discretion(self, name: str) -> int:
        memo = self._orders[name].memo_if_any
        return unsigned(or_zero(memo.discretion)) if memo else 0

    def refs(self, name: str) -> set[int]:
        return self._refs[self._orders[name]] if name in self._orders else set()
