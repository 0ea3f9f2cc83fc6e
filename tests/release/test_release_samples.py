"""Data directories that releases wrote open whole, and replay to the same bytes."""

import json
import shutil
from pathlib import Path

import pytest
from release_process import HOST, INSTALLED, Endpoints, Serving, run_here
from sample_reading import replayed, sessions, soup_replay, state

from openbell import OuchClient, ouch42

SAMPLES = sorted(Path(__file__).parent.glob("samples/*/*"))


class Sample:
    """A copy of one, and what its release made of it."""

    def __init__(self, folder, scratch):
        self.config = folder / "config.toml"
        self.data = shutil.copytree(folder / "data", scratch / "data")
        self.expected = json.loads((folder / "expected.json").read_text())

    def serve(self):
        return Serving(INSTALLED, "--config", self.config, "--data", self.data)

    def fork(self, start_openbell):
        """The pytest fixture's exchange starts much sooner than a command does."""
        return Endpoints(start_openbell(config=self.config, data=self.data).ports)

    def check(self, serving):
        expected = self.expected["state"]
        found = state(serving)
        assert sorted(found) == sorted(expected)
        assert as_released(found, expected) == expected
        assert sessions(serving, self.expected["logins"].values()) == self.expected["sessions"]


def as_released(found, expected):
    """Without the fields that the API has gained since."""
    if isinstance(found, dict) and isinstance(expected, dict):
        return {key: as_released(found[key], expected[key]) for key in expected if key in found}
    if isinstance(found, list) and isinstance(expected, list) and len(found) == len(expected):
        return list(map(as_released, found, expected))
    return found


@pytest.fixture(params=SAMPLES, ids=lambda folder: f"{folder.parent.name}-{folder.name}")
def sample(request, tmp_path):
    return Sample(request.param, tmp_path)


def test_the_first_release_has_a_stopped_and_a_killed_sample_of_each_venue():
    venues, endings = ("bx", "bx-2015", "edga", "nyse-mkt"), ("stopped", "killed")
    names = {folder.name for folder in SAMPLES if folder.parent.name == "0.1.0"}
    assert names == {f"{venue}-{ending}" for venue in venues for ending in endings}


def test_it_replays_to_the_same_feed_and_trades(sample, tmp_path):
    assert replayed(run_here, sample.data, tmp_path) == sample.expected["replay"]


async def test_it_opens_as_it_was_left_and_trades_on(sample, start_openbell, tmp_path):
    with sample.serve() as serving:
        sample.check(serving)
        (level,) = serving.ask("/v1/symbols/QUEUE/book")["bids"]
        async with OuchClient(HOST, serving.ports["ouch"], user="ACME1") as owner:
            token = next(part["token"] for part in level["parts"] if part["account"] == "ACME1")
            assert isinstance(await owner.cancel(token), ouch42.Canceled)
        others = {part["ref"] for part in level["parts"] if part["account"] != "ACME1"}
        sale = {"side": "sell", "shares": 100 * len(others), "symbol": "QUEUE", "price": "20.00"}
        assert serving.ask("/v1/orders", sale)["state"] == "filled"
        buyers = [trade["buyer"] for trade in serving.ask("/v1/trades?symbol=QUEUE")]
        assert {buyer["ref"] for buyer in buyers} == others
        assert {buyer["service"] for buyer in buyers} >= {"ouch", "ouch5", "rash", "fix", "flite"}
        # Move the market under the restored pegs, stops and discretion, and take both sides.
        for symbol in ("ZVZZT", "ZWZZT"):
            serving.ask(f"/v1/symbols/{symbol}/away-quote", {"bid": "9.90", "offer": "10.10"})
            for side, price in (("buy", "10.09"), ("sell", "9.91")):
                order = {"side": side, "shares": 2000, "symbol": symbol, "price": price}
                serving.ask("/v1/orders", order | {"options": "tif=ioc"})
        left = state(serving)
        _, feed = soup_replay(serving.ports["itch"], "FEED", "openbell")
        serving.stop()

    assert state(sample.fork(start_openbell)) == left
    run_here("replay", sample.data, "--itch", tmp_path / "day.itch")
    day_file = b"".join((len(packet) - 3).to_bytes(2) + packet[3:] for packet in feed)
    assert (tmp_path / "day.itch").read_bytes() == day_file


def test_it_is_rebuilt_from_its_journal_alone(sample, start_openbell):
    for path in [*sample.data.glob("snapshot"), *sample.data.glob("history-*")]:
        path.unlink()
    sample.check(sample.fork(start_openbell))
