"""OUCH 4.2, as BX and Nasdaq publish it."""

from typing import Final

from protocols.schemas.codec import Decoder
from protocols.schemas.layout import U32, U64, Char, Message, Mpid, Price, Stock, Token

# Time in Force is seconds to live, except for these values.
IMMEDIATE_OR_CANCEL: Final = 0
MARKET_HOURS: Final = 99_998
SYSTEM_HOURS: Final = 99_999

MARKET_PRICE: Final = 0x7FFF_FFFF


class Inbound(Message, frozen=True):
    """From the client, in an Unsequenced Data packet."""


class EnterOrder(Inbound, frozen=True):
    TYPE = b"O"
    token: Token
    side: Char
    shares: U32
    stock: Stock
    price: Price
    time_in_force: U32 = SYSTEM_HOURS
    firm: Mpid = ""
    display: Char = "Y"
    capacity: Char = "A"
    iso: Char = "N"
    min_qty: U32 = 0
    cross_type: Char = "N"


class NasdaqEnterOrder(EnterOrder, frozen=True):
    """Nasdaq's Enter Order has one more byte than BX's."""

    customer_type: Char = ""


class ReplaceOrder(Inbound, frozen=True):
    TYPE = b"U"
    existing_token: Token
    replacement_token: Token
    shares: U32
    price: Price
    time_in_force: U32 = SYSTEM_HOURS
    display: Char = "Y"
    iso: Char = "N"
    min_qty: U32 = 0


class CancelOrder(Inbound, frozen=True):
    TYPE = b"X"
    token: Token
    shares: U32 = 0


class ModifyOrder(Inbound, frozen=True):
    TYPE = b"M"
    token: Token
    side: Char
    shares: U32


class TradeNow(Inbound, frozen=True):
    TYPE = b"N"
    token: Token


class Outbound(Message, frozen=True):
    """From the exchange, in a Sequenced Data packet."""

    timestamp: U64


class SystemEvent(Outbound, frozen=True):
    TYPE = b"S"
    event_code: Char


class Accepted(Outbound, frozen=True):
    TYPE = b"A"
    token: Token
    side: Char
    shares: U32
    stock: Stock
    price: Price
    time_in_force: U32
    firm: Mpid
    display: Char
    order_ref: U64
    capacity: Char
    iso: Char
    min_qty: U32
    cross_type: Char
    order_state: Char
    bbo_weight: Char


class Replaced(Outbound, frozen=True):
    TYPE = b"U"
    replacement_token: Token
    side: Char
    shares: U32
    stock: Stock
    price: Price
    time_in_force: U32
    firm: Mpid
    display: Char
    order_ref: U64
    capacity: Char
    iso: Char
    min_qty: U32
    cross_type: Char
    order_state: Char
    previous_token: Token
    bbo_weight: Char


class Canceled(Outbound, frozen=True):
    TYPE = b"C"
    token: Token
    decrement: U32
    reason: Char


class AiqCanceled(Outbound, frozen=True):
    TYPE = b"D"
    token: Token
    decrement: U32
    reason: Char
    shares_prevented: U32
    price: Price
    liquidity: Char


class Executed(Outbound, frozen=True):
    TYPE = b"E"
    token: Token
    shares: U32
    price: Price
    liquidity: Char
    match_number: U64


class BrokenTrade(Outbound, frozen=True):
    TYPE = b"B"
    token: Token
    match_number: U64
    reason: Char


class Rejected(Outbound, frozen=True):
    TYPE = b"J"
    token: Token
    reason: Char


class CancelPending(Outbound, frozen=True):
    TYPE = b"P"
    token: Token


class CancelReject(Outbound, frozen=True):
    TYPE = b"I"
    token: Token


class PriorityUpdate(Outbound, frozen=True):
    TYPE = b"T"
    token: Token
    price: Price
    display: Char
    order_ref: U64


class Modified(Outbound, frozen=True):
    TYPE = b"M"
    token: Token
    side: Char
    shares: U32


class TradeNowAccepted(Outbound, frozen=True):
    TYPE = b"N"
    token: Token


decode_inbound: Final = Decoder[Inbound](
    "OUCH 4.2", EnterOrder, NasdaqEnterOrder, ReplaceOrder, CancelOrder, ModifyOrder, TradeNow
)
decode_outbound: Final = Decoder[Outbound]("OUCH 4.2", *Outbound.__subclasses__())
