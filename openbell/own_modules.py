"""Our four top-level packages, in a program that may have its own by the same names.

`import exchange` finds the user's if there is one, and ours otherwise. While one of the exports of
`openbell` is being imported, ours are swapped into `sys.modules`. So code that an export reaches
must import them at the top of a module, never later inside a function.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from os.path import dirname, isdir, join, realpath
from threading import RLock
from types import ModuleType

_ROOTS = ("exchange", "feeds", "gateways", "protocols")
_PACKAGE = dirname(realpath(__file__))
_HOME = join(_PACKAGE, "_packages") if isdir(join(_PACKAGE, "_packages")) else dirname(_PACKAGE)

_lock = RLock()
_set_aside: dict[str, dict[str, ModuleType]] = {}  # ours, by root


class _Restorer(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        """A root has only a docstring. What was set aside comes back, and is not loaded twice."""
        # Compiled modules look for each other in sys.modules without importing, so all come back.
        for root in [root for root in _set_aside if root == self.name or root not in sys.modules]:
            sys.modules.update(_set_aside.pop(root))


def _our_spec(root: str) -> ModuleSpec:
    origin = join(_HOME, root, "__init__.py")
    spec = spec_from_file_location(root, origin, loader=_Restorer(root, origin))
    assert spec is not None
    return spec


def _is_ours(spec: ModuleSpec | None) -> bool:
    return spec is not None and realpath(spec.origin or "") == _our_spec(spec.name).origin


def _is_a_copy(spec: ModuleSpec) -> bool:
    """Whether it is in any checkout or install of openbell. Two must never be mixed."""
    folders = spec.submodule_search_locations or []
    return any(isdir(join(dirname(folder), "exchange/venues/nyse_mkt")) for folder in folders)


def find_root(name: str) -> ModuleSpec:
    """The user's module of this name, however it is installed, or else ours."""
    elsewhere = [entry for entry in sys.path if realpath(entry) != _HOME]
    for finder in sys.meta_path:
        if getattr(finder, "__name__", "") != "OpenbellFinder":  # which is what called us
            spec = finder.find_spec(name, elsewhere if finder is PathFinder else None)
            if spec is not None and not _is_a_copy(spec):
                return spec
    return _our_spec(name)


def _take(root: str) -> dict[str, ModuleType]:
    names = [name for name in list(sys.modules) if name.partition(".")[0] == root]
    return {name: sys.modules.pop(name) for name in names}


def claim_names() -> None:
    """For a process of our own, whose path may still have the user's project on it."""
    for root in _ROOTS:
        if root not in sys.modules:
            ours = _set_aside.pop(root, {})
            sys.modules.update(ours or {root: module_from_spec(_our_spec(root))})


@contextmanager
def own_modules() -> Iterator[None]:
    with _lock:
        specs = {root: getattr(sys.modules.get(root), "__spec__", None) for root in _ROOTS}
        theirs = {root: _take(root) for root in _ROOTS if not _is_ours(specs[root])}
        claim_names()
        try:
            yield
        finally:
            for root, modules in theirs.items():
                _set_aside[root] = _take(root)
                sys.modules.update(modules)
