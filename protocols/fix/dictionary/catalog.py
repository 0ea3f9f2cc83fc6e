"""The tag lists and layouts, put together for each version."""

import re
from collections.abc import Iterator
from typing import Final

from protocols.fix.dialects import TABLES
from protocols.fix.dictionary.field import Field
from protocols.fix.dictionary.layouts import BODIES, HEADERS, MESSAGE_TYPES, TRAILER
from protocols.fix.dictionary.standard_tags import DEFINED_TAGS, STANDARD_FIELDS
from protocols.fix.dictionary.venue_tags import VENUE_FIELDS
from protocols.fix.values import VERSIONS


def _fields() -> dict[int, Field]:
    """One dictionary serves every venue, so no two dialects may add the same tag or name."""
    fields: dict[int, Field] = {}
    by_name: dict[str, Field] = {}
    for field in STANDARD_FIELDS + VENUE_FIELDS:
        if (other := fields.get(field.tag) or by_name.get(field.name)) is not None:
            raise ValueError(
                f"FIX tags {other.name} ({other.tag}) and {field.name} ({field.tag}) clash;"
                " a dialect's rows can use another dialect's tag without adding it again"
            )
        fields[field.tag] = by_name[field.name] = field
    for table in TABLES:
        for tag, code in table.codes():
            fields[tag].allow(code)
    return fields


FIELDS: Final = _fields()


class Layout:
    """The tags of a header, a body, a trailer, or one entry of a repeating group."""

    def __init__(self) -> None:
        self.tags: list[int] = []
        self.required: list[int] = []
        self.groups: dict[int, Layout] = {}  # by the tag that counts the entries


def _layout(text: str) -> Layout:
    return _read_layout(iter(re.findall(r"\d+|\S", text)))


def _read_layout(tokens: Iterator[str]) -> Layout:
    layout = Layout()
    for token in tokens:
        if token == "]":
            break
        if token == "[":
            layout.groups[layout.tags[-1]] = _read_layout(tokens)
        elif token == "!":
            layout.required.append(layout.tags[-1])
        else:
            layout.tags.append(int(token))
    return layout


class Dictionary:
    def __init__(self, version: str) -> None:
        self.version = version
        self.defined_tags = DEFINED_TAGS[version]
        self.header = _layout(HEADERS[version])
        self.trailer = _layout(TRAILER)
        self.bodies = {msg_type: _layout(text) for msg_type, text in BODIES[version].items()}
        for msg_type, body in self.bodies.items():
            body.tags += [field.tag for field in VENUE_FIELDS if msg_type in field.on]

    def is_message_type(self, msg_type: str) -> bool:
        return (
            msg_type in MESSAGE_TYPES[self.version]
            or msg_type in self.bodies
            or msg_type.startswith("U")
        )


DICTIONARIES: Final = {version: Dictionary(version) for version in VERSIONS}


def tag_name(tag: int) -> str:
    """A tag as an error message shows it."""
    return f"{FIELDS[tag].name} ({tag})" if tag in FIELDS else f"tag {tag}"
