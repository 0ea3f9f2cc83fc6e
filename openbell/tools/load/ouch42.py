"""OUCH 4.2."""

from typing import Final

from openbell.tools.load.flow import LoadOrder
from openbell.tools.load.soup import ReplyReader, SoupLoadClient, check_size, reject_text
from protocols.fields import read_u32
from protocols.schemas import codec, ouch42
from protocols.soupbintcp.framing import packet_packer

_enter: Final = packet_packer(b"U", ouch42.EnterOrder)
_replace: Final = packet_packer(b"U", ouch42.ReplaceOrder)
_cancel: Final = packet_packer(b"U", ouch42.CancelOrder)
_SYSTEM_HOURS: Final = ouch42.SYSTEM_HOURS

_TOKEN_AT: Final = codec.offset(ouch42.Accepted, "token")
_TOKEN_END: Final = codec.offset(ouch42.Accepted, "side")
_OPEN_AT: Final = codec.offset(ouch42.Accepted, "shares")
_STATE_AT: Final = codec.offset(ouch42.Accepted, "order_state")
_SHARES_AT: Final = codec.offset(ouch42.Executed, "shares")  # and a cancel's Decrement
_CANCEL_REASON_AT: Final = codec.offset(ouch42.Canceled, "reason")
_REJECT_REASON_AT: Final = codec.offset(ouch42.Rejected, "reason")

_REJECTS: Final = {
    "C": "closed",
    "D": "invalid display",
    "H": "halted",
    "L": "firm not authorized",
    "M": "outside permitted times",
    "N": "invalid minimum quantity",
    "O": "other",
    "R": "not allowed in this cross",
    "S": "invalid stock",
    "T": "test mode",
    "X": "invalid price",
    "Z": "shares over the safety limit",
    "a": "all orders blocked",
    "c": "restricted symbol",
    "g": "pre-market orders blocked",
    "h": "post-market orders blocked",
    "m": "over the share limit",
    "n": "over the dollar limit",
}


class Ouch42LoadClient(SoupLoadClient):
    def __init__(self, user: str, password: str) -> None:
        super().__init__(user, password, _Ouch42Replies())

    def enter(self, order: LoadOrder, immediate: bool) -> bytes:
        side = b"B" if order.buy else b"S"
        seconds = 0 if immediate else _SYSTEM_HOURS
        token, shares, stock, price = order.token, order.open, order.stock, order.price
        return _enter(
            token, side, shares, stock, price, seconds, b"    ", b"Y", b"A", b"N", 0, b"N"
        )

    def cancel(self, order: LoadOrder) -> bytes:
        return _cancel(order.token, 0)

    def replace(self, order: LoadOrder, shares: int, price: int) -> bytes:
        total = order.spent + shares
        return _replace(order.token, order.next_token, total, price, _SYSTEM_HOURS, b"Y", b"N", 0)


class _Ouch42Replies(ReplyReader):
    def message(self, data: bytes, start: int, end: int) -> None:
        blotter, size = self.blotter, end - start
        if not size:
            return
        kind = data[start]
        token = data[start + _TOKEN_AT : start + _TOKEN_END]
        if kind == ord("A") or kind == ord("U"):
            check_size(_STATE_AT + 1, size, kind)
            dead = data[start + _STATE_AT] == ord("D")
            blotter.accepted(token, 0 if dead else read_u32(data, start + _OPEN_AT))
        elif kind == ord("C") or kind == ord("D"):
            check_size(_CANCEL_REASON_AT + 1, size, kind)
            blotter.decremented(
                token, read_u32(data, start + _SHARES_AT), data[start + _CANCEL_REASON_AT]
            )
        elif kind == ord("E") or kind == ord("G"):  # G: Nasdaq's Executed with Reference Price
            check_size(_SHARES_AT + 4, size, kind)
            blotter.executed(token, read_u32(data, start + _SHARES_AT))
        elif kind == ord("J"):
            check_size(_REJECT_REASON_AT + 1, size, kind)
            blotter.rejected(token, reject_text(data[start + _REJECT_REASON_AT], _REJECTS))
