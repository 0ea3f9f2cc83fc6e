"""OUCH 5.0. A token is the UserRefNum's four bytes."""

from typing import Final

from openbell.tools.load.blotter import Blotter
from openbell.tools.load.flow import Order
from openbell.tools.load.soup import SoupWire, need
from protocols.codes import OUCH50_REJECT_CODES
from protocols.fields import read_u16, read_u32
from protocols.schemas import codec, ouch50
from protocols.soupbintcp import packet_packer, unsequenced

_NO_OPTIONS: Final = bytes(2)  # the length of an empty appendage
_NO_NAME: Final = b" " * 14
_ENTER_HEADER: Final = (codec.size(ouch50.EnterOrder) + 3).to_bytes(2, "big") + b"U"
_REPLACE_HEADER: Final = (codec.size(ouch50.ReplaceOrder) + 3).to_bytes(2, "big") + b"U"
_enter: Final = codec.packer(ouch50.EnterOrder, _ENTER_HEADER)
_replace: Final = codec.packer(ouch50.ReplaceOrder, _REPLACE_HEADER)
_cancel: Final = packet_packer(b"U", ouch50.CancelOrder)

_NUMBER_AT: Final = codec.offset(ouch50.Accepted, "user_ref_num")
_OPEN_AT: Final = codec.offset(ouch50.Accepted, "quantity")
_STATE_AT: Final = codec.offset(ouch50.Accepted, "order_state")
_SHARES_AT: Final = codec.offset(ouch50.Executed, "quantity")  # and a cancel's Decrement
_CANCEL_REASON_AT: Final = codec.offset(ouch50.Canceled, "reason")
_REJECT_REASON_AT: Final = codec.offset(ouch50.Rejected, "reason")
_REJECTS: Final = {code: cause for cause, code in OUCH50_REJECT_CODES.items()}


class Ouch50Wire(SoupWire):
    """The login is complete once an Account Query has told where the day's numbers have got to."""

    def __init__(self, user: str, password: str) -> None:
        super().__init__(user, password)
        self._query = b""
        self._next_number = 0

    def login_accepted(self) -> None:
        self._query = unsequenced(codec.encode(ouch50.AccountQuery()))

    def owed(self) -> bytes:
        query, self._query = self._query, b""
        return query

    def new_token(self) -> bytes:
        self._next_number += 1
        return (self._next_number - 1).to_bytes(4, "big")

    def enter(self, order: Order, immediate: bool) -> bytes:
        side, time = b"B" if order.buy else b"S", b"3" if immediate else b"5"
        number, shares, stock, price = (
            read_u32(order.token, 0),
            order.open,
            order.stock,
            order.price,
        )
        fixed = _enter(number, side, shares, stock, price, time, b"Y", b"A", b"N", b"N", _NO_NAME)
        return fixed + _NO_OPTIONS

    def cancel(self, order: Order) -> bytes:
        return _cancel(read_u32(order.token, 0), 0)

    def replace(self, order: Order, shares: int, price: int) -> bytes:
        old, new, total = (
            read_u32(order.token, 0),
            read_u32(order.next_token, 0),
            order.spent + shares,
        )
        return _replace(old, new, total, price, b"5", b"Y", b"N", _NO_NAME) + _NO_OPTIONS

    def read_reply(self, data: bytes, start: int, size: int, blotter: Blotter) -> None:
        kind = data[start]
        if kind == ord("U"):  # Accepted's fields, after the old number
            start, size = start + 4, size - 4
        token = data[start + _NUMBER_AT : start + _NUMBER_AT + 4]
        if kind == ord("A") or kind == ord("U"):
            need(_STATE_AT + 1, size, kind)
            dead = data[start + _STATE_AT] == ord("D")
            blotter.accepted(token, 0 if dead else read_u32(data, start + _OPEN_AT))
        elif kind == ord("C") or kind == ord("D"):
            need(_CANCEL_REASON_AT + 1, size, kind)
            blotter.decremented(
                token, read_u32(data, start + _SHARES_AT), data[start + _CANCEL_REASON_AT]
            )
        elif kind == ord("E"):
            need(_SHARES_AT + 4, size, kind)
            blotter.executed(token, read_u32(data, start + _SHARES_AT))
        elif kind == ord("J"):
            need(_REJECT_REASON_AT + 2, size, kind)
            code = read_u16(data, start + _REJECT_REASON_AT)
            blotter.rejected(token, f"{_REJECTS.get(code, 'code')} ({code})")
        elif kind == ord("Q") and not self.logged_in:
            need(_NUMBER_AT + 4, size, kind)
            self._next_number, self.logged_in = read_u32(token, 0), True
