"""Streams: sequenced messages that outlive a connection.

A *stream* is all the messages of one session, numbered from 1. A connection only has a `Reader`, a
position in it, so a replay is the same code as live traffic.

- A *record* is a 2-byte length and that many bytes. That is the shape of both a SoupBinTCP packet
  and a MoldUDP64 block, so stored bytes go to the wire as they are.
- The *tail* is the newest records, in memory. When it is full it becomes a *page* in a message file
  that many streams share.
- A *lasting* stream outlives the trading day, as a FIX session's does. Its oldest records can
  *expire*, and the rest keep their numbers and offsets.
- A record is *appended* during a batch, *sealed* when the batch ends, and *released* once the
  batch is in the journal.

Invariants:

- expired <= released <= sealed <= count.
- A reader gets only released records, and is never among the expired ones.
- A record never changes, and never spans two pages.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from typing import Any, Final
from zlib import crc32

from librt.strings import BytesWriter
from mypy_extensions import i64

from protocols.fields import read_u16
from protocols.message_store import MemoryMessageFile, MemoryMessageStore, MessageFile, MessageStore

PAGE_BYTES: Final = 16_384
_CHECKED_RECORDS: Final = 32  # between looks at the size of a page, within a batch
_READ_RECORDS: Final = 2048  # or so at a time, so that a long replay takes turns with matching
_LEAST_UNUSED_BYTES: Final = 262_144  # on the lasting file, before it is worth replacing


class Outbox:
    """Seals and releases all the streams of a batch together, and gives them their files."""

    def __init__(self, store: MessageStore | None = None) -> None:
        self.store: MessageStore = store or MemoryMessageStore()
        self.checksums = False  # whether streams keep one, which only a journal needs
        # For finding a trade's report: the latest match number, and the latest reported in full.
        self.matches_made: i64 = 0
        self.matches_reported: i64 = 0
        self.waiting: list[Stream] = []
        self.sealed: list[Stream] = []
        self.day_file = self.store.new_file()
        self.lasting_file = self.store.new_file()  # for streams that outlive their day
        self.lasting: dict[Stream, None] = {}
        self._unused_bytes = 0  # of the lasting file

    def start_day(self) -> None:
        """New streams get a new file, so that the old one can go when its streams do."""
        self.day_file = self.store.new_file()

    def drop(self, stream: "Stream") -> None:
        """A lasting stream is over. Whoever is still reading it keeps its file."""
        del self.lasting[stream]
        self.add_unused(stream.stored_bytes)

    def add_unused(self, size_bytes: int) -> None:
        """Once half of the lasting file is unused, copying the rest costs less than it frees."""
        self._unused_bytes += size_bytes
        if self._unused_bytes >= max(_LEAST_UNUSED_BYTES, self.lasting_file.size // 2):
            self._compact()

    def count_unused(self) -> None:
        """After a snapshot is loaded. One of format 1 has a lasting file for each session."""
        if any(stream.file is not self.lasting_file for stream in self.lasting):
            self._compact()
        else:
            used_bytes = sum([stream.stored_bytes for stream in self.lasting])
            self._unused_bytes = 0
            self.add_unused(self.lasting_file.size - used_bytes)

    def _compact(self) -> None:
        self.lasting_file, self._unused_bytes = self.store.new_file(), 0
        for stream in self.lasting:
            stream.move_to(self.lasting_file)

    def seal(self) -> int:
        """End a batch. Gives the sum of the checksums of the streams that it changed."""
        total = 0
        for stream in self.waiting:
            total += stream.seal()
            self.sealed.append(stream)
        self.waiting.clear()
        return total & 0xFFFF_FFFF

    def release_sealed(self) -> None:
        streams, self.sealed = self.sealed, []
        for stream in streams:
            stream.release()

    def release(self) -> None:
        while self.waiting or self.sealed:
            self.seal()
            self.release_sealed()


class Stream:
    """One session's records. An offset counts bytes from the start of record 1."""

    def __init__(self, session: str, outbox: Outbox, lasting: bool = False) -> None:
        self.session = session
        self.count = 0
        self.released = 0
        self.ended = False
        # The list is replaced and never changed in place, since a reader may close when woken.
        self.readers: list[Reader] = []
        self.file: MessageFile = outbox.lasting_file if lasting else outbox.day_file
        self._outbox = outbox
        self._in_batch = False
        self._next_check = 0  # the count at which to join a batch, or to see if the page is full
        self._sealed = 0
        self._sealed_size = 0
        self._released_size = 0
        # For each page and then for the tail: its first record's number, and its offset.
        self._firsts = [1]
        self._starts = [0]
        self._positions: list[int] = []  # of each page in the file
        # The outbox's match numbers as each page ended; none for those loaded from a snapshot.
        self._matches_made: list[int] = []
        self._matches_reported: list[int] = []
        # A BytesWriter can only be read whole, so it holds only the records not yet in the tail.
        self._writer = BytesWriter()
        self._tail: list[bytes] = []  # in pieces, until someone reads it
        self._tail_start: i64 = 0
        self._tail_end: i64 = 0
        self._checksum = 0  # CRC-32, to the end of the tail
        self._expired_checksum = 0  # the same, to the first record that is kept
        if lasting:
            outbox.lasting[self] = None

    @property
    def expired(self) -> int:
        """How many records are no longer kept."""
        return self._firsts[0] - 1

    @property
    def stored_bytes(self) -> int:
        return self._starts[-1] - self._starts[0]

    @property
    def _size(self) -> i64:
        return self._tail_end + len(self._writer)

    def append(self, record: bytes) -> None:
        self.next_record().write(record)

    def extend(self, records: bytes, count: int) -> None:
        """Append `count` whole records, which is at least one."""
        self.append(records)
        self.count += count - 1

    def next_record(self) -> BytesWriter:
        """Where the caller is to write one whole record, at once."""
        if self.count >= self._next_check:
            self._check_room()
        self.count += 1
        return self._writer

    def _check_room(self) -> None:
        self._next_check = self.count + _CHECKED_RECORDS
        if not self._in_batch:
            self._join_batch()
        elif len(self._writer) >= 4 * PAGE_BYTES:
            self._write_page()

    def end(self) -> None:
        self.ended = True
        if not self._in_batch:
            self._join_batch()

    def _join_batch(self) -> None:
        self._in_batch = True
        self._outbox.waiting.append(self)
        # A page is best ended between batches: a reader who keeps up then gets each in one piece.
        if self._tail_end - self._tail_start >= PAGE_BYTES:
            self._write_page()

    def _write_page(self) -> None:
        self._positions.append(self.file.put(self._whole_tail()))
        self._matches_made.append(self._outbox.matches_made)
        self._matches_reported.append(self._outbox.matches_reported)
        self._firsts.append(self.count + 1)
        self._starts.append(self._size)
        self._tail_start = self._size
        self._tail.clear()

    def _extend_tail(self) -> None:
        if not len(self._writer):
            return
        piece = self._writer.getvalue()
        self._writer.truncate(0)
        self._tail.append(piece)
        self._tail_end += len(piece)
        if self._outbox.checksums:
            self._checksum = crc32(piece, self._checksum)

    def _whole_tail(self) -> bytes:
        self._extend_tail()
        self._tail = [b"".join(self._tail)]
        return self._tail[0]

    def seal(self) -> int:
        self._in_batch, self._next_check = False, 0
        self._sealed, self._sealed_size = self.count, self._size
        self._extend_tail()
        return self._checksum

    def release(self) -> None:
        assert self.released <= self._sealed <= self.count
        self.released, self._released_size = self._sealed, self._sealed_size
        for reader in self.readers:
            reader.wake()

    def _page(self, index: int, start: int, end: int) -> bytes:
        """The bytes of one page that lie between two offsets."""
        base = self._starts[index]
        start = max(start, base)
        if index == len(self._positions):
            return self._whole_tail()[start - base : end - base]
        end = min(end, self._starts[index + 1])
        return self.file.get(self._positions[index] + start - base, end - start)

    def offset(self, sequence: int) -> int:
        """Where a record starts, or would start if it is the next one."""
        if sequence == self.released + 1:
            return self._released_size
        if sequence > self.count:
            return self._size
        index = bisect_right(self._firsts, sequence) - 1
        if sequence == self._firsts[index]:
            return self._starts[index]
        data = self._page(index, 0, self._size)
        at: i64 = 0
        for _ in range(sequence - self._firsts[index]):
            at += 2 + read_u16(data, at)
        return self._starts[index] + at

    def stop_near(self, sequence: int) -> int:
        """A released record from this one on, or the one after them, whose offset is known."""
        index = bisect_left(self._firsts, sequence)
        page_start = self._firsts[index] if index < len(self._firsts) else self.released + 1
        return min(page_start, self.released + 1)

    def between(self, start: int, end: int) -> bytes:
        if end == self._tail_end and self._tail and end - start == len(self._tail[-1]):
            return self._tail[-1]  # the last batch, which is all that a reader who keeps up wants
        if start >= self._tail_start:
            return self._page(len(self._positions), start, end)
        first, after = bisect_right(self._starts, start) - 1, bisect_right(self._starts, end - 1)
        return b"".join([self._page(index, start, end) for index in range(first, after)])

    def records(self, first: int, count: int) -> bytes:
        """Up to `count` released records, from number `first`."""
        after = min(first + count, self.released + 1)
        return self.between(self.offset(first), self.offset(after)) if first < after else b""

    def pages_of(self, match: int) -> tuple[int, int]:
        """The first and the last page that can report a trade."""
        loaded = len(self._positions) - len(self._matches_made)
        earlier = bisect_left(self._matches_made, match)
        last = loaded + bisect_left(self._matches_reported, match)
        return loaded + earlier if earlier else 0, last

    def search(self, needle: bytes, first: int = 0, last: int | None = None) -> Iterator[bytes]:
        """The payload of each record that holds these bytes, newest first, on some pages or all."""
        for index in range(len(self._positions) if last is None else last, first - 1, -1):
            page = self._page(index, 0, self._size)
            if needle in page:
                for payload in reversed(payloads(page)):
                    if needle in payload:
                        yield payload

    def start_after(self, count: int) -> None:
        """Make a new stream stand for one whose `count` records have all expired."""
        self.count = self.released = self._sealed = count
        self._firsts = [count + 1]

    def expire(self, count: int) -> None:
        """Forget the records up to this number."""
        assert count <= self.count
        assert all(reader.sequence > count for reader in self.readers)
        if count <= self.expired:
            return
        cut, stored_bytes = self.offset(count + 1), self.stored_bytes
        index = bisect_right(self._starts, cut) - 1  # of the first page that stays
        if self._outbox.checksums:
            for old in range(index + 1):
                self._expired_checksum = crc32(self._page(old, 0, cut), self._expired_checksum)
        into_page = cut - self._starts[index]
        if index == len(self._positions):
            self._tail, self._tail_start = [self._whole_tail()[into_page:]], cut
        else:
            self._positions[index] += into_page
        self._firsts = [count + 1, *self._firsts[index + 1 :]]
        self._starts = [cut, *self._starts[index + 1 :]]
        self._positions = self._positions[index:]
        dropped = max(0, len(self._matches_made) - len(self._positions))
        del self._matches_made[:dropped], self._matches_reported[:dropped]
        self._outbox.add_unused(stored_bytes - self.stored_bytes)

    def move_to(self, file: MessageFile) -> None:
        pages = range(len(self._positions))
        self._positions = [file.put(self._page(index, 0, self._size)) for index in pages]
        self.file = file

    def release_file(self) -> None:
        """Nobody will read it again, so it must not keep a file open while it awaits collection."""
        self.file = MemoryMessageFile()

    def dump(self) -> dict[str, Any]:
        """For a snapshot, once all of it is sealed."""
        return {
            "session": self.session,
            "count": self.count,
            "ended": self.ended,
            "checksum": self._checksum,
            "expired_checksum": self._expired_checksum,
            "shelf": self.file.number,
            "firsts": self._firsts,
            "starts": self._starts,
            "places": self._positions,
            "tail": self._whole_tail(),
        }

    def load(self, saved: dict[str, Any]) -> None:
        self.session, self.ended = saved["session"], saved["ended"]
        self.file = self._outbox.store.file(saved["shelf"])
        self._firsts, self._starts, self._positions = (
            saved["firsts"],
            saved["starts"],
            saved["places"],
        )
        self._writer, self._tail = BytesWriter(), [saved["tail"]]
        self._tail_start = self._starts[-1]
        self._tail_end = self._tail_start + len(self._tail[0])
        self._checksum, self._expired_checksum = saved["checksum"], saved.get("expired_checksum", 0)
        self.count = self.released = self._sealed = saved["count"]
        self._sealed_size = self._released_size = self._size

    def is_intact(self) -> bool:
        """Whether it all reads back as it was written."""
        checksum = self._expired_checksum
        for index in range(len(self._starts)):
            checksum = crc32(self._page(index, 0, self._size), checksum)
        return checksum == self._checksum


class Reader:
    """A position in a stream. A reader that falls behind costs no memory: the stream has it all."""

    def __init__(self, stream: Stream, sequence: int, wake: Callable[[], None]) -> None:
        self.stream = stream
        self.sequence = sequence
        self.wake = wake
        assert sequence > stream.expired
        self._offset = stream.offset(sequence)
        stream.readers = [*stream.readers, self]

    @property
    def behind(self) -> bool:
        return self.sequence <= self.stream.released

    @property
    def unread_bytes(self) -> int:
        """Of all the records after it, released or not."""
        return self.stream.offset(self.stream.count + 1) - self._offset

    @property
    def finished(self) -> bool:
        return self.stream.ended and self.sequence > self.stream.count

    def read(self) -> bytes:
        """The next released records; nothing once it has caught up."""
        if not self.behind:
            return b""
        stream = self.stream
        self.sequence = stream.stop_near(self.sequence + _READ_RECORDS)
        start, self._offset = self._offset, stream.offset(self.sequence)
        return stream.between(start, self._offset)

    def close(self) -> None:
        self.stream.readers = [reader for reader in self.stream.readers if reader is not self]


def record(payload: bytes) -> bytes:
    return len(payload).to_bytes(2, "big") + payload


def payloads(records: bytes) -> list[bytes]:
    """The payload of each of a run of whole records."""
    found = []
    at: i64 = 0
    while at < len(records):
        end = at + 2 + read_u16(records, at)
        found.append(records[at + 2 : end])
        at = end
    return found
