"""The heap of alarms, against a plain list."""

import random

import pytest

from exchange.book.alarms import AlarmHeap
from exchange.book.order import Order
from exchange.day import NEVER
from exchange.exchange import Exchange
from exchange.instructions import Instructions, Port, Side
from exchange.venues import venues


@pytest.mark.parametrize("seed", range(5))
def test_alarms_fire_lowest_first_unless_stopped(seed):
    chance = random.Random(seed)
    book = Exchange(venues()["bx"], ["ZVZZT"], 0, None).books["ZVZZT"]
    instructions = Instructions(Port("A", "ouch", "AAAA"))
    heap, alarms = AlarmHeap(), []
    for time in range(2000):
        reading, step = chance.randrange(-50, 50), chance.random()
        due = [alarm for alarm in alarms if alarm.threshold <= reading]
        assert heap.within(reading) == [alarm.order for alarm in due]
        if step < 0.5:
            order = Order(book, Side.BUY, 100, 0, instructions)
            order.time = time
            alarms.append(heap.add(order, 0, reading))
        elif step < 0.75 and alarms:
            alarm = alarms.pop(chance.randrange(len(alarms)))
            alarm.stop()
            alarm.stop()  # harmless
        elif due:
            alarm = heap.take(reading)
            assert alarm.threshold == min(other.threshold for other in due)
            alarms.remove(alarm)
        else:
            assert heap.take(reading) is None
        assert heap.lowest == min((alarm.threshold for alarm in alarms), default=NEVER)
