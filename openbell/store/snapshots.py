"""The snapshot file. A forked child writes it, so matching goes on meanwhile."""

import gc
import logging
import os
import signal
import warnings
from contextlib import suppress
from typing import Any

import msgspec

from openbell.errors import OpenbellError
from openbell.server.core import Core
from openbell.store import state
from openbell.store.disk import Disk, OsFile, read_whole
from openbell.store.history import History, history_name, remove_history
from openbell.store.journal import JournalWriter
from openbell.store.records import HEADER_BYTES, header, payload_at

log = logging.getLogger("openbell")

SNAPSHOT = "snapshot"
UNFINISHED = "snapshot.new"
_CHILD_BUG = 255  # any other exit status is an errno


def load_snapshot(disk: Disk, core: Core, history: History) -> tuple[int, set[int]]:
    """Gives the number of the batch that follows it, and those of its shelves."""
    way_on = f"remove {disk.path / SNAPSHOT} to rebuild everything from the journal"
    payload = payload_at(read_whole(disk, SNAPSHOT), 0)
    if payload is None:
        raise OpenbellError(f"{disk.path / SNAPSHOT} is damaged: it fails its checksum; {way_on}")
    try:
        saved: dict[str, Any] = msgspec.msgpack.decode(payload)
        shelves = history.load(disk, saved["shelves"])
        state.load(core, saved)
        damaged = [stream for stream in state.streams(core) if not stream.is_intact()]
        next_batch = int(saved["next_batch"])
    except FileNotFoundError as error:
        raise OpenbellError(f"{error.filename} is missing; {way_on}") from None
    except OSError:
        raise
    except Exception as error:
        cause = f"{disk.path / SNAPSHOT} is not one that this release can load: {error!r}"
        raise OpenbellError(f"{cause}; {way_on}") from None
    if damaged:
        path = disk.path / history_name(damaged[0].shelf.number)
        raise OpenbellError(f"{path} is damaged: it fails its checksum; {way_on}")
    return next_batch, {shelf.number for shelf in shelves}


class Snapshot:
    """One in the making, of the core as it is now. It counts only once `finish` has named it."""

    def __init__(self, disk: Disk, core: Core, history: History, journal: JournalWriter) -> None:
        self._disk = disk
        self._core = core
        outbox = core.switchboard.outbox
        used = [outbox.day_shelf, outbox.lasting_shelf, *(s.shelf for s in state.streams(core))]
        self._shelves = {shelf.number: history.shelf(shelf.number).size for shelf in used}
        self._first_newer_shelf = history.next_number
        self._relied_on = [history_name(n) for n, size in self._shelves.items() if size]
        self._relied_on.append(journal.name)
        self._next_batch = journal.number
        self._child = 0
        journal.start_file()
        disk.remove(UNFINISHED)  # the child of a killed server may still be writing to it
        self.file = disk.open(UNFINISHED, writing=True)

    def write(self) -> None:
        places = {"next_batch": self._next_batch, "shelves": self._shelves}
        payload = msgspec.msgpack.encode(places | state.dump(self._core))
        self.file.write(0, header(payload))
        self.file.write(HEADER_BYTES, payload)
        self.file.sync()
        for name in self._relied_on:
            self._disk.open(name).sync()
        self._disk.sync()

    def start(self) -> None:
        """Write it in the background, if the file is a real one."""
        if not isinstance(self.file, OsFile):
            self.write()
            return
        with warnings.catch_warnings(action="ignore"):  # of other threads, which it will not need
            self._child = os.fork()
        if not self._child:
            self._write_as_child(self.file.descriptor)

    def _write_as_child(self, descriptor: int) -> None:
        status = _CHILD_BUG
        try:
            gc.disable()
            signal.set_wakeup_fd(-1)
            # The ports and the lock must go with the server, however it ends.
            os.closerange(3, descriptor)
            os.closerange(descriptor + 1, os.sysconf("SC_OPEN_MAX"))
            os.nice(5)
            self.write()
            status = 0
        except OSError as error:
            status = error.errno or _CHILD_BUG
        except Exception:
            log.exception("while writing a snapshot")
        finally:
            os._exit(status)

    def is_written(self) -> bool:
        """Raises OSError if it never will be."""
        if self._child:
            pid, status = os.waitpid(self._child, os.WNOHANG)
            if not pid:
                return False
            self._child, code = 0, os.waitstatus_to_exitcode(status)
            if code:
                cause = os.strerror(code) if 0 < code < _CHILD_BUG else "its writer failed"
                raise OSError(code, cause, str(self._disk.path / UNFINISHED))
        return True

    def finish(self) -> None:
        self._disk.rename(UNFINISHED, SNAPSHOT)
        self._disk.sync()
        remove_history(self._disk, lambda n: n < self._first_newer_shelf and n not in self._shelves)

    def abandon(self) -> None:
        with suppress(OSError):
            if self._child:
                os.kill(self._child, signal.SIGKILL)
                os.waitpid(self._child, 0)
        with suppress(OSError):
            self._disk.remove(UNFINISHED)
