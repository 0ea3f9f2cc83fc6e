"""Mirroring finds a rule that treats the two sides differently, and knows when not to try."""

import pytest

from openbell.tools.scenarios.direct import DirectDriver
from openbell.tools.scenarios.mirror import NotSymmetricError, run_mirrored
from openbell.tools.scenarios.parser import parse
from openbell.tools.scenarios.runner import run

LOCKING = "away 10.90 x 11.00; b1: buy 100 @ 11.00; expect b1 ranked=11.00 displayed=10.99"


def scenario_of(statements):
    return parse("scenario test\n" + statements.replace("; ", "\n"))[0]


def lose_orders(monkeypatch, is_lost):
    """Stand in for a venue that cancels certain orders as they arrive."""
    enter = DirectDriver.enter

    def enter_and_lose(driver, order, stated):
        enter(driver, order, stated)
        if is_lost(stated):
            driver.cancel(order, 0)

    monkeypatch.setattr(DirectDriver, "enter", enter_and_lose)


def test_the_image_of_a_bid_is_an_offer():
    trace = []
    assert run_mirrored(scenario_of(LOCKING), trace.append) == []
    assert "displayed at 10.91: 10.90 would lock the protected bid" in "\n".join(trace)


def test_a_fault_on_one_side_shows_only_in_the_mirror(monkeypatch):
    lose_orders(monkeypatch, lambda stated: stated.side == "sell")
    assert run(scenario_of(LOCKING)) == []
    assert [failure.line for failure in run_mirrored(scenario_of(LOCKING))] == [4]


def test_a_rule_that_depends_on_the_price_level_is_skipped(monkeypatch):
    lose_orders(monkeypatch, lambda stated: stated.price != 110_000)
    with pytest.raises(NotSymmetricError, match="price level"):
        run_mirrored(scenario_of(LOCKING))


def test_a_dividend_excuses_only_an_image_that_fails(monkeypatch):
    scenario = scenario_of(f"dividend cash=0.10; {LOCKING}")
    assert run_mirrored(scenario) == []
    lose_orders(monkeypatch, lambda stated: stated.side == "sell")
    with pytest.raises(NotSymmetricError, match="dividend"):
        run_mirrored(scenario)


def test_a_scenario_that_is_wrong_as_written_is_not_excused():
    assert run_mirrored(scenario_of(f"dividend cash=0.10; {LOCKING} open=1"))


@pytest.mark.parametrize(
    ("statements", "reason"),
    [
        ("ssr on; s1: short 100 @ 10.00", "price test"),
        ("s1: sell 100 @ 10.00; mark s1 short", "marking"),
        ("away 0.9900 x 1.05", "straddle"),
        ("away 1.02 x 1.05; b1: buy 100 @ market peg=primary offset=-0.05", "straddle"),
        ("s1: sell 100 @ 199999.99", "highest"),
    ],
)
def test_what_has_no_image_says_why(statements, reason):
    with pytest.raises(NotSymmetricError, match=reason):
        run_mirrored(scenario_of(statements))


def test_a_short_sale_with_no_price_test_is_mirrored():
    assert run_mirrored(scenario_of("s1: short 100 @ 10.00; expect quote - x 10.00")) == []
