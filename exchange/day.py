"""The trading day.

Market time is Eastern wall-clock time, as nanoseconds since 1970-01-01 00:00 on that clock. So
`now_ns // DAY_NS` numbers the date and `now_ns % DAY_NS` is the timestamp that the wire carries.
"""

from collections.abc import Callable
from datetime import date, timedelta
from enum import IntEnum
from typing import Final

SECOND_NS: Final = 1_000_000_000
MINUTE_NS: Final = 60 * SECOND_NS
HOUR_NS: Final = 60 * MINUTE_NS
DAY_NS: Final = 24 * HOUR_NS
NEVER: Final = (1 << 62) - 1

_EPOCH: Final = date(1970, 1, 1)

# When a date's market hours end, as a time of day; None if the market stays shut.
Calendar = Callable[[date], int | None]


def time_of_day(hours: int, minutes: int = 0, seconds: int = 0) -> int:
    """Nanoseconds since midnight."""
    return hours * HOUR_NS + minutes * MINUTE_NS + seconds * SECOND_NS


MARKET_OPEN_NS: Final = time_of_day(9, 30)
MARKET_CLOSE_NS: Final = time_of_day(16)


def date_of(time_ns: int) -> date:
    return _EPOCH + timedelta(days=time_ns // DAY_NS)


def midnight_of(day: date) -> int:
    return (day - _EPOCH).days * DAY_NS


class Phase(IntEnum):
    EVE = 0  # the weekend or holiday before a trading day
    BEFORE = 1
    QUEUING = 2  # orders are taken, but nothing trades
    PRE_MARKET = 3
    MARKET = 4
    POST_MARKET = 5
    AFTER = 6


class Hours:
    """When a venue starts to take orders, starts to trade, and ends its day.

    A venue with no extended hours gives the open as `trading_ns` and the close as `end_ns`.
    """

    def __init__(self, entry_ns: int, trading_ns: int, end_ns: int) -> None:
        self.entry_ns = entry_ns
        self.trading_ns = trading_ns
        self.end_ns = end_ns


class Day:
    """The current trading day, or the next one. With no calendar, market hours never end."""

    def __init__(self, hours: Hours, calendar: Calendar | None, now_ns: int) -> None:
        self.hours = hours
        self.calendar = calendar
        self.now_ns = now_ns
        self.phase = Phase.EVE
        self.market_hours = False
        self.takes_orders = False
        self.midnight_ns = 0
        self.close_ns = NEVER
        self._ends_ns: list[int] = []  # when each phase ends
        self.phase_end_ns = 0  # speed only: `end_of` the present one
        self.begin()

    def begin(self) -> None:
        """Move to the first trading day that is not over."""
        self._plan()
        self.enter(Phase.EVE)

    def _plan(self) -> None:
        midnight = self.now_ns - self.now_ns % DAY_NS
        if self.calendar is None:
            self.midnight_ns = midnight
            self._ends_ns = [self.now_ns] * 4 + [NEVER] * 3
            return
        while (close := self.calendar(date_of(midnight))) is None:
            midnight += DAY_NS
        hours = self.hours
        # After an early close the extended hours end at 17:00.
        end = hours.end_ns
        if close < MARKET_CLOSE_NS:
            end = time_of_day(17) if end > MARKET_CLOSE_NS else close
        times = [0, hours.entry_ns, hours.trading_ns, MARKET_OPEN_NS, close, end, DAY_NS]
        self.midnight_ns = midnight
        self.close_ns = midnight + close
        self._ends_ns = [midnight + time for time in times]

    def resume(self, midnight_ns: int, phase: Phase, now_ns: int) -> None:
        """Restore a day that was under way, from a snapshot."""
        self.now_ns = midnight_ns
        self.begin()
        self.now_ns = now_ns
        self.enter(phase)

    def enter(self, phase: Phase) -> None:
        self.phase, self.phase_end_ns = phase, self._ends_ns[phase]
        self.market_hours = phase is Phase.MARKET
        self.takes_orders = Phase.BEFORE < phase < Phase.AFTER

    def end_of(self, phase: Phase) -> int:
        return self._ends_ns[phase]
