"""Outside `core`, the exchange is changed only by commands and read only through views."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[3] / "openbell"
INTERNALS = {"exchange", "dispatcher", "executor", "feed", "fix", "clock"}
INTERNALS |= {"histories", "references", "retention"}


def reaches_in(source):
    """Each use of one of `Core`'s internals, through anything that is called `core`."""
    return [
        ast.unparse(node)
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Attribute) and node.attr in INTERNALS
        if ast.unparse(node.value).rpartition(".")[2] in ("core", "_core")
    ]


def test_no_module_outside_core_uses_its_internals():
    outside = [path for path in PACKAGE.rglob("*.py") if PACKAGE / "core" not in path.parents]
    assert PACKAGE / "server" / "server.py" in outside
    found = {str(path.relative_to(PACKAGE)): reaches_in(path.read_text()) for path in outside}
    assert {name: uses for name, uses in found.items() if uses} == {}


@pytest.mark.parametrize(
    ("source", "uses"),
    [
        ("server.core.exchange.books", ["server.core.exchange"]),
        ("self._core.clock.set(1, 2)", ["self._core.clock"]),
        ("core.dispatcher.max_open_orders = 1", ["core.dispatcher"]),
        ("core.execute(command)", []),
        ("from openbell.core.clock import Clock", []),
    ],
)
def test_the_check_tells_a_use_from_a_command_or_an_import(source, uses):
    assert reaches_in(source) == uses
