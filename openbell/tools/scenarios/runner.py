"""Takes a driver through a scenario's steps, and compares."""

from collections.abc import Callable
from dataclasses import replace

from exchange.instructions import Instructions, Tif
from exchange.prices import dollars
from openbell.tools.scenarios import script
from openbell.tools.scenarios.direct import DirectDriver
from openbell.tools.scenarios.driver import Driver
from openbell.tools.scenarios.fills import Fills
from openbell.tools.scenarios.script import Action, Expectation, Failure, Scenario, Terms

Trace = Callable[[str], None]


def run(
    scenario: Scenario, driver: Driver | None = None, trace: Trace | None = None
) -> list[Failure]:
    """All that went wrong: nothing, if the scenario passed."""
    if scenario.mistakes:
        return list(scenario.mistakes)
    return _Run(driver or DirectDriver(scenario), trace).through(scenario)


def _spelled(key: str, value: str | int | range) -> str:
    if isinstance(value, range):
        return f"{key}={value.start}..{value.stop - 1}"
    if isinstance(value, int) and key in script.PRICE_KEYS:
        return f"{key}={dollars(value) if value else 'none'}"
    return f"{key}={'none' if value == '' else value}"


class _Run:
    def __init__(self, driver: Driver, trace: Trace | None) -> None:
        self.driver = driver
        self.trace = trace
        self.given: dict[str, Instructions] = {}  # as the scenario put them, for replacements
        self.fills = Fills([])
        self.action_line = 0
        self.failures: list[Failure] = []

    def through(self, scenario: Scenario) -> list[Failure]:
        for line, text, statement in scenario.steps:
            if self.trace:
                self.trace(f"{line:>5}  {text}")
            if isinstance(statement, Expectation):
                if mismatch := self.compare(statement):
                    self.failures.append(Failure(line, mismatch))
                continue
            self.end_action()
            try:
                self.act(statement)
            except ValueError as error:
                return [*self.failures, Failure(line, str(error))]
            self.action_line, self.fills = line, Fills(self.driver.take_fills())
            if self.trace:
                for sentence in self.driver.take_story():
                    self.trace(f"{'':>9}{sentence}")
        self.end_action()
        return sorted(self.failures, key=lambda failure: failure.line)

    def end_action(self) -> None:
        for fill in self.fills.unexpected():
            self.failures.append(Failure(self.action_line, f"expected no more fills, got {fill}"))

    def act(self, action: Action) -> None:
        driver = self.driver
        match action:
            case script.Enter(order, terms):
                self.given[order] = terms.instructions
                driver.enter(order, terms)
            case script.Cancel(order, leave):
                driver.cancel(order, leave)
            case script.Replace():
                self.replace(action)
            case script.Mark(order, side):
                driver.mark(order, side)
            case script.MoveClock(now_ns):
                driver.move_clock(now_ns)
            case _:
                driver.apply(action)

    def replace(self, change: script.Replace) -> None:
        old, now = self.given[change.order], self.driver.view(change.order)
        if change.fields.get("tif", Tif.UNTIL_TIME) is not Tif.UNTIL_TIME:
            old = replace(old, expire_ns=0)  # it went with the old time-in-force
        new = replace(old, **change.fields, options=old.options | change.options)
        terms = replace(Terms(now.side, now.shares, now.price, new), **change.terms)
        if self.driver.replace(change.order, terms):
            self.given[change.order] = new

    def compare(self, expected: Expectation) -> str | None:
        match expected:
            case script.ExpectOrder():
                return self.compare_order(expected)
            case script.Trade():
                got = self.fills.expect_trade(expected)
            case script.Routed():
                got = self.fills.expect_routed(expected)
            case script.Quote():
                quote = self.driver.quote()
                got = None if quote == expected else str(quote)
        return got and f"expected {expected}, got {got}"

    def compare_order(self, expected: script.ExpectOrder) -> str | None:
        view = self.driver.view(expected.order)._asdict()
        wrong = {
            key: value
            for key, value in expected.values.items()
            if view[key] not in (value if isinstance(value, range) else [value])
        }
        if not wrong:
            return None
        wanted = " ".join(_spelled(key, value) for key, value in wrong.items())
        # An order that is not resting explains most other differences.
        keys = [*wrong] if view["state"] == "resting" else [*(wrong | {"state": ""})]
        got = " ".join(_spelled(key, view[key]) for key in keys)
        return f"expected {expected.order} {wanted}, got {got}"
