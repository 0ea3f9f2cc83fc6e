"""EDGA's tags."""

from typing import Final

from exchange.instructions import Peg, Tif
from gateways.fix.dialects import standard
from gateways.fix.ticket import Ticket, not_offered

TIFS: Final = {**standard.TIFS, "R": Tif.MARKET_DAY}
PEGS: Final = {"R": Peg.PRIMARY, "P": Peg.MARKET}
TYPES: Final = {
    "M": "midpoint-peg",
    "d": "midpoint-discretionary",
    "Q": "market-maker-peg",
    "U": "supplemental-peg",
}
AUCTIONS: Final = {"o": "open", "c": "close", "a": "both"}
# DisplayIndicator: hidden, reprice, multiple.
DISPLAYS: Final = {
    "V": (False, "", False),
    "v": (False, "", False),
    "P": (False, "adjust", False),
    "m": (False, "adjust", True),
    "S": (False, "slide", False),
    "M": (False, "slide", True),
    "R": (False, "cancel", False),
    "I": (True, "", False),
    "r": (True, "cancel", False),
    "h": (True, "", True),
}
ROUTING: Final = {
    "R": ("", ""),
    "B": ("book-only", "yes"),
    "P": ("post-only", "yes"),
    "S": ("super-aggressive", "yes"),
    "K": ("super-aggressive", "odd-lot"),
    "A": ("post-to-away", "yes"),
}
DELIVERIES: Final = {"RTI": "rti", "RTF": "rtf"}
REMAINDERS: Final = {"B": "book", "C": "cancel", "A": "away"}
STPS: Final = {
    "NM": "cancel-newest",
    "OM": "cancel-oldest",
    "BM": "cancel-both",
    "SM": "cancel-smallest",
    "DM": "decrement",
}
MARKETS: Final = {
    "Q": "NASDAQ",
    "N": "NYSE",
    "P": "ARCA",
    "A": "AMEX",
    "B": "BX",
    "Z": "BZX",
    "Y": "BYX",
    "K": "EDGX",
    "L": "LAVA",
}


class Edga(standard.Dialect):
    def __init__(self) -> None:
        super().__init__(TIFS)

    def read_features(self, ticket: Ticket) -> None:
        asked = ticket.asked
        asked.peg, asked.offset = ticket.one_exec_inst(PEGS, Peg.NONE), ticket.offset(211)
        ticket.set_type(ticket.one_exec_inst(TYPES, ""))
        if ticket.exec_inst("L"):
            ticket.set_type(TYPES["M"])
            ticket.set_option("alt-mid", "yes")
        asked.show, asked.range = ticket.shares(111), ticket.shares(8020)
        asked.stp = ticket.choice(7928, STPS, "")
        if distance := ticket.price(9622):
            ticket.set_discretion(9622, distance)
        else:
            self.read_discretion(ticket)
        _read_display(ticket)
        _read_routing(ticket)

    def is_pegged(self, ticket: Ticket) -> bool:
        return super().is_pegged(ticket) or ticket.asked.type in TYPES.values()


def _read_display(ticket: Ticket) -> None:
    asked, letter = ticket.asked, ticket.text(9479) or "V"
    if letter not in DISPLAYS:
        raise not_offered(9479, letter)
    hidden, reprice, multiple = DISPLAYS[letter]
    asked.hidden = hidden or (asked.peg is Peg.PRIMARY and letter != "v")
    ticket.set_option("reprice", reprice)
    ticket.set_option("multiple", "yes" if multiple else "")
    attributed = ticket.choice(9732, {"Y": "Y", "N": "N"}, "")
    asked.attributable = attributed == "Y"
    ticket.set_option("non-attributable", "yes" if attributed == "N" else "")


def _read_routing(ticket: Ticket) -> None:
    ticket.asked.route = ticket.text(9400)
    name, value = ticket.choice(9303, ROUTING, ("", ""))
    ticket.set_option(name, value)
    if delivery := ticket.choice(9350, DELIVERIES, ""):
        ticket.set_option(delivery, "yes")
    ticket.set_option("remainder", ticket.choice(20101, REMAINDERS, ""))
    ticket.set_option("auction", ticket.one_exec_inst(AUCTIONS, ""))
    if letters := ticket.text(100):
        if any(letter not in MARKETS for letter in letters.split(",")):
            raise not_offered(100, letters)
        ticket.asked.to = ",".join([MARKETS[letter] for letter in letters.split(",")])
