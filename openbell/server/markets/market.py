"""What the driver needs of a source of order flow."""


class OrderFlow:
    # Whether a running clock waits for steps that are late. If not, they happen late or never.
    holds_clock = False
    # A longer move of a manual clock is made at once, and not played through.
    longest_move_ns = 0

    def restart(self) -> None:
        """Take the books as they now are: new, recovered from disk, or reset."""
        raise NotImplementedError

    def next_ns(self) -> int:
        """The market time of the next step; NEVER once there are no more."""
        raise NotImplementedError

    def step(self) -> None:
        """A small piece of work. The exchange's time is `next_ns` or later."""
        raise NotImplementedError

    def is_loading(self) -> bool:
        """Whether it is still finding the state that it starts from."""
        return False

    def describe(self) -> str:
        raise NotImplementedError

    def report_progress(self) -> None:
        """Called every few seconds."""

    def close(self) -> None:
        pass
