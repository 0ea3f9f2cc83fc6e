"""Where streams put their older records. The server supplies files; these are in memory."""

from typing import Protocol


class MessageFile(Protocol):
    """Bytes that are only added to. It lasts as long as some stream refers to it."""

    @property
    def number(self) -> int: ...

    @property
    def size(self) -> int: ...

    def put(self, page: bytes) -> int:
        """Gives the page's place."""

    def get(self, place: int, size: int) -> bytes: ...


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

    def get(self, place: int, size: int) -> bytes:
        return bytes(self._data[place : place + size])


class MemoryMessageStore:
    def new_file(self) -> MessageFile:
        return MemoryMessageFile()

    def file(self, number: int) -> MessageFile:
        raise LookupError("shelves in memory outlive no process")
