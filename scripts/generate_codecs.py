"""Write protocols/generated/ from the schemas: `python scripts/generate_codecs.py`.

Each function is one layout, in two forms: straight-line code for mypyc to compile, and in `packed/`
one call of `struct` for the interpreter.
With `--check` nothing is written, and the exit status is 1 if a file is stale.
"""

import sys
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from protocols.schemas import codec, itch50, ouch42, ouch50, rash, utp
from protocols.schemas.layout import Digits, Message, schema

FOLDER = Path(__file__).parents[1] / "protocols" / "generated"
INTEGER_WRITERS = {"H": "write_u16", "L": "write_u32", "Q": "write_i64_be"}
# A symbol is read as one integer, as a letter is.
READERS = {"L": ("i64", "read_u32"), "Q": ("int", "read_u64"), "8s": ("i64", "read_i64_be")}
AS_INTEGER = {"c": "B", "8s": "q"}


class Writer(NamedTuple):
    name: str
    cls: type[Message]
    packet_type: bytes = b"S"  # of SoupBinTCP; none for a MoldUDP64 block
    has_tail: bool = False
    varying: tuple[str, ...] = ()  # if given, the other bytes come from `codec.fixed_runs`
    # The caller may go on to write an appendage, and gives its size. That has no length of its own.
    has_appendage: bool = False
    is_appendage: bool = False


class Reader(NamedTuple):
    name: str
    cls: type[Message]
    fields: tuple[str, ...]


MODULES: dict[str, list[Writer | Reader]] = {
    "ouch42": [
        Reader("enter", ouch42.EnterOrder, ("token", "side", "shares", "stock", "price")),
        Reader("cancel", ouch42.CancelOrder, ("token", "shares")),
        Writer("accepted", ouch42.Accepted),
        Writer("replaced", ouch42.Replaced),
        Writer("canceled", ouch42.Canceled),
        Writer("executed", ouch42.Executed),
    ],
    "ouch50": [
        Reader(
            "enter", ouch50.EnterOrder, ("user_ref_num", "quantity", "symbol", "price", "cl_ord_id")
        ),
        Reader("cancel", ouch50.CancelOrder, ("user_ref_num", "quantity")),
        Writer("accepted", ouch50.Accepted, has_tail=True),
        Writer("replaced", ouch50.Replaced, has_tail=True),
        Writer("canceled", ouch50.Canceled, has_tail=True),
        Writer("executed", ouch50.Executed, has_tail=True),
    ],
    "rash": [
        Reader("enter", rash.EnterOrder, ("token", "shares", "stock", "price", "customer_id")),
        Reader("cancel", rash.CancelOrder, ("token", "shares")),
        Writer("accepted", rash.Accepted, varying=rash.ACCEPTED_VARYING),
        Writer("canceled", rash.Canceled),
        Writer("executed", rash.Executed),
    ],
    "itch50": [
        Writer("add", itch50.AddOrder, b""),
        Writer("delete", itch50.OrderDelete, b""),
        Writer("executed", itch50.OrderExecuted, b""),
        Writer("replace", itch50.OrderReplace, b""),
    ],
    "utp": [
        Writer("quote_short", utp.QuoteShort, b"", has_appendage=True),
        Writer("quote_long", utp.QuoteLong, b"", has_appendage=True),
        Writer("nbbo_short", utp.NbboShort, b"", is_appendage=True),
        Writer("nbbo_long", utp.NbboLong, b"", is_appendage=True),
        Writer("trade_short", utp.TradeShort, b""),
        Writer("trade_long", utp.TradeLong, b""),
    ],
}


class Piece(NamedTuple):
    """Some of a writer's bytes: the statements that write them, or else their format and value."""

    parameter: str
    steps: list[str]
    format: str  # as `struct` has it; none if the size varies
    value: str


def constant(data: bytes) -> Piece:
    steps = [f"out.append({byte})  # {chr(byte)}" for byte in data]
    return Piece("", steps, f"{len(data)}s", f'b"{data.decode()}"')


def unsized(parameter: str, value: str) -> Piece:
    return Piece(parameter, [f"out.write({value})"], "", value)


def field_piece(slot: codec.Slot, field: Any) -> Piece:
    name, size = slot.name, field.sizeof()
    if isinstance(field.subcon, Digits):
        step, value = f"write_digits(out, {name}, {size})", f'b"%0{size}d" % ({name} % 10**{size})'
        return Piece(f"{name}: i64", [step], f"{size}s", value)
    if slot.format in INTEGER_WRITERS:
        step = f"{INTEGER_WRITERS[slot.format]}(out, {name})"
        return Piece(f"{name}: i64", [step], slot.format.replace("Q", "q"), name)
    step = f"out.append({name}[0])" if slot.format == "c" else f"out.write({name})"
    return Piece(f"{name}: bytes", [step], f"{size}s", name)


def pieces(writer: Writer) -> Iterator[Piece]:
    cls, varying = writer.cls, writer.varying
    fields: list[Any] = schema(cls).subcons
    runs = (unsized("" if n else "fixed: list[bytes]", f"fixed[{n}]") for n in count())
    if not varying and not writer.is_appendage:
        length = str(len(writer.packet_type) + codec.size(cls))
        length += " + len(tail)" * writer.has_tail + " + appendage_bytes" * writer.has_appendage
        yield Piece("", [f"write_u16(out, {length})"], "H", length)
        if writer.packet_type:
            yield constant(writer.packet_type)
    in_run = bool(varying)
    for slot, field in zip(codec.slots(cls), fields, strict=False):
        if varying and slot.name not in varying:
            in_run = True
            continue
        if in_run:
            yield next(runs)
            in_run = False
        yield constant(cls.TYPE) if slot.name == "type" else field_piece(slot, field)
    if varying:
        yield next(runs)
    if writer.has_tail:
        yield unsized("tail: bytes", "tail")


def writer_head(writer: Writer) -> Iterator[str]:
    parameters = ["out: BytesWriter", *(piece.parameter for piece in pieces(writer))]
    parameters += ["appendage_bytes: i64"] * writer.has_appendage
    yield f"def write_{writer.name}("
    yield from (f"    {parameter}," for parameter in parameters if parameter)
    yield ") -> None:"


def writer_lines(writer: Writer) -> Iterator[str]:
    yield from writer_head(writer)
    yield from (f"    {step}" for piece in pieces(writer) for step in piece.steps)


def packed_writer_lines(writer: Writer) -> Iterator[str]:
    parts = [piece for piece in pieces(writer) if piece.value != "tail"]
    if writer.varying:  # all of it is text
        yield from (*writer_head(writer), "    fields = (")
        yield from (f"        {piece.value}," for piece in parts)
        yield from ("    )", '    out.write(b"".join(fields))')
        return
    layout = "".join(piece.format for piece in parts)
    yield f'_pack_{writer.name} = Struct(">{layout}").pack\n\n'
    yield from (*writer_head(writer), "    out.write(", f"        _pack_{writer.name}(")
    yield from (f"            {piece.value}," for piece in parts)
    yield from ("        )", *["        + tail"] * writer.has_tail, "    )")


def reader_lines(reader: Reader) -> Iterator[str]:
    types, values = [], []
    fields: list[Any] = schema(reader.cls).subcons
    for slot, field in zip(codec.slots(reader.cls), fields, strict=False):
        if slot.name in reader.fields:
            start = codec.offset(reader.cls, slot.name)
            end = start + field.sizeof()
            if isinstance(field.subcon, Digits):
                kind, value = "i64", f"read_digits(data, at + {start}, at + {end})"
            elif slot.format in READERS:
                kind, function = READERS[slot.format]
                value = f"{function}(data, at + {start})"
            elif slot.format == "c":
                kind, value = "int", f"data[at + {start}]"
            else:
                kind, value = "bytes", f"data[at + {start} : at + {end}]"
            types.append(kind)
            values.append(f"        {value},  # {slot.name}")
    yield f"def read_{reader.name}(data: bytes, at: i64) -> tuple[{', '.join(types)}]:"
    yield from ("    return (", *values, "    )")


def packed_reader_lines(reader: Reader) -> Iterator[str]:
    layout, values, end = "", {}, 0
    fields: list[Any] = schema(reader.cls).subcons
    for slot, field in zip(codec.slots(reader.cls), fields, strict=False):
        if slot.name in reader.fields:
            start = codec.offset(reader.cls, slot.name)
            is_digits = isinstance(field.subcon, Digits)
            layout += f"{start - end}x" * (start > end)
            layout += slot.format if is_digits else AS_INTEGER.get(slot.format, slot.format)
            values[slot.name] = f"digits_of({slot.name})" if is_digits else slot.name
            end = start + field.sizeof()
    unpack = f'Struct(">{layout}").unpack_from'
    if list(values) == list(values.values()):
        yield from (f"# {', '.join(values)}", f"read_{reader.name} = {unpack}")
        return
    yield f"_unpack_{reader.name} = {unpack}\n\n"
    yield next(reader_lines(reader))
    yield f"    {', '.join(values)} = _unpack_{reader.name}(data, at)"
    yield f"    return {', '.join(values.values())}"


def source(functions: list[Writer | Reader], packed: bool) -> str:
    write = packed_writer_lines if packed else writer_lines
    read = packed_reader_lines if packed else reader_lines
    code = "\n\n\n".join("\n".join(write(f) if type(f) is Writer else read(f)) for f in functions)

    def imports(module: str, *names: str) -> str:
        used = ", ".join(name for name in names if name in code)
        return used and f"from {module} import {used}\n"

    helpers = "digits_of read_digits read_u32 read_u64 write_digits write_u16 write_u32"
    groups = [
        '"""Made from the schemas by scripts/generate_codecs.py. Text is padded bytes."""\n',
        imports("struct", "Struct"),
        imports("librt.strings", "BytesWriter", "read_i64_be", "write_i64_be")
        + imports("mypy_extensions", "i64"),
        imports("protocols.fields", *helpers.split()),
    ]
    gap = "\n" if packed else "\n\n"
    return "\n".join(filter(None, groups)) + f"{gap}{code}\n"


def sources() -> dict[Path, str]:
    return {
        folder / f"{name}.py": source(functions, packed)
        for name, functions in MODULES.items()
        for folder, packed in ((FOLDER, False), (FOLDER / "packed", True))
    }


def main() -> int:
    wanted = sources()
    stale = [path for path, text in wanted.items() if not path.exists() or path.read_text() != text]
    if "--check" in sys.argv:
        for path in stale:
            print(f"{path} is stale")
        return 1 if stale else 0
    for path in stale:
        path.write_text(wanted[path])
    return 0


if __name__ == "__main__":
    sys.exit(main())
