"""The snapshot file."""

from contextlib import suppress
from typing import Any

import msgspec

from exchange.day import DAY_NS
from openbell.core import state
from openbell.core.wiring import Core
from openbell.errors import OpenbellError
from openbell.store.checkpoints import Checkpoints, journal_start
from openbell.store.disk import Disk, File, read_whole
from openbell.store.journal import JournalWriter, check_revision
from openbell.store.message_files import DiskMessageStore, history_name, remove_history
from openbell.store.records import HEADER_BYTES, header, payload_at

SNAPSHOT = "snapshot"
UNFINISHED = "snapshot.new"


def latest_start(disk: Disk) -> str | None:
    """The snapshot from which there is least to re-run, if there is any."""
    return SNAPSHOT if SNAPSHOT in disk.names() else journal_start(disk)


def load_snapshot(
    disk: Disk, name: str | None, core: Core, history: DiskMessageStore, check_history: bool = True
) -> tuple[int, set[int]]:
    """Gives the number of the batch that follows it, and those of its shelves."""
    if name is None:
        return 1, set()
    path = disk.path / name
    way_on = f"remove {path} to rebuild everything from the journal"
    if name != SNAPSHOT:
        way_on = f"restore it, or remove {path} to start from a later checkpoint if there is one"
    payload = payload_at(read_whole(disk, name), 0)
    if payload is None:
        raise OpenbellError(f"{path} is damaged: it fails its checksum; {way_on}")
    try:
        saved: dict[str, Any] = msgspec.msgpack.decode(payload)
        check_revision(state.revision_of(saved), path)
        shelves = history.load(disk, saved["shelves"])
        state.load(core, saved)
        damaged = [s for s in state.streams(core) if check_history and not s.is_intact()]
        if damaged:
            path = disk.path / history_name(damaged[0].file.number)
            raise OpenbellError(f"{path} is damaged: it fails its checksum; {way_on}")
        core.dispatcher.outbox.take_stock()
        return int(saved["next_batch"]), {shelf.number for shelf in shelves}
    except FileNotFoundError as error:
        raise OpenbellError(f"{error.filename} is missing; {way_on}") from None
    except (OSError, OpenbellError):
        raise
    except Exception as error:
        cause = f"{path} is not one that this release can load: {error!r}"
        raise OpenbellError(f"{cause}; {way_on}") from None


class Boundary(msgspec.Struct):
    """Where a snapshot is taken, and the files that it needs."""

    next_batch: int
    shelves: dict[int, int]
    relied_on: list[str]


def file_sizes(core: Core, history: DiskMessageStore) -> dict[int, int]:
    outbox = core.dispatcher.outbox
    used = [outbox.day_file, outbox.lasting_file, *(s.file for s in state.streams(core))]
    return {shelf.number: history.file(shelf.number).size for shelf in used}


def write_snapshot(disk: Disk, file: File, core: Core, boundary: Boundary) -> None:
    known = {"next_batch": boundary.next_batch, "shelves": boundary.shelves}
    payload = msgspec.msgpack.encode(known | state.dump(core))
    file.write(0, header(payload))
    file.write(HEADER_BYTES, payload)
    file.sync()
    for name in boundary.relied_on:
        disk.open(name).sync()
    disk.sync()


class Snapshot:
    """One in the making, of the core as it is now. It counts only once `finish` has named it."""

    def __init__(
        self,
        disk: Disk,
        core: Core,
        history: DiskMessageStore,
        journal: JournalWriter,
        checkpoints: Checkpoints,
    ) -> None:
        self.disk = disk
        self._core = core
        shelves = file_sizes(core, history)
        relied_on = [*(history_name(n) for n, size in shelves.items() if size), journal.name]
        self.boundary = Boundary(journal.number, shelves, relied_on)
        self._checkpoints = checkpoints
        self._day = core.exchange.day.now_ns // DAY_NS
        # A file that is still being read, as for MoldUDP64's last session, waits for the next.
        self._in_use = history.in_use()
        self._first_newer_file = history.next_number
        journal.start_file()

    def create(self) -> File:
        self.disk.remove(UNFINISHED)  # the child of a killed server may still be writing to it
        return self.disk.open(UNFINISHED, writing=True)

    def write(self, file: File) -> None:
        """Before the core's next batch."""
        write_snapshot(self.disk, file, self._core, self.boundary)

    def finish(self) -> int:
        """Gives its size."""
        disk = self.disk
        disk.rename(UNFINISHED, SNAPSHOT)
        disk.sync()
        self._checkpoints.offer(SNAPSHOT, self._day)
        needed = self._in_use | self._checkpoints.shelves()
        remove_history(disk, lambda n: n < self._first_newer_file and n not in needed)
        return disk.open(SNAPSHOT).size()

    def discard(self) -> None:
        with suppress(OSError):
            self.disk.remove(UNFINISHED)
