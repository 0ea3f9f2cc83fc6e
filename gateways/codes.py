"""Turns the letters that Nasdaq's protocols share into instructions, and events into letters.

The tables that clients need too are in `protocols/codes.py`. Here they hold bytes and enums.
"""

from typing import Final

from exchange.book.order import Liquidity
from exchange.events import Placed
from exchange.instructions import Instructions, Peg, Side, Tif
from exchange.reasons import Cause, Reason
from protocols import codes
from protocols.session import SECOND_NS

SIDES: Final = {letter.encode(): Side(side) for letter, side in codes.SIDES.items()}
SIDES_BY_CODE: Final = [SIDES.get(bytes([code])) for code in range(256)]
_SIDE_LETTERS: Final = {side: letter for letter, side in SIDES.items()}
_BUY: Final = _SIDE_LETTERS[Side.BUY]
_SELL: Final = _SIDE_LETTERS[Side.SELL]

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
    Cause.OPERATOR: b"S",
    Cause.IMMEDIATE: b"I",
    Cause.EXPIRED: b"T",
    Cause.AFTER_CLOSE: b"E",
    Cause.AWAY: b"D",
    Cause.BAND: b"D",
    Cause.PRICE_TEST: b"D",
    Cause.SELF_MATCH: b"Q",
    Cause.COLLAR: b"K",
}

_RASH_REJECT_LETTERS: Final = {
    Cause(cause): letter.encode() for cause, letter in codes.RASH_REJECT_LETTERS.items()
}
_RASH_OTHER_REJECT: Final = codes.RASH_OTHER_REJECT.encode()
_DISPLAY_TYPES: Final = {letter.encode(): name for letter, name in codes.DISPLAY_TYPES.items()}
_CROSS_TYPES: Final = {letter.encode(): name for letter, name in codes.CROSS_TYPES.items()}
_SPECIAL_SECONDS: Final = {seconds: Tif(tif) for seconds, tif in codes.SPECIAL_SECONDS.items()}
_SYSTEM_HOURS: Final = max(_SPECIAL_SECONDS)
RETAIL_DISPLAYS: Final = frozenset([letter.encode() for letter in codes.RETAIL_DISPLAYS])
MARKET_MAKER_PEG: Final = codes.MARKET_MAKER_PEG
PEGS: Final = {letter: Peg(peg) for letter, peg in codes.PEGS.items()}

BAD_SIDE: Final = Reason(Cause.SIDE, "", "{0!r} is not a side")
BAD_DISPLAY: Final = Reason(Cause.TYPE, "", "Display {0!r} is not offered")
BAD_CROSS: Final = Reason(Cause.AUCTION, "", "Cross Type {0!r} is not offered for this order")
BAD_ISO: Final = Reason(Cause.ISO, "", "ISO {0!r} is not offered")
BAD_PEG: Final = Reason(Cause.PEG, "", "peg type {0!r} is not offered for this order")
NOT_OFFERED: Final = Reason(Cause.UNSUPPORTED, "", "{0} is not offered")
ZERO_PRICE: Final = Reason(Cause.PRICE, "", "the price is 0")


def side_letter(side: Side) -> bytes:
    """Compiled, a comparison is far quicker than a look-up, so this tries buy and sell first."""
    if side is Side.BUY:
        return _BUY
    return _SELL if side is Side.SELL else _SIDE_LETTERS[side]


def cancel_letter(reason: Reason) -> bytes:
    return b"U" if reason.cause is Cause.USER else _CANCEL_LETTERS.get(reason.cause, b"Z")


def rash_reject_letter(reason: Reason) -> bytes:
    return _RASH_REJECT_LETTERS.get(reason.cause, _RASH_OTHER_REJECT)


def capacity(letter: bytes) -> bytes:
    return letter if letter in (b"A", b"P", b"R") else b"O"


def set_display(instructions: Instructions, letter: bytes) -> Reason | None:
    """Fill in what a Display letter stands for."""
    instructions.type = _DISPLAY_TYPES.get(letter, "")
    instructions.hidden = letter == b"N"
    instructions.attributable = letter == b"L"
    if letter == b"M":
        instructions.peg = Peg.MIDPOINT
    known = letter in _DISPLAY_TYPES or letter in (b"Y", b"N", b"M")
    return None if known else BAD_DISPLAY.of(letter.decode("latin-1"))


def set_iso(instructions: Instructions, letter: bytes) -> Reason | None:
    instructions.iso = letter == b"Y"
    return None if letter in (b"Y", b"N", b" ") else BAD_ISO.of(letter.decode("latin-1"))


def set_cross(instructions: Instructions, letter: bytes, retail: bool) -> Reason | None:
    """Call this after `set_display`. Only a retail or RPI order may have Cross Type R."""
    if letter in _CROSS_TYPES and not instructions.type:
        instructions.type = _CROSS_TYPES[letter]
    elif letter != b"N" and not (letter == b"R" and retail):
        return BAD_CROSS.of(letter.decode("latin-1"))
    return None


def set_peg(instructions: Instructions, letter: str, difference: int, side: Side) -> Reason | None:
    """The wire adds `difference` to the reference price, whichever the side."""
    instructions.offset = difference if side is Side.BUY else -difference
    if letter == codes.MARKET_MAKER_PEG_LETTER and not instructions.type:
        instructions.type = MARKET_MAKER_PEG
    elif letter in PEGS and instructions.peg in (Peg.NONE, PEGS[letter]):
        instructions.peg = PEGS[letter]
    elif letter:
        return BAD_PEG.of(letter)
    return None


def set_discretion(
    instructions: Instructions, price: int, letter: str, difference: int, side: Side
) -> Reason | None:
    """The price is the far end of the range or, if that is pegged, its cap."""
    instructions.discretion_offset = difference if side is Side.BUY else -difference
    if not letter:
        instructions.discretion = price
    elif letter in PEGS:
        instructions.discretion_peg, instructions.discretion_limit = PEGS[letter], price
    else:
        return BAD_PEG.of(letter)
    return None


def set_seconds_to_live(instructions: Instructions, seconds: int) -> None:
    """Time in Force as OUCH 4.2 and RASH write it."""
    special = _SPECIAL_SECONDS.get(min(seconds, _SYSTEM_HOURS))
    if special is not None:
        instructions.tif = special
    else:
        instructions.tif, instructions.lifetime_ns = Tif.UNTIL_TIME, seconds * SECOND_NS


def display_letter(event: Placed, entered: bytes) -> bytes:
    """The letter as entered, or Z if the order is displayed at another price than it ranks at."""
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
