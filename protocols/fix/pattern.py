"""Reads a message by comparing it with the last one of its type.

A client's orders have the same tags in the same order, and most of the same values. A field that
has not changed is passed over eight bytes at a time, and keeps its string.

This exists only for speed: `Parser` gives the same messages by walking their fields. Without it,
the standard flow over FIX takes 16% more instructions.
"""

from librt.vecs import vec
from mypy_extensions import i64

from protocols.fields import same_bytes
from protocols.fix.message import Message
from protocols.fix.values import SOH


class Pattern:
    """`raw` is the whole message. It must have no data field, since that could contain SOH."""

    def __init__(self, message: Message, raw: bytes) -> None:
        self._last = message
        self._raw = raw
        # Where each field ends, after its SOH; and the same for the message being read.
        self._ends = vec[i64]([at + 1 for at in range(len(raw)) if raw[at] == 1][:-1])
        self._new_ends = self._ends[:]

    def read(self, data: bytes, text: str, start: i64, limit: i64) -> Message | None:
        """The message at `start`, if it has the same tags and its body ends by `limit`.

        `text` is `data` decoded. The message's size includes a CheckSum, which the caller checks.
        """
        raw, values = self._raw, self._last.values.copy()
        at = start
        old_at: i64 = 0
        for index in range(len(self._ends)):
            size = self._ends[index] - old_at
            if at + size > limit or not same_bytes(data, at, raw, old_at, size):
                tag_size = size - len(values[index]) - 1
                end: i64 = text.find(SOH, at + tag_size, limit)
                if end < 0 or not index or not same_bytes(data, at, raw, old_at, tag_size):
                    return None
                values[index] = text[at + tag_size : end]
                at = end + 1
            else:
                at += size
            old_at += size
            self._new_ends[index] = at - start
        return Message(self._last.shape, values, at - start + len(raw) - old_at)

    def follow(self, message: Message, raw: bytes) -> None:
        """Make the message just read the one to compare with."""
        self._last, self._raw = message, raw
        self._ends, self._new_ends = self._new_ends, self._ends
