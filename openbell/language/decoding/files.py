"""A file of any size, gzipped or not, read once from start to end."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from openbell.errors import OpenbellError
from openbell.language.decoding.unzip import MAGIC, UnzipError, unzipped

Warn = Callable[[str], None]

_CHUNK_BYTES = 1 << 16


class Input:
    """A file to read, gzipped or not. Damaged gzip data ends it early, with a warning."""

    def __init__(self, path: Path, warn: Warn) -> None:
        self.path = path
        self.warn = warn
        self.on_read: Callable[[], None] = lambda: None
        self.offset = 0  # of the next byte to be read, once unzipped
        self._buffer = b""
        self._at = 0
        self._ended = False
        try:
            self._file = path.open("rb")
            zipped = self._file.peek(2)[:2] == MAGIC
        except OSError as error:
            raise OpenbellError(f"cannot read {path}: {error.strerror}") from None
        plain = iter(partial(self._file.read1, _CHUNK_BYTES), b"")
        self._chunks = unzipped(self._file) if zipped else plain

    def close(self) -> None:
        self._file.close()

    def fraction_read(self) -> float:
        """From 0 to 1, of the size on disk. A pipe has no size, and stays at 0."""
        size = os.fstat(self._file.fileno()).st_size
        return min(1.0, self._file.tell() / size) if size and self._file.seekable() else 0.0

    def peek(self, size: int) -> bytes:
        if (lacking := size - (len(self._buffer) - self._at)) > 0:
            chunks = [self._buffer[self._at :]]
            while lacking > 0 and (chunk := self._next_chunk()):
                chunks.append(chunk)
                lacking -= len(chunk)
            self._buffer, self._at = b"".join(chunks), 0
        return self._buffer[self._at : self._at + size]

    def read(self, size: int = _CHUNK_BYTES) -> bytes:
        """Returns fewer than `size` bytes only at the end of the file."""
        data = self.peek(size)
        self._at += len(data)
        self.offset += len(data)
        return data

    def _next_chunk(self) -> bytes:
        if self._ended:
            return b""
        self.on_read()
        try:
            return next(self._chunks, b"")
        except UnzipError as error:
            self.warn(str(error))
        except OSError as error:
            self.warn(f"reading stopped: {error.strerror}")
        self._ended = True
        return b""
