"""Nasdaq's tags, which BX shares, and FLITE's part of them."""

from typing import Final

from exchange.instructions import Peg, Tif
from gateways import codes
from gateways.fix.amounts import OrderError
from gateways.fix.dialects.standard import PEGS, Dialect
from gateways.fix.ticket import Ticket, needs, not_offered

TIFS: Final = {
    "0": Tif.MARKET_DAY,
    "3": Tif.IOC,
    "4": Tif.FOK,
    "5": Tif.SYSTEM_DAY,
    "1": Tif.SYSTEM_DAY,
    "A": Tif.SYSTEM_DAY,
    "6": Tif.UNTIL_TIME,
    "C": Tif.MARKET_GTC,
    "M": Tif.SYSTEM_GTC,
    "G": Tif.UNTIL_CLOSE,  # ours
}
FLITE_TIFS: Final = {
    "0": Tif.UNTIL_CLOSE,  # OUCH's market hours
    "3": Tif.IOC,
    "4": Tif.FOK,
    "1": Tif.SYSTEM_DAY,
    "6": Tif.UNTIL_TIME,
}
LOCAL: Final = "INET"
_OWN_NAMES: Final = ("BX", "NQBX", "XBOS", LOCAL)


class Nasdaq(Dialect):
    def __init__(self, tifs: dict[str, Tif] = TIFS) -> None:
        super().__init__(tifs)
        self.local_broker = LOCAL

    def read(self, ticket: Ticket) -> None:
        has_tif = ticket.has(59)
        super().read(ticket)
        if not has_tif and ticket.asked.type.startswith("retail"):
            ticket.asked.tif = Tif.DEFAULT  # these cannot be day orders

    def read_features(self, ticket: Ticket) -> None:
        asked = ticket.asked
        self.read_display(ticket)
        asked.attributable |= ticket.choice(9732, {"Y": True, "N": False}, False)
        asked.show, asked.range = ticket.shares(111), ticket.shares(8020)
        route, to = ticket.text(76), ticket.text(100)
        asked.route = "" if route == LOCAL else route
        asked.to = "" if to in _OWN_NAMES else to
        ticket.set_option("activate", ticket.choice(20205, {"C": "close"}, ""))
        peg, offset = ticket.one_exec_inst(PEGS, Peg.NONE), ticket.offset(211)
        if ticket.has(9391) or ticket.has(9392):
            _set_range(ticket, peg, offset)
            peg, offset = ticket.choice(9391, PEGS, Peg.NONE), ticket.offset(9396)
        else:
            self.read_discretion(ticket)
        if asked.peg is Peg.NONE:
            asked.peg = peg
        elif peg not in (Peg.NONE, asked.peg):
            raise needs("Display M is a midpoint peg, so it", "no other peg")
        asked.offset = offset

    def read_display(self, ticket: Ticket) -> None:
        asked, auction = ticket.asked, ticket.asked.type
        display = (ticket.text(9140) or "Y").encode("latin-1")
        cross = (ticket.text(9355) or "N").encode("latin-1")
        retail = display in codes.RETAIL_DISPLAYS
        fault = codes.set_display(asked, display) or codes.set_cross(asked, cross, retail)
        if fault is not None:
            raise OrderError(fault)
        ticket.set_type(auction)
        # These only decline something: a peg, and trade now.
        ticket.exec_inst("N")
        ticket.exec_inst("b")


def _set_range(ticket: Ticket, peg: Peg, offset: int) -> None:
    """The order rests at its display price. The usual tags then give the far end of its range."""
    asked, far_end = ticket.asked, ticket.order_price()
    ticket.limit = ticket.price(9392)
    if not ticket.limit and not ticket.has(9391):
        raise not_offered(9392, "0")
    asked.discretion_peg, asked.discretion_offset = peg, offset
    if peg is not Peg.NONE:
        asked.discretion_limit = far_end
    elif far_end:
        asked.discretion = far_end
    else:
        raise needs("a discretionary order", "the far end of its range in Price (44)")


class Flite(Nasdaq):
    def __init__(self) -> None:
        super().__init__(FLITE_TIFS)

    def read_features(self, ticket: Ticket) -> None:
        asked = ticket.asked
        self.read_display(ticket)
        ticket.choice(76, {LOCAL: ""}, "")
        if asked.tif is Tif.UNTIL_TIME and not asked.expire_ns:
            asked.tif = Tif.SYSTEM_DAY
        elif asked.tif is Tif.FOK:
            if asked.minimum != ticket.order_shares():
                raise needs("fill or kill", "MinQty (110) equal to OrderQty (38)")
            asked.tif = Tif.IOC
