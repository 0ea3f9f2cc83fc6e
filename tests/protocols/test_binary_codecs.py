"""The derived codecs against the construct schemas, and both against other people's bytes."""

import json
from random import Random

import dpkt
import msgspec
import pytest
from itch.parser import MessageParser
from raw_wire import split

from protocols import moldudp64, soupbintcp
from protocols.errors import ProtocolError
from protocols.schemas import codec, itch50, ouch42
from protocols.schemas import soupbintcp as soup
from protocols.schemas.layout import Numeric, TextField, schema
from protocols.schemas.moldudp64 import Header
from protocols.stream import record

CLASSES = [
    *ouch42.decode_inbound.classes,
    *ouch42.decode_outbound.classes,
    *itch50.decode_glimpse.classes,
    *soup.decode_login.classes,
    soup.LoginAccepted,
    soup.LoginRejected,
    Header,
]


def name(cls):
    return f"{cls.__module__.rpartition('.')[2]}.{cls.__name__}"


def random_value(field, random):
    size = field.sizeof()
    if isinstance(field, Numeric):
        return random.choice([0, 10**size - 1, random.randrange(10**size)])
    if isinstance(field, TextField):
        return "".join(random.choices("ABab09 .\0\xff", k=random.randint(0, size))).strip(" ")
    return random.choice([0, 256**size - 1, *(random.randrange(256**size) for _ in range(4))])


def random_messages(cls):
    random = Random(cls.__name__)
    fields = [field for field in schema(cls).subcons if field.name != "type"]
    for _ in range(25):
        yield cls(**{field.name: random_value(field.subcon, random) for field in fields})


@pytest.mark.parametrize("cls", CLASSES, ids=name)
def test_derived_codecs_equal_the_schema(cls):
    layout, names, random = schema(cls), cls.__struct_fields__, Random(0)
    for message in random_messages(cls):
        values = msgspec.structs.asdict(message)
        wire = layout.build(values)
        parsed = layout.parse(wire)
        assert codec.encode(message) == wire
        assert codec.decode(cls, wire) == message == cls(*(parsed[key] for key in names))
        # The hot path's bare values: struct's own integers as they are, the rest as wire bytes.
        bare = {
            f.name: values[f.name] if hasattr(f.subcon, "fmtstr") else f.build(values[f.name])
            for f in layout.subcons
            if f.name != "type"
        }
        assert codec.packer(cls, b"head")(*bare.values()) == b"head" + wire
        some = [key for key in names if random.random() < 0.6]
        assert codec.unpacker(cls, *some)(b"xyz" + wire, 3) == tuple(bare[key] for key in some)
    for wrong in (wire[:-1], wire + b" "):
        with pytest.raises(ProtocolError):
            codec.decode(cls, wrong)


def test_there_is_a_schema_for_each_of_the_23_itch_types():
    found = b"".join(cls.TYPE for cls in itch50.decode_itch.classes)
    assert sorted(found) == sorted(b"SRHYLVWKJhAFECXDUPQBINO")


@pytest.mark.parametrize("cls", itch50.decode_itch.classes, ids=name)
def test_itchfeed_reads_the_same_fields(cls):
    for message in random_messages(cls):
        wire = codec.encode(message)
        theirs = MessageParser().get_message_type(wire)
        fields = {k: v for k, v in vars(theirs).items() if k != "message_type"}
        head = [fields.pop(key) for key in ("stock_locate", "tracking_number", "timestamp")]
        body = [
            v if isinstance(v, int) else v.decode("latin-1").rstrip(" ") for v in fields.values()
        ]
        assert (*head, *body) == msgspec.structs.astuple(message)
        assert theirs.to_bytes() == wire


def payloads(path):
    with path.open("rb") as file:
        return [dpkt.ethernet.Ethernet(frame).data.data.data for _, frame in dpkt.pcap.Reader(file)]


def expected(test_data, file_name):
    lines = (test_data / "captures/expected.jsonl").read_text().splitlines()
    return [line for line in map(json.loads, lines) if line["file"] == file_name]


def read_and_rebuild(wire):
    """The fields of a real ITCH message, under the names that expected.jsonl would give them."""
    message = itch50.decode_itch(wire)
    layout = schema(type(message))
    assert codec.encode(message) == layout.build(layout.parse(wire)) == wire
    fields = {"type": message.TYPE.decode(), **msgspec.structs.asdict(message)}
    return {key.replace("_", ""): value for key, value in fields.items()}


def lowered(line):
    return {key.lower(): value for key, value in line["fields"].items()}


def test_real_itch_and_moldudp64_packets_are_read_and_rebuilt(test_data):
    paths = [*test_data.glob("captures/*-itch-*.pcap"), *test_data.glob("captures/*-mold-*.pcap")]
    assert len(paths) == 15
    for path in paths:
        found = []
        for datagram in payloads(path):
            head, messages = moldudp64.parse(datagram)
            assert codec.encode(head) + b"".join(map(record, messages)) == datagram
            found += [(head.session, head.sequence + n, m) for n, m in enumerate(messages)]
        for (session, sequence, wire), line in zip(
            found, expected(test_data, path.name), strict=True
        ):
            assert read_and_rebuild(wire) == lowered(line)
            if "session" in line:
                assert (session, sequence) == (line["session"], line["sequence"])


def test_the_start_of_a_real_day_is_read_and_rebuilt(test_data):
    day = split((test_data / "captures/nasdaq-day-start.itch").read_bytes())
    messages = [read_and_rebuild(wire) for wire in day]
    lines = expected(test_data, "nasdaq-day-start.itch")
    assert (len(messages), len(lines)) == (1000, 10)
    assert [messages[line["index"]] for line in lines] == [lowered(line) for line in lines]


def test_real_soupbintcp_packets_are_framed_as_ours(test_data):
    folder = test_data / "captures"
    assert payloads(folder / "soup-client-heartbeat.pcap") == [soupbintcp.CLIENT_HEARTBEAT]
    assert payloads(folder / "soup-server-heartbeat.pcap") == [soupbintcp.SERVER_HEARTBEAT]
    for stem, frame in [
        ("enter", soupbintcp.unsequenced),
        ("accepted", soupbintcp.sequenced),
        ("canceled", soupbintcp.sequenced),
    ]:
        (segment,) = payloads(folder / f"ouch50-{stem}.pcap")
        assert frame(segment[3:]) == segment
