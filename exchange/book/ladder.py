"""One side of a book. Its prices are signed, so the code speaks of bids and serves for offers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from librt.vecs import append, extend, pop, vec
from mypy_extensions import i64, mypyc_attr

from exchange.book.away import AwayQuotes
from exchange.book.order import Order, Part
from exchange.book.thresholds import Thresholds
from exchange.prices import NO_BID, NO_SHARES, ROUND_LOT, UNBOUNDED, is_in_range

if TYPE_CHECKING:
    from exchange.book.book import Book

PRIORITY_CLASSES: Final = 8
_FEW_LEVELS: Final = 32  # quicker to move along one by one than to copy


@mypyc_attr(acyclic=True, free_list_len=1)
class Level:
    """One price: a queue of the parts ranked there, by class and then time."""

    def __init__(self, price: i64) -> None:
        self.price = price
        self.first: Part | None = None
        self.shown: i64 = 0  # shares displayed at this price, wherever they are ranked
        self.shown_by_pegs: i64 = 0
        self.sharing: object = None  # what a venue remembers of how fills here are shared
        # The last part of each class. Most levels only ever have the first class.
        self._last_of_first: Part | None = None
        self._last_of_others: list[Part | None] | None = None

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
        """Of the parts in this class or a better one."""
        while priority and self._last_of(priority) is None:
            priority -= 1
        return self._last_of(priority)

    def link(self, part: Part) -> None:
        priority = part.priority
        ahead = self.last(priority)
        if ahead is None or ahead.priority != priority or ahead.time <= part.time:
            self._set_last(priority, part)
        # Only a part that keeps an earlier time has to walk.
        while ahead is not None and ahead.priority == priority and ahead.time > part.time:
            ahead = ahead.ahead
        behind = self.first if ahead is None else ahead.behind
        self._join(ahead, part)
        self._join(part, behind)

    def unlink(self, part: Part) -> None:
        ahead = part.ahead
        if self._last_of(part.priority) is part:
            same_class = ahead is not None and ahead.priority == part.priority
            self._set_last(part.priority, ahead if same_class else None)
        self._join(ahead, part.behind)
        part.ahead = part.behind = None

    def _join(self, ahead: Part | None, behind: Part | None) -> None:
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
        if behind is not None:
            behind.ahead = ahead

    def parts(self) -> list[Part]:
        found = []
        part = self.first
        while part is not None:
            found.append(part)
            part = part.behind
        return found


def _insert(prices: vec[i64], index: i64, price: i64) -> vec[i64]:
    if len(prices) - index > _FEW_LEVELS:
        return extend(append(prices[:index], price), prices[index:])
    prices = append(prices, price)
    for at in range(len(prices) - 1, index, -1):
        prices[at] = prices[at - 1]
    prices[index] = price
    return prices


class Ladder:
    book: Book
    contra: Ladder

    def __init__(self, sign: i64) -> None:
        self.sign = sign
        self.levels: Final[list[Level]] = []  # best last
        # Their prices again, side by side, so that a search of a quiet book visits little memory.
        self.prices = vec[i64]()
        self.best: i64 = NO_BID  # the last of them
        self.away: Final = AwayQuotes()
        self.band: i64 = UNBOUNDED  # no bid may pass it in market hours
        self.retail_interest: i64 = 0  # parts that the feed's retail indicator stands for
        self.stops = Thresholds()  # unelected stop orders, by stop price
        self.ranges = Thresholds()  # orders with discretion, by its far end as the contra sees it
        self._best_round_lot: i64 = NO_BID

    def signed(self, price: i64) -> i64:
        """It also takes the sign off again. Compiled, multiplying by -1 would be far slower."""
        return price if self.sign > 0 else -price

    def is_price(self, price: i64) -> bool:
        """Whether a worked-out price is in range. One that has passed 0 has the wrong sign."""
        return is_in_range(self.signed(price))

    def _index(self, price: i64) -> i64:
        """Of the first level at or above a price."""
        prices = self.prices
        low: i64 = 0
        high = len(prices)
        while low < high:
            middle = (low + high) >> 1
            if prices[middle] < price:
                low = middle + 1
            else:
                high = middle
        return low

    def find(self, price: i64) -> Level | None:
        index = self._index(price)
        if index < len(self.prices) and self.prices[index] == price:
            return self.levels[index]
        return None

    def level(self, price: i64) -> Level:
        """The level at a price, made if need be."""
        index, prices = self._index(price), self.prices
        if index < len(prices) and prices[index] == price:
            return self.levels[index]
        level = Level(price)
        self.levels.insert(index, level)
        self.prices = _insert(prices, index, price)
        self.best = self.prices[-1]
        return level

    def top(self) -> Level | None:
        return self.levels[-1] if self.levels else None

    def under(self, price: i64) -> Level | None:
        index = self._index(price)
        return self.levels[index - 1] if index else None

    def add(self, part: Part) -> None:
        part.level.link(part)
        part.order.part = part
        self._show(part, part.shares)

    def take(self, part: Part, shares: i64) -> None:
        """Take shares off a part, which leaves the book with its last one."""
        part.shares -= shares
        self._show(part, -shares)
        if part.shares:
            return
        part.level.unlink(part)
        self._prune(part.level)
        newer = part.order.part
        if newer is part:
            part.order.part = part.older
        else:
            while newer is not None and newer.older is not part:
                newer = newer.older
            assert newer is not None
            newer.older = part.older
        part.older = None

    def _show(self, part: Part, shares: i64) -> None:
        if not part.displayed:
            return
        level = part.level if part.displayed == part.level.price else self.level(part.displayed)
        level.shown += shares
        if part.order.type.pegged:
            level.shown_by_pegs += shares
        if level.shown >= ROUND_LOT:
            self._best_round_lot = max(self._best_round_lot, level.price)
        elif level.price == self._best_round_lot:
            self._best_round_lot = self._round_lot_from(level.price, with_pegs=True)
        if level is not part.level:
            self._prune(level)

    def _prune(self, level: Level) -> None:
        if level.first is None and not level.shown:
            index = self._index(level.price)
            del self.levels[index]
            self.prices, _ = pop(self.prices, index)
            self.best = self.prices[-1] if self.levels else NO_BID

    def count_retail_interest(self, parts: i64) -> None:
        self.retail_interest += parts
        self.book.retail_changed = True

    def best_round_lot(self) -> i64:
        return self._best_round_lot

    def best_round_lot_without_pegs(self) -> i64:
        return self._round_lot_from(self._best_round_lot, with_pegs=False)

    def _round_lot_from(self, price: i64, with_pegs: bool) -> i64:
        """The best price that shows a round lot, of this one and those under it."""
        for index in range(self._index(price + 1) - 1, -1, -1):
            level = self.levels[index]
            if level.shown - (NO_SHARES if with_pegs else level.shown_by_pegs) >= ROUND_LOT:
                return level.price
        return NO_BID

    def best_displayed(self) -> i64:
        """Odd lots included."""
        for level in reversed(self.levels):
            if level.shown:
                return level.price
        return NO_BID

    def national(self) -> i64:
        """This side of the NBBO."""
        return max(self.away.best, self.best_round_lot())

    def national_without_pegs(self) -> i64:
        return max(self.away.best, self.best_round_lot_without_pegs())

    def orders_above(self, price: i64) -> list[Order]:
        """Each order with a part ranked above a price, once."""
        found: dict[Order, None] = {}
        for level in self.levels[self._index(price + 1) :]:
            for part in level.parts():
                found[part.order] = None
        return list(found)
