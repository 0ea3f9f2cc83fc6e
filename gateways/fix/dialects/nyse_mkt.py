"""Reads those of NYSE MKT's tags that its table leaves to code."""

from typing import Final

from exchange.instructions import Peg, Side, Tif
from gateways.fix.dialects.standard import TIFS, Dialect, pegs_of
from gateways.fix.ticket import Ticket, needs, not_offered
from protocols.fix.dialect_table import Flag, Shares
from protocols.fix.dialects import nyse_mkt
from protocols.fix.tags import Tag

_ROWS: Final = [row for row in nyse_mkt.TABLE.rows if row.tag != Tag.EXEC_INST]

# The table's codes, in the form in which a subclass may use them.
TICK_SIDES: Final = {code: (Side(side), flag) for code, (side, flag) in nyse_mkt.TICK_SIDES.items()}
PEGS: Final = pegs_of(nyse_mkt.PEGS)
EXEC_INSTS: Final = nyse_mkt.EXEC_INSTS
QUOTES: Final = nyse_mkt.QUOTES
STPS: Final = nyse_mkt.STPS
ONLY: Final = nyse_mkt.ONLY
COUNTS: Final = {row.tag: row.name for row in _ROWS if isinstance(row, Shares)}
FLAGS: Final = {row.tag: row.name for row in _ROWS if isinstance(row, Flag)}


class NyseMkt(Dialect):
    def __init__(self) -> None:
        super().__init__(TIFS, nyse_mkt.TABLE)

    def read_auction_type(self, ticket: Ticket) -> None:
        if auction := ticket.asked.type:
            ticket.asked.type = nyse_mkt.AUCTION_TYPES[auction, ticket.order_price() > 0]

    def read_interest(self, ticket: Ticket) -> None:
        code = ticket.code(nyse_mkt.INTEREST_TYPE, nyse_mkt.INTERESTS)
        # A floor broker's MPL order is an e-Quote already, so the two types do not clash.
        if code and (ticket.asked.type, QUOTES.get(code)) != ("mpl", "e-quote"):
            ticket.set_meaning(nyse_mkt.INTERESTS[code])

    def read_d_quote_discretion(self, ticket: Ticket) -> None:
        instructions = ticket.asked
        self.read_discretion(ticket)
        if instructions.discretion_peg is Peg.PRIMARY:
            ticket.set_option("disc-offset", instructions.discretion_offset)
            instructions.discretion_peg, instructions.discretion_offset = Peg.NONE, 0

    def read_routing_instructions(self, ticket: Ticket) -> None:
        for code in ticket.text(nyse_mkt.ROUTING_INSTRUCTION).split():
            if code not in nyse_mkt.ROUTING_INSTRUCTIONS:
                raise not_offered(nyse_mkt.ROUTING_INSTRUCTION, code)
            if code == "SOC" and ticket.asked.tif is not Tif.IOC:
                raise needs("RoutingInstruction SOC", "TimeInForce (59) 3")
            ticket.set_meaning(nyse_mkt.ROUTING_INSTRUCTIONS[code])

    def is_pegged(self, ticket: Ticket) -> bool:
        return super().is_pegged(ticket) or ticket.asked.type == "mpl"


DIALECTS: Final = dict.fromkeys(nyse_mkt.TABLE.venues, NyseMkt())
