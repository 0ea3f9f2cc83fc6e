"""TotalView-ITCH 5.0, and the one message that GLIMPSE 5.0 adds to it."""

from typing import Annotated, Final

from protocols.schemas.codec import Decoder
from protocols.schemas.layout import (
    U16,
    U32,
    U48,
    U64,
    Alpha,
    Char,
    Message,
    Mpid,
    Numeric,
    Price,
    Stock,
)


class Itch(Message, frozen=True):
    """The header of every ITCH message."""

    locate: U16
    tracking: U16
    timestamp: U48


class SystemEvent(Itch, frozen=True):
    TYPE = b"S"
    event_code: Char


class StockDirectory(Itch, frozen=True):
    TYPE = b"R"
    stock: Stock
    market_category: Char
    financial_status: Char
    round_lot: U32
    round_lots_only: Char
    issue_class: Char
    issue_sub_type: Annotated[str, Alpha(2)]
    authenticity: Char
    short_threshold: Char
    ipo_flag: Char
    luld_tier: Char
    etp_flag: Char
    etp_leverage: U32
    inverse: Char


class TradingAction(Itch, frozen=True):
    TYPE = b"H"
    stock: Stock
    state: Char
    reserved: Char
    reason: Annotated[str, Alpha(4)]


class RegSho(Itch, frozen=True):
    TYPE = b"Y"
    stock: Stock
    action: Char


class ParticipantPosition(Itch, frozen=True):
    TYPE = b"L"
    mpid: Mpid
    stock: Stock
    primary_mm: Char
    mm_mode: Char
    state: Char


class CircuitBreakerLevels(Itch, frozen=True):
    TYPE = b"V"
    level1: U64  # these three have eight decimals
    level2: U64
    level3: U64


class CircuitBreakerStatus(Itch, frozen=True):
    TYPE = b"W"
    level: Char


class IpoQuotingPeriod(Itch, frozen=True):
    TYPE = b"K"
    stock: Stock
    release_seconds: U32
    qualifier: Char
    ipo_price: Price


class LuldAuctionCollar(Itch, frozen=True):
    TYPE = b"J"
    stock: Stock
    ref_price: Price
    upper: Price
    lower: Price
    extension: U32


class OperationalHalt(Itch, frozen=True):
    TYPE = b"h"
    stock: Stock
    market: Char
    action: Char


class AddOrder(Itch, frozen=True):
    TYPE = b"A"
    order_ref: U64
    side: Char
    shares: U32
    stock: Stock
    price: Price


class AddOrderWithMpid(Itch, frozen=True):
    TYPE = b"F"
    order_ref: U64
    side: Char
    shares: U32
    stock: Stock
    price: Price
    mpid: Mpid


class OrderExecuted(Itch, frozen=True):
    TYPE = b"E"
    order_ref: U64
    shares: U32
    match_number: U64


class OrderExecutedWithPrice(Itch, frozen=True):
    TYPE = b"C"
    order_ref: U64
    shares: U32
    match_number: U64
    printable: Char
    price: Price


class OrderCancel(Itch, frozen=True):
    TYPE = b"X"
    order_ref: U64
    shares: U32


class OrderDelete(Itch, frozen=True):
    TYPE = b"D"
    order_ref: U64


class OrderReplace(Itch, frozen=True):
    TYPE = b"U"
    old_order_ref: U64
    new_order_ref: U64
    shares: U32
    price: Price


class Trade(Itch, frozen=True):
    TYPE = b"P"
    order_ref: U64
    side: Char
    shares: U32
    stock: Stock
    price: Price
    match_number: U64


class CrossTrade(Itch, frozen=True):
    TYPE = b"Q"
    shares: U64
    stock: Stock
    price: Price
    match_number: U64
    cross_type: Char


class BrokenTrade(Itch, frozen=True):
    TYPE = b"B"
    match_number: U64


class Imbalance(Itch, frozen=True):
    TYPE = b"I"
    paired: U64
    imbalance: U64
    direction: Char
    stock: Stock
    far_price: Price
    near_price: Price
    ref_price: Price
    cross_type: Char
    variation: Char


class RetailPriceImprovement(Itch, frozen=True):
    TYPE = b"N"
    stock: Stock
    interest: Char


class DirectListing(Itch, frozen=True):
    TYPE = b"O"
    stock: Stock
    eligible: Char
    min_price: Price
    max_price: Price
    near_price: Price
    near_time: U64
    lower_collar: Price
    upper_collar: Price


class EndOfSnapshot(Message, frozen=True):
    """GLIMPSE's last message: the first live message to apply on top of the snapshot."""

    TYPE = b"G"
    sequence: Annotated[int, Numeric(20)]


decode_itch: Final = Decoder[Itch]("ITCH 5.0", *Itch.__subclasses__())
decode_glimpse: Final = Decoder[Itch | EndOfSnapshot](
    "GLIMPSE 5.0", *decode_itch.classes, EndOfSnapshot
)
