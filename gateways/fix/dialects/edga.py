"""Reads those of EDGA's tags that its table leaves to code."""

from typing import Final

from exchange.instructions import Peg
from gateways.fix.dialects.standard import Dialect, pegs_of, tifs_of
from gateways.fix.ticket import Ticket
from protocols.fix.dialect_table import YES
from protocols.fix.dialects import edga

# The table's codes, in the form in which a subclass may use them.
TIFS: Final = tifs_of(edga.TIFS)
PEGS: Final = pegs_of(edga.PEGS)
TYPES: Final = edga.TYPES
AUCTIONS: Final = edga.AUCTIONS
DISPLAYS: Final = edga.DISPLAYS
ROUTING: Final = {code: min(sets.items(), default=("", "")) for code, sets in edga.ROUTING.items()}
DELIVERIES: Final = {code: name for code, sets in edga.DELIVERIES.items() for name in sets}
REMAINDERS: Final = edga.REMAINDERS
STPS: Final = edga.STPS
MARKETS: Final = edga.MARKETS


class Edga(Dialect):
    def __init__(self) -> None:
        super().__init__(TIFS, edga.TABLE)

    def read_discretion_amount(self, ticket: Ticket) -> None:
        if distance := ticket.price(edga.DISCRETION_AMOUNT):
            ticket.set_discretion(edga.DISCRETION_AMOUNT, distance)
        else:
            self.read_discretion(ticket)

    def read_display_indicator(self, ticket: Ticket) -> None:
        code = ticket.code(edga.DISPLAY_INDICATOR, DISPLAYS) or edga.DEFAULT_DISPLAY
        hidden, reprice, multiple = DISPLAYS[code]
        hidden_peg = ticket.asked.peg is Peg.PRIMARY and code != edga.DISPLAYED_PEG
        ticket.asked.hidden = hidden or hidden_peg
        ticket.set_option("reprice", reprice)
        ticket.set_option("multiple", YES if multiple else "")


DIALECTS: Final = dict.fromkeys(edga.TABLE.venues, Edga())
