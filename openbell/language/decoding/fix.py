"""FIX messages, in a log or a TCP stream.

The server's parser drops what is framed wrongly. This one shows it and names the fault, since
that is often why someone is reading the log.
"""

import codecs
import re
from collections.abc import Iterator
from typing import Any

from openbell.language.decoding.files import Input, Warn
from openbell.language.decoding.message import Decoded, Where
from protocols.fix.dictionary.catalog import FIELDS
from protocols.fix.dictionary.layouts import MESSAGE_NAMES

BEGIN = re.compile(rb"8=FIXT?\.\d\.\d(\x01|\||\^A)")

_PREFIX_BYTES = 256
_MAX_MESSAGE_BYTES = 1 << 20
_SEPARATORS = (b"\x01", b"|", b"^A")
# An editor may have trimmed the last separator from a line.
_TRAILERS = {s: re.compile(re.escape(s) + rb"10=(\d{3}|\d*(?=\D))") for s in _SEPARATORS}
_LENGTHS = {s: re.compile(rb"9=(\d{1,9})" + re.escape(s)) for s in _SEPARATORS}
_FIELD = re.compile(r"(\d{1,9})=(.*)", re.DOTALL)
_LOG_TIME = re.compile(rb"\d{4}-?\d\d-?\d\d[-T ]\d\d:\d\d:\d\d([.,]\d+)?")


class FixScanner:
    """Finds messages in bytes that come in pieces, passing over whatever lies between them."""

    def __init__(self, warn: Warn) -> None:
        self._warn = warn
        self._data = b""

    def feed(self, more: bytes, where: Where) -> Iterator[Decoded]:
        data, at = self._data + more, 0
        while begin := BEGIN.search(data, at):
            trailer = _counted_trailer(data, begin)
            if trailer is None:
                following = BEGIN.search(data, begin.end())
                limit = following.start() if following else len(data)
                trailer = _TRAILERS[begin[1]].search(data, begin.start(), limit)
                if trailer is None:
                    if following is None and limit - begin.start() < _MAX_MESSAGE_BYTES:
                        break
                    self._warn("a FIX message is cut off before its CheckSum")
                    at = begin.end()
                    continue
            logged = _LOG_TIME.search(data[at : begin.start()].rpartition(b"\n")[2])
            place = {"logged": logged[0].decode()} if logged and not where else where
            yield _decode(place, data[begin.start() : trailer.end()], begin[1])
            at = trailer.end()
        self._data = data[max(at, (begin.start() if begin else len(data)) - _PREFIX_BYTES) :]

    def finish(self) -> None:
        if BEGIN.search(self._data) or re.search(rb"8=(F|FI|FIX[T.\d]*)?\Z", self._data):
            self._warn("the last FIX message is cut off")
        self._data = b""


def _counted_trailer(data: bytes, begin: re.Match[bytes]) -> re.Match[bytes] | None:
    """Find the CheckSum by BodyLength, since a data field may contain a false one."""
    length = _LENGTHS[begin[1]].match(data, begin.end())
    return length and _TRAILERS[begin[1]].match(data, length.end() + int(length[1]) - 1)


def _decode(where: Where, data: bytes, separator: bytes) -> Decoded:
    pairs: list[tuple[int, str]] = []
    parts = data.decode("latin-1").split(separator.decode())
    wire = ""  # as it was sent, with SOH
    for part in parts:
        if field := _FIELD.fullmatch(part):
            pairs.append((int(field[1]), field[2]))
            wire += "\x01" * bool(wire) + part
        else:  # the separator was within a value
            pairs[-1] = pairs[-1][0], pairs[-1][1] + separator.decode() + part
            wire += separator.decode() + part
    fields: dict[str, Any] = {}
    for tag, value in pairs:
        name = FIELDS[tag].name if tag in FIELDS else str(tag)
        if name not in fields:
            fields[name] = value
        elif isinstance(fields[name], list):
            fields[name].append(value)
        else:
            fields[name] = [fields[name], value]
    kind = next((value for tag, value in pairs if tag == 35), "")
    return Decoded(where, "fix", kind, MESSAGE_NAMES.get(kind, "Unknown"), fields, _fault(wire))


def _fault(wire: str) -> str:
    summed, _, checksum = wire.rpartition("10=")
    _, length, body = (summed + "\x01").split("\x01", 2)
    if length[:2] != "9=" or length[2:].lstrip("0") != str(len(body) - 1):
        return f"BodyLength should be {len(body) - 1}"
    due = f"{sum(summed.encode('latin-1')) % 256:03}"
    return "" if checksum == due else f"CheckSum should be {due}"


def _encoding(start: bytes) -> str:
    """Windows shells save what they redirect as UTF-16."""
    return "utf-16" if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "latin-1"


def is_fix_log(start: bytes) -> bool:
    return bool(BEGIN.search(start.decode(_encoding(start), "replace").encode()))


def read_fix_log(source: Input) -> Iterator[Decoded]:
    scanner = FixScanner(source.warn)
    text = codecs.getincrementaldecoder(_encoding(source.peek(2)))("replace")
    while chunk := source.read():
        yield from scanner.feed(text.decode(chunk).encode("latin-1", "replace"), {})
    scanner.finish()
