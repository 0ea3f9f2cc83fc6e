"""Where streams keep their older records: the interface, and a store in memory."""

from typing import Protocol


class MessageFile(Protocol):
    """Pages, which are only ever added. It lasts as long as some stream refers to it."""

    @property
    def number(self) -> int: ...

    @property
    def size(self) -> int: ...

    def put(self, page: bytes) -> int:
        """Gives the page's position."""

    def get(self, position: int, size: int) -> bytes: ...


class MessageStore(Protocol):
    def new_file(self) -> MessageFile: ...

    def file(self, number: int) -> MessageFile:
        """One that a snapshot names."""


class MemoryMessageFile:
    def __init__(self) -> None:
        self.number = 0
        self._data = bytearray()

    @property
    def size(self) -> int:
        return len(self._data)

    def put(self, page: bytes) -> int:
        self._data += page
        return len(self._data) - len(page)

    def get(self, position: int, size: int) -> bytes:
        return bytes(self._data[position : position + size])


class MemoryMessageStore:
    def new_file(self) -> MessageFile:
        return MemoryMessageFile()

    def file(self, number: int) -> MessageFile:
        raise LookupError("a snapshot cannot name a file in memory")
