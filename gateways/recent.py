"""The latest events, kept as they are. Histories are worked out when asked for."""

from collections import deque
from typing import Final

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
    Removed,
    Replaced,
    TimePassed,
    Traded,
)
from gateways.account import Account, Chain
from gateways.house import HouseAccount
from gateways.switchboard import Switchboard

_PAGE_EVENTS: Final = 256


class Page:
    """Events of batches that came one after another."""

    def __init__(self, number: int, start_ns: int) -> None:
        self.number = number
        self.start_ns = start_ns
        self.events: list[Event] = []

    def timed(self) -> list[tuple[int, Event]]:
        found = []
        now_ns = self.start_ns
        for event in self.events:
            if isinstance(event, TimePassed):
                now_ns = event.now_ns
            found.append((now_ns, event))
        return found


class Ring:
    def __init__(self, most_events: int) -> None:
        self.pages: deque[Page] = deque()
        self.dropped = 0  # the number of the last page to go
        self._room = most_events

    def add(self, page: Page) -> None:
        if self.pages:
            self._room -= len(self.pages[-1].events)
        while self._room < 0:
            old = self.pages.popleft()
            self._room += len(old.events)
            self.dropped = old.number
        self.pages.append(page)


class Recent:
    """Batches of house orders alone are kept apart, so a busy demo does not push out a client's."""

    def __init__(self, switchboard: Switchboard, most_events: int) -> None:
        self._switchboard = switchboard
        self._most_events = most_events
        self._page_events = min(_PAGE_EVENTS, most_events // 4)
        self._clients = Ring(most_events)
        self._house = Ring(most_events)
        self._page = Page(0, 0)  # the one being filled
        self._ring: Ring | None = None  # that it is in
        self._page_ns = 0  # the time at its end
        self._now_ns = switchboard.now_ns

    def clear(self) -> None:
        self._clients, self._house = Ring(self._most_events), Ring(self._most_events)

    def keep(self, batch: list[Event]) -> None:
        start_ns, self._now_ns = self._now_ns, self._switchboard.now_ns
        ring = self._ring_for(batch)
        if ring is None:
            return
        timed = isinstance(batch[0], TimePassed)
        if not timed and start_ns != self._now_ns and not _has_time(batch):
            start_ns = self._now_ns  # a snapshot has been loaded
        follows = ring is self._ring and (timed or start_ns == self._page_ns)
        if not follows or len(self._page.events) >= self._page_events:
            self._ring, self._page = ring, Page(self._page.number + 1, start_ns)
            ring.add(self._page)
        self._page_ns = self._now_ns
        kept = self._page.events
        for event in batch:
            if not isinstance(event, (Added, Removed)):
                kept.append(event)

    def _ring_for(self, batch: list[Event]) -> Ring | None:
        ring: Ring | None = None
        for event in batch:
            if isinstance(event, OrderEvent):
                if not _is_house(event.order):
                    return self._clients
                ring = self._house
        return ring

    def _newest_first(self) -> list[Page]:
        both = list(self._clients.pages) + list(self._house.pages)
        return sorted(both, key=_number, reverse=True)

    def newer_than(self, number: int) -> list[Page]:
        """Newest first. None of them grows after this, so the first's number marks the place."""
        self._ring = None
        found: list[Page] = []
        for ring in (self._clients, self._house):
            for page in reversed(ring.pages):
                if page.number <= number:
                    break
                found.append(page)
        return sorted(found, key=_number, reverse=True)

    def trades(self, book: Book | None, limit: int) -> list[tuple[int, Traded]]:
        """The latest, oldest first, each with its time."""
        found: list[tuple[int, Traded]] = []
        for page in self._newest_first():
            if len(found) >= limit:
                break
            for now_ns, event in reversed(page.timed()):
                if isinstance(event, Traded) and (book is None or event.book is book):
                    found.append((now_ns, event))
        return found[:limit][::-1]

    def history(self, order: Order) -> tuple[list[tuple[int, OrderEvent]], bool]:
        """An order's events, oldest first, each with its time; and whether they are all there."""
        dropped = max(self._clients.dropped, self._house.dropped if _is_house(order) else 0)
        found: list[tuple[int, OrderEvent]] = []
        for page in self._newest_first():
            for now_ns, event in reversed(page.timed()):
                if isinstance(event, OrderEvent) and event.order is order:
                    found.append((now_ns, event))
                    if isinstance(event, (Accepted, Rejected)):
                        return found[::-1], page.number > dropped
        return found[::-1], False

    def by_ref(self, ref: int) -> Order | None:
        for page in self._newest_first():
            for event in page.events:
                if isinstance(event, Placed) and event.ref == ref:
                    return event.order
                if isinstance(event, OrderEvent) and ref and event.order.ref == ref:
                    return event.order
        return None

    def by_token(self, owners: list[Account], tokens: tuple[bytes, ...]) -> Chain | None:
        for page in self._newest_first():
            for event in reversed(page.events):
                chain = event.order if isinstance(event, OrderEvent) else None
                if isinstance(chain, Chain) and chain.account in owners:
                    if chain.token in tokens:
                        return chain
                    if isinstance(event, (Replaced, Modified)) and event.earlier_token in tokens:
                        return chain
        return None


def _is_house(order: Order) -> bool:
    return isinstance(order, Chain) and isinstance(order.account, HouseAccount)


def _has_time(batch: list[Event]) -> bool:
    return any(isinstance(event, TimePassed) for event in batch)


def _number(page: Page) -> int:
    return page.number
