"""The snapshot file."""

from contextlib import suppress
from typing import Any

import msgspec

from openbell.core import state
from openbell.core.wiring import Core
from openbell.errors import OpenbellError
from openbell.store.checkpoints import Checkpoints, journal_start
from openbell.store.disk import Disk, File, read_whole
from openbell.store.journal import JournalWriter, check_revision
from openbell.store.message_files import DiskMessageStore, message_file_name, remove_message_files
from openbell.store.records import HEADER_BYTES, header, payload_at

SNAPSHOT = "snapshot"
UNFINISHED = "snapshot.new"


def latest_start(disk: Disk) -> str | None:
    """The snapshot from which there is least to re-run, if there is any."""
    return SNAPSHOT if SNAPSHOT in disk.names() else journal_start(disk)


def load_snapshot(
    disk: Disk,
    name: str | None,
    core: Core,
    messages: DiskMessageStore,
    check_messages: bool = True,
) -> tuple[int, set[int]]:
    """Gives the number of the batch that follows it, and those of its message files."""
    if name is None:
        return 1, set()
    path = disk.path / name
    remedy = f"remove {path} to rebuild everything from the journal"
    if name != SNAPSHOT:
        remedy = f"restore it, or remove {path} to start from a later checkpoint if there is one"
    payload = payload_at(read_whole(disk, name), 0)
    if payload is None:
        raise OpenbellError(f"{path} is damaged: it fails its checksum; {remedy}")
    try:
        saved: dict[str, Any] = msgspec.msgpack.decode(payload)
        check_revision(state.revision_of(saved), path)
        files = messages.load(disk, saved["shelves"])
        state.load(core, saved)
        damaged = [s for s in state.streams(core) if check_messages and not s.is_intact()]
        if damaged:
            path = disk.path / message_file_name(damaged[0].file.number)
            raise OpenbellError(f"{path} is damaged: it fails its checksum; {remedy}")
        state.finish_load(core)
        return int(saved["next_batch"]), {file.number for file in files}
    except FileNotFoundError as error:
        raise OpenbellError(f"{error.filename} is missing; {remedy}") from None
    except (OSError, OpenbellError):
        raise
    except Exception as error:
        cause = f"{path} is not one that this release can load: {error!r}"
        raise OpenbellError(f"{cause}; {remedy}") from None


class Boundary(msgspec.Struct):
    """The place in the journal at which a snapshot is taken, and the files that it needs."""

    next_batch: int
    file_sizes: dict[int, int]  # of the message files, by number
    relied_on: list[str]  # the files that must be on disk before the snapshot counts


def write_snapshot(disk: Disk, file: File, core: Core, boundary: Boundary) -> None:
    known = {"next_batch": boundary.next_batch, "shelves": boundary.file_sizes}
    payload = msgspec.msgpack.encode(known | state.dump(core))
    file.write(0, header(payload))
    file.write(HEADER_BYTES, payload)
    file.sync()
    for name in boundary.relied_on:
        disk.open(name).sync()
    disk.sync()


class Snapshot:
    """A snapshot of the core as it is now. It counts only once `finish` has renamed it."""

    def __init__(
        self,
        disk: Disk,
        core: Core,
        messages: DiskMessageStore,
        journal: JournalWriter,
        checkpoints: Checkpoints,
    ) -> None:
        self.disk = disk
        self._core = core
        sizes = state.message_file_sizes(core)
        relied_on = [*(message_file_name(n) for n, size in sizes.items() if size), journal.name]
        self.boundary = Boundary(journal.number, sizes, relied_on)
        self._checkpoints = checkpoints
        self._day = state.market_day(core)
        # A file that is still being read, as for MoldUDP64's last session, waits for the next.
        self._in_use = messages.in_use()
        self._first_newer_file = messages.next_number
        journal.start_file()

    def create(self) -> File:
        self.disk.remove(UNFINISHED)  # the child of a killed server may still be writing to it
        return self.disk.open(UNFINISHED, writing=True)

    def write(self, file: File) -> None:
        """Call it before the core's next batch."""
        write_snapshot(self.disk, file, self._core, self.boundary)

    def finish(self) -> int:
        """Gives its size."""
        disk = self.disk
        disk.rename(UNFINISHED, SNAPSHOT)
        disk.sync()
        self._checkpoints.offer(SNAPSHOT, self._day)
        needed = self._in_use | self._checkpoints.message_files()
        remove_message_files(disk, lambda n: n < self._first_newer_file and n not in needed)
        return disk.open(SNAPSHOT).size()

    def discard(self) -> None:
        with suppress(OSError):
            self.disk.remove(UNFINISHED)
