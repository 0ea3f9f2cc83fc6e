"""Every change that does not come from a client's connection. `Core.execute` carries one out.

These are a stored format: a tag or field is never renamed, and a new field has a default.
Prices are unsigned, in $0.0001, and 0 is no price. Times are on the market's clock.
"""

import msgspec

from exchange.instructions import Peg, Role, Side, Tif
from openbell.language.config import AccountConfig


class Tagged(msgspec.Struct, frozen=True, omit_defaults=True, tag_field="command"):
    pass


# The rest of the market


class SetAwayQuote(Tagged, frozen=True, tag="set-away-quote"):
    symbol: str
    market: str
    bid: int
    offer: int
    bid_size: int = 100
    offer_size: int = 100


class PrintAwaySale(Tagged, frozen=True, tag="print-away-sale"):
    symbol: str
    market: str
    shares: int
    price: int


class Halt(Tagged, frozen=True, tag="halt"):
    symbol: str
    reason: str = ""  # ITCH's code, such as T1


class Resume(Tagged, frozen=True, tag="resume"):
    symbol: str


class SetPriceTest(Tagged, frozen=True, tag="set-price-test"):
    symbol: str
    on: bool


class SetBands(Tagged, frozen=True, tag="set-bands"):
    symbol: str
    low: int
    high: int


class DeclareDividend(Tagged, frozen=True, tag="declare-dividend"):
    symbol: str
    cash: int = 0
    stock_basis_points: int = 0


# The exchange itself


class MoveClock(Tagged, frozen=True, tag="move-clock"):
    now_ns: int


class AddSymbols(Tagged, frozen=True, tag="add-symbols"):
    """One that is listed already is left as it is."""

    symbols: list[str]


class AddAccount(Tagged, frozen=True, tag="add-account"):
    account: AccountConfig
    password_hash: str = ""  # `Core.execute` puts this in place of the password


class BreakTrade(Tagged, frozen=True, tag="break-trade"):
    match: int
    reason: str = "E"  # OUCH's letter: E, C, S or X


class Reset(Tagged, frozen=True, tag="reset"):
    """Cancel every order, forget the rest of the market, and start a new session."""

    now_ns: int = 0  # if given, the clock is set to this, even if it is in the past


# House orders. An owner comes into being with its first order. Its tokens are its own, and one
# can be used again once its order is over.


class Instructions(msgspec.Struct, frozen=True, omit_defaults=True, kw_only=True):
    """The exchange's `Instructions`, with the port that the venue takes the order to come from."""

    protocol: str = "fix"
    role: Role = Role.MARKET_MAKER
    type: str = ""
    tif: Tif = Tif.DEFAULT
    lifetime_ns: int = 0
    expire_ns: int = 0
    firm: str = ""
    hidden: bool = False
    attributable: bool = False
    iso: bool = False
    peg: Peg = Peg.NONE
    offset: int = 0
    minimum: int = 0
    show: int = 0
    range: int = 0
    discretion: int = 0
    discretion_peg: Peg = Peg.NONE
    discretion_offset: int = 0
    discretion_limit: int = 0
    route: str = ""
    to: str = ""
    stop: int = 0
    stp: str = ""
    options: dict[str, str | int] = {}


class PlaceOrder(Tagged, frozen=True, tag="place-order"):
    owner: str
    token: str
    symbol: str
    side: Side
    shares: int
    price: int  # 0 for a market order
    instructions: Instructions | None = None  # a plain order


class CancelOrder(Tagged, frozen=True, tag="cancel-order"):
    owner: str
    token: str
    leave: int = 0  # the open shares that stay, in their place


class ReplaceOrder(Tagged, frozen=True, tag="replace-order"):
    owner: str
    token: str
    shares: int  # counting those already traded
    price: int
    new_token: str = ""  # if it is to change
    instructions: Instructions | None = None  # if they are to change
    requeue: bool = False  # it loses its place even where the venue would let it keep it


# The faults that change sequenced output. With no `account`, any client's order sets one off.


class RejectNextOrder(Tagged, frozen=True, tag="reject-next-order"):
    fault_id: int  # the caller's, for `ClearFaults`
    account: str = ""
    count: int = 1


class FillOnCancel(Tagged, frozen=True, tag="fill-on-cancel"):
    fault_id: int
    account: str = ""
    count: int = 1
    shares: int = 0  # 0 for all that are open


class SkipFixSequence(Tagged, frozen=True, tag="skip-fix-sequence"):
    account: str
    count: int = 1


class ClearFaults(Tagged, frozen=True, tag="clear-faults"):
    fault_id: int = 0  # 0 for all


Command = (
    SetAwayQuote
    | PrintAwaySale
    | Halt
    | Resume
    | SetPriceTest
    | SetBands
    | DeclareDividend
    | MoveClock
    | AddSymbols
    | AddAccount
    | BreakTrade
    | Reset
    | PlaceOrder
    | CancelOrder
    | ReplaceOrder
    | RejectNextOrder
    | FillOnCancel
    | SkipFixSequence
    | ClearFaults
)
