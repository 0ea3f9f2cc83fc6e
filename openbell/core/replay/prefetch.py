"""Reads ahead what a day file's next messages will need, as `gateways.tables.prefetch` does."""

from typing import Final

from librt.strings import read_i64_be
from librt.vecs import vec
from mypy_extensions import i64

from gateways.tables.prefetch import RUN_REQUESTS, ReadAhead
from openbell.core.replay import fields
from openbell.core.replay.house import House
from openbell.core.replay.orders import FileOrder, FileOrders
from protocols.fields import read_u16


class FilePrefetcher(ReadAhead):
    def __init__(self, house: House, file_orders: FileOrders) -> None:
        super().__init__(house.dispatcher.symbol_index)
        self._open_orders: Final = house.account.open_orders
        self._file_orders: Final = file_orders
        self._refs = vec[i64]([0] * RUN_REQUESTS)
        self._found = vec[FileOrder | None]([None] * RUN_REQUESTS)

    def run(self, data: bytes, end: i64) -> i64:
        """Prefetch for the messages from offset `end` on. Returns the offset after the last."""
        count: i64 = 0
        while count < RUN_REQUESTS and end < len(data):
            at = end + 2
            end = at + read_u16(data, end)
            if not fields.is_known(data, at, end - at):
                continue
            is_add = data[at] == fields.ADD
            if is_add or fields.CHANGES_ORDER[data[at]]:
                self._refs[count] = read_i64_be(data, at + fields.REF)
                self.stocks[count] = read_i64_be(data, at + fields.ADD_STOCK) if is_add else 0
                self.buys[count] = is_add and data[at + fields.ADD_SIDE] == ord("B")
                count += 1
        self._find_orders(count)
        self.read_ahead(count)
        return end

    def _find_orders(self, count: i64) -> None:
        found, orders = self._found, self.orders
        for at in range(count):
            found[at] = self._file_orders.bucket(self._refs[at])
        for at in range(count):
            order = found[at]
            orders[at] = order.ours if order is not None and order.ref == self._refs[at] else None
            found[at] = None
        for at in range(count):
            ours = orders[at]
            if ours is not None and self._open_orders.bucket(ours.token_hash) is ours:
                self.checksum += 1
