"""The letters that Nasdaq's protocols have in common."""

from typing import Final

from exchange.book.order import Liquidity
from exchange.events import Placed
from exchange.instructions import ON_CLOSE, ON_OPEN, Instructions, Peg, Side, Tif
from exchange.reasons import Cause, Reason
from protocols.session import SECOND_NS

SIDES: Final = {b"B": Side.BUY, b"S": Side.SELL, b"T": Side.SHORT, b"E": Side.SHORT_EXEMPT}

LIQUIDITY_FLAGS: Final = {
    Liquidity.ADDED: b"A",
    Liquidity.IMPROVED: b"7",
    Liquidity.JOINED: b"8",
    Liquidity.HIDDEN: b"J",
    Liquidity.RESERVE: b"u",
    Liquidity.MIDPOINT: b"k",
    Liquidity.RPI: b"j",
    Liquidity.REMOVED: b"R",
    Liquidity.REMOVED_MIDPOINT: b"m",
    Liquidity.RETAIL_RPI: b"r",
    Liquidity.RETAIL_HIDDEN: b"t",
    Liquidity.RETAIL_MIDPOINT: b"q",
    Liquidity.ROUTED: b"X",
    Liquidity.OPENING: b"O",
    Liquidity.REOPENING: b"K",
    Liquidity.CLOSING: b"C",
}

_CANCEL_LETTERS: Final = {
    Cause.IMMEDIATE: b"I",
    Cause.EXPIRED: b"T",
    Cause.AFTER_CLOSE: b"E",
    Cause.AWAY: b"D",
    Cause.BAND: b"D",
    Cause.PRICE_TEST: b"D",
    Cause.SELF_MATCH: b"Q",
    Cause.COLLAR: b"K",
}

RASH_REJECT_LETTERS: Final = {
    Cause.CLOSED: b"C",
    Cause.HALTED: b"H",
    Cause.SYMBOL: b"S",
    Cause.SIDE: b"I",
    Cause.SHARES: b"Q",
    Cause.PRICE: b"X",
    Cause.TYPE: b"D",
    Cause.TIME_IN_FORCE: b"V",
    Cause.MINIMUM: b"K",
    Cause.RESERVE: b"A",
    Cause.PEG: b"E",
    Cause.NO_REFERENCE: b"B",
    Cause.CROSSED: b"q",
    Cause.ROUTING: b"R",
    Cause.ISO: b"F",
    Cause.AUCTION: b"F",
    Cause.ROLE: b"o",
    Cause.FIRM: b"L",
    Cause.SIZE_LIMIT: b"Z",
    Cause.NOTIONAL_LIMIT: b"n",
    Cause.OPEN_ORDERS: b"s",
    Cause.UNSUPPORTED: b"A",
}

_DISPLAY_TYPES: Final = {
    b"A": "price-to-display",
    b"P": "post-only",
    b"L": "post-only",
    b"O": "retail-1",
    b"T": "retail-2",
    b"Q": "rpi",
}
RETAIL_DISPLAYS: Final = (b"O", b"T", b"Q")
MARKET_MAKER_PEG: Final = "market-maker-peg"
PEGS: Final = {"M": Peg.MIDPOINT, "P": Peg.MARKET, "R": Peg.PRIMARY}

BAD_SIDE: Final = Reason(Cause.SIDE, "", "{0!r} is not a side")
BAD_DISPLAY: Final = Reason(Cause.TYPE, "", "Display {0!r} is not offered")
BAD_CROSS: Final = Reason(Cause.AUCTION, "", "Cross Type {0!r} is not offered for this order")
BAD_ISO: Final = Reason(Cause.ISO, "", "ISO {0!r} is not offered")
BAD_PEG: Final = Reason(Cause.PEG, "", "peg type {0!r} is not offered for this order")
NOT_OFFERED: Final = Reason(Cause.UNSUPPORTED, "", "{0} is not offered")
ZERO_PRICE: Final = Reason(Cause.PRICE, "", "the price is 0")


# Compiled, a comparison is far quicker than a look-up, so these try the commonest answers first.


def side_of(letter: int) -> Side | None:
    if letter == ord("B"):
        return Side.BUY
    return Side.SELL if letter == ord("S") else SIDES.get(bytes([letter]))


def side_letter(side: Side) -> bytes:
    if side is Side.BUY:
        return b"B"
    return b"S" if side is Side.SELL else b"T" if side is Side.SHORT else b"E"


def cancel_letter(reason: Reason) -> bytes:
    return b"U" if reason.cause is Cause.USER else _CANCEL_LETTERS.get(reason.cause, b"Z")


def rash_reject_letter(reason: Reason) -> bytes:
    return RASH_REJECT_LETTERS.get(reason.cause, b"O")


def capacity(letter: bytes) -> bytes:
    return letter if letter in (b"A", b"P", b"R") else b"O"


def set_display(asked: Instructions, letter: bytes) -> Reason | None:
    """Fill in what a Display letter stands for."""
    asked.type = _DISPLAY_TYPES.get(letter, "")
    asked.hidden = letter == b"N"
    asked.attributable = letter == b"L"
    if letter == b"M":
        asked.peg = Peg.MIDPOINT
    known = letter in _DISPLAY_TYPES or letter in (b"Y", b"N", b"M")
    return None if known else BAD_DISPLAY.of(letter.decode("latin-1"))


def set_iso(asked: Instructions, letter: bytes) -> Reason | None:
    asked.iso = letter == b"Y"
    return None if letter in (b"Y", b"N", b" ") else BAD_ISO.of(letter.decode("latin-1"))


def set_cross(asked: Instructions, letter: bytes, retail: bool) -> Reason | None:
    """After the order's type is set. Only a retail or RPI order may say R."""
    if letter in (b"O", b"C") and not asked.type:
        asked.type = ON_OPEN if letter == b"O" else ON_CLOSE
    elif letter != b"N" and not (letter == b"R" and retail):
        return BAD_CROSS.of(letter.decode("latin-1"))
    return None


def set_peg(asked: Instructions, letter: str, difference: int, side: Side) -> Reason | None:
    """The wire adds `difference` to the reference price, whichever the side."""
    asked.offset = difference if side is Side.BUY else -difference
    if letter == "Q" and not asked.type:
        asked.type = MARKET_MAKER_PEG
    elif letter in PEGS and asked.peg in (Peg.NONE, PEGS[letter]):
        asked.peg = PEGS[letter]
    elif letter:
        return BAD_PEG.of(letter)
    return None


def set_discretion(
    asked: Instructions, price: int, letter: str, difference: int, side: Side
) -> Reason | None:
    """The price is the far end of the range or, if that is pegged, its cap."""
    asked.discretion_offset = difference if side is Side.BUY else -difference
    if not letter:
        asked.discretion = price
    elif letter in PEGS:
        asked.discretion_peg, asked.discretion_limit = PEGS[letter], price
    else:
        return BAD_PEG.of(letter)
    return None


def set_seconds_to_live(asked: Instructions, seconds: int) -> None:
    """Time in Force as OUCH 4.2 and RASH write it."""
    if seconds == 0:
        asked.tif = Tif.IOC
    elif seconds == 99_998:
        asked.tif = Tif.UNTIL_CLOSE
    elif seconds >= 99_999:
        asked.tif = Tif.SYSTEM_DAY
    else:
        asked.tif, asked.lifetime_ns = Tif.UNTIL_TIME, seconds * SECOND_NS


def display_letter(event: Placed, entered: bytes) -> bytes:
    """Z: ranked at a price that it may not show."""
    return b"Z" if event.displayed and event.displayed != event.ranked else entered


def bbo_weight(event: Placed) -> bytes:
    """How a displayed order stands to the NBBO. Blank while no other market quotes its side."""
    if not event.national:
        return b" "
    if event.liquidity is Liquidity.IMPROVED:
        return b"N"
    if event.liquidity is Liquidity.JOINED:
        return b"S"
    behind = event.order.ladder.signed(event.national - event.displayed)
    for code, tenths_of_percent in ((b"0", 2), (b"1", 10), (b"2", 20)):
        if behind * 1000 <= event.national * tenths_of_percent:
            return code
    return b"3"
