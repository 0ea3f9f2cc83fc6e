"""Every scenario under this folder, as written and with buys and sells swapped."""

from pathlib import Path

import pytest

from openbell.language.text import read_text
from openbell.tools.scenarios.mirror import NotSymmetricError, run_mirrored
from openbell.tools.scenarios.parser import parse
from openbell.tools.scenarios.runner import run

HERE = Path(__file__).parent
FILES = sorted(HERE.rglob("*.scn"))

# Scenarios whose two sides differ in a way that mirroring cannot see: "FILE: TITLE" and the reason.
ONE_SIDED: dict[str, str] = {}

CASES = [
    (f"{path.relative_to(HERE).as_posix()}: {scenario.title}", path, scenario)
    for path in FILES
    for scenario in parse(read_text(path))
]
every_scenario = pytest.mark.parametrize(
    ("name", "path", "scenario"), CASES, ids=[name for name, _, _ in CASES]
)


def report(path, failures):
    if failures:
        pytest.fail("\n".join(f"{path}:{line}: {text}" for line, text in failures), pytrace=False)


@every_scenario
def test_as_written(name, path, scenario):
    report(path, run(scenario))


@every_scenario
def test_mirrored(name, path, scenario):
    if name in ONE_SIDED:
        assert run_mirrored(scenario), "it passes mirrored, so take it off the list"
        pytest.skip(ONE_SIDED[name])
    try:
        report(path, run_mirrored(scenario))
    except NotSymmetricError as reason:
        pytest.skip(str(reason))


def test_every_file_has_scenarios_and_each_has_its_own_title():
    names = [name for name, _, _ in CASES]
    assert FILES
    assert {path for _, path, _ in CASES} == set(FILES)
    assert len(set(names)) == len(names)
    assert set(ONE_SIDED) <= set(names)
