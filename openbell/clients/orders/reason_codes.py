"""What the letters in Nasdaq's order-entry replies mean."""

from exchange.reasons import Cause
from protocols import codes

LIQUIDITY = {
    "A": "added liquidity",
    "R": "removed liquidity",
    "J": "added hidden liquidity",
    "k": "added liquidity at the midpoint",
    "m": "removed liquidity at the midpoint",
    "7": "added liquidity that improved the national best price",
    "8": "added liquidity that joined the national best price",
    "u": "added liquidity from reserve",
    "j": "gave price improvement to a retail order",
    "r": "took a retail price improving order",
    "t": "took hidden price-improving liquidity",
    "q": "took midpoint liquidity as a retail order",
    "X": "routed to another market",
    "O": "opening auction",
    "K": "reopening auction",
    "C": "closing auction",
}

CANCEL_REASONS = {
    "U": "at the account's request",
    "I": "the rest of an immediate-or-cancel order",
    "T": "its time in force ran out",
    "S": "by the exchange's supervisors",
    "D": "by regulation: a better price elsewhere, a price band or the short sale price test",
    "Q": "to prevent a trade with the same firm",
    "Z": "by the exchange",
    "E": "the market has closed",
    "C": "not filled in the auction",
    "K": "beyond the collar on market orders",
    "H": "the symbol is halted",
    "J": "a midpoint peg in a crossed market",
}

OUCH42_REJECTS = {
    "T": "a test account may trade only test symbols",
    "H": "the symbol is halted",
    "Z": "the number of shares is invalid, or over the account's limit",
    "S": "the exchange does not list that symbol",
    "D": "that type of order is not offered, or not to this account",
    "C": "the exchange is closed",
    "L": "the account may not trade as that firm",
    "M": "outside the hours for this clearing type",
    "R": "not allowed in that auction, or the venue has none",
    "X": "the price is invalid: off the tick, out of range, or with no quote to set it by",
    "N": "the minimum quantity is invalid for this order",
    "W": "the midpoint post-only price is invalid",
    "q": "a midpoint peg in a crossed market",
    "O": "for a reason that has no code of its own; openbell serve --trace gives it",
    "d": "not allowed as an intermarket sweep order",
    "m": "over the account's share limit",
    "n": "over the account's dollar limit",
    "a": "the account has as many open orders as it may",
}

_CAUSES: dict[str, str] = {
    Cause.CLOSED: OUCH42_REJECTS["C"],
    Cause.HALTED: OUCH42_REJECTS["H"],
    Cause.SYMBOL: OUCH42_REJECTS["S"],
    Cause.SIDE: "the side is invalid",
    Cause.SHARES: "the number of shares is invalid",
    Cause.PRICE: "the price is invalid",
    Cause.TYPE: OUCH42_REJECTS["D"],
    Cause.TIME_IN_FORCE: "that time in force is not offered for this order",
    Cause.MINIMUM: OUCH42_REJECTS["N"],
    Cause.RESERVE: "the reserve size is invalid, or not offered here",
    Cause.PEG: "that peg or offset is not allowed",
    Cause.NO_REFERENCE: "there is no quote to peg it to",
    Cause.CROSSED: OUCH42_REJECTS["q"],
    Cause.ROUTING: "that route is not offered for this order",
    Cause.ISO: OUCH42_REJECTS["d"],
    Cause.AUCTION: OUCH42_REJECTS["R"],
    Cause.ROLE: "the account's role does not allow that type of order",
    Cause.FIRM: OUCH42_REJECTS["L"],
    Cause.SIZE_LIMIT: OUCH42_REJECTS["m"],
    Cause.NOTIONAL_LIMIT: OUCH42_REJECTS["n"],
    Cause.OPEN_ORDERS: OUCH42_REJECTS["a"],
    Cause.UNSUPPORTED: "a feature that is not offered",
    Cause.TOO_LATE: "it is too late",
}
OUCH50_REJECTS = {
    **{str(code): _CAUSES[cause] for cause, code in codes.OUCH50_REJECT_CODES.items()},
    str(codes.OUCH50_BAD_PEG_TYPE): "the venue has no such peg",
    str(codes.OUCH50_OTHER_REJECT): OUCH42_REJECTS["O"],
}
RASH_REJECTS = {
    **{letter: _CAUSES[cause] for cause, letter in codes.RASH_REJECT_LETTERS.items()},
    "A": "the reserve size is invalid, or a feature is not offered",
    "F": "not allowed as an intermarket sweep order, or in that auction",
    codes.RASH_OTHER_REJECT: OUCH42_REJECTS["O"],
}


def explain(code: str, meanings: dict[str, str]) -> str:
    return f"{meanings[code]} ({code})" if code in meanings else f"code {code!r}"
