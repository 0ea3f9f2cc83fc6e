"""How events leave the exchange."""

from librt.vecs import append, vec
from mypy_extensions import i64

from exchange.events import Event


class EventQueue:
    """The events that have yet to be taken, oldest first.

    Speed only: a list would do. This keeps its memory when it empties, as it does after each
    command, and compiled code reads it with no type check. With a list, the benchmark's flow of
    pegs takes 3% more instructions, and the standard flow 2%.
    """

    def __init__(self) -> None:
        self.total: i64 = 0  # ever appended
        self._slots = vec[Event | None]()
        self._start: i64 = 0
        self._end: i64 = 0

    def append(self, event: Event) -> None:
        if self._end == len(self._slots):
            self._slots = append(self._slots, None)
        self._slots[self._end] = event
        self._end += 1
        self.total += 1

    def take(self) -> Event | None:
        if self._start == self._end:
            self._start = self._end = 0
            return None
        event = self._slots[self._start]
        self._slots[self._start] = None
        self._start += 1
        return event

    def take_all(self) -> list[Event]:
        taken = []
        while (event := self.take()) is not None:
            taken.append(event)
        return taken


class Observer:
    """Whoever follows every event, such as a feed."""

    def see(self, event: Event) -> None:
        raise NotImplementedError

    def flush(self) -> None:
        """Finish with any event that was held back in case the next one belonged with it."""
