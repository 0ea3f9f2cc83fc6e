"""An account's live orders, by token and in the order in which they were named.

A dict would stop everything while it made room among a million orders, which it does again and
again as they come and go. This is a hash table that grows by one bucket at a time (linear
hashing), and whose links are in the chains themselves.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from mypy_extensions import i64

from gateways.accounts.selection import Key, Selection
from gateways.tables.token_hash import hash_token

if TYPE_CHECKING:
    from gateways.accounts.account import ClientOrder


class OpenOrders:
    def __init__(self) -> None:
        self.count: i64 = 0
        self._buckets: list[ClientOrder | None] = [None]
        self._mask: i64 = 0  # covers every bucket's number
        self._oldest: ClientOrder | None = None
        self._newest: ClientOrder | None = None
        self._selections: dict[Key, Selection] | None = None  # by the fields that they select by

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[ClientOrder]:
        """Oldest first. Take a `list` of it before cancelling any."""
        chain = self._oldest
        while chain is not None:
            yield chain
            chain = chain.newer

    def newest_first(self) -> Iterator[ClientOrder]:
        chain = self._newest
        while chain is not None:
            yield chain
            chain = chain.older

    def select(self, values_of: Callable[[ClientOrder], Key], wanted: Key) -> list[ClientOrder]:
        """Those with the wanted values, oldest first. None is any value.

        Orders are filed by some fields only from the first time that those are asked for, so an
        account that sends no mass cancel pays nothing.
        """
        fields = tuple([at for at, value in enumerate(wanted) if value is not None])
        if not fields:
            return list(self)
        if self._selections is None:
            self._selections = {}
        if fields not in self._selections:
            selection = self._selections[fields] = Selection(values_of, fields)
            for chain in self:
                selection.add(chain)
        return self._selections[fields].orders(wanted)

    def refile(self, chain: ClientOrder | None) -> None:
        """Its values may have changed."""
        if chain is not None and self._selections is not None:
            for selection in self._selections.values():
                selection.refile(chain)

    def _index(self, code: i64) -> i64:
        index = code & self._mask
        return index if index < len(self._buckets) else code & self._mask >> 1

    def bucket(self, code: i64) -> ClientOrder | None:
        """The first of the chains that may have this hash. The others follow through `next`."""
        return self._buckets[self._index(code)]

    def has(self, token: bytes) -> bool:
        return self.get(token) is not None

    def get(self, token: bytes) -> ClientOrder | None:
        return self._find(token, hash_token(token, 0, len(token)))

    def _find(self, token: bytes, code: i64) -> ClientOrder | None:
        chain = self.bucket(code)
        while chain is not None and (chain.code != code or chain.token != token):
            chain = chain.next
        return chain

    def add(self, chain: ClientOrder) -> None:
        """Under its present token, in place of any other that has it."""
        chain.code = hash_token(chain.token, 0, len(chain.token))
        namesake = self._find(chain.token, chain.code)
        if namesake is not None:
            self.remove(namesake)
        self._file(chain)
        self._join(self._newest, chain)
        self._newest = chain
        self.count += 1
        if self._selections is not None:
            for selection in self._selections.values():
                selection.add(chain)
        while 2 * self.count > len(self._buckets):
            self._split()

    def remove(self, chain: ClientOrder) -> None:
        """If it is here."""
        index = self._index(chain.code)
        before = self._buckets[index]
        if before is chain:
            self._buckets[index] = chain.next
        else:
            while before is not None and before.next is not chain:
                before = before.next
            if before is None:
                return
            before.next = chain.next
        self._join(chain.older, chain.newer)
        chain.next = chain.older = chain.newer = None
        self.count -= 1
        if self._selections is not None:
            for selection in self._selections.values():
                selection.remove(chain)

    def _join(self, older: ClientOrder | None, newer: ClientOrder | None) -> None:
        if older is None:
            self._oldest = newer
        else:
            older.newer = newer
        if newer is None:
            self._newest = older
        else:
            newer.older = older

    def _file(self, chain: ClientOrder) -> None:
        index = self._index(chain.code)
        chain.next = self._buckets[index]
        self._buckets[index] = chain

    def _split(self) -> None:
        """Add a bucket, and share out the one that has stood in for it."""
        added: i64 = len(self._buckets)
        if added > self._mask:
            self._mask = self._mask << 1 | 1
        self._buckets.append(None)
        index = added & self._mask >> 1
        chain, self._buckets[index] = self._buckets[index], None
        while chain is not None:
            after = chain.next
            self._file(chain)
            chain = after
