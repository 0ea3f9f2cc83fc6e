"""All that the store asks of a file system, so that a simulation can supply one that crashes."""

import fcntl
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO, Protocol, TypeVar

from openbell.errors import OpenbellError

T = TypeVar("T")

_LOCK_PATIENCE_S = 0.5  # a server that was just killed may take a moment to let go


class File(Protocol):
    """Closed when the last reference to it goes. Every failure is an OSError."""

    def size(self) -> int: ...

    def read(self, offset: int, size: int) -> bytes: ...

    def write(self, offset: int, data: bytes) -> None: ...

    def truncate(self, size: int) -> None: ...

    def sync(self) -> None: ...


class Disk(Protocol):
    """One folder."""

    path: Path

    def lock(self) -> None:
        """Make the folder if need be, and hold it until `unlock` or the end of the process."""

    def unlock(self) -> None: ...

    def names(self) -> list[str]: ...

    def open(self, name: str, writing: bool = False) -> File:
        """Writing makes the file if there is none."""

    def scratch(self) -> File:
        """A file outside the folder, with no name, so that nothing is ever left of it."""

    def rename(self, name: str, new_name: str) -> None: ...

    def remove(self, name: str) -> None: ...

    def sync(self) -> None:
        """Make the folder's names outlast a power cut."""


class OsFile:
    def __init__(self, opened: BinaryIO, name: str) -> None:
        self._opened = opened
        self._name = name
        self.descriptor = opened.fileno()

    def __del__(self) -> None:
        self._opened.close()

    def _call(self, function: Callable[..., T], *arguments: object) -> T:
        try:
            return function(self.descriptor, *arguments)
        except OSError as error:
            error.filename = self._name
            raise

    def size(self) -> int:
        return os.fstat(self.descriptor).st_size

    def read(self, offset: int, size: int) -> bytes:
        data = self._call(os.pread, size, offset)
        if 0 < len(data) < size:
            data += self.read(offset + len(data), size - len(data))
        return data

    def write(self, offset: int, data: bytes) -> None:
        done = self._call(os.pwrite, data, offset)
        while done < len(data):
            done += self._call(os.pwrite, memoryview(data)[done:], offset + done)

    def truncate(self, size: int) -> None:
        self._call(os.ftruncate, size)

    def sync(self) -> None:
        if hasattr(fcntl, "F_FULLFSYNC"):  # on macOS, fsync stops at the drive's cache
            self._call(fcntl.fcntl, fcntl.F_FULLFSYNC)
        else:
            self._call(os.fdatasync)


def scratch_file() -> File:
    name = f"a temporary file in {tempfile.gettempdir()}"
    return OsFile(tempfile.TemporaryFile(buffering=0), name)


class OsDisk:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock: int | None = None

    def lock(self) -> None:
        if self.path.exists() and not self.path.is_dir():
            raise OpenbellError(f"{self.path} is a file, not a directory")
        self.path.mkdir(parents=True, exist_ok=True)
        self._lock = os.open(self.path, os.O_RDONLY)
        deadline_s = time.monotonic() + _LOCK_PATIENCE_S
        while True:
            try:
                return fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                if time.monotonic() > deadline_s:
                    raise OpenbellError(f"{self.path} is in use by another server") from None
                time.sleep(0.02)

    def unlock(self) -> None:
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None

    def names(self) -> list[str]:
        return sorted(os.listdir(self.path))

    def open(self, name: str, writing: bool = False) -> File:
        path = self.path / name
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT if writing else os.O_RDONLY, 0o600)
        return OsFile(os.fdopen(descriptor, "rb", buffering=0), str(path))

    def scratch(self) -> File:
        return scratch_file()

    def rename(self, name: str, new_name: str) -> None:
        (self.path / name).replace(self.path / new_name)

    def remove(self, name: str) -> None:
        (self.path / name).unlink(missing_ok=True)

    def sync(self) -> None:
        descriptor = os.open(self.path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def read_whole(disk: Disk, name: str) -> bytes:
    file = disk.open(name)
    return file.read(0, file.size())


def explain(error: OSError) -> str:
    return f"{error.filename}: {error.strerror}" if error.filename else str(error.strerror)
