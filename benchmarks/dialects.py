"""A script's requests in each protocol, and just enough reading of the replies to count them."""

import re
import struct
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cache
from typing import ClassVar

from benchmarks.rig import packet
from benchmarks.script import ACCEPTED, CANCELED, EXECUTED, Order
from exchange.prices import DOLLAR
from protocols.fix.framing import frame
from protocols.schemas import codec, ouch42, ouch50, rash
from protocols.schemas.layout import Message
from protocols.schemas.soupbintcp import LoginRequest
from protocols.soupbintcp import unsequenced
from protocols.stream import record

USER = "FLOW"
LOGGED_IN = "logged in"


def token(order: Order) -> bytes:
    return b"T%013d" % order.number


class Dialect:
    def login(self, user: str) -> bytes:
        raise NotImplementedError

    def enter(self, order: Order) -> bytes:
        raise NotImplementedError

    def cancel(self, order: Order) -> bytes:
        raise NotImplementedError

    def replies(self, data: bytes) -> Iterator[tuple[str, int]]:
        """Each whole reply's kind, and where it ends. Chatter, such as a heartbeat, has no kind."""
        raise NotImplementedError


class Soup(Dialect):
    TYPE_AT = 0
    KINDS: ClassVar = {b"A": ACCEPTED, b"C": CANCELED, b"E": EXECUTED, b"S": ""}

    def login(self, user: str) -> bytes:
        return record(codec.encode(LoginRequest(user, "openbell")))

    def replies(self, data: bytes) -> Iterator[tuple[str, int]]:
        at, size = 0, len(data)
        while at + 3 <= size and (end := at + 2 + (data[at] << 8 | data[at + 1])) <= size:
            if data[at + 2] == ord("S"):
                kind = self.KINDS.get(data[at + 3 + self.TYPE_AT : at + 4 + self.TYPE_AT])
            else:
                kind = {b"A": LOGGED_IN, b"H": ""}.get(data[at + 2 : at + 3])
            yield repr(data[at:end]) if kind is None else kind, end
            at = end


_packet = cache(packet)
_offset = cache(codec.offset)


def _stamp(message: Message, **fields: bytes) -> bytes:
    """Encodes each shape of message once, and writes the fields that vary over it."""
    data = bytearray(_packet(message))
    for name, value in fields.items():
        at = 3 + _offset(type(message), name)
        data[at : at + len(value)] = value
    return bytes(data)


def _side(order: Order) -> str:
    return "B" if order.buy else "S"


def _stock(order: Order) -> bytes:
    return order.symbol.encode().ljust(8)


class Ouch42(Soup):
    def enter(self, order: Order) -> bytes:
        seconds = 0 if order.immediate else ouch42.SYSTEM_HOURS
        shape = ouch42.EnterOrder("", _side(order), order.shares, "", order.price, seconds)
        return _stamp(shape, token=token(order), stock=_stock(order))

    def cancel(self, order: Order) -> bytes:
        return _stamp(ouch42.CancelOrder(""), token=token(order))


class Ouch50(Soup):
    def enter(self, order: Order) -> bytes:
        lasts = ouch50.IMMEDIATE_OR_CANCEL if order.immediate else ouch50.EXTENDED_HOURS
        shape = ouch50.EnterOrder(0, _side(order), order.shares, "", order.price, lasts)
        number = order.number.to_bytes(4)
        return _stamp(shape, user_ref_num=number, symbol=_stock(order), cl_ord_id=token(order))

    def cancel(self, order: Order) -> bytes:
        return _stamp(ouch50.CancelOrder(0), user_ref_num=order.number.to_bytes(4))


class Rash(Soup):
    TYPE_AT = 8
    KINDS: ClassVar = Soup.KINDS | {b"R": ACCEPTED}

    def enter(self, order: Order) -> bytes:
        seconds = rash.IMMEDIATE_OR_CANCEL if order.immediate else rash.SYSTEM_HOURS
        shape = rash.EnterOrder("", _side(order), order.shares, "", order.price, seconds)
        return _stamp(shape, token=token(order), stock=_stock(order))

    def cancel(self, order: Order) -> bytes:
        return _stamp(rash.CancelOrder(""), token=token(order))


class Poe(Soup):
    """Parity's order entry protocol, version 2. It has no time in force."""

    KINDS: ClassVar = {b"A": ACCEPTED, b"X": CANCELED, b"E": EXECUTED}

    def enter(self, order: Order) -> bytes:
        fields = (
            _side(order).encode() + _stock(order) + struct.pack(">QQ", order.shares, order.price)
        )
        return unsequenced(b"E" + token(order).ljust(16) + fields)

    def cancel(self, order: Order) -> bytes:
        return unsequenced(b"X" + token(order).ljust(16) + bytes(8))


class Fix(Dialect):
    """One FIX session, from its Logon on. All orders are Day: ordermatch takes no other."""

    _MESSAGE = re.compile(rb"\x0135=(\w+)\x01.*?\x0110=\d{3}\x01", re.DOTALL)
    _EXEC_TYPE = re.compile(rb"\x01150=(.)")
    _SESSION_KINDS: ClassVar = {b"A": LOGGED_IN, b"0": ""}
    _REPORT_KINDS: ClassVar = {b"0": ACCEPTED, b"1": EXECUTED, b"2": EXECUTED, b"4": CANCELED}

    def __init__(self, target: str, version: str = "FIX.4.2") -> None:
        self._version = version
        self._target = target
        self._sequence = 1  # the Logon's
        # SendingTime must be recent, so these requests cannot be kept for another repeat.
        self._now = f"{datetime.now(UTC):%Y%m%d-%H:%M:%S}"

    def _frame(self, kind: str, sequence: int, body: str, user: str = USER) -> bytes:
        header = f"35={kind}|49={user}|56={self._target}|34={sequence}|52={self._now}|"
        return frame(self._version, (header + body).replace("|", "\x01"))

    def message(self, kind: str, body: str) -> bytes:
        self._sequence += 1
        time = "" if kind == "H" else f"60={self._now}|"
        return self._frame(kind, self._sequence, body + time)

    def _request(self, kind: str, order: Order, body: str) -> bytes:
        fields = f"55={order.symbol}|54={1 if order.buy else 2}|38={order.shares}|"
        return self.message(kind, body + fields)

    def login(self, user: str) -> bytes:
        return self._frame("A", 1, "98=0|108=300|141=Y|", user)

    def enter(self, order: Order) -> bytes:
        body = f"11={token(order).decode()}|21=1|40=2|44={order.price / DOLLAR:.2f}|59=0|"
        return self._request("D", order, body)

    def cancel(self, order: Order) -> bytes:
        return self._request("F", order, f"11=C{order.number}|41={token(order).decode()}|")

    def replies(self, data: bytes) -> Iterator[tuple[str, int]]:
        for message in self._MESSAGE.finditer(data):
            report = self._EXEC_TYPE.search(message[0])
            kind = (
                self._REPORT_KINDS.get(report[1]) if report else self._SESSION_KINDS.get(message[1])
            )
            yield repr(message[0]) if kind is None else kind, message.end()


OUCH42, OUCH50, RASH, POE = Ouch42(), Ouch50(), Rash(), Poe()
