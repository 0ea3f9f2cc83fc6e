"""A process that makes a running server's next snapshot, from its last one and the journal.

Its arguments are the directory and the descriptor to write to, which is all that it writes. It
reads a `Boundary` as one line, and ends as soon as its standard input does.
"""

import gc
import logging
import os
import sys
from pathlib import Path
from threading import Thread

import msgspec

from openbell.core import state
from openbell.core.recovery.rerun import bare_settings, first_core
from openbell.errors import OpenbellError
from openbell.store.disk import File, OsDisk, OsFile, explain
from openbell.store.journal import JournalReader
from openbell.store.message_files import DiskMessageStore
from openbell.store.origin import read_origin
from openbell.store.rerun import rerun
from openbell.store.snapshots import (
    UNFINISHED,
    Boundary,
    latest_start,
    load_snapshot,
    write_snapshot,
)


class _ComparingFile(OsFile):
    def write(self, offset: int, data: bytes) -> None:
        if self.read(offset, len(data)) != data:
            raise OpenbellError(f"{self._name} differs from the re-run at byte {offset}")


class _ComparingDisk(OsDisk):
    """The server has written the message files already, so a write only compares."""

    def __init__(self, path: Path, boundary: Boundary) -> None:
        super().__init__(path)
        self._relied_on = boundary.relied_on

    def open(self, name: str, writing: bool = False) -> File:
        path = self.path / name
        if writing and name not in self._relied_on and not path.exists():
            return self.scratch()  # its streams ended, and then a restart removed it
        return _ComparingFile(path.open("rb", buffering=0), str(path))


def follow(path: Path, boundary: Boundary, file: File) -> None:
    disk, messages = _ComparingDisk(path, boundary), DiskMessageStore()
    messages.writable = disk
    origin = read_origin(disk)
    core = first_core(origin, bare_settings(origin), messages)
    # To read every sent message each time would make every snapshot slower than the last.
    first, _ = load_snapshot(disk, latest_start(disk), core, messages, check_messages=False)
    reader = JournalReader(disk, first, until=boundary.next_batch)
    rerun(core, reader)
    if reader.number != boundary.next_batch:
        raise OpenbellError(f"the journal does not end before batch {boundary.next_batch}")
    if state.message_file_sizes(core) != boundary.file_sizes:
        raise OpenbellError("the re-run's history is not the size of the server's")
    write_snapshot(disk, file, core, boundary)


def _end_with_server() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def main() -> None:
    gc.disable()
    logging.disable()
    path, descriptor = Path(sys.argv[1]), int(sys.argv[2])
    boundary = msgspec.json.decode(sys.stdin.buffer.readline(), type=Boundary)
    Thread(target=_end_with_server, daemon=True).start()
    file = OsFile(os.fdopen(descriptor, "rb", buffering=0), str(path / UNFINISHED))
    try:
        follow(path, boundary, file)
    except (OpenbellError, OSError) as error:
        sys.exit(explain(error) if isinstance(error, OSError) else str(error))
    os._exit(0)  # without freeing millions of objects one by one


if __name__ == "__main__":
    main()
