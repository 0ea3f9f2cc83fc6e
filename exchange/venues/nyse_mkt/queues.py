"""The parts at one price, filed so that an allocation reads only those that can trade with it."""

from collections.abc import Iterator
from heapq import merge
from typing import Final, cast

from mypy_extensions import i64

from exchange.book.level import Level
from exchange.book.order import Part
from exchange.book.tree import HIGHEST, Tree
from exchange.venues.nyse_mkt.market import DISPLAYED, UNDISPLAYED

NOT_MPL: Final = 0
MPL: Final = 1
ALO_MPL: Final = 2

# A participant; a guard against self-trades, or none; and one of the three above.
Owner = tuple[str, str, int]


class Queues:
    def __init__(self) -> None:
        self.undisplayed: dict[Owner, Tree] = {}  # by time, with any MTV as the size
        self.guarded: dict[tuple[str, int], dict[Part, None]] = {}
        self._displayed: dict[str, Tree] | None = None  # by guard, once an order has met its own

    def add(self, part: Part, owner: Owner, volume: i64) -> None:
        _, guard, mpl = owner
        if guard:
            self.guarded.setdefault((guard, mpl), {})[part] = None
        if part.priority == UNDISPLAYED:
            if owner not in self.undisplayed:
                self.undisplayed[owner] = Tree()
            self.undisplayed[owner].add(part.time, part, volume)
        elif part.priority == DISPLAYED and self._displayed is not None:
            self._displayed.setdefault(guard, Tree()).add(part.time, part)

    def remove(self, part: Part, owner: Owner) -> None:
        _, guard, mpl = owner
        if guard:
            del self.guarded[guard, mpl][part]
            if not self.guarded[guard, mpl]:
                del self.guarded[guard, mpl]
        if part.priority == UNDISPLAYED:
            self.undisplayed[owner].remove(part.time, part)
            if self.undisplayed[owner].root is None:
                del self.undisplayed[owner]
        elif part.priority == DISPLAYED and self._displayed is not None:
            self._displayed[guard].remove(part.time, part)

    def count(self, guard: str) -> int:
        return sum([len(self.guarded.get((guard, mpl), ())) for mpl in (NOT_MPL, MPL, ALO_MPL)])

    def displayed_without(self, level: Level, guard: str) -> Iterator[Part]:
        """Oldest first, but for those with this guard."""
        if self._displayed is None:
            self._displayed = {}
            guards = {part: name for (name, _), parts in self.guarded.items() for part in parts}
            for part in level.parts():
                if part.priority == DISPLAYED:
                    self._displayed.setdefault(guards.get(part, ""), Tree()).add(part.time, part)
        return oldest_of([tree for name, tree in self._displayed.items() if name != guard], HIGHEST)


def oldest_of(queues: list[Tree], volume: i64) -> Iterator[Part]:
    """The parts of several queues together, but for those that need more volume."""
    found = [_parts(queue, volume) for queue in queues]
    return found[0] if len(found) == 1 else iter(merge(*found, key=_time))


def _parts(queue: Tree, volume: i64) -> Iterator[Part]:
    node = queue.first(size=volume)
    while node is not None:
        yield cast(Part, node.item)
        node = queue.first(node.key, volume)


def _time(part: Part) -> int:
    return part.time
