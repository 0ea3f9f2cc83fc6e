"""What the files hold. This is a stored format: see docs/data-directory.md before changing it."""

from struct import Struct
from typing import Annotated, Any
from zlib import crc32

import msgspec

from exchange import revisions
from exchange.day import DAY_NS
from openbell.core.commands import Command

FORMAT = 2

MarketNs = Annotated[int, msgspec.Meta(ge=0, le=47_900 * DAY_NS)]  # a clock stops in 2101
Revision = Annotated[int, msgspec.Meta(ge=revisions.FIRST, le=2**31)]
Key = tuple[str, str]  # an account's service and name


class Origin(msgspec.Struct, kw_only=True):
    """The exchange as it was before the journal's first batch."""

    format: int
    venue: str
    market_hours: bool  # False for the clock that never closes
    seed: int
    comp_id: str
    fees: tuple[int, int] | None  # take and rebate, unless they are the venue's own
    start_ns: MarketNs
    symbols: list[str]
    open_orders: int
    revision: Revision = revisions.FIRST  # of the messages that precede the first batch


class Tagged(msgspec.Struct, array_like=True):
    """The gateways write most of these as plain tuples."""


class AccountSet(Tagged, tag="account"):
    """An account is made, or takes new settings."""

    service: str
    profile: dict[str, Any]


class AccountUnlisted(Tagged, tag="account-unlisted"):
    """The config has taken over an account that the control API listed."""

    protocol: str
    name: str


class AccountClosed(Tagged, tag="account-closed"):
    account: Key


class SoupPackets(Tagged, tag="soup"):
    account: Key
    packets: bytes


class FixMessage(Tagged, tag="fix"):
    account: Key
    tags: tuple[int, ...]
    values: list[str]


class FixReset(Tagged, tag="fix-reset"):
    account: Key
    version: str


class FixExpect(Tagged, tag="fix-expect"):
    account: Key
    number: int


class FixSent(Tagged, tag="fix-sent"):
    account: Key
    kind: str
    body: str
    real_ns: int


class FixLogon(Tagged, tag="fix-logon"):
    account: Key


class FixExpired(Tagged, tag="fix-expired"):
    account: Key
    count: int


class Disconnected(Tagged, tag="disconnected"):
    account: Key


class Control(Tagged, tag="control"):
    command: Command


class OpenOrdersLimit(Tagged, tag="open-orders"):
    most: int


class NewSession(Tagged, tag="new-session"):
    pass


Entry = (
    AccountSet
    | AccountUnlisted
    | AccountClosed
    | SoupPackets
    | FixMessage
    | FixReset
    | FixExpect
    | FixSent
    | FixLogon
    | FixExpired
    | Disconnected
    | Control
    | OpenOrdersLimit
    | NewSession
)


class Batch(msgspec.Struct, array_like=True):
    market_ns: MarketNs
    real_ns: int
    output_checksum: int
    entries: list[Entry]
    revision: Revision = revisions.FIRST  # format 1 records none


# Each record is framed by its length, its checksum, and a checksum of those two.

_LEAD = Struct(">II")
_HEADER = Struct(">III")
HEADER_BYTES = _HEADER.size


def header(payload: bytes) -> bytes:
    lead = _LEAD.pack(len(payload), crc32(payload))
    return lead + crc32(lead).to_bytes(4, "big")


def claimed_end(data: bytes, at: int) -> int | None:
    """Where the record at `at` says that it ends, if its header is sound."""
    if at + HEADER_BYTES > len(data):
        return None
    length, _, checksum = _HEADER.unpack_from(data, at)
    sound = crc32(data[at : at + _LEAD.size]) == checksum and length > 0
    return at + HEADER_BYTES + length if sound else None


def payload_at(data: bytes, at: int) -> memoryview | None:
    """That of the record at `at`, if all of it is there and sound."""
    end = claimed_end(data, at)
    if end is None or end > len(data):
        return None
    payload = memoryview(data)[at + HEADER_BYTES : end]
    return payload if crc32(payload) == _LEAD.unpack_from(data, at)[1] else None
