"""Importing our top-level packages in a program that may have its own by the same names.

Ours are in `sys.modules` only while `own_modules()` runs. Code that has imported them keeps what
it imported, so none of it may import one later, inside a function.
"""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from itertools import takewhile
from os.path import dirname, join, realpath
from threading import RLock
from types import ModuleType

_ROOTS = ("protocols", "exchange", "gateways", "feeds")
_HOME = dirname(dirname(realpath(__file__)))

_lock = RLock()
_set_aside: dict[str, dict[str, ModuleType]] = {}  # ours, by root


def _origin(root: str) -> str:
    return join(_HOME, root, "__init__.py")


def _is_ours(root: str, spec: ModuleSpec | None) -> bool:
    origin = getattr(spec, "origin", None)
    return isinstance(origin, str) and realpath(origin) == _origin(root)


def _take(root: str) -> dict[str, ModuleType]:
    names = [name for name in list(sys.modules) if name.partition(".")[0] == root]
    return {name: sys.modules.pop(name) for name in names}


def _load(root: str) -> dict[str, ModuleType]:
    spec = spec_from_file_location(root, _origin(root))
    assert spec is not None
    return {root: module_from_spec(spec)}  # each has only a docstring, so there is nothing to run


def claim_names() -> None:
    """For a process of our own, whose path may still have the user's project on it."""
    for root in _ROOTS:
        if root not in sys.modules:
            sys.modules.update(_set_aside.pop(root) if root in _set_aside else _load(root))


@contextmanager
def own_modules() -> Iterator[None]:
    with _lock:
        present = {root: getattr(sys.modules.get(root), "__spec__", None) for root in _ROOTS}
        theirs = {root: _take(root) for root in _ROOTS if not _is_ours(root, present[root])}
        claim_names()
        try:
            yield
        finally:
            for root, modules in theirs.items():
                _set_aside[root] = _take(root)
                sys.modules.update(modules)
            give_way()


def give_way() -> None:
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)


class _Finder:
    """Steps in only where an import would find ours.

    Python prefers an installed package to a folder with no __init__.py, so the user's folder is
    given here. Failing that, those set aside are put back, and not loaded a second time.
    """

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in _ROOTS:
            return None
        others = (f for f in sys.meta_path if f is not self and hasattr(f, "find_spec"))
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in others)), None)
        if spec is None or not _is_ours(name, spec):
            return spec
        ahead = list(takewhile(lambda entry: realpath(entry) != _HOME, sys.path))
        if folder := PathFinder.find_spec(name, ahead):
            return folder
        if name in _set_aside:
            spec.loader = _Restorer(name, _origin(name))
        return spec


class _Restorer(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        sys.modules.update(_set_aside.pop(self.name))
        # Compiled modules look for each other in sys.modules without importing, so all come back.
        for root in [root for root in _set_aside if root not in sys.modules]:
            sys.modules.update(_set_aside.pop(root))


_FINDER = _Finder()
