"""One run: log in, send the load, wait for the answers, clear up.

It has a loop of its own because asyncio's timers count in milliseconds, and a request sent a
millisecond late would be charged to the server.
"""

import gc
import select
import selectors
import socket
from collections import Counter
from collections.abc import Callable
from time import monotonic_ns

from openbell.errors import OpenbellError
from openbell.tools.load.blotter import Blotter
from openbell.tools.load.flow import Flow
from openbell.tools.load.link import Link
from openbell.tools.load.plan import Plan
from openbell.tools.load.tally import Tally
from openbell.tools.load.trader import NEVER, Schedule, Trader
from protocols.session import SECOND_NS
from protocols.stopwatch import Stopwatch

_TICK_NS = SECOND_NS // 20
_LONGEST_TURN_NS = 2 * _TICK_NS  # any more is our own pause, and counts towards no time-out
_SPIN_NS = 200_000  # a sleep can overrun by about this much, so the last of a wait is spent awake


class Run:
    def __init__(self, plan: Plan, on_tick: Callable[["Run", int], None]) -> None:
        self.plan = plan
        self.tally = Tally(NEVER)
        self.interrupts = 0
        self.failures: Counter[str] = Counter()  # connections, by what became of them
        self.busy = 0.0  # the share of the time that was not spent waiting for the server
        self._on_tick = on_tick
        self._links: list[Link] = []
        self._ready: set[Link] = set()  # may have something to send
        self._selector = selectors.DefaultSelector()
        self._timeout_ns = int(plan.timeout_s * SECOND_NS)
        self._interval_ns = SECOND_NS / plan.rate if plan.rate else 0.0
        self._first_ns = NEVER
        self._fallen_due = 0  # requests so far, at a fixed rate
        self._waited_ns = 0
        self._running = Stopwatch(monotonic_ns())

    def interrupt(self) -> None:
        """The first call stops the sending. A second stops the waiting too."""
        if self._first_ns == NEVER:
            raise KeyboardInterrupt
        self.interrupts += 1

    def execute(self) -> None:
        """Raises OpenbellError if the load cannot start. Later trouble goes in `failures`."""
        gc.disable()  # its pauses would pass for the server's
        try:
            self._log_in()
            self._send_load()
            if not self.plan.leave_orders:
                self._clear_up()
        finally:
            gc.enable()
            for link in self._links:
                link.close()
            self._selector.close()

    def _log_in(self) -> None:
        plan = self.plan
        for index, (user, password) in enumerate(plan.logins):
            flow = Flow(plan.mix, plan.symbols, plan.price, f"{plan.seed}/{index}")
            try:
                wire = plan.wire(user, password)
                connection = socket.create_connection((plan.host, plan.port), plan.timeout_s)
            except ValueError as error:
                raise OpenbellError(str(error)) from None
            except OSError as error:
                cause = error.strerror or error
                raise OpenbellError(f"cannot connect to {plan.address}: {cause}") from None
            trader = Trader(wire, flow, Blotter(self.tally), plan.window)
            self._links.append(Link(trader, connection, self._selector))
        self._turn_until(lambda link, now: link.trader.wire.logged_in, self._timeout_ns)
        for link in self._links:
            if not link.trader.wire.logged_in:
                why = link.failure or f"no answer to the login in {plan.timeout_s:g} s"
                raise OpenbellError(f"{plan.address}, user {link.trader.wire.user}: {why}")

    def _send_load(self) -> None:
        plan, links = self.plan, self._links
        self._first_ns = monotonic_ns()
        self.tally = Tally(self._first_ns + int(plan.warmup_s * SECOND_NS))
        end_ns = NEVER
        if plan.duration_s:
            end_ns = self.tally.start_ns + int(plan.duration_s * SECOND_NS)
        for index, link in enumerate(links):
            quota = len(range(index, plan.messages, len(links))) if plan.messages else NEVER
            first_ns = self._first_ns + int(index * self._interval_ns)
            link.trader.schedule = Schedule(first_ns, self._interval_ns * len(links), end_ns, quota)
            link.trader.blotter.tally = self.tally
        self._ready.update(links)
        self._waited_ns = 0

        def is_done(link: Link, now_ns: int) -> bool:
            return link.trader.is_done(now_ns)

        def is_stopped(link: Link, now_ns: int) -> bool:
            return is_done(link, now_ns) or self.interrupts > 0

        self._turn_until(lambda link, now: is_stopped(link, now) or now > end_ns)
        # A backlog at a fixed rate is still sent after the end, but not for ever.
        self._turn_until(is_stopped, self._timeout_ns)
        self.busy = 1 - self._waited_ns / (monotonic_ns() - self._first_ns)
        self._interval_ns = 0.0
        for link in links:
            link.trader.schedule.quota = 0
        self._turn_until(is_done)
        for link in links:
            link.trader.blotter.write_off()
        self.failures.update(link.failure for link in links if link.failure)

    def _clear_up(self) -> None:
        uncounted = Tally(NEVER)
        for link in self._links:
            link.trader.blotter.tally = uncounted
            link.trader.clearing = True
        self._ready.update(self._links)
        self._turn_until(lambda link, now: link.trader.is_done(now))

    def _turn_until(self, is_done: Callable[[Link, int], bool], most_ns: int = NEVER) -> None:
        """Move bytes until each connection has failed or is done, or we have run for `most_ns`."""
        self._look_at_clock()
        deadline_ns = self._running.elapsed_ns + most_ns
        unfinished = list(self._links)
        tick_ns = 0
        while self.interrupts < 2:
            now_ns = self._look_at_clock()
            while unfinished and (unfinished[-1].failure or is_done(unfinished[-1], now_ns)):
                unfinished.pop()
            if not unfinished:
                return
            self._turn(now_ns, tick_ns)
            if self._running.elapsed_ns > deadline_ns:
                return
            if now_ns >= tick_ns:
                tick_ns = now_ns + _TICK_NS
                for link in self._links:
                    link.tick(now_ns, self._timeout_ns)
                    if link.trader.held:  # a write-off may have emptied its window
                        self._ready.add(link)
                self._on_tick(self, now_ns)

    def _look_at_clock(self) -> int:
        now_ns = monotonic_ns()
        if pause_ns := self._running.advance(now_ns, _LONGEST_TURN_NS):
            for link in self._links:
                link.excuse(pause_ns, now_ns)
        return now_ns

    def _turn(self, now_ns: int, wake_ns: int) -> None:
        if self._interval_ns and now_ns >= self._first_ns:
            wake_ns = min(wake_ns, self._ready_those_due(now_ns) - _SPIN_NS)
        self._ready = {link for link in self._ready if link.pump()}
        events = self._selector.select(0)
        if not events and not self._ready:
            before_ns = monotonic_ns()
            if wake_ns > before_ns:
                # The selector's own time-out is in whole milliseconds.
                select.select([self._selector], [], [], (wake_ns - before_ns) / SECOND_NS)
                self._waited_ns += monotonic_ns() - before_ns
                events = self._selector.select(0)
        for key, mask in events:
            if mask & selectors.EVENT_READ:
                key.data.read()
            self._ready.add(key.data)

    def _ready_those_due(self, now_ns: int) -> int:
        """The connections take turns at the fixed rate. Gives the time of the next request."""
        links = self._links
        due = int((now_ns - self._first_ns) / self._interval_ns) + 1
        for number in range(self._fallen_due, min(due, self._fallen_due + len(links))):
            self._ready.add(links[number % len(links)])
        self._fallen_due = due
        return self._first_ns + int(due * self._interval_ns)
