"""The compiled build's ring, which copies each event's values into an entry that is used again.

Keeping the events themselves would keep finished orders too, to be freed long after they had left
the processor's cache. That way the standard flow took 45 to 60% longer, measured as
`gateways.tables` describes.
"""

from typing import Final

from librt.strings import BytesWriter
from librt.vecs import extend, vec
from mypy_extensions import i64

from exchange.events import OrderEvent, Traded
from exchange.reasons import Reason
from gateways.accounts.account import ClientOrder
from gateways.history.ring import MAKER, TAKER, HistoryEntry, HistoryRing

_BLOCK_ENTRIES: Final = 256  # allocated together, so that they are adjacent in memory
_PREFETCHED: Final[i64] = 16  # entries; a power of two


class CopyingRing(HistoryRing):
    def __init__(self, most_entries: int) -> None:
        super().__init__(most_entries)
        self._entries = vec[HistoryEntry]()
        self._next: i64 = 0
        self._odd_lap = False
        self._lost_match: i64 = 0
        # The entries' tokens, end to end: those of this lap, and those of the last.
        self._tokens = BytesWriter()
        self._older_tokens = BytesWriter()
        self.checksum: i64 = 0  # unused, but without it the compiler would drop the prefetch

    def add_event(self, order: ClientOrder, event: OrderEvent, now_ns: i64) -> None:
        entry = self._add(order, now_ns)
        entry.earlier, order.last_entry = order.last_entry, entry.number
        entry.copy_event(event)

    def add_rested(self, order: ClientOrder, now_ns: i64) -> None:
        entry = self._add(order, now_ns)
        entry.earlier, order.last_entry = 0, entry.number
        entry.copy_rested(order.open)

    def add_cancelled(self, order: ClientOrder, shares: i64, reason: Reason, now_ns: i64) -> None:
        entry = self._add(order, now_ns)
        entry.earlier, order.last_entry = order.last_entry, entry.number
        entry.copy_cancelled(shares, order.filled, reason)

    def add_trade(self, trade: Traded, taker: ClientOrder, maker: ClientOrder, now_ns: i64) -> None:
        self._add(taker, now_ns).kind = TAKER
        self._add(maker, now_ns).copy_trade(trade)

    def _add(self, order: ClientOrder, now_ns: i64) -> HistoryEntry:
        if self._next == len(self._entries):
            self._make_room()
        if not self._next & (_PREFETCHED - 1):
            self._prefetch()
        entry = self._entries[self._next]
        self._next += 1
        self.count += 1
        entry.number = self.count
        if entry.kind >= MAKER:
            self._lost_match = entry.match
        entry.now_ns, entry.serial, entry.whole = now_ns, order.serial, None
        entry.account, entry.locate, entry.side = order.account, order.book.locate, order.side
        entry.instructions, entry.limit = order.instructions, order.limit
        entry.ref, entry.state = order.ref, order.state
        entry.odd_lap, entry.token_start = self._odd_lap, len(self._tokens)
        self._tokens.write(order.token)
        entry.token_end = len(self._tokens)
        return entry

    def _prefetch(self) -> None:
        """The ring outgrows the cache. Read the next entries together, so their misses overlap."""
        checksum: i64 = 0
        for at in range(self._next, min(self._next + _PREFETCHED, len(self._entries))):
            entry = self._entries[at]
            checksum ^= entry.now_ns ^ entry.ref ^ entry.match
        self.checksum = checksum

    def _make_room(self) -> None:
        if room := min(_BLOCK_ENTRIES, self.most_entries - len(self._entries)):
            self._entries = extend(self._entries, [HistoryEntry() for _ in range(room)])
            return
        self._next, self._odd_lap = 0, not self._odd_lap
        self._tokens, self._older_tokens = self._older_tokens, self._tokens
        self._tokens.truncate(0)

    def entry(self, number: i64) -> HistoryEntry:
        return self._entries[(number - 1) % self.most_entries]

    def token(self, entry: HistoryEntry) -> bytes:
        tokens = self._tokens if entry.odd_lap == self._odd_lap else self._older_tokens
        return bytes([tokens[at] for at in range(entry.token_start, entry.token_end)])

    def lost_match(self) -> i64:
        return self._lost_match
