"""The times when the server did not run: a debugger, a laptop's sleep, a long batch.

A jump of the wall clock looks the same from here, and is treated the same.
"""

from collections import deque

from protocols.fix.port import MAX_CLOCK_SKEW_NS
from protocols.session import SECOND_NS
from protocols.stopwatch import Stopwatch

# Of the time between two ticks, no more than this counts towards any time-out.
LONGEST_TICK_NS = SECOND_NS // 10


class Pauses:
    def __init__(self, now_ns: int) -> None:
        self._running = Stopwatch(now_ns)
        self._recent: deque[tuple[int, int]] = deque()  # `running_ns` at each, and its length
        self._recent_ns = 0

    @property
    def running_ns(self) -> int:
        """A clock that stands still during a pause."""
        return self._running.elapsed_ns

    def tick(self, now_ns: int) -> None:
        if length_ns := abs(self._running.advance(now_ns, LONGEST_TICK_NS)):
            self._recent.append((self.running_ns, length_ns))
            self._recent_ns += length_ns
        while self._recent and self.running_ns - self._recent[0][0] > MAX_CLOCK_SKEW_NS:
            self._recent_ns -= self._recent.popleft()[1]

    def recent_ns(self, now_ns: int) -> int:
        """How long pauses may have delayed a FIX message, with any since the last tick."""
        unseen_ns = abs(now_ns - self._running.advanced_ns)
        return self._recent_ns + max(0, unseen_ns - LONGEST_TICK_NS)
