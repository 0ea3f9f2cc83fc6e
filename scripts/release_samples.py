"""Write a release's sample data directories, and beside each what that release makes of it.

    .venv/bin/python scripts/release_samples.py .venv-compiled/bin/openbell 0.2.0

They go to tests/release/samples/NAME. A set is evidence once committed, so none is overwritten.
"""

import argparse
import asyncio
import json
import shutil
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path

RELEASE = Path(__file__).resolve().parent.parent / "tests" / "release"
sys.path.append(str(RELEASE))

from release_process import TIMEOUT_S, Serving, run  # noqa: E402
from sample_reading import replayed, sessions, state  # noqa: E402
from sample_traffic import FEED, Traders  # noqa: E402

VENUES = ("bx", "bx-2015", "edga", "nyse-mkt")
NO_SNAPSHOT = "bx-2015-killed"  # one day only, since a day's end brings a snapshot
ANY_NAME = "bx-2015-stopped"  # its config lists no accounts
RESTARTED = ("edga-killed", "nyse-mkt-killed")  # so that their snapshots have a full book
LONG_STREAM = ("bx-stopped", "edga-killed")  # a SoupBinTCP session has pages in a history file
CONFIG = """\
venue = "{venue}"
symbols = ["ZVZZT", "ZWZZT", "ZXZZT"]
clock = "manual"
start = "2015-07-13 09:00:00"
seed = 7
"""
ACCOUNTS = """\
account = [
    { name = "ACME1", protocol = "ouch", mpid = "ACME", role = "market-maker" },
    { name = "GONE", protocol = "ouch", cancel_on_disconnect = true },
    { name = "FIVE", protocol = "ouch", max_shares = 10000 },
    { name = "RASH", protocol = "rash" },
    { name = "OLDFIX", protocol = "fix", role = "ROLE" },
    { name = "NEWFIX", protocol = "fix", role = "ROLE" },
    { name = "ACME2", protocol = "flite", mpid = "ACME" },
    { name = "ACME", protocol = "drop", mpid = "ACME" },
    { name = "FEED", protocol = "feed" },
]
"""


async def first_part(serving: Serving, traders: Traders, sample: Path) -> None:
    """A whole day, and the next one's opening."""
    async with traders.connected(serving):
        await traders.trade(2)
        traders.control.move_clock("09:30:01")
        await traders.trade(4)
        await traders.add_an_account()
        await traders.make_mistakes()
        traders.control.move_clock("15:30")
        await traders.trade(2)
        await traders.stay_overnight()
        if sample.name == NO_SNAPSHOT:
            return
        traders.control.move_clock("16:00:01")
    traders.control.move_clock("2015-07-14 09:00")
    deadline = time.monotonic() + TIMEOUT_S
    while not (sample / "data" / "snapshot").exists():
        assert time.monotonic() < deadline, "the day's end brought no snapshot"
        await asyncio.sleep(0.05)
    async with traders.connected(serving):
        await traders.trade(2)
        traders.control.move_clock("09:31")
        await traders.trade(4)
        if sample.name in LONG_STREAM:
            await traders.fill_a_page()


async def second_part(serving: Serving, traders: Traders, sample: Path) -> None:
    """The server ends with its clients still logged in."""
    async with traders.connected(serving):
        await traders.trade(2)
        await traders.manage_sessions()
        await traders.move_the_market()
        await traders.make_mistakes()
        await traders.trade(4)
        await traders.leave_orders()
        if sample.name.endswith("killed"):
            serving.kill()
        else:
            serving.stop()


def write(openbell: list[str], sample: Path, venue: str) -> None:
    sample.mkdir(parents=True)
    config, data = sample / "config.toml", sample / "data"
    role = "floor-broker" if venue == "nyse-mkt" else "market-maker"
    accounts = "" if sample.name == ANY_NAME else ACCOUNTS.replace("ROLE", role)
    config.write_text(CONFIG.format(venue=venue) + accounts)
    traders = Traders(venue, seed=sample.name)
    flags = ("--config", config, "--data", data)
    with ExitStack() as servers:
        serving = servers.enter_context(Serving(openbell, *flags))
        asyncio.run(first_part(serving, traders, sample))
        if sample.name in RESTARTED:
            serving.stop()
            serving = servers.enter_context(Serving(openbell, *flags))
        asyncio.run(second_part(serving, traders, sample))

    logins = [*traders.logins, FEED]
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(data, Path(folder, "data"))
        expected = {"logins": {" ".join(login[:2]): login for login in logins}}
        expected["replay"] = replayed(partial(run, openbell), copy, Path(folder))
        with Serving(openbell, "--config", config, "--data", copy) as serving:
            expected |= {"state": state(serving), "sessions": sessions(serving, logins)}
    parts = [f'"{name}": {{\n{_lines(part)}\n}}' for name, part in expected.items()]
    (sample / "expected.json").write_text("{\n" + ",\n".join(parts) + "\n}\n")


def _lines(part: dict[str, object]) -> str:
    tight = json.JSONEncoder(separators=(",", ":")).encode
    return ",\n".join(f" {tight(key)}: {tight(value)}" for key, value in part.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("openbell", help="the release's executable")
    parser.add_argument("name", help="the release's version")
    options = parser.parse_args()
    folder = RELEASE / "samples" / options.name
    if folder.exists():
        sys.exit(f"{folder} exists, and a release's samples are never written again")
    with ThreadPoolExecutor(len(VENUES)) as pool:  # much of the time goes in waiting
        jobs = [
            pool.submit(write, [options.openbell], folder / f"{venue}-{ending}", venue)
            for venue in VENUES
            for ending in ("stopped", "killed")
        ]
    for job in jobs:
        job.result()


if __name__ == "__main__":
    main()
