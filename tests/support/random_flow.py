"""Seeded flows of plain orders, and of changes to them."""

from random import Random

import raw_wire

SYMBOLS = ["ZVZZT", "ZWZZT", "ZXZZT", "AAPL", "MSFT"]


def random_requests(seed, count):
    """Each is the name of a function of `raw_wire`, and its keywords. Some come too late."""
    random, sides = Random(seed), {}
    for number in range(count):
        token, shares = str(number), random.choice([1, 50, 100, 100, 200, 300, 500])
        old = random.choice(list(sides)[-12:] or ["NONE"])
        kind = random.choice(["enter"] * 4 + ["replace", "replace", "cancel", "modify"])
        side = random.choice("BBBSTE") if kind == "enter" else sides.get(old, "B")
        fields = {
            "shares": shares,
            "price": raw_wire.TEN + random.randint(-3, 2) * (100 if side == "B" else -100),
            "tif": random.choice([0, 1, 3, 99_999, 99_999, 99_999]),
            "display": random.choice("YYYNA"),
        }
        if kind == "enter":
            sides[token] = side
            yield kind, {"token": token, "side": side, "stock": random.choice(SYMBOLS), **fields}
        elif kind == "replace":
            sides[token] = side
            yield kind, {"old": old, "new": token, **fields}
        elif kind == "cancel":
            yield kind, {"token": old, "shares": random.choice([0, shares])}
        else:
            yield kind, {"token": old, "side": random.choice([side, "T"]), "shares": shares}


def random_orders(seed, count):
    """The same, as OUCH 4.2 packets."""
    return [getattr(raw_wire, kind)(**fields) for kind, fields in random_requests(seed, count)]
