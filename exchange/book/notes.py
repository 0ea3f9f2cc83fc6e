"""Declared keys for the state that a venue keeps on an order, a book or its rulebook.

Each of those has *notes*: a dict of integers by name, which snapshots save and restore. A venue
declares each key once, with its type and meaning, and reads and writes it through the declaration:

    SWEPT: Final = FlagNote("swept", "The ISO has swept the away markets.")

    SWEPT.set(order)
    if SWEPT.get(order): ...

The name is what snapshots store, so it must never change once released.
"""

from typing import Final

from mypy_extensions import i64, mypyc_attr

from exchange.prices import NO_BID, NO_PRICE, or_none


@mypyc_attr(acyclic=True)
class NoteOwner:
    """An order, a book or a rulebook. Only a write makes an order's notes, so it stays small."""

    __slots__ = ()

    def notes_to_read(self) -> dict[str, int] | None:
        return self.notes_to_write()

    def notes_to_write(self) -> dict[str, int]:
        raise NotImplementedError


class Note:
    """One key of `notes`. Declare it with one of the typed subclasses."""

    def __init__(self, name: str, meaning: str) -> None:
        self.name: Final = name
        self.meaning: Final = meaning

    def exists(self, owner: NoteOwner) -> bool:
        """Whether it has been set, to any value, and not cleared since."""
        notes = owner.notes_to_read()
        return notes is not None and self.name in notes

    def clear(self, owner: NoteOwner) -> None:
        notes = owner.notes_to_read()
        if notes is not None and len(notes) != 0:
            notes.pop(self.name, 0)

    def _read(self, owner: NoteOwner, default: i64) -> i64:
        notes = owner.notes_to_read()
        if notes is None or len(notes) == 0:
            return default
        return notes.get(self.name, default)

    def _write(self, owner: NoteOwner, value: i64) -> None:
        owner.notes_to_write()[self.name] = value


class FlagNote(Note):
    """Yes or no; False until set."""

    def get(self, owner: NoteOwner) -> bool:
        return self._read(owner, 0) != 0

    def set(self, owner: NoteOwner, on: bool = True) -> None:
        self._write(owner, 1 if on else 0)


class PriceNote(Note):
    """A price in $0.0001; NO_BID, which is stored as 0, until set."""

    def get(self, owner: NoteOwner) -> i64:
        return or_none(self._read(owner, NO_PRICE))

    def get_or(self, owner: NoteOwner, default: i64) -> i64:
        """The price as stored, even if it worked out at 0; `default` until set."""
        return self._read(owner, default)

    def set(self, owner: NoteOwner, price: i64) -> None:
        self._write(owner, NO_PRICE if price == NO_BID else price)


class NumberNote(Note):
    """A whole number; 0 until set. The subclasses give its unit."""

    def get(self, owner: NoteOwner) -> i64:
        return self._read(owner, 0)

    def set(self, owner: NoteOwner, value: i64) -> None:
        self._write(owner, value)


class SharesNote(NumberNote):
    """A number of shares."""


class TimeNote(NumberNote):
    """A market time, in nanoseconds."""


class CountNote(NumberNote):
    """A reading of a counter, such as `Book.away_updates` or `Order.time`."""
