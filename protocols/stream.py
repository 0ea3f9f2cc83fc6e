"""Sequenced messages that outlive a connection.

A record is a 2-byte length and that many bytes, which is the shape of both a SoupBinTCP packet
and a MoldUDP64 block, so stored bytes go to the wire as they are.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from typing import Final

_INDEX_EVERY: Final = 64  # records between stored offsets
_READ_RECORDS: Final = 2048  # at a time, so that a long replay takes turns with matching


class Outbox:
    """Holds back what a batch appended to any stream, to release it in one step."""

    def __init__(self) -> None:
        self.waiting: list[Stream] = []

    def release(self) -> None:
        while self.waiting:
            streams, self.waiting = self.waiting, []
            for stream in streams:
                stream.release()


class Stream:
    """One session's records, numbered from 1."""

    def __init__(self, session: str, outbox: Outbox) -> None:
        self.session = session
        self.count = 0
        self.released = 0
        self.ended = False
        self.readers: list[Reader] = []
        self._outbox = outbox
        self._data = bytearray()
        self._size = 0
        self._offsets: list[int] = []

    def append(self, record: bytes) -> None:
        if self.count == self.released:
            self._outbox.waiting.append(self)
        if self.count % _INDEX_EVERY == 0:
            self._offsets.append(self._size)
        self.count += 1
        self._size += len(record)
        self._data += record

    def end(self) -> None:
        self.ended = True
        self._outbox.waiting.append(self)

    def release(self) -> None:
        self.released = self.count
        for reader in self.readers.copy():
            reader.wake()

    def offset(self, sequence: int) -> int:
        """Where a record starts, or would start if it is the next one."""
        if sequence > self.count:
            return self._size
        data = self._data
        at = self._offsets[(sequence - 1) // _INDEX_EVERY]
        for _ in range((sequence - 1) % _INDEX_EVERY):
            at += 2 + (data[at] << 8 | data[at + 1])
        return at

    def between(self, start: int, end: int) -> bytes:
        return bytes(self._data[start:end])

    def records(self, first: int, count: int) -> bytes:
        """Up to `count` released records, from number `first`."""
        after = min(first + count, self.released + 1)
        return self.between(self.offset(first), self.offset(after)) if first < after else b""

    def search(self, needle: bytes) -> Iterator[bytes]:
        """The payload of each record that holds these bytes, newest first."""
        end = self._size
        while (found := self._data.rfind(needle, 0, end)) >= 0:
            start = self._offsets[bisect_right(self._offsets, found) - 1]
            for payload in reversed(payloads(self.between(start, self._run_end(start)))):
                if needle in payload:
                    yield payload
            end = start

    def _run_end(self, start: int) -> int:
        index = bisect_right(self._offsets, start)
        return self._offsets[index] if index < len(self._offsets) else self._size


class Reader:
    """A place in a stream. A reader that falls behind costs no memory: the stream has it all."""

    def __init__(self, stream: Stream, sequence: int, wake: Callable[[], None]) -> None:
        self.stream = stream
        self.sequence = sequence
        self.wake = wake
        self._offset = stream.offset(sequence)
        stream.readers.append(self)

    @property
    def behind(self) -> bool:
        return self.sequence <= self.stream.released

    def read(self) -> bytes:
        """The next released records; nothing once it has caught up."""
        if not self.behind:
            return b""
        stream = self.stream
        self.sequence = min(self.sequence + _READ_RECORDS, stream.released + 1)
        start, self._offset = self._offset, stream.offset(self.sequence)
        return stream.between(start, self._offset)

    def close(self) -> None:
        if self in self.stream.readers:
            self.stream.readers.remove(self)


def record(payload: bytes) -> bytes:
    return len(payload).to_bytes(2, "big") + payload


def payloads(records: bytes) -> list[bytes]:
    """The payload of each of a run of whole records."""
    found = []
    at = 0
    while at < len(records):
        end = at + 2 + (records[at] << 8 | records[at + 1])
        found.append(records[at + 2 : end])
        at = end
    return found
