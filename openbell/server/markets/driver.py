"""Plays a market's steps as the clock reaches them, in slices that leave room for clients."""

import asyncio
from time import monotonic, time_ns

from exchange.day import NEVER
from exchange.reasons import Reason
from openbell.core.commands import Command, MoveClock, Reset
from openbell.core.house_orders import DEMO, REPLAY
from openbell.core.wiring import Core
from openbell.server.markets.demo.market import Demo
from openbell.server.markets.house_trader import HouseTrader
from openbell.server.markets.market import OrderFlow
from openbell.server.markets.replay.market import Replay

_SLICE_S = 0.002  # the longest that a client's order waits behind the market
_REST_S = 0.01
_LOADING_S = 1.0  # after this, a start or a reset is finished in slices
_PROGRESS_S = 5.0
_STEPS_A_BATCH = 500


class FlowDriver:
    """Commands from outside come through `execute`, so that the market can act around them."""

    def __init__(self, core: Core, market: OrderFlow) -> None:
        self.market = market
        self._core = core
        self._clock = core.clock
        self._day = core.exchange.day
        self._timer: asyncio.Handle | None = None
        self._reported_s = monotonic()

    def start(self, real_ns: int) -> None:
        """Fill the books. A clock that waits for the market starts now, wherever it stood."""
        if self.market.holds_clock:
            self._clock.set(self._day.now_ns, real_ns)
        self._core.begin(real_ns)
        self._restart()
        self._core.flush()

    def execute(self, command: Command) -> Reason | None:
        """Within a batch, like `Core.execute`."""
        if isinstance(command, MoveClock):
            ahead_ns = command.now_ns - self._day.now_ns
            if 0 <= ahead_ns <= self.market.longest_move_ns:
                if self._clock.mode == "manual":
                    self._play(command.now_ns)
                elif self.market.holds_clock:  # which gets there as fast as it can
                    self._clock.set(command.now_ns, self._core.dispatcher.real_ns)
                    return None
        refusal = self._core.execute(command)
        if isinstance(command, Reset):
            self._restart()
        else:
            self._catch_up()
        return refusal

    def _restart(self) -> None:
        self.market.restart()
        self._clock.speed = 0 if self._clock.mode == "manual" else self._core.settings.config.speed
        self._catch_up()
        if self.market.holds_clock:
            self._hold_clock(self._day.now_ns, time_ns())

    def _catch_up(self) -> None:
        loading = self.market.is_loading()
        self._play(self._day.now_ns, monotonic() + _LOADING_S if loading else float("inf"))
        if self.market.holds_clock:
            self._clock.ceiling_ns = self.market.next_ns()

    def _play(self, until_ns: int, deadline_s: float = float("inf")) -> bool:
        """False if real time ran out first."""
        core, market, steps = self._core, self.market, 0
        while (due_ns := market.next_ns()) <= until_ns:
            if monotonic() > deadline_s:
                return False
            if due_ns > self._day.now_ns:
                core.execute(MoveClock(due_ns))
            market.step()
            steps += 1
            if steps % _STEPS_A_BATCH == 0:
                self._clock.ceiling_ns = self._day.now_ns
                core.flush()
                core.begin(core.dispatcher.real_ns)
                self._clock.ceiling_ns = NEVER
        return True

    def run_slice(self, real_ns: int) -> bool:
        """One batch. False if the market is still behind the clock."""
        market, loading = self.market, self.market.is_loading()
        until_ns = self._day.now_ns if loading else self._clock.reading_ns(real_ns)
        if market.next_ns() > until_ns:
            return True
        self._core.begin(real_ns)
        done = self._play(max(until_ns, self._day.now_ns), monotonic() + _SLICE_S)
        if market.holds_clock:
            self._hold_clock(until_ns, real_ns)
        self._core.flush()
        return done

    def _hold_clock(self, reading_ns: int, real_ns: int) -> None:
        """Each step set the clock back to its own time. Give it its pace again."""
        clock = self._clock
        clock.ceiling_ns = self.market.next_ns()
        if clock.ceiling_ns == NEVER:  # the market is over, and there is nothing to hurry for
            reading_ns, clock.speed = self._day.now_ns, min(clock.speed, 1)
        clock.set(reading_ns, real_ns)

    def run(self) -> None:
        """Keep playing on the running event loop, until `stop`."""
        loop = asyncio.get_running_loop()
        self._timer = loop.call_later(_REST_S, self.run)
        if not self.run_slice(time_ns()) and self.market.holds_clock:
            self._timer.cancel()
            self._timer = loop.call_soon(self.run)
        if monotonic() - self._reported_s >= _PROGRESS_S and self._is_moving():
            self._reported_s = monotonic()
            self.market.report_progress()

    def _is_moving(self) -> bool:
        return self._clock.mode != "manual" or self.market.is_loading()

    def stop(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self.market.close()


def make_driver(core: Core) -> FlowDriver | None:
    """For the market that the settings ask for, if they ask for one."""
    plan = core.settings
    if plan.day_file is not None:
        desk = HouseTrader(REPLAY, core.dispatcher, core.execute)
        return FlowDriver(core, Replay(desk, plan.day_file, not plan.symbols_given))
    if plan.config.demo:
        desk = HouseTrader(DEMO, core.dispatcher, core.execute)
        return FlowDriver(core, Demo(desk, plan.config.seed, core.clock.mode == "manual"))
    return None
