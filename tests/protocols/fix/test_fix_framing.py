import random

import pytest
from fix_wire import SECOND, wire, with_checksum

from protocols.errors import ProtocolError
from protocols.fix.framing import GarbledError, Parser, checksum, frame, join_fields
from protocols.fix.values import TimestampWriter, parse_timestamp

GOOD = wire("FIX.4.2", "35=0|34=2|")
GOOD_FIELDS = [(8, "FIX.4.2"), (9, "10"), (35, "0"), (34, "2")]


def summed(text):
    return with_checksum(text.replace("|", "\x01").encode())


GARBLED = {
    "short length": summed("8=FIX.4.2|9=9|35=0|34=2|"),
    "length ends at a field": summed("8=FIX.4.2|9=5|35=0|34=2|"),
    "long length": summed("8=FIX.4.2|9=11|35=0|34=2|"),
    "far too long a length": summed("8=FIX.4.2|9=99999999|35=0|34=2|"),
    "negative length": summed("8=FIX.4.2|9=-10|35=0|34=2|"),
    "no length": summed("8=FIX.4.2|35=0|34=2|"),
    "no body": summed("8=FIX.4.2|9=0|"),
    "wrong checksum": GOOD[:-4] + b"999\x01",
    "short checksum": GOOD[:-4] + b"0\x01",
    "no checksum": GOOD[:-7],
    "cut off in a value": GOOD[:-9],
    "tag not a number": wire("FIX.4.2", "35=0|4x9=A|"),
    "no tag": wire("FIX.4.2", "35=0|=A|"),
    "no equals sign": wire("FIX.4.2", "35=0|34|"),
    "type not third": wire("FIX.4.2", "34=2|35=0|"),
    "type first": summed("35=0|8=FIX.4.2|9=5|34=2|"),
    "data past the body": wire("FIX.4.2", "35=A|95=50|96=abc|"),
    "data ends inside a field": wire("FIX.4.2", "35=A|95=5|96=abc|108=30|"),
    "noise": b"\r\n\xff8\x008=" + b"x" * 60,
}


def parse(*chunks, limit=16_384):
    parser = Parser(limit)
    found = []
    for chunk in chunks:
        parser.feed(chunk)
        while True:
            try:
                message = parser.read()
            except GarbledError:
                continue
            if message is None:
                break
            found.append(message.fields())
    return found


def splits(data):
    yield [data[at : at + 1] for at in range(len(data))]
    for at in range(len(data) + 1):
        yield [data[:at], data[at:]]


@pytest.mark.parametrize("name", GARBLED)
def test_garbled_input_is_skipped_however_it_is_split(name):
    for chunks in splits(GOOD + GARBLED[name] + GOOD):
        assert parse(*chunks) == [GOOD_FIELDS, GOOD_FIELDS]


@pytest.mark.parametrize(("length_tag", "tag"), [(95, 96), (354, 355), (212, 213), (93, 89)])
def test_a_data_field_can_hold_anything_even_a_message(length_tag, tag):
    value = "\x00\xff=" + GOOD.decode()
    data = wire("FIX.4.4", f"35=A|{length_tag}={len(value)}|{tag}={value}|108=5|")
    for chunks in splits(data):
        (fields,) = parse(*chunks)
        assert fields[-2:] == [(tag, value), (108, "5")]


def test_damaged_input_reads_the_same_in_any_pieces():
    rng = random.Random(4)
    pieces = [GOOD, wire("FIX.4.4", "35=A|95=3|96=a|b|"), *GARBLED.values()]
    for _ in range(400):
        data = bytearray(b"".join(rng.choices(pieces, k=6)))
        for _ in range(3):
            data[rng.randrange(len(data))] = rng.choice(b"\x01=89-015x")
        data = bytes(data) + GOOD * 5
        cuts = [0, *sorted(rng.sample(range(len(data)), 20)), len(data)]
        whole = parse(data)
        assert whole[-1] == GOOD_FIELDS
        assert parse(*[data[cuts[n] : cuts[n + 1]] for n in range(21)]) == whole


def test_the_size_limit_is_exact():
    data = wire("FIX.4.2", f"35=5|58={'x' * 100}|")
    for chunks in splits(data):
        assert len(parse(*chunks, limit=len(data))) == 1
        with pytest.raises(ProtocolError, match=f"longer than {len(data) - 1} bytes"):
            parse(*chunks, limit=len(data) - 1)


@pytest.mark.parametrize("byte", [b"\x7f", b"\xff", bytes(range(0, 256, 7))])
def test_checksum_is_the_sum_at_every_size(byte):
    for size in range(2100):
        data = b"before" + (byte * size)[:size] + b"after"
        assert checksum(data, 6, 6 + size) == sum(data[6:-5]) % 256


def test_frame_counts_bytes_and_replaces_what_latin_1_lacks():
    fields = join_fields([(35, "5"), (34, 7), (58, "\xe9\u20ac")])
    assert frame("FIX.4.4", fields) == wire("FIX.4.4", "35=5|34=7|58=\xe9?|")


def test_timestamps_are_written_and_read_back():
    writer = TimestampWriter()
    start = 1_800_000_000 * SECOND
    assert writer.text(start + 7_999_999) == "20270115-08:00:00.007"
    for milliseconds in (0, 0, 1, 999, 1000, 86_400_000, 5):
        now = start + milliseconds * 1_000_000
        assert parse_timestamp(writer.text(now)) == now
    assert parse_timestamp("20270115-08:00:00") == start
    assert parse_timestamp("20270115-07:59:60") == start
    assert parse_timestamp("20270115-08:00:00.000002") == start + 2000
    assert parse_timestamp("20270115-08:00:00.000000003") == start + 3


@pytest.mark.parametrize(
    "text",
    ["", "20270115", "20270230-08:00:00", "20270115-24:00:00", "20270115-08:00:00.12x",
     "20270115 08:00:00", "20270115-08:00:00.", "00000000-00:00:00", "2027011\xb2-08:00:00"],
)  # fmt: skip
def test_bad_timestamps(text):
    assert parse_timestamp(text) is None


def outcomes(parser, data):
    parser.feed(data)
    while True:
        try:
            message = parser.read()
        except GarbledError as error:
            yield str(error)
            continue
        except ProtocolError as error:
            yield str(error)
            return
        if message is None:
            return
        yield message.type, message.fields(), message.size_bytes


def test_a_message_reads_the_same_whatever_came_before_it():
    rng, read = random.Random(5), 0

    def order():
        tags = {11: rng.randrange(10 ** rng.randint(1, 20)), 55: "ZVZZT", 54: rng.choice("12")}
        tags |= rng.choice([{}, {}, {}, {58: ""}, {354: 3, 355: "a|b"}, {"044": "1=2"}])
        return f"35={rng.choice('DDDF')}|" + "".join(f"{t}={v}|" for t, v in tags.items())

    def damaged(data):
        at = rng.randrange(len(data))
        return data[:at] + rng.choice([b"", b"|", b"=", b"1", b"x"]) + data[at + rng.randrange(2) :]

    for _ in range(3000):
        limit = rng.choice([70, 16_384])
        taught = Parser(limit)
        body = order()
        for earlier in (body, body, order()):
            taught.feed(data if len(data := wire("FIX.4.2", earlier)) <= limit else GOOD)
            assert taught.read() is not None
        good = wire(rng.choice(["FIX.4.2", "FIX.4.2", "FIX.4.4"]), order())
        inside = wire("FIX.4.2", damaged(body.encode()).decode())
        data = rng.choice([good, inside, damaged(good).replace(b"|", b"\x01"), good[:-3]])
        expected = list(outcomes(Parser(limit), data))
        assert list(outcomes(taught, data)) == expected
        read += any(isinstance(outcome, tuple) for outcome in expected)
    assert 500 < read < 2500
