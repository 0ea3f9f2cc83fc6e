"""FIX's own tags, for a venue with no dialect. The others differ from this where they must."""

from typing import Final

from exchange.book.order import Liquidity
from exchange.instructions import ON_CLOSE, ON_OPEN, Peg, Side, Tif
from gateways.fix.ticket import Ticket, needs, not_offered

SIDES: Final = {"1": Side.BUY, "2": Side.SELL, "5": Side.SHORT, "6": Side.SHORT_EXEMPT}
PEGS: Final = {"R": Peg.PRIMARY, "P": Peg.MARKET, "M": Peg.MIDPOINT}
RANGE_PEGS: Final = {"1": Peg.MARKET, "2": Peg.PRIMARY, "4": Peg.MIDPOINT}  # DiscretionInst
TIFS: Final = {
    "0": Tif.UNTIL_CLOSE,
    "1": Tif.MARKET_GTC,
    "3": Tif.IOC,
    "4": Tif.FOK,
    "5": Tif.SYSTEM_DAY,
    "6": Tif.UNTIL_TIME,
}
AUCTION_TIFS: Final = {"2": ON_OPEN, "7": ON_CLOSE}

# Values of OrdType (40)
PEGGED: Final = "P"
WITH_LIMIT: Final = ("2", "4", "B")
WITHOUT_LIMIT: Final = ("1", "3", "5")
STOPS: Final = ("3", "4")
_ON_CLOSE: Final = ("5", "B")

_NOT_ADDED: Final = {
    Liquidity.REMOVED: "2",
    Liquidity.REMOVED_MIDPOINT: "2",
    Liquidity.RETAIL_RPI: "2",
    Liquidity.RETAIL_HIDDEN: "2",
    Liquidity.RETAIL_MIDPOINT: "2",
    Liquidity.ROUTED: "3",
    Liquidity.OPENING: "",
    Liquidity.REOPENING: "",
    Liquidity.CLOSING: "",
}


def last_liquidity(liquidity: Liquidity) -> str:
    """LastLiquidityInd (851): added, removed or routed. FIX 4.4 has no value for an auction."""
    return _NOT_ADDED.get(liquidity, "1")


class Dialect:
    def __init__(self, tifs: dict[str, Tif] = TIFS) -> None:
        self.tifs = tifs
        self.firm_tags = [109]
        self.local_broker = ""  # ExecBroker (76) on an order that does not route

    def read(self, ticket: Ticket) -> None:
        """Fill in the ticket's side and instructions, or raise OrderError."""
        self.read_side(ticket)
        ord_type = ticket.text(40)
        self.read_ord_type(ticket, ord_type)
        self.read_time_in_force(ticket)
        ticket.asked.minimum = ticket.shares(110)
        ticket.asked.iso = ticket.exec_inst("f")
        ticket.exec_inst("1")  # not held: the broker's latitude, which is nothing to an exchange
        self.read_features(ticket)
        ticket.finish()
        if ord_type == PEGGED and not self.is_pegged(ticket):
            raise needs("a pegged order", "a peg in ExecInst (18)")

    def read_side(self, ticket: Ticket) -> None:
        ticket.side = ticket.choice(54, SIDES, Side.BUY)

    def read_ord_type(self, ticket: Ticket, ord_type: str) -> None:
        if ord_type != PEGGED and ord_type not in WITH_LIMIT and ord_type not in WITHOUT_LIMIT:
            raise not_offered(40, ord_type)
        if ord_type in _ON_CLOSE:
            ticket.set_type(ON_CLOSE)
        stop = ticket.asked.stop = ticket.price(99)
        if ord_type in STOPS and not stop:
            raise needs("a stop order", "StopPx (99)")
        if stop and ord_type != PEGGED and ord_type not in STOPS:
            raise needs("StopPx (99)", "OrdType (40) 3 or 4")

    def read_time_in_force(self, ticket: Ticket) -> None:
        code = ticket.text(59) or "0"
        if code in AUCTION_TIFS:
            ticket.set_type(AUCTION_TIFS[code])
            code = "0"
        if code not in self.tifs:
            raise not_offered(59, code)
        ticket.asked.tif = self.tifs[code]
        ticket.asked.expire_ns = ticket.market_time_ns(126)

    def read_features(self, ticket: Ticket) -> None:
        ticket.asked.peg = ticket.one_exec_inst(PEGS, Peg.NONE)
        ticket.asked.offset = ticket.offset(211)
        ticket.asked.route = ticket.text(76)
        ticket.asked.to = ticket.text(100)
        self.read_max_floor(ticket)
        self.read_discretion(ticket)

    def read_max_floor(self, ticket: Ticket) -> None:
        if ticket.has(111):
            ticket.asked.show = ticket.shares(111)
            ticket.asked.hidden = not ticket.asked.show

    def read_discretion(self, ticket: Ticket) -> None:
        if not ticket.has(388) and not ticket.has(389):
            return
        peg = ticket.choice(388, {"0": Peg.NONE, **RANGE_PEGS}, Peg.NONE)
        distance = ticket.offset(389)
        if peg is not Peg.NONE:
            ticket.asked.discretion_peg, ticket.asked.discretion_offset = peg, distance
        elif distance:
            ticket.set_discretion(389, distance)

    def is_pegged(self, ticket: Ticket) -> bool:
        return ticket.asked.peg is not Peg.NONE or ticket.asked.discretion_peg is not Peg.NONE

    def fill_tags(self, liquidity: Liquidity) -> str:
        """What the venue adds to the report of a fill."""
        return ""
