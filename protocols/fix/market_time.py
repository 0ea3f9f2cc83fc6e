"""FIX's times are UTC, and the market's clock is New York's. Both count nanoseconds from 1970."""

from datetime import UTC, datetime, timedelta
from typing import Final
from zoneinfo import ZoneInfo

from protocols.session import SECOND_NS

_HOUR_NS: Final = 3600 * SECOND_NS
_EASTERN: Final = ZoneInfo("America/New_York")
_EPOCH: Final = datetime(1970, 1, 1)
_hours_behind: Final[dict[int, int]] = {}


def to_market_ns(utc_ns: int) -> int:
    moment = (_EPOCH + timedelta(seconds=utc_ns // SECOND_NS)).replace(tzinfo=UTC)
    return utc_ns + _offset_hours(moment.astimezone(_EASTERN)) * _HOUR_NS


def to_utc_ns(market_ns: int) -> int:
    hour = market_ns // _HOUR_NS
    behind = _hours_behind.get(hour)
    if behind is None:
        moment = (_EPOCH + timedelta(hours=hour)).replace(tzinfo=_EASTERN)
        behind = _hours_behind[hour] = -_offset_hours(moment)
    return market_ns + behind * _HOUR_NS


def _offset_hours(moment: datetime) -> int:
    return (moment.utcoffset() or timedelta()) // timedelta(hours=1)
