"""A *ladder* is one side of a book: its price levels, and the away quotes on that side.

Its prices are signed, so the code speaks of bids and serves for offers too.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from operator import attrgetter
from typing import TYPE_CHECKING, Final, cast

from librt.vecs import append, extend, pop, vec
from mypy_extensions import i64

from exchange.book.alarms import AlarmHeap
from exchange.book.away import AwayQuotes
from exchange.book.level import BY_FLAGS, ROUND_LOT_SHOWN, ROUND_LOT_UNPEGGED, SHOWN
from exchange.book.level import Level as Level
from exchange.book.order import Liquidity, Order, Part
from exchange.book.range_index import RangeIndex
from exchange.book.tree import Node, Tree
from exchange.builds import COMPILED
from exchange.prices import MAX_PRICE, NO_BID, ROUND_LOT, UNBOUNDED

if TYPE_CHECKING:
    from exchange.book.book import Book

_MOST_NEAR: Final = 64  # levels
_FEWEST_NEAR: Final = 32  # levels, while the tree has any
_PRICE: Final = attrgetter("price")


def _insert(prices: vec[i64], index: i64, price: i64) -> vec[i64]:
    if not COMPILED:
        return extend(append(prices[:index], price), prices[index:])
    prices = append(prices, price)
    for at in range(len(prices) - 1, index, -1):
        prices[at] = prices[at - 1]
    prices[index] = price
    return prices


def _level_of(node: Node | None) -> Level | None:
    return None if node is None else cast(Level, node.item)


class Ladder:
    """The best levels, where nearly everything happens, are in a short list; the rest in a tree."""

    book: Book
    contra: Ladder

    def __init__(self, sign: i64) -> None:
        self.sign = sign
        self.near: Final[list[Level]] = []  # best last
        # Speed only: their prices in one array, so that a search touches little memory.
        self.prices = vec[i64]()
        self._by_price: Final[dict[int, Level]] = {}  # all levels, in the interpreted build
        self.best: i64 = NO_BID  # the price of the best level
        self._deep: Final = Tree()  # by negated price, so best first
        self._best_deep: i64 = NO_BID
        self.away: Final = AwayQuotes()
        self.band: i64 = UNBOUNDED  # no bid may pass it in market hours
        self.retail_interest: i64 = 0  # parts that the feed's retail indicator stands for
        self.stops = AlarmHeap()  # unelected stop orders, by stop price
        self.ranges = RangeIndex()
        self._best_round_lot: i64 = NO_BID

    def signed(self, price: i64) -> i64:
        """Add or remove this side's sign."""
        return price * self.sign

    def is_price(self, price: i64) -> bool:
        """Whether a computed price is valid. One that has passed 0 has the wrong sign."""
        return 0 < price * self.sign <= MAX_PRICE

    # Levels

    def _index(self, price: i64) -> i64:
        """The index of the first near level at or above a price."""
        if not COMPILED:
            return bisect_left(self.near, price, key=_PRICE)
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
        if price <= self._best_deep:
            level = _level_of(self._deep.last(-price))
            return level if level is not None and level.price == price else None
        index = self._index(price)
        if index < len(self.prices) and self.prices[index] == price:
            return self.near[index]
        return None

    def level(self, price: i64) -> Level:
        """The level at a price, made if need be."""
        if COMPILED:
            return self._find_or_make(price)
        level = self._by_price.get(price)
        if level is None:
            level = self._by_price[price] = self._find_or_make(price)
        return level

    def _find_or_make(self, price: i64) -> Level:
        if price <= self._best_deep:
            return self.find(price) or self._add_deep(Level(price))
        index, prices = self._index(price), self.prices
        if index < len(prices) and prices[index] == price:
            return self.near[index]
        level = Level(price)
        self.near.insert(index, level)
        self.prices = _insert(prices, index, price)
        self.best = self.prices[-1]
        if len(self.prices) > _MOST_NEAR:
            self.prices, self._best_deep = pop(self.prices, 0)
            self._add_deep(self.near.pop(0))
        return level

    def _add_deep(self, level: Level) -> Level:
        self._deep.add(-level.price, level, level.least_size(), level.shares, level.flags())
        return level

    def _remove_deep(self, level: Level) -> None:
        self._deep.remove(-level.price, level)
        if level.price == self._best_deep:
            best = self._deep.first()
            self._best_deep = NO_BID if best is None else -best.key

    def _remove_near(self, level: Level) -> None:
        index = self._index(level.price)
        del self.near[index]
        self.prices, _ = pop(self.prices, index)
        if self._best_deep != NO_BID and len(self.prices) < _FEWEST_NEAR:
            promoted = self.level(self._best_deep)
            self._remove_deep(promoted)
            self.near.insert(0, promoted)
            self.prices = _insert(self.prices, 0, promoted.price)
        self.best = self.prices[-1] if self.near else NO_BID

    def _changed(self, level: Level) -> None:
        if level.first is None and not level.shown:
            if not COMPILED:
                del self._by_price[level.price]
            if level.price > self._best_deep:
                self._remove_near(level)
            else:
                self._remove_deep(level)
        elif level.price <= self._best_deep:
            self._deep.update(-level.price, level, level.least_size(), level.shares, level.flags())

    def top(self) -> Level | None:
        return self.near[-1] if self.near else None

    def under(self, price: i64) -> Level | None:
        index = self._index(price)
        return self.near[index - 1] if index else _level_of(self._deep.first(-price))

    def search(self, top: i64, bottom: i64, size: i64, flags: i64) -> Level | None:
        """The best level in a range that this size could trade at, or with one of the flags."""
        index = len(self.prices) if top >= self.best else self._index(top + 1)
        while index:
            index -= 1
            if self.prices[index] < bottom:
                return None
            if self.near[index].matches(size, flags):
                return self.near[index]
        node = self._deep.first(-top - 1, size, flags)
        return None if node is None or -node.key < bottom else _level_of(node)

    def best_with(self, flags: i64, top: i64 = UNBOUNDED) -> i64:
        """The best price, at or under `top`, whose level has one of these flags."""
        level = self.search(top, NO_BID, BY_FLAGS, flags)
        return NO_BID if level is None else level.price

    def shares_from(self, price: i64) -> i64:
        """The shares ranked at this price or better."""
        shares = self._deep.total_shares(-price)
        for index in range(self._index(price), len(self.prices)):
            shares += self.near[index].shares
        return shares

    def most_shares_from(self, price: i64) -> i64:
        """An upper bound on the shares that can trade at this price, counting discretion."""
        ranked = self.shares_from(price)
        if not self.ranges.in_use:
            return ranked
        return min(ranked + self.ranges.most_shares(), self.shares_from(NO_BID))

    def least_size_from(self, price: i64) -> i64:
        """The smallest order that could trade at this price or better, bar exclusive interest."""
        least = self._deep.least_size(-price)
        for index in range(self._index(price), len(self.prices)):
            least = min(least, self.near[index].least_size())
        return least

    def best_first(self) -> Iterator[Level]:
        level = self.top()
        while level is not None:
            yield level
            level = self.under(level.price)

    @property
    def levels(self) -> list[Level]:
        """Every level, best last."""
        return list(self.best_first())[::-1]

    # Parts

    def add(self, part: Part) -> None:
        part.level.link(part)
        part.order.part = part
        self._show(part, part.shares)
        if part.level.price <= self._best_deep:
            self._changed(part.level)

    def add_plain(self, order: Order) -> Part:
        """Speed only: `add`, for all the shares of a new order of `exchange.plain_orders`."""
        price, shares = order.limit, order.open
        level = self.level(price)
        part = order.part = Part(order, level, shares, price, 0, order.time)
        part.ref = order.ref
        if self.away.best != NO_BID:
            part.liquidity = self.liquidity_for(shares, price)
        level.link_plain(part)
        if price > self._best_round_lot and level.shown >= ROUND_LOT:
            self._best_round_lot = price
        if price <= self._best_deep:
            self._changed(level)
        return part

    def remove_plain(self, part: Part) -> None:
        """Speed only: `take`, for all the shares of such an order."""
        level = part.level
        level.unlink_plain(part)
        part.order.part = None
        if level.price == self._best_round_lot and level.shown < ROUND_LOT:
            self._best_round_lot = self.best_with(ROUND_LOT_SHOWN, level.price - 1)
        if level.first is None or level.price <= self._best_deep:
            self._changed(level)

    def take(self, part: Part, shares: i64) -> None:
        """Take shares off a part, which leaves the book with its last one."""
        part.level.take(part, shares)
        self._show(part, -shares)
        self._changed(part.level)
        if part.shares:
            return
        newer = part.order.part
        if newer is part:
            part.order.part = part.older
        else:
            while newer is not None and newer.older is not part:
                newer = newer.older
            assert newer is not None
            newer.older = part.older
        part.older = None

    def count_shown(self, part: Part, shares: i64) -> None:
        """Change the quote as if a part had this many more shares, for a trial of matching."""
        self._show(part, shares)
        self._changed(part.level)

    def _show(self, part: Part, shares: i64) -> None:
        if not part.displayed:
            return
        level = part.level if part.displayed == part.level.price else self.level(part.displayed)
        level.shown += shares
        if part.order.type.pegged:
            level.shown_by_pegs += shares
        if level.shown >= ROUND_LOT:
            if level.price > self._best_round_lot:
                self._best_round_lot = level.price
        elif level.price == self._best_round_lot:
            self._best_round_lot = self.best_with(ROUND_LOT_SHOWN, level.price - 1)
        if level is not part.level:
            self._changed(level)

    def count_retail_interest(self, parts: i64) -> None:
        self.retail_interest += parts
        self.book.retail_changed = True

    # Quotes

    def best_round_lot(self) -> i64:
        return self._best_round_lot

    def best_round_lot_without_pegs(self) -> i64:
        return self.best_with(ROUND_LOT_UNPEGGED, self._best_round_lot)

    def best_displayed(self) -> i64:
        """The best displayed price, odd lots included."""
        return self.best_with(SHOWN)

    def national(self) -> i64:
        """This side of the NBBO."""
        return self.away.best if self.away.best > self._best_round_lot else self._best_round_lot

    def liquidity_for(self, shares: i64, displayed: i64) -> Liquidity:
        """How shares that are about to be displayed stand to the NBBO, while others quote."""
        if shares < ROUND_LOT or displayed <= self._best_round_lot or displayed < self.away.best:
            return Liquidity.ADDED
        return Liquidity.IMPROVED if displayed > self.away.best else Liquidity.JOINED

    def national_without_pegs(self) -> i64:
        return max(self.away.best, self.best_round_lot_without_pegs())

    def orders_above(self, price: i64) -> list[Order]:
        """Each order with a part ranked above a price, once."""
        found: dict[Order, None] = {}
        level = self.top()
        while level is not None and level.price > price:
            for part in level.parts():
                found[part.order] = None
            level = self.under(level.price)
        return list(found)
