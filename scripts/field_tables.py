"""Write the field tables in docs/ from the schemas: `python scripts/field_tables.py`.

A page marks a table's place with `<!-- fields NAME -->` and `<!-- end -->`.
With `--check` nothing is written, and the exit status is 1 if a page is stale.
"""

import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import construct

from protocols.schemas import codec, itch50, moldudp64, ouch42, ouch50, rash, soupbintcp
from protocols.schemas.appendage import Appendage, tags
from protocols.schemas.layout import Field, Message, Numeric, OptionalText, Tail, TextField, schema

DOCS = Path(__file__).parents[1] / "docs"
PLACE = re.compile(r"(<!-- fields (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)


def kind(field: Field) -> str:
    """A letter for what the field holds, then its length in bytes."""
    if isinstance(field, Appendage):
        return "optional appendage" if field.optional else "appendage"
    if isinstance(field, OptionalText):
        return f"optional {kind(field.text)}"
    if isinstance(field, TextField):
        return f"{'n' if isinstance(field, Numeric) else 'a'}{field.sizeof()}"
    signed = isinstance(field, construct.FormatField) and field.fmtstr.islower()
    return f"{'s' if signed else 'u'}{field.sizeof()}"


def message_row(cls: type[Message]) -> list[str]:
    named: list[Any] = schema(cls).subcons
    cells, offset = [], 0
    for field in named:
        if field.name != "type":
            cells.append(f"{offset} `{field.name}` {kind(field.subcon)}")
        if isinstance(field.subcon, OptionalText):
            offset += field.subcon.text.width
        elif not isinstance(field.subcon, Tail):
            offset += field.sizeof()
    size = f"{codec.size(cls)}{'+' if codec.tails(cls) else ''}"
    return [f"`{cls.TYPE.decode()}`" if cls.TYPE else "", cls.__name__, size, " · ".join(cells)]


def table(heads: list[str], rows: Iterable[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [heads, ["---"] * len(heads), *rows])


def messages(*classes: type[Message]) -> str:
    heads = ["type", "message", "bytes", "fields: offset, name, kind"]
    return table(heads, map(message_row, classes))


def tables() -> dict[str, str]:
    found = {
        "soupbintcp": messages(
            *soupbintcp.decode_login.classes, soupbintcp.LoginAccepted, soupbintcp.LoginRejected
        ),
        "itch50": messages(*itch50.decode_itch.classes),
        "glimpse": messages(itch50.EndOfSnapshot),
        "moldudp64": messages(moldudp64.Header),
        "ouch50.tags": table(
            ["tag", "name", "kind"],
            ([str(n), f"`{name}`", kind(f)] for n, (name, f) in tags(ouch50.Options).items()),
        ),
    }
    for module in (ouch42, ouch50, rash):
        name = module.__name__.rpartition(".")[2]
        found[f"{name}.inbound"] = messages(*module.decode_inbound.classes)
        found[f"{name}.outbound"] = messages(*module.decode_outbound.classes)
    return found


def main(write: bool) -> int:
    fresh, stale = tables(), []
    unplaced = set(fresh)
    for page in sorted(DOCS.rglob("*.md")):
        old = page.read_text(encoding="utf-8")
        unplaced -= {place[2] for place in PLACE.finditer(old)}
        new = PLACE.sub(lambda place: place[1] + fresh[place[2]] + place[3], old)
        if new != old and write:
            page.write_text(new, encoding="utf-8")
        elif new != old:
            stale.append(f"{page.name} is stale: run scripts/field_tables.py")
    faults = stale + [f"no page has the table {name}" for name in sorted(unplaced)]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(write="--check" not in sys.argv))
