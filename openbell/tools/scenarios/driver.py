"""What the runner needs of an exchange. A driver carries out one scenario on a fresh one."""

from typing import NamedTuple, Protocol

from exchange.commands import Command
from exchange.instructions import Side
from openbell.tools.scenarios.script import Quote, Routed, Terms, Trade


class OrderView(NamedTuple):
    """An order now. First the keys of `expect`, where 0 or an empty string is `none`."""

    state: str
    open: int
    filled: int
    ranked: int
    displayed: int
    shown: int
    discretion: int
    attribution: str
    # What a replacement keeps unless it says otherwise. Cancels and the venue can change these.
    side: Side
    shares: int
    price: int | None


class Driver(Protocol):
    """Orders go by their IDs in the scenario. Each call returns once the exchange has settled."""

    def enter(self, order: str, terms: Terms) -> None: ...

    def cancel(self, order: str, leave: int) -> None: ...

    def replace(self, order: str, terms: Terms) -> bool:
        """False if the venue refused."""

    def mark(self, order: str, side: Side) -> None: ...

    def apply(self, command: Command) -> None:
        """Raises ValueError if the command makes no sense."""

    def move_clock(self, now_ns: int) -> None: ...

    def view(self, order: str) -> OrderView: ...

    def take_fills(self) -> list[Trade | Routed]:
        """Those since the last call, in the order in which they happened."""

    def take_story(self) -> list[str]:
        """What has happened since the last call, in words."""

    def quote(self) -> Quote: ...
