"""What cannot be trusted is refused by name, and nothing is changed."""

import msgspec
import pytest
from durable_exchange import DurableExchange, queues, sent
from memory_disk import MemoryDisk
from raw_wire import enter, like

from openbell.core import commands
from openbell.errors import OpenbellError
from openbell.store.disk import OsDisk
from openbell.store.records import HEADER_BYTES, claimed_end, header

FIRST = "journal-000000000001"


@pytest.fixture
def crashed():
    """The files after three orders, each in a batch of its own."""
    durable = DurableExchange(MemoryDisk())
    durable.trader().send(enter("a"), enter("b"), enter("c"))
    return durable.disk.contents()


@pytest.fixture
def stopped():
    durable = DurableExchange(MemoryDisk())
    durable.trader().send(b"".join(enter(n) for n in range(1000)))
    durable.data.close()
    return durable.disk.contents()


def refusal(contents, **settings):
    disk = MemoryDisk(contents)
    with pytest.raises(OpenbellError) as raised:
        DurableExchange(disk, **settings)
    assert disk.contents() == contents
    return str(raised.value)


def starts(journal):
    found = [0]
    while (end := claimed_end(journal, found[-1])) < len(journal):
        found.append(end)
    return found


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 0x10]) + data[at + 1 :]


def tokens(durable):
    return [token.strip().decode() for _, token, *_ in queues(durable.core)["ZVZZT"]]


def test_a_last_record_torn_anywhere_is_dropped_with_a_warning(crashed, caplog):
    journal = crashed[FIRST]
    last = starts(journal)[-1]
    for cut in range(last + 4, len(journal), 7):
        for padding in (b"", bytes(4096)):
            caplog.clear()
            durable = DurableExchange(MemoryDisk(crashed | {FIRST: journal[:cut] + padding}))
            assert tokens(durable) == ["a", "b"]
            assert f"{FIRST} at byte {last}" in caplog.text
    assert durable.trader().ouch(enter("c")) == [like("A")]
    assert tokens(DurableExchange(durable.disk.after_kill())) == ["a", "b", "c"]


def test_any_damaged_byte_before_the_last_record_is_refused(crashed):
    journal = crashed[FIRST]
    *_, start, end = starts(journal)
    for at in range(start, end):
        message = refusal(crashed | {FIRST: flipped(journal, at)})
        assert f"damaged: memory/{FIRST} at byte {start}" in message


@pytest.mark.parametrize("prefix", ["snapshot", "history-"])
def test_a_damaged_snapshot_or_history_is_refused_and_can_be_rebuilt(stopped, prefix):
    [name] = [name for name in stopped if name.startswith(prefix)]
    whole = DurableExchange(MemoryDisk(stopped))
    for data in (stopped[name][:-1], flipped(stopped[name], 5000)):
        damaged = stopped | {name: data}
        assert f"{name} is damaged" in refusal(damaged)
        del damaged["snapshot"]
        assert sent(DurableExchange(MemoryDisk(damaged)).core) == sent(whole.core)


@pytest.mark.parametrize("prefix", ["journal-", "history-"])
def test_a_missing_file_is_refused(stopped, prefix):
    name = max(name for name in stopped if name.startswith(prefix))
    del stopped[name]
    assert f"{name} is missing" in refusal(stopped)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"venue": "edga"}, "made with venue bx, and cannot take venue edga"),
        ({"clock": "open"}, "cannot take clock open"),
        ({"seed": 3}, "made with seed 0"),
        ({"comp_id": "OTHER"}, "made with comp_id OPENBELL"),
        ({"fees": {"take": "0.003", "rebate": "0.002"}}, "cannot take fees of 0.0030 and 0.0020"),
    ],
)
def test_another_exchanges_directory_is_refused(crashed, settings, words):
    assert words in refusal(crashed, **settings)


def test_a_newer_format_and_a_strange_folder_are_refused(crashed):
    assert "format 99, from a newer release" in refusal({"openbell.json": b'{"format": 99}'})
    assert "openbell.json is damaged" in refusal(crashed | {"openbell.json": b"\xff{"})
    assert "is not empty (notes.txt is in it)" in refusal({"notes.txt": b"mine"})
    assert "has no openbell.json" in refusal({FIRST: crashed[FIRST]})


def test_a_batch_of_a_newer_revision_is_refused(crashed):
    journal = crashed[FIRST]
    last = starts(journal)[-1]
    payload = msgspec.msgpack.encode(
        [*msgspec.msgpack.decode(journal[last + HEADER_BYTES :])[:4], 99]
    )
    message = refusal(crashed | {FIRST: journal[:last] + header(payload) + payload})
    assert f"{FIRST} at byte {last} is of revision 99, from a newer release" in message


def test_a_crash_while_the_directory_was_being_made_leaves_it_usable():
    assert tokens(DurableExchange(MemoryDisk({FIRST: b"", "openbell.json.new": b"{" * 9999}))) == []


def test_a_second_server_is_refused_until_the_first_has_gone(tmp_path):
    first = DurableExchange(OsDisk(tmp_path))
    with pytest.raises(OpenbellError, match="is in use by another server"):
        DurableExchange(OsDisk(tmp_path))
    first.data.close()
    DurableExchange(OsDisk(tmp_path)).data.close()


def test_a_replay_that_differs_is_refused_and_a_new_session_is_the_way_on(crashed):
    # An order of another size stands for a rule that now gives another answer.
    journal = crashed[FIRST]
    *_, start, end = starts(journal)
    batch = msgspec.msgpack.decode(journal[start + HEADER_BYTES : end])
    batch[3][0][2] = enter("b", shares=200)
    payload = msgspec.msgpack.encode(batch)
    changed = crashed | {FIRST: journal[:start] + header(payload) + payload + journal[end:]}
    message = refusal(changed)
    assert f"differs from what was sent, at batch 3 (memory/{FIRST} at byte {start})" in message
    assert "--new-session" in message
    durable = DurableExchange(MemoryDisk(changed), new_session=True)
    durable = DurableExchange(durable.disk.after_kill())
    assert tokens(durable) == ["a", "b", "c"]
    assert (
        durable.core.exchange.session != DurableExchange(MemoryDisk(crashed)).core.exchange.session
    )
    durable._feed_read = 0
    assert [message.shares for message in durable.itch() if message.type == "A"] == [100, 200, 100]


def test_on_a_full_disk_nothing_more_is_acknowledged():
    durable = DurableExchange(MemoryDisk())
    line = durable.trader()
    line.send(enter("a"))
    durable.itch()
    durable.disk.full = True
    with pytest.raises(OSError, match="No space"):
        line.send(enter("b"))
    assert f"{FIRST}: No space left on device" in durable.core.failure
    durable.disk.full = False
    assert (line.ouch(enter("c")), durable.itch()) == ([], [])
    durable.data.close()
    assert tokens(DurableExchange(durable.disk.after_kill())) == ["a"]


def test_a_snapshot_that_cannot_be_written_loses_nothing(caplog):
    durable = DurableExchange(MemoryDisk(), snapshot_bytes=1)
    line = durable.trader()
    line.send(enter("a"))
    durable.disk.full = True
    durable.data.snapshot_if_due()
    assert "no snapshot was written" in caplog.text
    durable.disk.full = False
    line.send(enter("b"))
    assert tokens(DurableExchange(durable.disk.after_kill())) == ["a", "b"]


def test_a_command_that_cannot_be_recorded_is_refused():
    durable = DurableExchange(MemoryDisk())
    with pytest.raises(OpenbellError, match="too large"):
        durable.execute(commands.RejectNextOrder(1, count=10**30))
    assert durable.trader().ouch(enter("a")) == [like("A")]
