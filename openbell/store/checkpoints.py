"""Checkpoints: snapshots that are kept, so that the journal before them can go.

`checkpoint-N` is the state before batch N. There is one for each date of the market's clock.
"""

import re
from typing import NamedTuple

import msgspec

from exchange.day import DAY_NS
from openbell.store.disk import Disk, read_whole
from openbell.store.journal import journal_name, journal_names
from openbell.store.records import payload_at

_UNFINISHED = "checkpoint.new"


class Checkpoint(NamedTuple):
    name: str
    next_batch: int
    day: int
    message_files: frozenset[int]


class _Clock(msgspec.Struct):
    now_ns: int


class _Summary(msgspec.Struct):
    next_batch: int
    shelves: dict[int, int]  # the stored name of the message files' sizes
    exchange: _Clock


def checkpoint_names(disk: Disk) -> list[str]:
    return [name for name in disk.names() if re.fullmatch(r"checkpoint-\d{12}", name)]


def journal_start(disk: Disk) -> str | None:
    """The checkpoint from which the journal runs, or None if it runs from the first batch."""
    names = checkpoint_names(disk)
    return names[0] if names and journal_name(1) not in disk.names() else None


def _summarise(data: bytes) -> Checkpoint | None:
    try:
        found = msgspec.msgpack.decode(payload_at(data, 0) or b"", type=_Summary)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        return None
    name = f"checkpoint-{found.next_batch:012d}"
    day = found.exchange.now_ns // DAY_NS
    return Checkpoint(name, found.next_batch, day, frozenset(found.shelves))


class Checkpoints:
    """With `days` of None it makes none, and removes nothing."""

    def __init__(self, disk: Disk, days: int | None) -> None:
        self._disk = disk
        self._days = days
        read = [_summarise(read_whole(disk, name)) for name in checkpoint_names(disk)]
        self._kept = [each for each in read if each is not None]

    def message_files(self) -> set[int]:
        """The numbers of those that must stay."""
        return {number for each in self._kept for number in each.message_files}

    def wants(self, day: int) -> bool:
        """Whether this date has none yet."""
        return self._days is not None and (not self._kept or self._kept[-1].day != day)

    def drop_from(self, batch: int) -> None:
        """A re-run from `batch` remakes only the files in use, so later checkpoints must go."""
        while self._kept and self._kept[-1].next_batch > batch:
            self._disk.remove(self._kept.pop().name)
            self._disk.sync()

    def offer(self, snapshot_name: str, day: int) -> None:
        """Keep a copy of a finished snapshot if one is due, and remove what that makes too old."""
        if self._days is None:
            return
        if self._days == 0 or self.wants(day):
            self._keep(read_whole(self._disk, snapshot_name))
        if len(self._kept) > self._days:
            self._kept = self._kept[-1 - self._days :]
            self._remove_before(self._kept[0])

    def _keep(self, data: bytes) -> None:
        disk, checkpoint = self._disk, _summarise(data)
        if checkpoint is None:
            raise OSError(0, "the snapshot does not read back as it was written")
        file = disk.open(_UNFINISHED, writing=True)
        file.truncate(0)
        file.write(0, data)
        file.sync()
        disk.rename(_UNFINISHED, checkpoint.name)
        disk.sync()
        self._kept = [*(each for each in self._kept if each.name != checkpoint.name), checkpoint]

    def _remove_before(self, first: Checkpoint) -> None:
        """In this order, whatever a crash leaves still has a whole journal after its start."""
        disk = self._disk
        checkpoints = [name for name in checkpoint_names(disk) if name < first.name]
        journals = [name for name in journal_names(disk) if name < journal_name(first.next_batch)]
        for names in (checkpoints, journals[:1], journals[1:]):
            for name in names:
                disk.remove(name)
            if names:
                disk.sync()
