"""One price on one side of a book."""

from __future__ import annotations

from typing import Final, cast

from mypy_extensions import i64, mypyc_attr

from exchange.book.order import Part
from exchange.book.tree import HIGHEST, Tree
from exchange.prices import ROUND_LOT

PRIORITY_CLASSES: Final = 8
_SHORT_WALK: Final = 16  # parts

# Sizes of incoming orders, for `OrderType.least_size` and the searches that use it.
NO_SIZE: Final[i64] = HIGHEST  # the least size of a part that no ordinary order can trade with
BY_FLAGS: Final[i64] = -1  # a size that meets no part, so that a search goes by flags alone

# Flags that a level can be searched for. Exclusive parts trade only with certain orders.
SHOWN: Final[i64] = 1
SHOWN_UNPEGGED: Final[i64] = 2
ROUND_LOT_SHOWN: Final[i64] = 4
ROUND_LOT_UNPEGGED: Final[i64] = 8
RANKED: Final[i64] = 16  # any part
OPEN_TO_ALL: Final[i64] = 32  # a part that is not exclusive
EXCLUSIVE: Final[i64] = 64
NOT_HIDDEN_PEG: Final[i64] = 128  # a part that is displayed, or not pegged


@mypyc_attr(acyclic=True, free_list_len=1)
class Level:
    """A queue of the parts ranked at one price, by priority class and then time.

    Speed only: a class also gets an index by time, once it holds a part that some orders must skip,
    or a part has had to walk far to its place. A class of plain orders never does.
    """

    __slots__ = (
        "_last_of_first", "_last_of_others", "count", "exclusive", "first", "hidden", "hidden_pegs",
        "indexes", "price", "shares", "sharing", "shown", "shown_by_pegs",
    )  # fmt: skip

    def __init__(self, price: i64) -> None:
        self.price = price
        self.first: Part | None = None
        self.shown: i64 = 0  # shares displayed at this price, wherever they are ranked
        self.shown_by_pegs: i64 = 0
        # The number of parts ranked here, and then their shares: all, hidden, and so on.
        self.count: i64 = 0
        self.shares: i64 = 0
        self.hidden: i64 = 0
        self.hidden_pegs: i64 = 0
        self.exclusive: i64 = 0
        self.sharing: object = None  # the venue's allocation state, such as parity's
        self.indexes: list[Tree | None] | None = None  # by class
        # The last part of each class. Most levels only ever have the first class.
        self._last_of_first: Part | None = None
        self._last_of_others: list[Part | None] | None = None

    # The queue

    def _last_of(self, priority: i64) -> Part | None:
        if not priority:
            return self._last_of_first
        return None if self._last_of_others is None else self._last_of_others[priority]

    def _set_last(self, priority: i64, part: Part | None) -> None:
        if not priority:
            self._last_of_first = part
            return
        if self._last_of_others is None:
            self._last_of_others = [None] * PRIORITY_CLASSES
        self._last_of_others[priority] = part

    def last(self, priority: i64 = PRIORITY_CLASSES - 1) -> Part | None:
        """The last part in this class or a better one."""
        while priority and self._last_of(priority) is None:
            priority -= 1
        return self._last_of(priority)

    def first_from(self, priority: i64) -> Part | None:
        """The first part in this class or a worse one."""
        ahead = self.last(priority - 1) if priority else None
        return self.first if ahead is None else ahead.behind

    def link(self, part: Part) -> None:
        priority = part.priority
        if part.order.type.selective:
            self._index(priority)
        ahead = self.last(priority) if priority else self._last_of_first
        if ahead is None or ahead.priority != priority or ahead.time <= part.time:
            self._set_last(priority, part)
        else:
            ahead = self._ahead_by_time(part, ahead)
        part.ahead = ahead
        if ahead is None:
            part.behind, self.first = self.first, part
        else:
            part.behind, ahead.behind = ahead.behind, part
        if part.behind is not None:
            part.behind.ahead = part
        self.count += 1
        self._add_shares(part, part.shares)
        if self.indexes is not None and (index := self.indexes[priority]) is not None:
            _add_to_index(index, part)

    def link_plain(self, part: Part) -> None:
        """Speed only: `link`, for the newest part of the first class. It is also shown here."""
        ahead = part.ahead = self._last_of_first
        self._last_of_first = part
        if ahead is None:
            behind, self.first = self.first, part
        else:
            behind, ahead.behind = ahead.behind, part
        if behind is not None:
            part.behind, behind.ahead = behind, part
        self.count += 1
        self.shares += part.shares
        self.shown += part.shares
        if self.indexes is not None and (index := self.indexes[0]) is not None:
            _add_to_index(index, part)

    def unlink_plain(self, part: Part) -> None:
        """Speed only: `take`, for all the shares of such a part."""
        self.shares -= part.shares
        self.shown -= part.shares
        part.shares = 0
        if self.indexes is not None and (index := self.indexes[0]) is not None:
            index.remove(part.time, part)
        self._unlink(part)

    def _ahead_by_time(self, part: Part, ahead: Part | None) -> Part | None:
        """The part to queue behind, for one that is older than the last of its class."""
        priority = part.priority
        for _ in range(_SHORT_WALK):
            if ahead is None or ahead.priority != priority or ahead.time <= part.time:
                return ahead
            ahead = ahead.ahead
        node = self._index(priority).last(part.time)
        if node is not None:
            return cast(Part, node.item)
        return self.last(priority - 1) if priority else None

    def take(self, part: Part, shares: i64) -> None:
        """Take shares off a part, which leaves the queue with its last one."""
        part.shares -= shares
        self._add_shares(part, -shares)
        if self.indexes is not None and (index := self.indexes[part.priority]) is not None:
            if part.shares:
                index.update(part.time, part, _least_size(part), 0, _flags(part))
            else:
                index.remove(part.time, part)
        if not part.shares:
            self._unlink(part)

    def _unlink(self, part: Part) -> None:
        ahead, behind = part.ahead, part.behind
        if part is self._last_of_first:
            self._last_of_first = ahead
        elif behind is None or behind.priority != part.priority:  # the last of another class
            same_class = ahead is not None and ahead.priority == part.priority
            self._set_last(part.priority, ahead if same_class else None)
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
        if behind is not None:
            behind.ahead = ahead
        part.ahead = part.behind = None
        self.count -= 1

    def _add_shares(self, part: Part, shares: i64) -> None:
        self.shares += shares
        if part.order.type.exclusive:
            self.exclusive += shares
        if not part.displayed:
            self.hidden += shares
            if part.order.type.pegged:
                self.hidden_pegs += shares

    def parts(self) -> list[Part]:
        found = []
        part = self.first
        while part is not None:
            found.append(part)
            part = part.behind
        return found

    # Searches

    def _index(self, priority: i64) -> Tree:
        if self.indexes is None:
            self.indexes = [None] * PRIORITY_CLASSES
        index = self.indexes[priority]
        if index is None:
            index = self.indexes[priority] = Tree()
            part = self.first_from(priority)
            while part is not None and part.priority == priority:
                _add_to_index(index, part)
                part = part.behind
        return index

    def next_met(self, part: Part | None, size: i64, flags: i64) -> Part | None:
        """From `part` on, the first that this size could trade with, or with one of the flags."""
        while self.indexes is not None and part is not None:
            index = self.indexes[part.priority]
            if index is None or _least_size(part) <= size or _flags(part) & flags:
                break
            if part.behind is not None and part.behind.time == part.time:
                part = part.behind  # the index searches only later times
            elif (node := index.first(part.time, size, flags)) is not None:
                return cast(Part, node.item)
            else:
                part = self.first_from(part.priority + 1)
        return part

    def least_size(self) -> i64:
        """The smallest order that could trade here, leaving exclusive interest aside."""
        if self.indexes is None:
            return NO_SIZE if self.first is None else 0
        least, part = NO_SIZE, self.first
        while part is not None:
            index = self.indexes[part.priority]
            least = 0 if index is None else min(least, index.least_size())
            part = self.first_from(part.priority + 1)
        return least

    def flags(self) -> i64:
        flags: i64 = 0
        if self.shown:
            unpegged = self.shown - self.shown_by_pegs
            flags = SHOWN | SHOWN_UNPEGGED if unpegged else SHOWN
            if self.shown >= ROUND_LOT:
                flags |= ROUND_LOT_SHOWN
            if unpegged >= ROUND_LOT:
                flags |= ROUND_LOT_UNPEGGED
        if self.shares:
            flags |= RANKED | EXCLUSIVE if self.exclusive else RANKED
            if self.shares > self.exclusive:
                flags |= OPEN_TO_ALL
            if self.shares > self.hidden_pegs:
                flags |= NOT_HIDDEN_PEG
        return flags

    def matches(self, size: i64, flags: i64) -> bool:
        return (size != BY_FLAGS and self.least_size() <= size) or self.flags() & flags != 0


def _least_size(part: Part) -> i64:
    return part.order.type.least_size(part)


def _flags(part: Part) -> i64:
    """Of the exclusive parts, only retail interest trades in queue order."""
    return EXCLUSIVE if part.order.type.retail_interest else 0


def _add_to_index(index: Tree, part: Part) -> None:
    index.add(part.time, part, _least_size(part), 0, _flags(part))
