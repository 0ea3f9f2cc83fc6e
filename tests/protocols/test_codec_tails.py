"""RASH and OUCH 5.0: the derived codecs against the construct schemas, and real captures."""

import json
from random import Random

import construct
import msgspec
import pytest
from random_messages import random_messages

from protocols.errors import ProtocolError
from protocols.schemas import codec, ouch50, rash
from protocols.schemas.appendage import tags
from protocols.schemas.layout import Digits, schema

DECODERS = {
    cls: decoder
    for module in (rash, ouch50)
    for decoder in (module.decode_inbound, module.decode_outbound)
    for cls in decoder.classes
}
each_class = pytest.mark.parametrize(
    "cls", DECODERS, ids=lambda cls: f"{cls.__module__.rpartition('.')[2]}.{cls.__name__}"
)


def by_schema(cls, wire):
    parsed = construct.Struct(*schema(cls).subcons, construct.Terminated).parse(wire)
    return cls(*(parsed[name] for name in cls.__struct_fields__))


@each_class
def test_derived_codecs_equal_the_schema(cls):
    random = Random(cls.__name__)
    fixed = [f for f in schema(cls).subcons if f.name not in ("type", *codec.tails(cls))]
    for message in random_messages(cls, random):
        values = msgspec.structs.asdict(message)
        wire = schema(cls).build(values)
        assert codec.encode(message) == wire
        assert DECODERS[cls](wire) == by_schema(cls, wire) == message
        head = b"%" + wire[: codec.size(cls)]
        bare = {
            f.name: values[f.name] if hasattr(f.subcon, "fmtstr") else f.build(values[f.name])
            for f in fixed
        }
        assert codec.unpacker(cls, *bare)(head, 1) == tuple(bare.values())
        if cls.__module__ == ouch50.__name__:
            assert codec.packer(cls, b"%")(*bare.values()) == head
            continue
        bare |= {f.name: values[f.name] for f in fixed if isinstance(f.subcon, Digits)}
        constants = {name: values[name] for name in bare if random.random() < 0.5}
        varying = tuple(value for name, value in bare.items() if name not in constants)
        assert codec.template(cls, b"%", **constants) % varying == head


def outcome(read, cls, wire, errors):
    try:
        return read(cls, wire)
    except errors:
        return None


@each_class
def test_they_refuse_the_same_damage(cls):
    random, refused = Random(cls.__name__), 0
    for message in random_messages(cls, random):
        wire = codec.encode(message)
        at = random.randrange(len(wire))
        changed = wire[:at] + bytes([random.randrange(40)]) + wire[at + 1 :]
        for damaged in (wire[:at], wire + b"\0", changed):
            fast = outcome(codec.decode, cls, damaged, ProtocolError)
            assert fast == outcome(by_schema, cls, damaged, (construct.ConstructError, ValueError))
            refused += fast is None
    assert refused >= 20


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (rash.EnterOrder("T", "B", 1, "A", 1, trade_now="N"), "field before it is missing"),
        (rash.EnterOrder("T", "B", 1_000_000, "A", 1), "shares=1000000"),
        (ouch50.AccountQuery(ouch50.Options(user_ref_idx=256)), "user_ref_idx=256"),
        (ouch50.AccountQuery(ouch50.Options(firm="LONGER")), "firm='LONGER'"),
    ],
)
def test_what_does_not_fit_is_named(message, words):
    with pytest.raises(ValueError, match=words):
        codec.encode(message)


def test_real_ouch50_packets_are_read_and_rebuilt(test_data):
    lines = map(json.loads, (test_data / "captures/expected.jsonl").read_text().splitlines())
    real = [line for line in lines if line["file"].startswith("ouch50")]
    assert len(real) == 3
    for line in real:
        segment = bytes.fromhex(line["hex"])
        assert segment in (test_data / "captures" / line["file"]).read_bytes()
        wire = segment[3:]
        message = (ouch50.decode_inbound if line["soup"] == "U" else ouch50.decode_outbound)(wire)
        layout = schema(type(message))
        assert codec.encode(message) == layout.build(layout.parse(wire)) == wire
        *fixed, options = msgspec.structs.astuple(message)
        expected = [value for name, value in line["fields"].items() if name != "AppLen"]
        assert [message.TYPE.decode(), *fixed] == expected
        named = {tags(ouch50.Options)[int(n)][0]: v for n, v in line.get("tags", {}).items()}
        assert options == ouch50.Options(**named)
