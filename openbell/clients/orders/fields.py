"""An order as the fields of OUCH and RASH: the inverse of those gateways."""

from dataclasses import replace
from typing import Any, TypeVar

from exchange.day import DAY_NS, MARKET_CLOSE_NS, MARKET_OPEN_NS, SECOND_NS
from exchange.instructions import ON_CLOSE, ON_OPEN, Peg, Side, Tif
from exchange.prices import dollars
from gateways import codes
from openbell.clients.errors import InexpressibleError
from openbell.clients.fix_dialects import DISPLAYS
from openbell.clients.orders.request import OrderRequest
from protocols.schemas import codec, ouch42, ouch50, rash
from protocols.schemas.layout import Message

M = TypeVar("M", bound=Message)

SIDE_LETTERS = {side: letter.decode() for letter, side in codes.SIDES.items()}
_PEG_LETTERS = {peg: letter for letter, peg in codes.PEGS.items()}
_CROSS_TYPES = {ON_OPEN: "O", "moo": "O", "loo": "O", ON_CLOSE: "C", "moc": "C", "loc": "C"}
_SECONDS = {
    Tif.IOC: ouch42.IMMEDIATE_OR_CANCEL,
    Tif.UNTIL_CLOSE: ouch42.MARKET_HOURS,
    Tif.SYSTEM_DAY: ouch42.SYSTEM_HOURS,
}
_TIME_LETTERS = {
    Tif.IOC: ouch50.IMMEDIATE_OR_CANCEL,
    Tif.MARKET_DAY: ouch50.DAY,
    Tif.SYSTEM_DAY: ouch50.EXTENDED_HOURS,
    Tif.UNTIL_TIME: ouch50.UNTIL_EXPIRE_TIME,
}


class _Terms:
    """Each part is cleared as it is taken, so that nothing is silently left out."""

    def __init__(self, protocol: str, order: OrderRequest) -> None:
        self.protocol, self.order = protocol, order
        self.left = left = replace(order.asked, options=dict(order.asked.options))
        self.sign = 1 if order.side is Side.BUY else -1
        if not order.on_bx:
            self._rename()
        if left.tif is Tif.DEFAULT:
            usual = Tif.SYSTEM_DAY if order.on_bx else Tif.UNTIL_CLOSE
            left.tif = Tif.IOC if left.type.startswith("retail") else usual
        if left.type in ("moo", "moc", "loo", "loc") and (left.type[0] == "l") != bool(order.price):
            raise self.cannot(f"type={left.type} at this price")
        self.cross_type = _CROSS_TYPES.get(left.type, "N")
        if self.cross_type != "N":
            left.type = ""

    def _rename(self) -> None:
        """Another venue's words for what Nasdaq has too."""
        left = self.left
        if left.type in ("midpoint-peg", "mpl") and left.peg is Peg.NONE:
            left.type, left.peg = "", Peg.MIDPOINT
        if left.type in ("", "limit"):
            adds_only = "alo" if self.order.venue == "nyse-mkt" else "post-only"
            left.type = "post-only" if left.options.pop(adds_only, "") else ""
        if left.attributable and not left.type:
            left.type = "price-to-display"

    def take(self, name: str) -> Any:
        value = getattr(self.left, name)
        setattr(self.left, name, Peg.NONE if isinstance(value, Peg) else type(value)())
        return value

    def head(self, no_limit: int) -> tuple[str, int, str, int]:
        order = self.order
        if order.price is not None and order.price >= ouch42.MARKET_PRICE:
            cause = f"the price {dollars(order.price)} is more than {self.protocol} can carry"
            raise InexpressibleError(cause)
        price = no_limit if order.price is None else order.price
        return SIDE_LETTERS[order.side], order.shares, order.symbol, price

    def iso(self) -> str:
        return "Y" if self.take("iso") else "N"

    def peg(self, name: str) -> str:
        if name == "peg" and self.left.type == codes.MARKET_MAKER_PEG and self.left.peg is Peg.NONE:
            self.left.type = ""
            return "Q"
        return _PEG_LETTERS.get(self.take(name), "")

    def far_end(self) -> int:
        """Of the discretionary range or, if that is pegged, its cap."""
        pegged = self.left.discretion_peg is not Peg.NONE
        return int(self.take("discretion_limit" if pegged else "discretion"))

    def display(self) -> str:
        left = self.left
        if left.type not in DISPLAYS:
            raise self.cannot(f"type={left.type}")
        letter = DISPLAYS[self.take("type")]
        if letter not in "AP" and self.take("hidden") and letter == "Y":
            letter = "N"  # the other types are hidden anyway
        if letter in "AP" and self.take("attributable") and letter == "P":
            letter = "L"
        return letter

    def lifetime_s(self) -> int:
        left, now_ns = self.left, self.order.now_ns
        lifetime_ns = left.expire_ns - now_ns if left.expire_ns else left.lifetime_ns
        if left.tif is not Tif.UNTIL_TIME:
            if left.expire_ns or left.lifetime_ns:
                raise self.cannot(f"an expiry time with tif={left.tif}")
        elif lifetime_ns <= 0:
            raise self.cannot("a timed order with no time to live")
        return -(-lifetime_ns // SECOND_NS)

    def seconds(self, special_from: int) -> int:
        """Time in Force, as OUCH 4.2 and RASH write it."""
        seconds, tif = self.lifetime_s(), self.left.tif
        if seconds >= special_from:
            raise self.cannot(f"more than {special_from - 1} seconds to live")
        if tif is Tif.MARKET_DAY and self.order.now_ns % DAY_NS >= MARKET_OPEN_NS:
            tif = Tif.UNTIL_CLOSE  # the same, once the market has opened
        if not seconds and tif not in _SECONDS:
            raise self.cannot(f"tif={tif}")
        return seconds or _SECONDS[tif]

    def time_letter(self) -> tuple[str, int]:
        """OUCH 5.0's Time in Force and ExpireTime."""
        seconds, tif = self.lifetime_s(), self.left.tif
        if tif is Tif.UNTIL_CLOSE:
            time_ns = self.order.now_ns % DAY_NS
            if time_ns >= MARKET_OPEN_NS or self.cross_type != "N":
                return ouch50.DAY, 0
            # A day order would wait for the open.
            return ouch50.UNTIL_EXPIRE_TIME, (MARKET_CLOSE_NS - time_ns) // SECOND_NS
        if tif is Tif.SYSTEM_DAY and self.left.options.pop("activate", ""):
            return ouch50.AFTER_HOURS, 0
        if tif not in _TIME_LETTERS:
            raise self.cannot(f"tif={tif}")
        return _TIME_LETTERS[tif], seconds

    def finish(self, message: M) -> M:
        if unwritten := self.left.attributes():
            raise self.cannot(unwritten[0])
        try:
            codec.encode(message)
        except ValueError as error:
            raise InexpressibleError(f"{self.protocol} cannot carry {error}") from None
        return message

    def cannot(self, what: str) -> InexpressibleError:
        return InexpressibleError(f"{self.protocol} cannot express {what} on this order")


def ouch42_order(order: OrderRequest, token: str) -> ouch42.EnterOrder:
    terms = _Terms("OUCH 4.2", order)
    display = terms.display()
    if display in "YN" and terms.left.peg is Peg.MIDPOINT:
        display = terms.peg("peg")
    message = ouch42.EnterOrder(
        token,
        *terms.head(ouch42.MARKET_PRICE),
        time_in_force=terms.seconds(ouch42.MARKET_HOURS),
        firm=order.asked.firm,
        display=display,
        iso=terms.iso(),
        min_qty=terms.take("minimum"),
        cross_type=terms.cross_type,
    )
    return terms.finish(message)


def ouch50_order(order: OrderRequest, user_ref_num: int) -> ouch50.EnterOrder:
    terms = _Terms("OUCH 5.0", order)
    price_type, display = terms.peg("peg"), terms.display()
    time_in_force, seconds = terms.time_letter()
    retail = display.encode() in codes.RETAIL_DISPLAYS
    tags = {
        "firm": order.asked.firm,
        "min_qty": terms.take("minimum"),
        "max_floor": terms.take("show"),
        "random_reserves": terms.take("range"),
        "price_type": price_type,
        "peg_offset": terms.take("offset") * terms.sign,
        "discretion_price": terms.far_end(),
        "discretion_price_type": terms.peg("discretion_peg"),
        "discretion_peg_offset": terms.take("discretion_offset") * terms.sign,
        "post_only": "P" if display in "PL" else "",
        "route": terms.take("route"),
        "expire_time": seconds,
        "handle_inst": display if retail else "",
    }
    message = ouch50.EnterOrder(
        user_ref_num,
        *terms.head(ouch50.MARKET_PRICE),
        time_in_force=time_in_force,
        display="Y" if retail else {"P": "Y", "L": "A"}.get(display, display),
        iso=terms.iso(),
        cross_type="R" if retail else terms.cross_type,
        options=ouch50.Options(**{name: value for name, value in tags.items() if value}),
    )
    return terms.finish(message)


def rash_order(order: OrderRequest, token: str) -> rash.Entry:
    terms = _Terms("RASH", order)
    peg_type, seconds = terms.peg("peg"), terms.seconds(rash.FIRST_SPECIAL)
    if order.price == 0:
        raise terms.cannot("a limit of 0")
    if order.price is None and not peg_type and terms.cross_type == "N":
        peg_type = "P"  # which is all that BX's market order is; elsewhere it must be immediate
        if not order.on_bx:
            if order.asked.tif not in (Tif.DEFAULT, Tif.IOC):
                raise terms.cannot("a market order that waits")
            seconds = rash.IMMEDIATE_OR_CANCEL
    offset, range_offset = (
        terms.take(name) * terms.sign for name in ("offset", "discretion_offset")
    )
    fields: dict[str, Any] = {
        "time_in_force": seconds,
        "firm": order.asked.firm,
        "display": terms.display(),
        "min_qty": terms.take("minimum"),
        "max_floor": terms.take("show"),
        "peg_type": peg_type or "N",
        "peg_sign": "-" if offset < 0 else "+",
        "peg_difference": abs(offset),
        "discretion_price": terms.far_end(),
        "discretion_peg_type": terms.peg("discretion_peg") or "N",
        "discretion_peg_sign": "-" if range_offset < 0 else "+",
        "discretion_peg_difference": abs(range_offset),
        "random_reserve": terms.take("range"),
        "route": terms.take("route"),
    }
    if not order.asked.iso and terms.cross_type == "N":
        return terms.finish(rash.EnterOrder(token, *terms.head(0), **fields))
    fields |= {"iso": terms.iso(), "cross_type": terms.cross_type}
    return terms.finish(rash.EnterOrderWithCross(token, *terms.head(0), **fields))
