"""Measures a wait for a time-out, leaving out the time for which we were not running."""


class Stopwatch:
    """Its owner advances it often, so a long step is the owner's own pause or a clock's jump."""

    def __init__(self, now_ns: int) -> None:
        self.elapsed_ns = 0
        self.advanced_ns = now_ns  # the latest time that it was told

    def restart(self, now_ns: int) -> None:
        self.elapsed_ns = 0
        self.advanced_ns = now_ns

    def advance(self, now_ns: int, most_ns: int | None = None) -> int:
        """Count at most `most_ns` of this step, and none if it is backward. Gives the rest."""
        step_ns = now_ns - self.advanced_ns
        counted_ns = max(0, step_ns if most_ns is None else min(step_ns, most_ns))
        self.elapsed_ns += counted_ns
        self.advanced_ns = now_ns
        return step_ns - counted_ns
