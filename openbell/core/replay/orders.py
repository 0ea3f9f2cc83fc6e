"""The file's open orders, each with the house order that stands for it."""

from __future__ import annotations

from typing import Final

from librt.vecs import vec
from mypy_extensions import i64, mypyc_attr

from exchange.book.ladder import Ladder
from exchange.book.order import Part
from exchange.prices import MAX_PRICE, NO_SHARES, to_tick
from gateways.accounts.account import ClientOrder

_BUCKETS: Final = 524_287  # a prime


@mypyc_attr(acyclic=True, free_list_len=1)
class FileOrder:
    def __init__(self, ref: i64, ladder: Ladder, shares: i64, price: i64, mpid: bytes) -> None:
        self.ref = ref
        self.ladder: Final = ladder
        self.shares = shares  # open, by the file. Ours has fewer once a client has hit it.
        self.price = price
        self.mpid: Final = mpid
        self.ours: ClientOrder | None = None
        self.next_in_bucket: FileOrder | None = None

    @property
    def token(self) -> bytes:
        return str(self.ref).encode()

    @property
    def limit(self) -> i64:
        """The nearest price that the exchange takes, signed."""
        return to_tick(self.ladder.signed(min(self.price, MAX_PRICE)))

    @property
    def open(self) -> i64:
        """The shares of ours."""
        return NO_SHARES if self.ours is None else self.ours.open

    @property
    def part(self) -> Part | None:
        return None if self.ours is None else self.ours.part


class FileOrders:
    """By reference, in a hash table that never grows.

    A dict would stop matching whenever it grew, and was the largest item in the profile.
    """

    def __init__(self) -> None:
        self._buckets = vec[FileOrder | None]([None] * _BUCKETS)

    def bucket(self, ref: i64) -> FileOrder | None:
        """The first order in this reference's bucket, which is usually the only one."""
        return self._buckets[ref % _BUCKETS]

    def get(self, ref: i64) -> FileOrder | None:
        order = self.bucket(ref)
        while order is not None and order.ref != ref:
            order = order.next_in_bucket
        return order

    def add(self, order: FileOrder) -> None:
        index = order.ref % _BUCKETS
        order.next_in_bucket = self._buckets[index]
        self._buckets[index] = order

    def remove(self, order: FileOrder) -> None:
        index = order.ref % _BUCKETS
        before = self._buckets[index]
        if before is order:
            self._buckets[index] = order.next_in_bucket
        else:
            while before is not None and before.next_in_bucket is not order:
                before = before.next_in_bucket
            assert before is not None
            before.next_in_bucket = order.next_in_bucket
        order.next_in_bucket = None

    def all(self) -> list[FileOrder]:
        found = []
        for order in self._buckets:
            while order is not None:
                found.append(order)
                order = order.next_in_bucket
        return sorted(found, key=_ref)


def _ref(order: FileOrder) -> int:
    return order.ref
