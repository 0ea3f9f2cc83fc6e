"""Keeps our books like the file's, as its orders are added, reduced and replaced.

An order enters under the venue's rules, so it trades with any client's order that it crosses. One
that would lock or cross another replayed order *waits* off the book, since the file has no such
trade. In the file's own halts nothing can trade, so there it is displayed at once.
"""

from typing import Any, Final

from mypy_extensions import i64

from exchange import recorded
from exchange.book.book import Book
from exchange.book.order import State
from exchange.prices import MAX_SHARES, unsigned
from gateways.accounts.account import ClientOrder
from openbell.core.replay.house import House
from openbell.core.replay.orders import FileOrder, FileOrders


class Waiting:
    """One book's orders that cannot rest while it trades, oldest first."""

    def __init__(self) -> None:
        self.orders: Final[dict[FileOrder, None]] = {}
        # Speed only: the best replayed bid and offer at which none of them could rest.
        self.blocked_at: tuple[int, int] | None = None


class RestingOrders:
    def __init__(self, house: House) -> None:
        self.halted: Final[set[int]] = set()  # the locates that the file has halted
        self._house: Final = house
        self._dispatcher: Final = house.dispatcher
        self._waiting: Final[dict[Book, Waiting]] = {}

    def add(self, order: FileOrder) -> None:
        if self._can_rest(order):
            self._place(order)
        elif self.is_halted_by_file(order.ladder.book):
            self._rest(self._new_house_order(order))
            self._wait_if_crossing(order)
        else:
            self._wait(order)
            self._house.departures["orders waited off a locked or halted book"] += 1

    def adopt(self, order: FileOrder) -> None:
        """Like `add`, on a book that has the orders already, less those that clients have taken."""
        order.ours = self._house.account.open_orders.get(order.token)
        if order.ours is not None:
            self.trim(order, order.shares)
        elif not (order.ladder.book.last_sale and self._can_rest(order)):
            self.add(order)

    def cancel(self, order: FileOrder, shares: i64) -> None:
        """Apply a cancel in the file to the shares that clients have not taken."""
        order.shares = max(0, order.shares - shares)
        self.trim(order, order.shares if order.shares >= MAX_SHARES else order.open - shares)

    def trim(self, order: FileOrder, most: i64) -> None:
        """Leave ours no more shares than this, nor than the file has."""
        ours, leave = order.ours, max(0, min(most, order.shares))
        if ours is not None and ours.open > leave:
            self._dispatcher.cancel(ours, leave)
        if self._waiting:
            if not order.shares:
                self._stop_waiting(order)
            self.place_waiting(order.ladder.book)

    def replace(self, order: FileOrder, shares: i64, price: i64) -> None:
        """The order has its new reference already."""
        order.shares, order.price = shares, price
        if self._waiting:
            self._stop_waiting(order)
        ours = order.ours
        if ours is None or not ours.open or not self._move(order, ours):
            self.trim(order, 0)
            self.add(order)
        elif self._waiting:
            self.place_waiting(order.ladder.book)

    def _move(self, order: FileOrder, ours: ClientOrder) -> bool:
        """Replace ours in one step, which the feed shows as such. False if that cannot be done."""
        house, shares = self._house, min(order.shares, MAX_SHARES)
        size, limit = ours.spent + shares, order.limit
        in_halt = self.is_halted_by_file(ours.book)
        if in_halt or (size <= MAX_SHARES and self._would_only_rest(ours, limit)):
            house.account.rename(ours, order.token)
            reported = house.account.has_full_history
            recorded.replace(house.exchange, ours, shares, unsigned(limit), reported)
            self._dispatcher.deliver()
            if in_halt:
                self._wait_if_crossing(order)
            return True
        if not self._can_rest(order):
            return False
        new = house.resting(order.token, order.ladder, size, limit, order.mpid)
        return self._dispatcher.replace(ours, new, True) is None

    def is_halted_by_file(self, book: Book) -> bool:
        return book.halted and book.locate in self.halted

    def _can_rest(self, order: FileOrder) -> bool:
        ladder = order.ladder
        return ladder.book.trading and self._house.first_own(ladder.contra, -order.limit) is None

    def _new_house_order(self, order: FileOrder) -> ClientOrder:
        house, shares, limit = self._house, min(order.shares, MAX_SHARES), order.limit
        if shares != order.shares or unsigned(limit) != order.price:
            house.departures["orders were cut to a valid price or size"] += 1
        ours = order.ours = house.resting(order.token, order.ladder, shares, limit, order.mpid)
        return ours

    def _place(self, order: FileOrder) -> None:
        ours = self._new_house_order(order)
        self._dispatcher.enter(ours)
        if ours.state is State.REJECTED:
            self._house.departures["orders were rejected by the venue"] += 1

    def _would_only_rest(self, ours: ClientOrder, limit: i64) -> bool:
        """Speed only: nearly every replacement would, so it can skip the venue's rules."""
        is_plain = ours.memo_if_any is None and self._house.is_active(ours)
        return is_plain and recorded.would_only_rest(ours.ladder, limit)

    def _rest(self, ours: ClientOrder) -> None:
        house = self._house
        house.account.open_orders.add(ours)
        recorded.rest(house.exchange, ours)
        self._dispatcher.deliver()

    # Waiting

    def _wait_if_crossing(self, order: FileOrder) -> None:
        """One that is displayed in a halt counts as waiting too, so that `uncross` finds it."""
        if _crosses(order):
            self._wait(order)

    def is_waiting(self, order: FileOrder) -> bool:
        waiting = self._waiting.get(order.ladder.book)
        return waiting is not None and order in waiting.orders

    def _wait(self, order: FileOrder) -> None:
        waiting = self._waiting.setdefault(order.ladder.book, Waiting())
        waiting.orders[order], waiting.blocked_at = None, None

    def _stop_waiting(self, order: FileOrder) -> None:
        waiting = self._waiting.get(order.ladder.book)
        if waiting is not None:
            waiting.orders.pop(order, None)
            if not waiting.orders:
                del self._waiting[order.ladder.book]

    def uncross(self, book: Book) -> None:
        """As a halt ends, take off the book the orders that came in it and still cross."""
        waiting = self._waiting.get(book)
        for order in [] if waiting is None else list(waiting.orders)[::-1]:
            ours = order.ours
            if ours is not None and ours.open:
                if _crosses(order):
                    self._dispatcher.cancel(ours)
                else:
                    self._stop_waiting(order)

    def place_waiting(self, book: Book) -> None:
        waiting, house = self._waiting.get(book), self._house
        if waiting is None or not book.trading:
            return
        best = house.best_own(book.bids), house.best_own(book.offers)
        if best == waiting.blocked_at:
            return
        self.uncross(book)  # in case the operator ended the halt
        waiting.blocked_at = best
        for order in list(waiting.orders):
            if self._can_rest(order):
                waiting.blocked_at = None
                self._stop_waiting(order)
                self._place(order)

    # Snapshots

    def dump(self) -> dict[str, Any]:
        waiting = [order.ref for each in self._waiting.values() for order in each.orders]
        return {"halted": sorted(self.halted), "waiting": waiting}

    def load(self, saved: dict[str, Any], orders: FileOrders) -> None:
        self.halted.update(saved["halted"])
        for ref in saved["waiting"]:
            order = orders.get(ref)
            assert order is not None
            self._wait(order)


def _crosses(order: FileOrder) -> bool:
    return -order.ladder.contra.best <= order.limit
