from random import Random

from protocols.stream import PAGE_BYTES, Outbox, Reader, Stream, record


def test_streams_that_share_a_shelf_read_back_from_any_place():
    random, outbox = Random(1), Outbox()
    outbox.checksums = True
    written = {Stream(name, outbox): [] for name in "AB"}
    for number in range(8000):
        stream = random.choice(list(written))
        size = 60_000 if number % 997 == 0 else random.choice([0, 20, 50])
        written[stream].append(record(random.randbytes(size)))
        stream.append(written[stream][-1])
        if random.random() < 0.02:
            outbox.release()
    outbox.release()
    for stream, records in written.items():
        assert len(stream.dump()["tail"]) < PAGE_BYTES + 60_000
        assert stream.is_intact()
        for first in [1, len(records), len(records) + 1, *random.sample(range(1, 3000), 20)]:
            assert stream.records(first, 700) == b"".join(records[first - 1 : first + 699])
            reader = Reader(stream, first, lambda: None)
            assert b"".join(iter(reader.read, b"")) == b"".join(records[first - 1 :])


def test_only_what_was_sealed_is_released():
    outbox = Outbox()
    stream = Stream("A", outbox)
    reader = Reader(stream, 1, lambda: None)
    stream.append(record(b"one"))
    outbox.seal()
    stream.append(record(b"two"))
    assert reader.read() == b""
    outbox.release_sealed()
    assert (reader.read(), reader.read()) == (record(b"one"), b"")
