"""RASHport 1.1, which has no replace."""

from typing import Final

from openbell.tools.load.flow import LoadOrder
from openbell.tools.load.soup import ReplyReader, SoupLoadClient, check_size, reject_text
from protocols.codes import RASH_REJECT_LETTERS
from protocols.errors import ProtocolError
from protocols.schemas import codec, rash


def _template(sample: rash.Inbound, *varying: str) -> bytes:
    cls = type(sample)
    fixed = {name: getattr(sample, name) for name in cls.__struct_fields__ if name not in varying}
    return codec.template(cls, (1 + codec.size(cls)).to_bytes(2, "big") + b"U", **fixed)


_VARYING: Final = ("token", "side", "shares", "stock", "price")
_ENTER: Final = _template(rash.EnterOrder("", "", 0, "", 0, rash.SYSTEM_HOURS), *_VARYING)
_ENTER_IOC: Final = _template(
    rash.EnterOrder("", "", 0, "", 0, rash.IMMEDIATE_OR_CANCEL), *_VARYING
)
_CANCEL: Final = _template(rash.CancelOrder(""), "token")

_TYPE_AT: Final = codec.offset(rash.Accepted, "type")
_TOKEN_AT: Final = codec.offset(rash.Accepted, "token")
_TOKEN_END: Final = codec.offset(rash.Accepted, "side")  # in every reply, the next field is here
_OPEN_AT: Final = codec.offset(rash.Accepted, "shares")
_CANCEL_REASON_AT: Final = codec.offset(rash.Canceled, "reason")
_SHARES_DIGITS: Final = 6
# Of two causes that share a letter, the later and broader one is kept.
_REJECTS: Final = {letter: cause for cause, letter in RASH_REJECT_LETTERS.items()}


class RashLoadClient(SoupLoadClient):
    def __init__(self, user: str, password: str) -> None:
        super().__init__(user, password, _RashReplies())
        self.can_replace = False

    def enter(self, order: LoadOrder, immediate: bool) -> bytes:
        fields = (order.token, b"B" if order.buy else b"S", order.open, order.stock, order.price)
        return (_ENTER_IOC if immediate else _ENTER) % fields

    def cancel(self, order: LoadOrder) -> bytes:
        return _CANCEL % order.token


class _RashReplies(ReplyReader):
    def message(self, data: bytes, start: int, end: int) -> None:
        blotter, size = self.blotter, end - start
        if not size:
            return
        check_size(_TYPE_AT + 1, size, data[start])
        kind = data[start + _TYPE_AT]
        token = data[start + _TOKEN_AT : start + _TOKEN_END]
        if kind == ord("A"):
            check_size(_OPEN_AT + _SHARES_DIGITS, size, kind)
            blotter.accepted(token, _shares(data, start + _OPEN_AT))
        elif kind == ord("C"):
            check_size(_CANCEL_REASON_AT + 1, size, kind)
            shares = _shares(data, start + _TOKEN_END)
            blotter.decremented(token, shares, data[start + _CANCEL_REASON_AT])
        elif kind == ord("E"):
            check_size(_TOKEN_END + _SHARES_DIGITS, size, kind)
            blotter.executed(token, _shares(data, start + _TOKEN_END))
        elif kind == ord("J"):
            check_size(_TOKEN_END + 1, size, kind)
            blotter.rejected(token, reject_text(data[start + _TOKEN_END], _REJECTS))


def _shares(data: bytes, start: int) -> int:
    total = 0
    for at in range(start, start + _SHARES_DIGITS):
        digit = 0 if data[at] == ord(" ") else data[at] - ord("0")
        if not 0 <= digit <= 9:
            raise ProtocolError(f"{data[start : start + _SHARES_DIGITS]!r} is no RASH number")
        total = total * 10 + digit
    return total
