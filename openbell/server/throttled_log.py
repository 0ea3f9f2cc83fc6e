"""Limits the log lines that a peer can cause at will, and counts those left out."""

import logging
from collections import Counter

from protocols.session import SECOND_NS

_log = logging.getLogger("openbell")

LINES_A_PERIOD = 20  # of each kind
PERIOD_NS = 10 * SECOND_NS


class ThrottledLog:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._began_ns = 0

    def log(self, kind: str, line: str, level: int = logging.INFO) -> None:
        self._counts[kind] += 1
        if self._counts[kind] <= LINES_A_PERIOD:
            _log.log(level, "%s", line)

    def limit_reached(self, key: str, outcome: str) -> None:
        """`key` is the limit's name in the config."""
        self.log(f"limits.{key}", f"limits.{key}: {outcome}", logging.WARNING)

    def tick(self, now_ns: int) -> None:
        if abs(now_ns - self._began_ns) >= PERIOD_NS:
            self._began_ns = now_ns
            self.summarize()

    def summarize(self) -> None:
        for kind, count in self._counts.items():
            if count > LINES_A_PERIOD:
                _log.warning("%s: %d more were not logged", kind, count - LINES_A_PERIOD)
        self._counts.clear()
