"""OUCH 5.0, as Nasdaq publishes it for Nasdaq, BX and PSX (2024 and 2025 editions)."""

from typing import Annotated, Final, get_args

from construct import Int8ub, Int16ub, Int32sb, Int32ub, Int64ub

from protocols.schemas.appendage import Appendage, TagValues
from protocols.schemas.codec import Decoder
from protocols.schemas.layout import U16, U32, U64, Alpha, Char, Message, Mpid, Stock, Token

# Time in Force
DAY: Final = "0"
IMMEDIATE_OR_CANCEL: Final = "3"
EXTENDED_HOURS: Final = "5"
UNTIL_EXPIRE_TIME: Final = "6"
AFTER_HOURS: Final = "E"

MARKET_PRICE: Final = 0x7FFF_FFFF


class Options(TagValues, frozen=True, kw_only=True):
    """The tags of an appendage. Prices and offsets are in $0.0001."""

    secondary_order_ref: Annotated[int | None, Int64ub, 1] = None
    firm: Annotated[str | None, Alpha(4), 2] = None
    min_qty: Annotated[int | None, Int32ub, 3] = None
    customer_type: Annotated[str | None, Alpha(1), 4] = None
    max_floor: Annotated[int | None, Int32ub, 5] = None
    price_type: Annotated[str | None, Alpha(1), 6] = None
    peg_offset: Annotated[int | None, Int32sb, 7] = None
    discretion_price: Annotated[int | None, Int64ub, 9] = None
    discretion_price_type: Annotated[str | None, Alpha(1), 10] = None
    discretion_peg_offset: Annotated[int | None, Int32sb, 11] = None
    post_only: Annotated[str | None, Alpha(1), 12] = None
    random_reserves: Annotated[int | None, Int32ub, 13] = None
    route: Annotated[str | None, Alpha(4), 14] = None
    expire_time: Annotated[int | None, Int32ub, 15] = None
    trade_now: Annotated[str | None, Alpha(1), 16] = None
    handle_inst: Annotated[str | None, Alpha(1), 17] = None
    bbo_weight: Annotated[str | None, Alpha(1), 18] = None
    display_quantity: Annotated[int | None, Int32ub, 22] = None
    display_price: Annotated[int | None, Int64ub, 23] = None
    group_id: Annotated[int | None, Int16ub, 24] = None
    shares_located: Annotated[str | None, Alpha(1), 25] = None
    locate_broker: Annotated[str | None, Alpha(4), 26] = None
    side: Annotated[str | None, Alpha(1), 27] = None
    user_ref_idx: Annotated[int | None, Int8ub, 28] = None


APPENDAGE: Final = Appendage(Options)
OPTIONAL_APPENDAGE: Final = Appendage(Options, optional=True)

Appended = Annotated[Options, APPENDAGE]
MayBeAppended = Annotated[Options, OPTIONAL_APPENDAGE]
Price = U64  # units of $0.0001


class Inbound(Message, frozen=True):
    """From the client, in an Unsequenced Data packet."""


class EnterOrder(Inbound, frozen=True):
    TYPE = b"O"
    user_ref_num: U32
    side: Char
    quantity: U32
    symbol: Stock
    price: Price
    time_in_force: Char = EXTENDED_HOURS
    display: Char = "Y"
    capacity: Char = "A"
    iso: Char = "N"
    cross_type: Char = "N"
    cl_ord_id: Token = ""
    options: Appended = Options()


class ReplaceOrder(Inbound, frozen=True):
    TYPE = b"U"
    orig_user_ref_num: U32
    user_ref_num: U32
    quantity: U32
    price: Price
    time_in_force: Char = EXTENDED_HOURS
    display: Char = "Y"
    iso: Char = "N"
    cl_ord_id: Token = ""
    options: Appended = Options()


class CancelOrder(Inbound, frozen=True):
    TYPE = b"X"
    user_ref_num: U32
    quantity: U32 = 0
    options: MayBeAppended = Options()


class ModifyOrder(Inbound, frozen=True):
    TYPE = b"M"
    user_ref_num: U32
    side: Char
    quantity: U32
    options: MayBeAppended = Options()


class FirmRequest(Inbound, frozen=True):
    """A request about all of a firm's orders. A blank firm is the account's own."""

    user_ref_num: U32
    firm: Mpid = ""


class MassCancel(FirmRequest, frozen=True):
    TYPE = b"C"
    symbol: Stock = ""
    options: Appended = Options()


class DisableOrderEntry(FirmRequest, frozen=True):
    TYPE = b"D"
    options: Appended = Options()


class EnableOrderEntry(FirmRequest, frozen=True):
    TYPE = b"E"
    options: Appended = Options()


class AccountQuery(Inbound, frozen=True):
    TYPE = b"Q"
    options: MayBeAppended = Options()


class Outbound(Message, frozen=True):
    """From the exchange, in a Sequenced Data packet."""

    timestamp: U64


class SystemEvent(Outbound, frozen=True):
    TYPE = b"S"
    event_code: Char


class Accepted(Outbound, frozen=True):
    TYPE = b"A"
    user_ref_num: U32
    side: Char
    quantity: U32
    symbol: Stock
    price: Price
    time_in_force: Char
    display: Char
    order_ref: U64
    capacity: Char
    iso: Char
    cross_type: Char
    order_state: Char
    cl_ord_id: Token
    options: Appended = Options()


class Replaced(Outbound, frozen=True):
    TYPE = b"U"
    orig_user_ref_num: U32
    user_ref_num: U32
    side: Char
    quantity: U32
    symbol: Stock
    price: Price
    time_in_force: Char
    display: Char
    order_ref: U64
    capacity: Char
    iso: Char
    cross_type: Char
    order_state: Char
    cl_ord_id: Token
    options: Appended = Options()


class Canceled(Outbound, frozen=True):
    TYPE = b"C"
    user_ref_num: U32
    decrement: U32
    reason: Char
    options: MayBeAppended = Options()


class AiqCanceled(Outbound, frozen=True):
    TYPE = b"D"
    user_ref_num: U32
    decrement: U32
    reason: Char
    shares_prevented: U32
    price: Price
    liquidity: Char
    aiq_strategy: Char
    options: MayBeAppended = Options()


class Executed(Outbound, frozen=True):
    TYPE = b"E"
    user_ref_num: U32
    quantity: U32
    price: Price
    liquidity: Char
    match_number: U64
    options: Appended = Options()


class BrokenTrade(Outbound, frozen=True):
    TYPE = b"B"
    user_ref_num: U32
    match_number: U64
    reason: Char
    cl_ord_id: Token
    options: MayBeAppended = Options()


class Rejected(Outbound, frozen=True):
    TYPE = b"J"
    user_ref_num: U32
    reason: U16
    cl_ord_id: Token
    options: MayBeAppended = Options()


class CancelPending(Outbound, frozen=True):
    TYPE = b"P"
    user_ref_num: U32
    options: MayBeAppended = Options()


class CancelReject(Outbound, frozen=True):
    TYPE = b"I"
    user_ref_num: U32
    options: MayBeAppended = Options()


class PriorityUpdate(Outbound, frozen=True):
    TYPE = b"T"
    user_ref_num: U32
    price: Price
    display: Char
    order_ref: U64
    options: MayBeAppended = Options()


class Modified(Outbound, frozen=True):
    TYPE = b"M"
    user_ref_num: U32
    side: Char
    quantity: U32
    options: MayBeAppended = Options()


class Restated(Outbound, frozen=True):
    TYPE = b"R"
    user_ref_num: U32
    reason: Char
    options: Appended = Options()


class MassCancelResponse(Outbound, frozen=True):
    TYPE = b"X"
    user_ref_num: U32
    firm: Mpid
    symbol: Stock
    options: Appended = Options()


class DisableResponse(Outbound, frozen=True):
    TYPE = b"G"
    user_ref_num: U32
    firm: Mpid
    options: Appended = Options()


class EnableResponse(Outbound, frozen=True):
    TYPE = b"K"
    user_ref_num: U32
    firm: Mpid
    options: Appended = Options()


class AccountQueryResponse(Outbound, frozen=True):
    TYPE = b"Q"
    next_user_ref_num: U32
    options: MayBeAppended = Options()


# Every one of these has `options`.
Request = (
    EnterOrder
    | ReplaceOrder
    | CancelOrder
    | ModifyOrder
    | MassCancel
    | DisableOrderEntry
    | EnableOrderEntry
    | AccountQuery
)

decode_inbound: Final = Decoder[Request]("OUCH 5.0", *get_args(Request))
decode_outbound: Final = Decoder[Outbound]("OUCH 5.0", *Outbound.__subclasses__())
