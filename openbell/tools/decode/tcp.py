"""Puts one direction of a TCP connection back in order."""

from collections.abc import Iterator
from heapq import heappop, heappush

_WRAP = 1 << 32
_MAX_HELD_BYTES = 1 << 24
_HELD_AFTER_ACK = 64  # segments: a capture may show an acknowledgement a little before its data


def distance(earlier: int, later: int) -> int:
    """The signed distance between two TCP sequence numbers, allowing for wrap-around."""
    return (later - earlier + _WRAP // 2) % _WRAP - _WRAP // 2


class Reassembly:
    """Yields the bytes in order, each piece with the number of bytes missing before it."""

    def __init__(self, first: int) -> None:
        self.first = first
        self._next = first  # this and `_acknowledged` count on past 2**32
        self._acknowledged = first
        self._held: list[tuple[int, bytes]] = []  # a heap
        self._held_bytes = 0

    def acknowledge(self, sequence: int) -> None:
        self._acknowledged = self._next + distance(self._next, sequence)

    def add(self, sequence: int, data: bytes) -> Iterator[tuple[int, bytes]]:
        heappush(self._held, (self._next + distance(self._next, sequence), data))
        self._held_bytes += len(data)
        while self._held and (self._held[0][0] <= self._next or self._gap_is_permanent()):
            yield from self._release()

    def drain(self) -> Iterator[tuple[int, bytes]]:
        """Yield all that is held, at the end of the connection."""
        while self._held:
            yield from self._release()

    def _gap_is_permanent(self) -> bool:
        """Whether to stop waiting for missing bytes. Acknowledged bytes are never resent."""
        acknowledged = self._acknowledged >= self._held[0][0]
        waited = len(self._held) > _HELD_AFTER_ACK
        return (acknowledged and waited) or self._held_bytes > _MAX_HELD_BYTES

    def _release(self) -> Iterator[tuple[int, bytes]]:
        start, data = heappop(self._held)
        self._held_bytes -= len(data)
        missing = start - self._next
        if missing + len(data) > 0:
            self._next = start + len(data)
            yield max(0, missing), data[max(0, -missing) :]
