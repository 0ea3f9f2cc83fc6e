"""What BX scenarios are too short for, or cannot say: the update caps, and the reasons' words."""

import pytest

from openbell.tools.scenarios.parser import parse
from openbell.tools.scenarios.runner import run


def trace_of(*statements):
    trace = []
    (scenario,) = parse("\n".join(["scenario test", "venue bx", *statements]))
    assert run(scenario, trace=trace.append) == []
    return [line.strip() for line in trace]


@pytest.mark.parametrize(
    ("order", "cap", "reason"),
    [
        ("market peg=primary", 1_000, "its peg was updated 1,000 times, BX 4703(d)"),
        ("market peg=midpoint", 10_000, "it was re-priced 10,000 times, BX 4702(a)"),
        ("11.50 hidden", 10_000, "it was re-priced 10,000 times, BX 4702(a)"),
    ],
)
def test_an_order_is_cancelled_at_its_cap_and_not_before(order, cap, reason):
    quotes = ["away 11.00 x 11.10", "away 11.01 x 11.11"]
    trace = trace_of(
        quotes[0],
        f"b1: buy 100 @ {order}",
        *(quotes[update % 2] for update in range(1, cap)),
        "expect b1 state=resting",
        quotes[cap % 2],
    )
    assert trace[-1] == f"b1 cancelled 100, 0 open: {reason}"


def test_quotes_that_do_not_move_a_peg_do_not_count():
    quotes = [f"away 11.0{update % 2} x 11.10" for update in range(1_100)]
    trace_of(quotes[0], "b1: buy 100 @ 11.00 peg=primary", *quotes, "expect b1 state=resting")


@pytest.mark.parametrize(
    ("statements", "ending"),
    [
        (
            "x: buy 100 @ 11.00",
            "displayed at 10.99: 11.00 would lock the protected offer, BX 4702(b)(1)(A)",
        ),
        (
            "x: sell 100 @ 10.85",
            "displayed at 10.91: 10.85 would cross the protected bid, BX 4702(b)(1)(A)",
        ),
        (
            "x: buy 100 @ 11.02 hidden",
            "ranked at 11.00: 11.02 would cross the protected offer, BX 4702(b)(3)(A)",
        ),
        (
            "x: buy 100 @ 11.00; away 10.90 x 11.05",
            "11.00, nearer its limit, has become possible, BX 4702(b)(1)(B); displayed at 11.00",
        ),
        (
            "x: sell 100 @ 10.90 hidden via=ouch; away 10.91 x 11.00",
            "0 open: 10.90 now crosses the protected bid at 10.91, BX 4702(b)(3)(B)",
        ),
        (
            "away - x -; s: sell 100 @ 0.95; x: buy 100 @ 0.95 type=post-only",
            "displayed at 0.9499: it may not take the book's offer at 0.95, BX 4702(b)(4)(A)",
        ),
        (
            "x: sell 100 @ market peg=midpoint; away 10.90 x 10.99",
            "its peg moved to 10.945, BX 4703(d); hidden at 10.945",
        ),
        (
            "ssr on; x: short 100 @ 10.90",
            "priced at 10.91: a short sale must be above the national best bid, BX 4763",
        ),
        (
            "bands 10.00 10.95; x: buy 100 @ 10.98",
            "priced at 10.95: 10.98 is beyond the price band, BX 4120(a)(13)",
        ),
        (
            "x: buy 500 @ 10.95 show=100 via=ouch",
            "rejected: show needs RASH or FIX on a price-to-comply order, BX 4702(b)(1)(C)",
        ),
        (
            "away 11.05 x 11.10 market=ARCA; x: buy 100 @ market peg=midpoint",
            "rejected: a crossed NBBO has no midpoint, BX 4703(d)",
        ),
        (
            "x: buy 200 @ market peg=primary; cancel x leave=100",
            "not changed: a pegged order cannot be cancelled in part, BX 4756(a)(3)",
        ),
    ],
)
def test_a_reason_gives_the_prices_and_the_rule(statements, ending):
    assert trace_of("away 10.90 x 11.00", *statements.split("; "))[-1].endswith(ending)
