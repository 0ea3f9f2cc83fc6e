"""RASHport 1.1, which has no replace."""

from typing import Final

from openbell.tools.load.blotter import Blotter
from openbell.tools.load.flow import Order
from openbell.tools.load.soup import SoupWire, need, reject_text
from protocols.codes import RASH_REJECT_LETTERS
from protocols.errors import ProtocolError
from protocols.schemas import codec, rash


def _template(sample: rash.Inbound, *varying: str) -> bytes:
    cls = type(sample)
    fixed = {name: getattr(sample, name) for name in cls.__struct_fields__ if name not in varying}
    return codec.template(cls, (1 + codec.size(cls)).to_bytes(2, "big") + b"U", **fixed)


_VARYING: Final = ("token", "side", "shares", "stock", "price")
_ENTER: Final = _template(rash.EnterOrder("", "", 0, "", 0, rash.SYSTEM_HOURS), *_VARYING)
_TAKE: Final = _template(rash.EnterOrder("", "", 0, "", 0, rash.IMMEDIATE_OR_CANCEL), *_VARYING)
_CANCEL: Final = _template(rash.CancelOrder(""), "token")

_TYPE_AT: Final = codec.offset(rash.Accepted, "type")
_TOKEN_AT: Final = codec.offset(rash.Accepted, "token")
_TOKEN_END: Final = codec.offset(rash.Accepted, "side")  # where the other replies go on, too
_OPEN_AT: Final = codec.offset(rash.Accepted, "shares")
_CANCEL_REASON_AT: Final = codec.offset(rash.Canceled, "reason")
_SHARES_DIGITS: Final = 6
# Where causes share a letter, the last is the broadest.
_REJECTS: Final = {letter: cause for cause, letter in RASH_REJECT_LETTERS.items()}


class RashWire(SoupWire):
    def __init__(self, user: str, password: str) -> None:
        super().__init__(user, password)
        self.can_replace = False

    def enter(self, order: Order, immediate: bool) -> bytes:
        fields = (order.token, b"B" if order.buy else b"S", order.open, order.stock, order.price)
        return (_TAKE if immediate else _ENTER) % fields

    def cancel(self, order: Order) -> bytes:
        return _CANCEL % order.token

    def read_reply(self, data: bytes, start: int, size: int, blotter: Blotter) -> None:
        need(_TYPE_AT + 1, size, data[start])
        kind = data[start + _TYPE_AT]
        token = data[start + _TOKEN_AT : start + _TOKEN_END]
        if kind == ord("A"):
            need(_OPEN_AT + _SHARES_DIGITS, size, kind)
            blotter.accepted(token, _shares(data, start + _OPEN_AT))
        elif kind == ord("C"):
            need(_CANCEL_REASON_AT + 1, size, kind)
            shares = _shares(data, start + _TOKEN_END)
            blotter.decremented(token, shares, data[start + _CANCEL_REASON_AT])
        elif kind == ord("E"):
            need(_TOKEN_END + _SHARES_DIGITS, size, kind)
            blotter.executed(token, _shares(data, start + _TOKEN_END))
        elif kind == ord("J"):
            need(_TOKEN_END + 1, size, kind)
            blotter.rejected(token, reject_text(data[start + _TOKEN_END], _REJECTS))


def _shares(data: bytes, start: int) -> int:
    total = 0
    for at in range(start, start + _SHARES_DIGITS):
        digit = 0 if data[at] == ord(" ") else data[at] - ord("0")
        if not 0 <= digit <= 9:
            raise ProtocolError(f"{data[start : start + _SHARES_DIGITS]!r} is no RASH number")
        total = total * 10 + digit
    return total
