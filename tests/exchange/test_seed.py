from random import Random

from exchange.exchange import Exchange
from exchange.venues import venues


def test_a_seed_may_be_larger_than_a_machine_integer():
    exchange = Exchange(venues()["bx"], ["AAPL"], 10**18, seed=10**23)
    assert exchange.engine.random.random() == Random(10**23).random()
