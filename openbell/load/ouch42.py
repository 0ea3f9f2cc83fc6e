"""OUCH 4.2 over SoupBinTCP, assuming nothing of the server but the specifications."""

from time import time_ns
from typing import Final

from openbell.load.blotter import Blotter
from openbell.load.flow import Order
from openbell.load.wire import Wire
from protocols.errors import LoginRefusedError, ProtocolError
from protocols.schemas import codec, ouch42
from protocols.schemas.soupbintcp import LoginRequest
from protocols.soupbintcp import CLIENT_HEARTBEAT, LOGOUT_REQUEST, packet_packer
from protocols.stream import record

_enter: Final = packet_packer(b"U", ouch42.EnterOrder)
_replace: Final = packet_packer(b"U", ouch42.ReplaceOrder)
_cancel: Final = packet_packer(b"U", ouch42.CancelOrder)
_SYSTEM_HOURS: Final = ouch42.SYSTEM_HOURS

# Replies are read by offset, since their lengths differ between editions of the specification.
_TOKEN_AT: Final = codec.offset(ouch42.Accepted, "token")
_TOKEN_END: Final = codec.offset(ouch42.Accepted, "side")
_OPEN_AT: Final = codec.offset(ouch42.Accepted, "shares")
_STATE_AT: Final = codec.offset(ouch42.Accepted, "order_state")
_SHARES_AT: Final = codec.offset(ouch42.Executed, "shares")  # and a cancel's Decrement
_CANCEL_REASON_AT: Final = codec.offset(ouch42.Canceled, "reason")
_REJECT_REASON_AT: Final = codec.offset(ouch42.Rejected, "reason")

_DIGITS: Final = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_ENDINGS: Final = [b"%03X" % number for number in range(0x1000)]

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


class Ouch42Wire(Wire):
    def __init__(self, user: str, password: str) -> None:
        super().__init__(user, password)
        if len(user) > 6:
            raise ValueError(f"the user name {user!r} is longer than SoupBinTCP's 6 characters")
        if len(password) > 10:
            raise ValueError("the password is longer than SoupBinTCP's 10 characters")
        self._unread = b""
        # A token is when the run began, in a cycle of 25 days, and then a count.
        began_ms = time_ns() // 1_000_000
        self._run = "".join([_DIGITS[began_ms // 36**place % 36] for place in range(6)]).encode()
        self._stem = b""
        self._tokens = 0

    def login(self) -> bytes:
        # Sequence 0 asks for no replay of the day so far.
        return record(codec.encode(LoginRequest(self.user, self.password, "", 0)))

    def heartbeat(self) -> bytes:
        return CLIENT_HEARTBEAT

    def logout(self) -> bytes:
        return LOGOUT_REQUEST

    def new_token(self) -> bytes:
        ending = self._tokens & 0xFFF
        if not ending:
            self._stem = self._run + f"{self._tokens >> 12:05X}".encode()
        self._tokens += 1
        return self._stem + _ENDINGS[ending]

    def enter(self, order: Order, immediate: bool) -> bytes:
        side = b"B" if order.buy else b"S"
        seconds = 0 if immediate else _SYSTEM_HOURS
        token, shares, stock, price = order.token, order.open, order.stock, order.price
        return _enter(
            token, side, shares, stock, price, seconds, b"    ", b"Y", b"A", b"N", 0, b"N"
        )

    def cancel(self, order: Order) -> bytes:
        return _cancel(order.token, 0)

    def replace(self, order: Order, shares: int, price: int) -> bytes:
        total = order.spent + shares
        return _replace(order.token, order.next_token, total, price, _SYSTEM_HOURS, b"Y", b"N", 0)

    def receive(self, data: bytes, blotter: Blotter) -> None:
        if self._unread:
            data = self._unread + data
        at, size = 0, len(data)
        while at + 3 <= size:
            end = at + 2 + (data[at] << 8 | data[at + 1])
            kind = data[at + 2]
            # Judged by its header, since the rest of something that is no packet may never come.
            if end == at + 2 or (kind != ord("S") and kind not in b"AJHZU+"):
                raise ProtocolError(f"the server sent {data[at : at + 16]!r}, not SoupBinTCP")
            if end > size:
                break
            if kind != ord("S"):
                self._session_packet(kind, data[at + 3 : end])
            elif end > at + 3:
                _read_reply(data, at + 3, end - at - 3, blotter)
            at = end
        self._unread = data[at:]

    def _session_packet(self, kind: int, payload: bytes) -> None:
        if kind == ord("A"):
            self.logged_in = True
        elif kind == ord("J"):
            why = "the session is not available" if payload == b"S" else "wrong name or password"
            raise LoginRefusedError(f"login refused: {why}")
        elif kind == ord("Z"):
            raise ProtocolError("the server ended the session")


def _read_reply(data: bytes, start: int, size: int, blotter: Blotter) -> None:
    kind = data[start]
    token = data[start + _TOKEN_AT : start + _TOKEN_END]
    if kind == ord("A") or kind == ord("U"):
        _need(_STATE_AT + 1, size, kind)
        dead = data[start + _STATE_AT] == ord("D")
        blotter.accepted(token, 0 if dead else _u32(data, start + _OPEN_AT))
    elif kind == ord("C") or kind == ord("D"):
        _need(_CANCEL_REASON_AT + 1, size, kind)
        if data[start + _CANCEL_REASON_AT] == ord("U"):
            blotter.canceled(token)
        else:
            blotter.reduced(token, _u32(data, start + _SHARES_AT))
    elif kind == ord("E") or kind == ord("G"):  # G: Nasdaq's Executed with Reference Price
        _need(_SHARES_AT + 4, size, kind)
        blotter.executed(token, _u32(data, start + _SHARES_AT))
    elif kind == ord("J"):
        _need(_REJECT_REASON_AT + 1, size, kind)
        letter = chr(data[start + _REJECT_REASON_AT])
        letter = letter if letter.isprintable() else repr(letter)
        blotter.rejected(token, f"{_REJECTS.get(letter, 'code')} ({letter})")


def _need(least: int, size: int, kind: int) -> None:
    if size < least:
        raise ProtocolError(f"OUCH 4.2 message type {chr(kind)!r} has only {size} bytes")


def _u32(data: bytes, at: int) -> int:
    return data[at] << 24 | data[at + 1] << 16 | data[at + 2] << 8 | data[at + 3]
