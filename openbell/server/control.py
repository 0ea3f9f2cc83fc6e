"""What the control API and the console may use of the server."""

from collections.abc import Collection
from typing import Protocol

from exchange.reasons import Reason
from openbell.core.commands import Command
from openbell.core.settings import Settings
from openbell.core.views.exchange import ExchangeView
from openbell.language.config import Limits
from openbell.server.capture_hook import CaptureHook
from openbell.server.connection import ServedConnection
from openbell.server.faults.registry import FaultRegistry
from openbell.server.throttled_log import ThrottledLog


class ServerControl(Protocol):
    settings: Settings
    limits: Limits  # the config's, lowered if the process may open too few files
    ports: dict[str, int]  # by service
    view: ExchangeView
    faults: FaultRegistry
    capture_hook: CaptureHook
    throttled_log: ThrottledLog

    @property
    def connections(self) -> Collection[ServedConnection]:
        """Oldest first."""

    def execute(self, command: Command) -> Reason | None:
        """Run one command as a batch of its own. See `Core.execute`."""

    def reset(self, now_ns: int) -> None:
        """Run the `Reset` command, and clear the faults and order histories with it."""

    def catch_up(self) -> int:
        """Bring the market's clock up to now, and give its time."""

    def sync(self) -> None:
        """Wait for the journal, so that nothing read afterwards can be lost in a crash."""
