"""The days on which US stock exchanges shut, or close early."""

from datetime import date
from functools import cache

from exchange.day import MARKET_CLOSE_NS, time_of_day

_EARLY_CLOSE_NS = time_of_day(13)


@cache
def _closures(year: int) -> tuple[frozenset[date], frozenset[date]]:
    import holidays  # only a clock that keeps market hours pays for loading it

    shut = holidays.financial_holidays("XNYS", years=year)
    early = holidays.financial_holidays("XNYS", years=year, categories=("half_day",))
    return frozenset(shut), frozenset(early)


def us_equities_calendar(day: date) -> int | None:
    shut, early = _closures(day.year)
    if day.weekday() >= 5 or day in shut:
        return None
    return _EARLY_CLOSE_NS if day in early else MARKET_CLOSE_NS
