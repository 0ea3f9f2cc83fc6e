"""The build backend: setuptools, with our four top-level packages kept out of a user's way.

`exchange`, `feeds`, `gateways` and `protocols` are names that a trading project may have too. In
a wheel they lie inside `openbell/`, where pip cannot overwrite them or let them overwrite anything.
A .pth file makes them importable, after any that the user has.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from setuptools import build_meta
from setuptools.build_meta import (  # noqa: F401
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)
from wheel.wheelfile import WheelFile

ROOTS = ("exchange", "feeds", "gateways", "protocols")
HOME = "openbell/_packages"
# Every Python in the environment runs this, so it imports nothing until one of the names is wanted.
FINDER = (
    "import sys; sys.meta_path.insert(0, type('OpenbellFinder', (), {'find_spec': lambda name, *_: "
    f"None if name not in {ROOTS} else "
    "__import__('openbell.own_modules').own_modules.find_root(name)}))"
)


def _rebuild(build: Callable[..., str], pth: str, folder: str, *args: Any, **kwargs: Any) -> str:
    name = build(folder, *args, **kwargs)
    path = Path(folder, name)
    with WheelFile(path) as wheel:
        files = [(f, wheel.read(f)) for f in wheel.infolist() if f.filename != wheel.record_path]
    with WheelFile(path, "w") as wheel:
        wheel.writestr("openbell.pth", pth)
        for file, data in files:
            if file.filename.partition("/")[0] in ROOTS:
                file.filename = f"{HOME}/{file.filename}"
            wheel.writestr(file, data)
    return name


def build_wheel(wheel_directory: str, *args: Any, **kwargs: Any) -> str:
    """The folder is on the path for the sake of type checkers, which run no finder."""
    return _rebuild(build_meta.build_wheel, f"{HOME}\n{FINDER}\n", wheel_directory, *args, **kwargs)


def build_editable(wheel_directory: str, *args: Any, **kwargs: Any) -> str:
    return _rebuild(build_meta.build_editable, f"{FINDER}\n", wheel_directory, *args, **kwargs)
