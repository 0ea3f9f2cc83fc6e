"""The interpreted build's ring, which keeps a row for each entry and makes the entry when read.

A row that holds an order keeps it until it has long left the processor's cache, and freeing it then
is slow. So the commonest rows hold only the order's values, and their numbers are packed.

A row is the kind of entry, the numbers, the order's token, account, book, side, instructions and
state, and last a detail: a cancel's reason, a fill's liquidity flag, for a trade the match number
of the one before, or else the whole event.
"""

from collections import deque
from collections.abc import Iterator
from struct import Struct
from typing import Any, Final

from mypy_extensions import i64

from exchange.events import Accepted, Executed, OrderEvent, Traded
from exchange.reasons import Reason
from gateways.accounts.account import ClientOrder
from gateways.history import ring
from gateways.history.ring import HistoryEntry, HistoryRing

_RESTED: Final = -1  # a kind of row: an ACCEPTED that needs only its shares
# The time; the order's serial, limit, reference and previous entry; then what the kind needs.
_pack_one: Final = Struct("6q").pack
_pack_two: Final = Struct("7q").pack
_pack_five: Final = Struct("10q").pack


class LazyRing(HistoryRing):
    def __init__(self, most_entries: int) -> None:
        super().__init__(most_entries)
        self._rows: deque[tuple[Any, ...]] = deque(maxlen=most_entries)
        self._entries: dict[int, tuple[HistoryEntry, bytes]] = {}  # with its token, by place
        self._last_match: i64 = 0

    # fmt: off
    def add_rested(self, order: ClientOrder, now_ns: i64) -> None:
        numbers = _pack_one(now_ns, order.serial, order.limit, order.ref, 0, order.open)
        self._rows.append((
            _RESTED, numbers, order.token, order.account, order.book, order.side,
            order.instructions, order.state, None,
        ))
        order.last_entry = self.count = self.count + 1

    def add_cancelled(self, order: ClientOrder, shares: i64, reason: Reason, now_ns: i64) -> None:
        numbers = _pack_two(
            now_ns, order.serial, order.limit, order.ref, order.last_entry, shares, order.filled
        )
        self._rows.append((
            ring.CANCELED, numbers, order.token, order.account, order.book, order.side,
            order.instructions, order.state, reason,
        ))
        order.last_entry = self.count = self.count + 1

    def _add(
        self, order: ClientOrder, now_ns: i64, kind: int, detail: object,
        amount: i64 = 0, price: i64 = 0, number: i64 = 0, left: i64 = 0, filled: i64 = 0,
    ) -> None:
        numbers = _pack_five(
            now_ns, order.serial, order.limit, order.ref, order.last_entry,
            amount, price, number, left, filled,
        )
        self._rows.append((
            kind, numbers, order.token, order.account, order.book, order.side,
            order.instructions, order.state, detail,
        ))
        self.count += 1

    def add_event(self, order: ClientOrder, event: OrderEvent, now_ns: i64) -> None:
        if isinstance(event, Executed) and not event.market:
            self._add(
                order, now_ns, ring.EXECUTED, event.liquidity,
                event.shares, event.price, event.match, event.open, event.filled,
            )
        elif isinstance(event, Accepted) and event.adjustment is None:
            self._add(
                order, now_ns, ring.ACCEPTED, None,
                event.displayed, event.ranked, event.ref, event.open, event.filled,
            )
        else:
            self._add(order, now_ns, ring.OTHER, event)
        order.last_entry = self.count
    # fmt: on

    def add_trade(self, trade: Traded, taker: ClientOrder, maker: ClientOrder, now_ns: i64) -> None:
        self._add(taker, now_ns, ring.TAKER, None)
        kind = ring.MAKER_IN_AUCTION if trade.in_auction else ring.MAKER
        self._add(maker, now_ns, kind, self._last_match, trade.shares, trade.price, trade.match)
        self._last_match = trade.match

    def entry(self, number: i64) -> HistoryEntry:
        return self._entry(number, self._rows[number - self.count - 1])

    def newest_first(self) -> Iterator[HistoryEntry]:
        for age, row in enumerate(reversed(self._rows)):
            yield self._entry(self.count - age, row)

    def _entry(self, number: i64, row: tuple[Any, ...]) -> HistoryEntry:
        place = number % self.most_entries
        made = self._entries.get(place)
        if made is None or made[0].number != number:
            made = self._entries[place] = _read(number, row), row[2]
        return made[0]

    def token(self, entry: HistoryEntry) -> bytes:
        return self._entries[entry.number % self.most_entries][1]

    def lost_match(self) -> i64:
        for row in self._rows:
            if row[0] >= ring.MAKER:
                match_before: i64 = row[-1]
                return match_before
        return self._last_match


def _read(number: i64, row: tuple[Any, ...]) -> HistoryEntry:
    entry = HistoryEntry()
    kind, packed, _, entry.account, book, entry.side, entry.instructions, entry.state, detail = row
    numbers = memoryview(packed).cast("q").tolist()
    entry.now_ns, entry.serial, entry.limit, entry.ref, entry.earlier = numbers[:5]
    entry.number, entry.locate = number, book.locate
    if kind == _RESTED:
        entry.copy_rested(numbers[5])
    elif kind == ring.ACCEPTED:
        entry.kind = kind
        entry.displayed, entry.price, entry.ref, entry.open, entry.filled = numbers[5:]
    elif kind == ring.CANCELED:
        entry.copy_cancelled(numbers[5], numbers[6], detail)
    elif kind == ring.OTHER:
        entry.copy_event(detail)
    else:
        entry.kind = kind
        entry.amount, entry.price, entry.match, entry.open, entry.filled = numbers[5:]
        if kind == ring.EXECUTED:
            entry.liquidity = detail
    return entry
