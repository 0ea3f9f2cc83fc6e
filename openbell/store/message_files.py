"""Shelves in files, for the messages that streams have sent."""

import re
from collections.abc import Callable
from weakref import WeakValueDictionary

from openbell.store.disk import Disk, File, scratch_file

_COPY_BYTES = 1 << 20


def history_name(number: int) -> str:
    return f"history-{number:06d}"


class DiskMessageFile:
    """It has no file until its first page. What is `staged` follows what the file `kept`."""

    def __init__(self, history: "DiskMessageStore", number: int, size: int) -> None:
        self.number = number
        self.size = size
        self.source: Disk | None = None  # where its file is, if a snapshot named it
        self._history = history
        self._file: File | None = None
        self._kept = size
        self._staged: File | None = None

    def put(self, page: bytes) -> int:
        place, disk = self.size, self._history.writable
        if disk is None:
            self._staged = self._staged or self._history.scratch()
            self._staged.write(place - self._kept, page)
        else:
            self._file = self._file or disk.open(history_name(self.number), writing=True)
            self._file.write(place, page)
        self.size += len(page)
        return place

    def get(self, place: int, size: int) -> bytes:
        if self._staged is not None and place >= self._kept:
            return self._staged.read(place - self._kept, size)
        if self._file is None:
            assert self.source is not None
            return self.source.open(history_name(self.number)).read(place, size)
        return self._file.read(place, size)

    def move_to(self, disk: Disk) -> None:
        if self.size:
            self._file = disk.open(history_name(self.number), writing=True)
            self._file.truncate(self._kept)
        if self._staged is not None:
            for at in range(0, self.size - self._kept, _COPY_BYTES):
                assert self._file is not None
                self._file.write(self._kept + at, self._staged.read(at, _COPY_BYTES))
            self._staged = None


class DiskMessageStore:
    """New pages go to scratch files until `move_to`, so a recovery that fails changes nothing."""

    def __init__(self, scratch: Callable[[], File] = scratch_file) -> None:
        self.scratch = scratch
        self.writable: Disk | None = None
        self.next_number = 1
        self._shelves: WeakValueDictionary[int, DiskMessageFile] = WeakValueDictionary()

    def new_file(self) -> DiskMessageFile:
        shelf = self._shelves[self.next_number] = DiskMessageFile(self, self.next_number, 0)
        self.next_number += 1
        return shelf

    def file(self, number: int) -> DiskMessageFile:
        return self._shelves[number]

    def in_use(self) -> set[int]:
        return set(self._shelves)

    def load(self, disk: Disk, sizes: dict[int, int]) -> list[DiskMessageFile]:
        """A snapshot's shelves, in place of any so far. Hold them until its streams do."""
        shelves = [DiskMessageFile(self, number, size) for number, size in sizes.items()]
        for shelf in shelves:
            shelf.source = disk  # not opened yet: format 1 may have thousands
        self._shelves = WeakValueDictionary({shelf.number: shelf for shelf in shelves})
        self.next_number = max(sizes) + 1
        return shelves

    def move_to(self, disk: Disk, kept: set[int]) -> None:
        """Files that the snapshot has not `kept` were made after it, and have been made again."""
        remove_history(disk, lambda number: number not in kept)
        for shelf in list(self._shelves.values()):
            shelf.move_to(disk)
        self.writable = disk


def remove_history(disk: Disk, unwanted: Callable[[int], bool]) -> None:
    for name in disk.names():
        if (found := re.fullmatch(r"history-(\d+)", name)) and unwanted(int(found[1])):
            disk.remove(name)
