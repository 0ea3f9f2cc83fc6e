"""The latest batches of events, kept as they are. Histories are worked out when asked for."""

from collections import deque

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.events import (
    Accepted,
    Added,
    Event,
    Modified,
    OrderEvent,
    Placed,
    Rejected,
    Replaced,
    TimePassed,
    Traded,
)
from gateways.account import Account, Chain
from gateways.house import HouseAccount
from gateways.switchboard import Switchboard


class Batch:
    def __init__(self, number: int, start_ns: int, end_ns: int, events: list[Event]) -> None:
        self.number = number
        self.start_ns = start_ns
        self.end_ns = end_ns
        self.events = events

    def timed(self) -> list[tuple[int, Event]]:
        found = []
        moved = any(isinstance(event, TimePassed) for event in self.events)
        now_ns = self.start_ns if moved else self.end_ns
        for event in self.events:
            if isinstance(event, TimePassed):
                now_ns = event.now_ns
            found.append((now_ns, event))
        return found


class Ring:
    def __init__(self, most_events: int) -> None:
        self.batches: deque[Batch] = deque()
        self.dropped = 0  # the number of the last batch to go
        self._room = most_events

    def add(self, batch: Batch) -> None:
        self.batches.append(batch)
        self._room -= len(batch.events)
        while self._room < 0 and len(self.batches) > 1:
            old = self.batches.popleft()
            self._room += len(old.events)
            self.dropped = old.number


class Recent:
    """Batches of house orders alone are kept apart, so a busy demo does not push out a client's."""

    def __init__(self, switchboard: Switchboard, most_events: int) -> None:
        self._switchboard = switchboard
        self._most_events = most_events
        self._clients = Ring(most_events)
        self._house = Ring(most_events)
        self._count = 0
        self._now_ns = switchboard.now_ns

    def clear(self) -> None:
        self._clients, self._house = Ring(self._most_events), Ring(self._most_events)

    def keep(self, events: list[Event]) -> None:
        ring: Ring | None = None
        for event in events:
            if isinstance(event, OrderEvent):
                if not _is_house(event.order):
                    ring = self._clients
                    break
                ring = self._house
        if ring is not None:
            self._count += 1
            ring.add(Batch(self._count, self._now_ns, self._switchboard.now_ns, events))
        self._now_ns = self._switchboard.now_ns

    def _newest_first(self) -> list[Batch]:
        both = list(self._clients.batches) + list(self._house.batches)
        return sorted(both, key=_number, reverse=True)

    def newer_than(self, number: int) -> list[Batch]:
        """Newest first. The older batches are not visited."""
        found: list[Batch] = []
        for ring in (self._clients, self._house):
            for batch in reversed(ring.batches):
                if batch.number <= number:
                    break
                found.append(batch)
        return sorted(found, key=_number, reverse=True)

    def trades(self, book: Book | None, limit: int) -> list[tuple[int, Traded]]:
        """The latest, oldest first, each with its time."""
        found: list[tuple[int, Traded]] = []
        for batch in self._newest_first():
            if len(found) >= limit:
                break
            for now_ns, event in reversed(batch.timed()):
                if isinstance(event, Traded) and (book is None or event.book is book):
                    found.append((now_ns, event))
        return found[:limit][::-1]

    def history(self, order: Order) -> tuple[list[tuple[int, OrderEvent]], bool]:
        """An order's events, oldest first, each with its time; and whether they are all there."""
        dropped = max(self._clients.dropped, self._house.dropped if _is_house(order) else 0)
        found: list[tuple[int, OrderEvent]] = []
        for batch in self._newest_first():
            for now_ns, event in reversed(batch.timed()):
                if isinstance(event, OrderEvent) and event.order is order:
                    found.append((now_ns, event))
                    if isinstance(event, (Accepted, Rejected)):
                        return found[::-1], batch.number > dropped
        return found[::-1], False

    def by_ref(self, ref: int) -> Order | None:
        for batch in self._newest_first():
            for event in batch.events:
                if isinstance(event, Placed) and event.ref == ref:
                    return event.order
                if isinstance(event, Added) and event.ref == ref:
                    return event.order
                if isinstance(event, OrderEvent) and ref and event.order.ref == ref:
                    return event.order
        return None

    def by_token(self, owners: list[Account], tokens: tuple[bytes, ...]) -> Chain | None:
        for batch in self._newest_first():
            for event in reversed(batch.events):
                chain = event.order if isinstance(event, OrderEvent) else None
                if isinstance(chain, Chain) and chain.account in owners:
                    if chain.token in tokens:
                        return chain
                    if isinstance(event, (Replaced, Modified)) and event.earlier_token in tokens:
                        return chain
        return None


def _is_house(order: Order) -> bool:
    return isinstance(order, Chain) and isinstance(order.account, HouseAccount)


def _number(batch: Batch) -> int:
    return batch.number
