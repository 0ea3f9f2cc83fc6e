"""A file of any size, gzipped or not, and the records of an ITCH day file."""

import gzip
import io
import os
import re
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from openbell.errors import OpenbellError
from protocols.schemas import codec
from protocols.schemas.itch50 import decode_itch

Warn = Callable[[str], None]

_CHUNK_BYTES = 1 << 16
_MAX_RECORD_BYTES = 1024
_SHAPES = [(codec.size(cls), cls.TYPE) for cls in decode_itch.classes]
_ITCH_RECORD = b"|".join(
    re.escape(n.to_bytes(2) + kind) + b".{%d}" % (n - 1) for n, kind in _SHAPES
)
_TWO_RECORDS = re.compile(b"(?:%b){2}" % _ITCH_RECORD, re.DOTALL)
_ONE_RECORD = re.compile(_ITCH_RECORD, re.DOTALL)
_TWO_RECORDS_BYTES = 2 * (2 + max(_SHAPES)[0])


class Input:
    """A file to read, gzipped or not. Damaged gzip data ends it early, with a warning."""

    def __init__(self, path: Path, warn: Warn) -> None:
        self.path = path
        self.warn = warn
        self._buffer = b""
        self._at = 0
        self._ended = False
        try:
            self._file = path.open("rb")
            zipped = self._file.peek(2)[:2] == b"\x1f\x8b"
        except OSError as error:
            raise OpenbellError(f"cannot read {path}: {error.strerror}") from None
        self._stream: io.BufferedIOBase = gzip.open(self._file) if zipped else self._file  # noqa: SIM115

    def close(self) -> None:
        self._file.close()

    def fraction_read(self) -> float:
        """From 0 to 1, of the size on disk. A pipe has no size, and stays at 0."""
        size = os.fstat(self._file.fileno()).st_size
        return min(1.0, self._file.tell() / size) if size and self._file.seekable() else 0.0

    def peek(self, size: int) -> bytes:
        while len(self._buffer) - self._at < size and (chunk := self._next_chunk()):
            self._buffer, self._at = self._buffer[self._at :] + chunk, 0
        return self._buffer[self._at : self._at + size]

    def read(self, size: int = _CHUNK_BYTES) -> bytes:
        """Returns fewer than `size` bytes only at the end of the file."""
        data = self.peek(size)
        self._at += len(data)
        return data

    def _next_chunk(self) -> bytes:
        if self._ended:
            return b""
        try:
            return self._stream.read1(_CHUNK_BYTES)
        except EOFError:
            self.warn("the gzip data is cut off")
        except (gzip.BadGzipFile, zlib.error) as error:
            self.warn(f"the gzip data is damaged: {error}")
        except OSError as error:
            self.warn(f"reading stopped: {error.strerror}")
        self._ended = True
        return b""


def is_day_file(start: bytes) -> bool:
    """Looks at a few records, since the first may be of a message type that we do not know."""
    at = 0
    for _ in range(4):
        if _ONE_RECORD.match(start, at):
            return True
        length = int.from_bytes(start[at : at + 2])
        if length > _MAX_RECORD_BYTES:
            return False
        at += 2 + length
    return start.startswith(b"\x00\x0cS")


def day_records(source: Input) -> Iterator[bytes]:
    """Each message. Damaged bytes are skipped with a warning, up to the next valid records."""
    data, at, offset = b"", 0, 0  # the offset is that of data[0], once unzipped
    lost_at = -1
    while chunk := source.read():
        data, at, offset = data[at:] + chunk, 0, offset + at
        size = len(data)
        while at + 3 <= size:
            if lost_at >= 0:
                found = _TWO_RECORDS.search(data, at)
                if found is None:
                    at = max(at, size - _TWO_RECORDS_BYTES)
                    break
                at = found.start()
                source.warn(f"damaged at byte {lost_at:,}: skipped {offset + at - lost_at:,} bytes")
                lost_at = -1
            length = data[at] << 8 | data[at + 1]
            end = at + 2 + length
            if not length:  # the format's end of session
                at = end
            elif length > _MAX_RECORD_BYTES or not 32 < data[at + 2] < 127:
                lost_at = offset + at
            elif end > size:
                break
            else:
                yield data[at + 2 : end]
                at = end
    if lost_at >= 0:
        source.warn(f"damaged at byte {lost_at:,}: no message follows")
    elif data[at:] not in (b"", b"\x00\x00"):
        source.warn(f"cut off in the middle of the message at byte {offset + at:,}")
