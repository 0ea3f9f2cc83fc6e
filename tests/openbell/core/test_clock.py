"""The market's clock: --clock, --start and --speed."""

from datetime import UTC, date, datetime

import pytest
from memory_exchange import MemoryExchange
from raw_wire import enter, like

from exchange.day import HOUR_NS, SECOND_NS
from openbell.core.settings import Settings
from openbell.language.config import Config
from openbell.language.values import parse_market_time

NOON_UTC = datetime(2024, 3, 9, 12, tzinfo=UTC)  # a Saturday, and the last day of winter time
NOW_NS = int(NOON_UTC.timestamp()) * SECOND_NS


@pytest.fixture(autouse=True)
def _stop_the_wall_clock(monkeypatch):
    monkeypatch.setattr("time.time_ns", lambda: NOW_NS)


@pytest.mark.parametrize(
    ("settings", "hours_later", "reading"),
    [
        ({}, 0, "2024-03-09 07:00"),
        ({"clock": "real"}, 24, "2024-03-10 08:00"),
        ({"clock": "manual"}, 5, "2015-07-13 10:00"),
        ({"clock": "manual", "start": "09:29:59.5"}, 5, "2015-07-13 09:29:59.5"),
        ({"start": "09:30"}, 1, "2024-03-09 10:30"),
        ({"start": "2016-01-04T09:30:00", "speed": 10}, 1, "2016-01-04 19:30"),
        ({"speed": 0.5}, 2, "2024-03-09 08:00"),
    ],
)
def test_what_the_clock_reads(settings, hours_later, reading):
    clock = Settings(Config(**settings)).clock
    assert clock.market_ns(NOW_NS + hours_later * HOUR_NS) == parse_market_time(reading, date.min)


@pytest.mark.parametrize(
    ("settings", "reply"),
    [
        ({"clock": None}, like("A")),
        ({"clock": "real"}, like("J", reason="C")),
        ({"clock": None, "start": "10:00"}, like("J", reason="C")),
        ({"clock": "open", "speed": 1_000_000}, like("A")),
    ],
)
def test_only_an_open_clock_trades_on_a_saturday(settings, reply):
    exchange = MemoryExchange(**settings)
    exchange.real_ns = NOW_NS + HOUR_NS
    assert exchange.trader().ouch(enter("A")) == [reply]
