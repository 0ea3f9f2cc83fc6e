"""How events leave the exchange."""

from collections import deque

from librt.vecs import append, vec
from mypy_extensions import i64

from exchange.book.order import Order
from exchange.builds import for_build
from exchange.events import Event, OrderEvent


class EventQueue:
    """The events that have yet to be taken, oldest first.

    Speed only: a list would do. This keeps its memory when it empties, as it does after each
    command, and compiled code reads it with no type check. With a list, the benchmark's flow of
    pegs takes 3% more instructions, and the standard flow 2%.
    """

    def __init__(self) -> None:
        self._total: i64 = 0
        self._slots = vec[Event | None]()
        self._start: i64 = 0
        self._end: i64 = 0

    @property
    def waiting(self) -> bool:
        return self._start != self._end

    def append(self, event: Event) -> None:
        if self._end == len(self._slots):
            self._slots = append(self._slots, None)
        self._slots[self._end] = event
        self._end += 1
        self._total += 1

    def total(self) -> i64:
        """How many have ever been appended."""
        return self._total

    def take(self) -> Event | None:
        if self._start == self._end:
            self._start = self._end = 0
            return None
        event = self._slots[self._start]
        self._slots[self._start] = None
        self._start += 1
        return event


class EventDeque:
    """The same for the interpreted build, where the deque's own `append` saves a call."""

    def __init__(self) -> None:
        self.waiting: deque[Event] = deque()
        self._taken = 0
        self.append = self.waiting.append

    def total(self) -> int:
        return self._taken + len(self.waiting)

    def take(self) -> Event | None:
        if not self.waiting:
            return None
        self._taken += 1
        return self.waiting.popleft()


def new_event_queue() -> EventQueue:
    return for_build(EventQueue, EventDeque)()


class Observer:
    """Whoever follows every event, such as a feed."""

    def see(self, event: Event) -> None:
        raise NotImplementedError

    def see_owned(self, event: OrderEvent) -> None:
        """Speed only: the same, for an event that is known to be for an order's owner."""
        raise NotImplementedError

    def see_rested(self, order: Order) -> None:
        """In place of the events of `plain_orders.rest`."""
        raise NotImplementedError

    def see_cancelled(self, order: Order) -> None:
        """In place of the events of `plain_orders.cancel`."""
        raise NotImplementedError

    def flush(self) -> None:
        """Finish with any event that was held back in case the next one belonged with it."""
