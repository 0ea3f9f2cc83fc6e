"""A sorted collection that can skip, or add up, any run of its entries in logarithmic time.

Each entry has a key, which gives its place, and three values that can be searched or summed:

- `size`, the smallest search size that finds it, such as an order's minimum quantity;
- `shares`;
- `flags`, a bit for each property that it has.

It is a treap, in which each node also holds the least size, the total shares and all the flags of
the nodes under it. Sorted-container libraries offer no such totals.
"""

from __future__ import annotations

from typing import Final

from mypy_extensions import i64, mypyc_attr

LOWEST: Final[i64] = -(1 << 61)  # under every key and size
HIGHEST: Final[i64] = 1 << 61


class _Ranks:
    """Pseudo-random numbers that keep a tree balanced. No result depends on them."""

    def __init__(self) -> None:
        self._last: i64 = 1

    def draw(self) -> i64:
        self._last = self._last * 48_271 % 0x7FFF_FFFF
        return self._last


_RANKS: Final = _Ranks()


@mypyc_attr(acyclic=True, free_list_len=1)
class Node:
    def __init__(self, key: i64, item: object, size: i64, shares: i64, flags: i64) -> None:
        self.key = key
        self.item = item
        self.size = size
        self.shares = shares
        self.flags = flags
        self.rank = _RANKS.draw()  # no lower than that of any node under it
        self.left: Node | None = None
        self.right: Node | None = None
        self.least_size = size
        self.total_shares = shares
        self.all_flags = flags

    def sum_up(self) -> Node:
        self.least_size, self.total_shares, self.all_flags = self.size, self.shares, self.flags
        if self.left is not None:
            self._include(self.left)
        if self.right is not None:
            self._include(self.right)
        return self

    def _include(self, child: Node) -> None:
        self.least_size = min(self.least_size, child.least_size)
        self.total_shares += child.total_shares
        self.all_flags |= child.all_flags


class Tree:
    """Entries with equal keys stay in the order in which they were added."""

    def __init__(self) -> None:
        self.root: Node | None = None

    def add(self, key: i64, item: object, size: i64 = 0, shares: i64 = 0, flags: i64 = 0) -> None:
        self.root = _insert(self.root, Node(key, item, size, shares, flags))

    def has(self, key: i64, item: object) -> bool:
        return _holds(self.root, key, item)

    def remove(self, key: i64, item: object) -> None:
        self.root = _remove(self.root, key, item)

    def update(self, key: i64, item: object, size: i64, shares: i64 = 0, flags: i64 = 0) -> None:
        _update(self.root, key, item, size, shares, flags)

    def first(self, after: i64 = LOWEST, size: i64 = HIGHEST, flags: i64 = 0) -> Node | None:
        """The first entry past a key whose size is at most `size`, or with one of the flags."""
        return _first(self.root, after, size, flags)

    def last(self, key: i64) -> Node | None:
        """The last entry at or before a key."""
        node, found = self.root, None
        while node is not None:
            if node.key <= key:
                node, found = node.right, node
            else:
                node = node.left
        return found

    def total_shares(self, key: i64 = HIGHEST) -> i64:
        """The shares of the entries at or before a key."""
        node = self.root
        total: i64 = 0
        while node is not None:
            if node.key > key:
                node = node.left
                continue
            total += node.shares
            if node.left is not None:
                total += node.left.total_shares
            node = node.right
        return total

    def least_size(self, key: i64 = HIGHEST) -> i64:
        """The least size of the entries at or before a key; HIGHEST if there are none."""
        node, least = self.root, HIGHEST
        while node is not None:
            if node.key > key:
                node = node.left
                continue
            least = min(least, node.size)
            if node.left is not None:
                least = min(least, node.left.least_size)
            node = node.right
        return least

    def move_to(self, other: Tree, key: i64 = HIGHEST) -> None:
        """Move the entries at or before a key to another tree, which has none of their keys."""
        moved, self.root = _split(self.root, key)
        other.root = _unite(other.root, moved)


def _split(node: Node | None, key: i64) -> tuple[Node | None, Node | None]:
    """Split into the entries at or before a key, and the rest."""
    if node is None:
        return None, None
    if node.key <= key:
        node.right, rest = _split(node.right, key)
        return node.sum_up(), rest
    front, node.left = _split(node.left, key)
    return front, node.sum_up()


def _join(front: Node | None, back: Node | None) -> Node | None:
    if front is None or back is None:
        return front or back
    if front.rank > back.rank:
        front.right = _join(front.right, back)
        return front.sum_up()
    back.left = _join(front, back.left)
    return back.sum_up()


def _unite(one: Node | None, other: Node | None) -> Node | None:
    if one is None or other is None:
        return one or other
    if one.rank < other.rank:
        return _unite(other, one)
    front, back = _split(other, one.key)
    one.left, one.right = _unite(one.left, front), _unite(one.right, back)
    return one.sum_up()


def _insert(node: Node | None, new: Node) -> Node:
    if node is None or new.rank > node.rank:
        new.left, new.right = _split(node, new.key)
        return new.sum_up()
    if new.key < node.key:
        node.left = _insert(node.left, new)
    else:
        node.right = _insert(node.right, new)
    return node.sum_up()


def _holds(node: Node | None, key: i64, item: object) -> bool:
    if node is None or node.item is item:
        return node is not None
    if key <= node.key and _holds(node.left, key, item):
        return True
    return key >= node.key and _holds(node.right, key, item)


def _remove(node: Node | None, key: i64, item: object) -> Node | None:
    if node is None:
        return None
    if node.item is item:
        return _join(node.left, node.right)
    if key <= node.key:
        node.left = _remove(node.left, key, item)
    if key >= node.key:
        node.right = _remove(node.right, key, item)
    return node.sum_up()


def _update(node: Node | None, key: i64, item: object, size: i64, shares: i64, flags: i64) -> None:
    if node is None:
        return
    if node.item is item:
        node.size, node.shares, node.flags = size, shares, flags
    else:
        if key <= node.key:
            _update(node.left, key, item, size, shares, flags)
        if key >= node.key:
            _update(node.right, key, item, size, shares, flags)
    node.sum_up()


def _first(node: Node | None, after: i64, size: i64, flags: i64) -> Node | None:
    while node is not None and (node.least_size <= size or node.all_flags & flags):
        if node.key > after:
            found = _first(node.left, after, size, flags)
            if found is not None:
                return found
            if node.size <= size or node.flags & flags:
                return node
        node = node.right
    return None
