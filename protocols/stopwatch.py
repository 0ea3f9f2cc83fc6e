"""Measures a wait for a time-out, leaving out the time for which we were not running."""


class Stopwatch:
    """Advance it often. A long step then means that the process paused or the clock jumped."""

    def __init__(self, now_ns: int) -> None:
        self.elapsed_ns = 0
        self.advanced_ns = now_ns  # the time of the last `advance` or `restart`

    def restart(self, now_ns: int) -> None:
        self.elapsed_ns = 0
        self.advanced_ns = now_ns

    def advance(self, now_ns: int, most_ns: int | None = None) -> int:
        """Count at most `most_ns` of this step, and none if it is backward. Returns the rest."""
        step_ns = now_ns - self.advanced_ns
        counted_ns = max(0, step_ns if most_ns is None else min(step_ns, most_ns))
        self.elapsed_ns += counted_ns
        self.advanced_ns = now_ns
        return step_ns - counted_ns
