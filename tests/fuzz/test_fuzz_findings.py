"""The harnesses still run, and what they have found stays mended."""

import json

import msgspec
import pytest
from durable_exchange import DurableExchange
from fix_line import FixLine
from fuzz_harnesses import HARNESSES
from memory_disk import MemoryDisk

from openbell.core.commands import AddAccount
from openbell.errors import OpenbellError
from openbell.language.config import AccountConfig
from openbell.store.records import header


@pytest.mark.parametrize("name", HARNESSES)
def test_a_harness_finds_nothing_in_its_first_inputs(name):
    harness, seeds = HARNESSES[name]
    assert seeds()
    for seed in seeds()[:8]:
        harness(seed)


def _refusal(name, content):
    disk = MemoryDisk(DurableExchange(MemoryDisk()).disk.contents() | {name: content})
    before = disk.contents()
    with pytest.raises(OpenbellError) as caught:
        DurableExchange(disk)
    assert disk.contents() == before
    return str(caught.value)


@pytest.mark.parametrize("payload", [b"\x80\x00", b"\x80", b"\x01", b"\x81\xa7shelves\x80"])
def test_a_snapshot_with_a_good_checksum_and_the_wrong_contents_is_refused(payload):
    refusal = _refusal("snapshot", header(payload) + payload)
    assert "snapshot is not one that this release can load" in refusal


@pytest.mark.parametrize(
    "payload",
    [msgspec.msgpack.encode([2**63, 0, 0, []]), b"\x94\0\0\0\x91\x93\xa9fix-reset\x92\xa1\xff"],
)
def test_a_batch_with_an_impossible_time_or_text_is_refused(payload):
    refusal = _refusal("journal-000000000001", header(payload) + payload)
    assert "is not a record that this release knows" in refusal


@pytest.mark.parametrize(
    "edit", [{"start_ns": 10**25}, {"symbols": ["A", "A"]}, {"symbols": ["€"]}]
)
def test_an_origin_with_impossible_values_is_refused(edit):
    origin = json.loads(DurableExchange(MemoryDisk()).disk.contents()["openbell.json"])
    assert "openbell.json is damaged" in _refusal(
        "openbell.json", json.dumps(origin | edit).encode()
    )


@pytest.mark.parametrize(("venue", "tag"), [("bx", 111), ("edga", 110), ("nyse-mkt", 9803)])
def test_a_size_too_large_for_a_snapshot_is_rejected(venue, tag):
    durable = DurableExchange(MemoryDisk(), venue=venue)
    (report,) = FixLine(durable).order(f"11=A|{tag}={'9' * 30}|")
    assert "not from 1 to 999,999" in report[58]
    durable.data.close()
    assert "snapshot" in durable.disk.names()


@pytest.mark.parametrize(
    ("dollars", "words"), [(1e14, "a limit must be under"), (1e21, "too large")]
)
def test_a_notional_limit_too_large_to_store_is_refused(dollars, words):
    account = AccountConfig(name="RICH", protocol="ouch", max_notional=dollars)
    with pytest.raises(OpenbellError, match=f"max_notional: .*{words}"):
        DurableExchange(MemoryDisk()).execute(AddAccount(account))
