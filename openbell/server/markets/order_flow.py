"""What the driver needs of a source of order flow."""


class OrderFlow:
    # Whether a running clock waits for overdue steps. If not, they are played late or dropped.
    holds_clock = False
    # If a manual clock moves further than this, the steps on the way are skipped.
    longest_move_ns = 0

    def restart(self) -> None:
        """Start from the books as they are now: new, recovered from disk, or reset."""
        raise NotImplementedError

    def next_ns(self) -> int:
        """The market time of the next step; NEVER once there are no more."""
        raise NotImplementedError

    def step(self) -> None:
        """A small piece of work. The exchange's time is `next_ns` or later."""
        raise NotImplementedError

    def is_loading(self) -> bool:
        """Whether it is still building the books that it starts from."""
        return False

    def describe(self) -> str:
        raise NotImplementedError

    def report_progress(self) -> None:
        """Called every few seconds."""

    def close(self) -> None:
        pass
