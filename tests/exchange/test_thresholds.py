"""The heap of alarms, against a plain list."""

import random

import pytest

from exchange.book.order import Order
from exchange.book.thresholds import Thresholds
from exchange.day import NEVER
from exchange.exchange import Exchange
from exchange.instructions import Instructions, Port, Side
from exchange.venues import venues


@pytest.mark.parametrize("seed", range(5))
def test_alarms_go_off_lowest_first_unless_stopped(seed):
    chance = random.Random(seed)
    book = Exchange(venues()["bx"], ["ZVZZT"], 0, None).books["ZVZZT"]
    instructions = Instructions(Port("A", "ouch", "AAAA"))
    thresholds, alarms = Thresholds(), []
    for time in range(2000):
        reading, step = chance.randrange(-50, 50), chance.random()
        due = [alarm for alarm in alarms if alarm.threshold <= reading]
        assert thresholds.within(reading) == [alarm.order for alarm in due]
        if step < 0.5:
            order = Order(book, Side.BUY, 100, 0, instructions)
            order.time = time
            alarms.append(thresholds.add(order, 0, reading))
        elif step < 0.75 and alarms:
            alarm = alarms.pop(chance.randrange(len(alarms)))
            alarm.stop()
            alarm.stop()  # harmless
        elif due:
            alarm = thresholds.take(reading)
            assert alarm.threshold == min(other.threshold for other in due)
            alarms.remove(alarm)
        else:
            assert thresholds.take(reading) is None
        assert thresholds.lowest == min((alarm.threshold for alarm in alarms), default=NEVER)
