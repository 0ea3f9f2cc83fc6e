"""What users wrote for a release still works: configs, scenarios, `ctl` lines and a venue."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from face_listing import listed
from release_process import HOST, INSTALLED, Serving, run_here

from openbell import ControlClient, FixClient, OuchClient, ouch42

ROOT = Path(__file__).parents[2]
FROZEN = Path(__file__).parent / "frozen"


@pytest.fixture
def folder(tmp_path):
    """A copy, since a config's paths are relative to it."""
    return shutil.copytree(FROZEN, tmp_path / "frozen")


@pytest.fixture
def feed(listen):
    """Flags that send the feed to a socket of the test's own."""
    return "--feed", f"{HOST}:{listen().socket.getsockname()[1]}"


def keys(table, prefix=""):
    for key, value in table.items():
        yield prefix + key
        for inner in value if isinstance(value, list) else [value]:
            if isinstance(inner, dict):
                yield from keys(inner, f"{prefix}{key}{'[]' if inner is not value else ''}.")


def test_the_frozen_configs_use_every_listed_key():
    used = {key for path in FROZEN.glob("*.toml") for key in keys(tomllib.loads(path.read_text()))}
    found = (re.match(r"config (\S*\w) ", line) for line in listed())
    assert {key[1] for key in found if key} - used == {"account[].settings"}  # the venue's keys


async def test_a_config_with_every_key_serves(folder, feed):
    with Serving(INSTALLED, "--config", folder / "every-key.toml", *feed) as serving:
        control = ControlClient(HOST, serving.ports["control"], token="letmein")
        assert control.status().time.startswith("2015-07-13 10:")
        roles = {account.name: account.role for account in control.accounts()}
        assert roles.items() >= {"MAKER": "market-maker", "RASH": "retail", "LITE": "dmm"}.items()
        async with OuchClient(
            HOST, serving.ports["ouch"], user="MAKER", password="secret"
        ) as maker:
            assert (await maker.enter("buy", 100, "AAPL", "1.00")).firm == "MAKR"
            assert isinstance(await maker.enter("buy", 10_001, "AAPL", "1.00"), ouch42.Rejected)
        async with FixClient(HOST, serving.ports["fix"], user="TW42", comp_id="VENUE") as fix:
            assert fix.connected
        serving.stop()
    assert (folder / "data" / "openbell.json").exists()


@pytest.mark.parametrize("venue", ["edga", "nyse-mkt"])
async def test_a_config_with_a_venues_port_settings_serves(venue, folder, feed):
    with Serving(INSTALLED, "--config", folder / f"{venue}.toml", *feed) as serving:
        status = serving.ask("/v1/status")
        assert (status["venue"], status["symbols"]) == (venue, ["AAPL", "ZVZZT"])
        assert [account["name"] for account in serving.ask("/v1/accounts")] == ["ONE", "TWO"]


def test_a_config_with_a_day_file_serves(folder):
    sample = Path(__file__).parent / "samples" / "0.1.0" / "bx-stopped" / "data"
    run_here("replay", sample, "--itch", folder / "day.itch")
    with Serving(INSTALLED, "--config", folder / "replay.toml") as serving:
        serving.ask("/v1/clock", {"time": "10:00"})
        assert serving.ask("/v1/orders?symbol=ZVZZT")


def test_a_scenario_file_with_every_word_passes():
    assert run_here("check", FROZEN / "every-word.scn").endswith("7 passed, 0 failed\n")


async def test_every_ctl_line_does_what_it_did():
    lines = [line for line in (FROZEN / "ctl.txt").read_text().splitlines() if line[0] != "#"]
    with Serving(INSTALLED, "--clock", "manual") as serving:
        async with FixClient(HOST, serving.ports["fix"], user="TW42") as fix:
            await fix.logout()  # a skip needs an account that has logged on
        flags = ["--json", "--port", str(serving.ports["control"])]
        for number, line in enumerate(lines):
            words, expected = line.split("=> ")
            # The flags may come before the verb or after it.
            arguments = [*flags, *words.split()] if number % 2 else [*words.split(), *flags]
            assert expected in run_here("ctl", *arguments), line


def test_the_example_venue_still_runs(tmp_path):
    for package in ("openbell", "exchange", "gateways", "feeds", "protocols"):
        shutil.copytree(ROOT / package, tmp_path / package)
    venue = tmp_path / "exchange/venues/iex"
    venue.mkdir()
    (venue / "__init__.py").touch()
    shutil.copy(FROZEN / "iex_rulebook.py.txt", venue / "rulebook.py")
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    for flags in ([], ["--wire"]):
        command = [sys.executable, "-m", "openbell", "check", FROZEN / "iex.scn", *flags]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.stdout.endswith("1 passed, 0 failed\n"), done.stdout + done.stderr
