"""RASHport 1.1. Every field is text, and an outbound message's type follows its timestamp."""

from typing import Annotated, Final

from protocols.schemas.codec import Decoder
from protocols.schemas.layout import Alpha, Char, Digits, Message, Mpid, OptionalText, Stock, Token

# Time in Force is seconds to live, except for these values.
IMMEDIATE_OR_CANCEL: Final = 0
FIRST_SPECIAL: Final = 99_960
ON_OPEN: Final = 99_991
ON_CLOSE: Final = 99_992
MARKET_HOURS: Final = 99_998
SYSTEM_HOURS: Final = 99_999

Shares = Annotated[int, Digits(6)]
Price = Annotated[int, Digits(10)]  # units of $0.0001
Seconds = Annotated[int, Digits(5)]
Number = Annotated[int, Digits(9)]
Route = Annotated[str, Alpha(4)]
CustomerId = Annotated[str, Alpha(32)]
OptionalChar = Annotated[str | None, OptionalText(Alpha(1))]


class Inbound(Message, frozen=True):
    """From the client, in an Unsequenced Data packet."""

    token: Token


class Entry(Inbound, frozen=True):
    """What the two ways of entering an order share."""

    side: Char
    shares: Shares
    stock: Stock
    price: Price
    time_in_force: Seconds = SYSTEM_HOURS
    firm: Mpid = ""
    display: Char = "Y"
    min_qty: Shares = 0
    max_floor: Shares = 0
    peg_type: Char = "N"
    peg_sign: Char = "+"
    peg_difference: Price = 0
    discretion_price: Price = 0
    discretion_peg_type: Char = "N"
    discretion_peg_sign: Char = "+"
    discretion_peg_difference: Price = 0
    capacity: Char = "A"
    random_reserve: Shares = 0
    route: Route = ""
    customer_id: CustomerId = ""


class EnterOrder(Entry, frozen=True):
    TYPE = b"O"
    customer_type: OptionalChar = None
    trade_now: OptionalChar = None


class EnterOrderWithCross(Entry, frozen=True):
    TYPE = b"Q"
    iso: Char = "N"
    cross_type: Char = "N"
    customer_type: OptionalChar = None
    trade_now: OptionalChar = None


class CancelOrder(Inbound, frozen=True):
    TYPE = b"X"
    shares: Shares = 0


class Outbound(Message, frozen=True):
    """From the exchange, in a Sequenced Data packet."""

    TYPE_INDEX = 1
    timestamp_ms: Annotated[int, Digits(8)]


class SystemEvent(Outbound, frozen=True):
    TYPE = b"S"
    event_code: Char


class Accepted(Outbound, frozen=True):
    TYPE = b"A"
    token: Token
    side: Char
    shares: Shares
    stock: Stock
    price: Price
    time_in_force: Seconds
    firm: Mpid
    display: Char
    order_ref: Number
    min_qty: Shares
    max_floor: Shares
    peg_type: Char
    peg_sign: Char
    peg_difference: Price
    discretion_price: Price
    discretion_peg_type: Char
    discretion_peg_sign: Char
    discretion_peg_difference: Price
    capacity: Char
    random_reserve: Shares
    route: Route
    customer_id: CustomerId


class AcceptedWithCross(Accepted, frozen=True):
    TYPE = b"R"
    iso: Char
    cross_type: Char


class Canceled(Outbound, frozen=True):
    TYPE = b"C"
    token: Token
    decrement: Shares
    reason: Char


class Rejected(Outbound, frozen=True):
    TYPE = b"J"
    token: Token
    reason: Char


class Executed(Outbound, frozen=True):
    TYPE = b"E"
    token: Token
    shares: Shares
    price: Price
    liquidity: Char
    match_number: Number


class BrokenTrade(Outbound, frozen=True):
    TYPE = b"B"
    token: Token
    match_number: Number
    reason: Char


# Accepted's fields that differ between orders with the same attributes.
ACCEPTED_VARYING: Final = (
    "timestamp_ms",
    "token",
    "shares",
    "stock",
    "price",
    "time_in_force",
    "order_ref",
    "customer_id",
)

decode_inbound: Final = Decoder[Inbound]("RASH", EnterOrder, EnterOrderWithCross, CancelOrder)
decode_outbound: Final = Decoder[Outbound](
    "RASH", SystemEvent, Accepted, AcceptedWithCross, Canceled, Rejected, Executed, BrokenTrade
)
