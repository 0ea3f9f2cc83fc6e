"""Beside a project that has our packages' names, neither overwrites or hides the other."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SOURCE = ("openbell", "exchange", "feeds", "gateways", "protocols")
BUILD_FILES = ("pyproject.toml", "setup.py", "README.md", "LICENSE", "scripts/build_backend.py")
# A module, a package, and a folder with no __init__.py.
THEIR_FILES = ("exchange.py", "feeds/__init__.py", "feeds/itch.py", "gateways/fix.py")
THEIR_PROJECT = """
[project]
name = "theirs"
version = "1"

[tool.setuptools]
py-modules = ["exchange"]
packages = ["feeds", "gateways"]
"""
BOTH_WORK = """
import exchange, feeds.itch, gateways.fix
from openbell import FixClient, OuchClient, ouch42
import protocols.schemas.ouch42
assert exchange.THEIRS and feeds.itch.THEIRS and gateways.fix.THEIRS
assert protocols.schemas.ouch42 is ouch42
"""
SERVES = """
import os, subprocess, sys, time
from openbell import ControlClient
command = [sys.executable, "-m", "openbell", "serve", "--base-port", "0", "--data", "data"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
    try:
        port = next(line for line in server.stdout if "control" in line).split()[1].split(":")[2]
        ControlClient("127.0.0.1", int(port)).reset()
        deadline_s = time.monotonic() + 60
        while not os.path.exists("data/snapshot"):  # which a second process makes
            assert time.monotonic() < deadline_s
            time.sleep(0.05)
    finally:
        server.kill()
"""


def run(*command, **options):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    environment["OPENBELL_INTERPRETED"] = "1"
    done = subprocess.run(command, capture_output=True, text=True, env=environment, **options)
    assert done.returncode == 0, done.stdout + done.stderr


def build(folder, backend):
    """A wheel of each kind."""
    script = f"import sys; sys.path.append('scripts'); import {backend} as b; "
    run(sys.executable, "-P", "-c", script + "b.build_wheel('plain')", cwd=folder)
    run(sys.executable, "-P", "-c", script + "b.build_editable('editable')", cwd=folder)
    return {kind: next(folder.glob(f"{kind}/*.whl")) for kind in ("plain", "editable")}


@pytest.fixture(scope="module")
def wheels(tmp_path_factory):
    ours, theirs = tmp_path_factory.mktemp("ours"), tmp_path_factory.mktemp("theirs")
    for name in SOURCE:
        shutil.copytree(ROOT / name, ours / name)
    (ours / "scripts").mkdir()
    for name in BUILD_FILES:
        shutil.copy(ROOT / name, ours / name)
    for name in THEIR_FILES:
        (theirs / name).parent.mkdir(exist_ok=True)
        (theirs / name).write_text("THEIRS = True")
    (theirs / "pyproject.toml").write_text(THEIR_PROJECT)
    return build(ours, "build_backend"), build(theirs, "setuptools.build_meta")


def environment_with_our_dependencies(folder):
    venv.create(folder)
    site = next(folder.glob("lib/*/site-packages"))
    for path in Path(sysconfig.get_path("purelib")).iterdir():
        if "openbell" not in path.name:
            (site / path.name).symlink_to(path)
    return folder / "bin" / "python"


def test_a_second_checkout_on_the_path_uses_its_own_packages(tmp_path):
    for name in SOURCE:
        shutil.copytree(ROOT / name, tmp_path / name)
    script = "import os, exchange; assert exchange.__file__.startswith(os.getcwd())"
    run(sys.executable, "-c", script, cwd=tmp_path)


def test_a_wheel_has_nothing_outside_our_own_name(wheels):
    with zipfile.ZipFile(wheels[0]["plain"]) as wheel:
        assert all(name.startswith("openbell") for name in wheel.namelist())


@pytest.mark.parametrize(
    ("ours", "theirs", "ours_first"),
    [
        ("plain", "plain", True),
        ("plain", "editable", False),
        ("editable", "plain", False),
        ("editable", "editable", True),
    ],
)
def test_both_work_and_ours_outlives_theirs(ours, theirs, ours_first, wheels, tmp_path):
    python = environment_with_our_dependencies(tmp_path / "venv")
    pip = [python, "-m", "pip", "--disable-pip-version-check"]
    for wheel in [wheels[0][ours], wheels[1][theirs]][:: 1 if ours_first else -1]:
        run(*pip, "install", "--no-deps", "--no-index", "--no-compile", wheel)
    run(python, "-c", BOTH_WORK, cwd=tmp_path)
    run(python, "-m", "openbell", "--version", cwd=tmp_path)
    if ours == theirs == "plain":
        run(python, "-c", SERVES, cwd=tmp_path)
    run(*pip, "uninstall", "--yes", "theirs")
    run(python, "-c", "import exchange.engine, feeds.itch; feeds.itch.ItchFeed", cwd=tmp_path)
