"""NYSE MKT's tags."""

from typing import Final

from exchange.book.order import Liquidity
from exchange.instructions import ON_CLOSE, ON_OPEN, Peg, Side, Tif
from gateways.fix.dialects.standard import SIDES, Dialect, last_liquidity
from gateways.fix.ticket import Ticket, needs, not_offered

TICK_SIDES: Final = {"3": (Side.BUY, "minus"), "4": (Side.SELL, "plus")}
PEGS: Final = {"R": Peg.PRIMARY, "P": Peg.MARKET}
EXEC_INSTS: Final = {"6": "alo", "F": "dnr", "E": "dni"}
QUOTES: Final = {"E": "e-quote", "D": "d-quote", "G": "g-quote"}
STPS: Final = {"N": "newest", "O": "oldest"}
ONLY: Final = {"O": "open", "C": "close"}
COUNTS: Final = {9803: "peg-min", 9804: "disc-size", 9805: "disc-min"}
FLAGS: Final = {9806: "disc-away", 9808: "exclude-dmm", 9809: "retail"}
_AT_MARKET: Final = {ON_OPEN: "moo", ON_CLOSE: "moc"}
_AT_LIMIT: Final = {ON_OPEN: "loo", ON_CLOSE: "loc"}


class NyseMkt(Dialect):
    def __init__(self) -> None:
        super().__init__()
        self.firm_tags = [115, 109]

    def read_side(self, ticket: Ticket) -> None:
        sides = {code: (side, "") for code, side in SIDES.items()} | TICK_SIDES
        ticket.side, tick = ticket.choice(54, sides, (Side.BUY, ""))
        if tick:
            ticket.set_option(tick, "yes")

    def read_features(self, ticket: Ticket) -> None:
        asked = ticket.asked
        _read_type(ticket)
        asked.peg, asked.offset = ticket.one_exec_inst(PEGS, Peg.NONE), ticket.offset(211)
        asked.stp = ticket.choice(7928, STPS, "")
        self.read_max_floor(ticket)
        self.read_discretion(ticket)
        if asked.discretion_peg is Peg.PRIMARY:
            ticket.set_option("disc-offset", asked.discretion_offset)
            asked.discretion_peg, asked.discretion_offset = Peg.NONE, 0
        for word in ticket.text(9487).split():
            _read_routing_instruction(ticket, word)
        for letter, name in EXEC_INSTS.items():
            ticket.set_option(name, "yes" if ticket.exec_inst(letter) else "")
        for tag, name in COUNTS.items():
            ticket.set_option(name, ticket.shares(tag))
        for tag, name in FLAGS.items():
            ticket.set_option(name, ticket.choice(tag, {"Y": "yes", "N": ""}, ""))
        ticket.set_option("peg-bound", ticket.price(9802))
        ticket.set_option("only", ticket.choice(9807, ONLY, ""))

    def is_pegged(self, ticket: Ticket) -> bool:
        return super().is_pegged(ticket) or ticket.asked.type == "mpl"

    def fill_tags(self, liquidity: Liquidity) -> str:
        return {"1": "9578=2\x01", "2": "9578=1\x01"}.get(last_liquidity(liquidity), "")


def _read_type(ticket: Ticket) -> None:
    asked = ticket.asked
    if asked.type:
        asked.type = (_AT_LIMIT if ticket.order_price() else _AT_MARKET)[asked.type]
    if ticket.exec_inst("M"):
        ticket.set_type("mpl")
    interest = ticket.choice(9801, {"C": "ccs", **QUOTES}, "")
    if interest == "ccs":
        ticket.set_option(interest, "yes")
    elif (asked.type, interest) != ("mpl", "e-quote"):  # a floor broker's MPL is an e-Quote
        ticket.set_type(interest)


def _read_routing_instruction(ticket: Ticket, word: str) -> None:
    if word == "CO":
        ticket.set_type("co")
    elif word == "DNS":
        ticket.set_option("dns", "yes")
    elif word == "ISO":
        ticket.asked.iso = True
    elif word != "SOC":
        raise not_offered(9487, word)
    elif ticket.asked.tif is Tif.IOC:
        ticket.asked.tif = Tif.LOCAL_IOC
    else:
        raise needs("RoutingInstruction SOC", "TimeInForce (59) 3")
