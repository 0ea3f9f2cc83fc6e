"""FIX 4.2 and 4.4 in standard tags alone, which FLITE takes too.

A ClOrdID ends in its message's sequence number, so that a Reject can be traced to its request.
"""

from time import time_ns
from typing import Final

from openbell.tools.load.blotter import Blotter
from openbell.tools.load.client import LoadClient
from openbell.tools.load.flow import LoadOrder
from protocols.errors import LoginRefusedError, ProtocolError
from protocols.fix.framing import frame
from protocols.fix.prices import price_text
from protocols.fix.values import FIX42, SOH, TimestampWriter, digits

_BEGIN: Final = "8=FIX"
_TRAILER: Final = "\x0110="
_TRAILER_BYTES: Final = 8
_MAX_MESSAGE_BYTES: Final = 1 << 20
_REASON_CHARACTERS: Final = 100
_MAX_REASONS: Final = 50  # a Text that names the order would make each reject a reason of its own


class FixLoadClient(LoadClient):
    def __init__(
        self, user: str, password: str, comp_id: str = "OPENBELL", version: str = FIX42
    ) -> None:
        super().__init__(user, password)
        if not comp_id or not (user + password + comp_id).isprintable():
            raise ValueError("a FIX CompID or password must be printable, and a CompID not empty")
        self._version = version
        self._names = f"49={user}\x0156={comp_id}\x01"
        self._prefix = self.run.decode()
        self._number = 1  # of our next message
        self._clock = TimestampWriter()
        self._symbols: dict[bytes, str] = {}
        self._cancels: dict[bytes, bytes] = {}  # the order's ClOrdID, by its cancel's
        self._test_ids: list[str] = []
        # The input, and the message being read from it. A search for the few tags that matter is
        # several times quicker than parsing them all.
        self._text = ""
        self._start = self._end = 0

    def _message(self, kind: str, body: str, now: str = "") -> bytes:
        now = now or self._clock.text(time_ns())
        self._number += 1
        header = f"35={kind}\x0134={self._number - 1}\x01{self._names}52={now}\x01"
        return frame(self._version, header + body)

    def login(self) -> bytes:
        secret = self.password
        if secret:  # FIX 4.2 has no Password tag
            field = f"95={len(secret)}\x0196" if self._version == FIX42 else "554"
            secret = f"{field}={secret}\x01"
        return self._message("A", f"98=0\x01108=30\x01141=Y\x01{secret}")

    def heartbeat(self) -> bytes:
        return self._message("0", "")

    def logout(self) -> bytes:
        return self._message("5", "")

    def owed(self) -> bytes:
        return self._message("0", f"112={self._test_ids.pop(0)}\x01") if self._test_ids else b""

    def new_token(self) -> bytes:
        return f"{self._prefix}{self._number}".encode()

    def _request(self, kind: str, token: bytes, order: LoadOrder, shares: int, terms: str) -> bytes:
        symbol = self._symbols.get(order.stock)
        if symbol is None:
            symbol = self._symbols[order.stock] = order.stock.decode().rstrip()
        now, side = self._clock.text(time_ns()), "1" if order.buy else "2"
        body = f"11={token.decode()}\x0155={symbol}\x0154={side}\x0160={now}\x0138={shares}\x01"
        return self._message(kind, body + terms, now)

    def enter(self, order: LoadOrder, immediate: bool) -> bytes:
        terms = _limit(order.price, "3" if immediate else "0")
        return self._request("D", order.token, order, order.open, terms)

    def cancel(self, order: LoadOrder) -> bytes:
        token = self.new_token()
        self._cancels[token] = order.token
        shares = order.spent + order.open
        return self._request("F", token, order, shares, f"41={order.token.decode()}\x01")

    def replace(self, order: LoadOrder, shares: int, price: int) -> bytes:
        terms = f"41={order.token.decode()}\x01{_limit(price, '0')}"
        return self._request("G", order.next_token, order, order.spent + shares, terms)

    def receive(self, data: bytes, blotter: Blotter) -> None:
        text = self._text = self._text[self._end :] + data.decode("latin-1")
        self._end = 0
        while True:
            start = self._end
            if not _BEGIN.startswith(text[start : start + len(_BEGIN)]):
                raise ProtocolError(f"the server sent {text[start : start + 16]!r}, not FIX")
            trailer = text.find(_TRAILER, start)
            if trailer < 0 or trailer + _TRAILER_BYTES > len(text):
                break
            self._start, self._end = start, trailer + _TRAILER_BYTES
            self._read(self._get("\x0135="), blotter)
        if len(text) - self._end > _MAX_MESSAGE_BYTES:
            raise ProtocolError("the server sent a FIX message with no end")

    def _get(self, tag: str) -> str:
        at = self._text.find(tag, self._start, self._end)
        return "" if at < 0 else self._text[at + len(tag) : self._text.find(SOH, at + 1)]

    def _shares(self, tag: str) -> int:
        text = self._get(tag)
        point = text.find(".")
        return max(0, digits(text, 0, len(text) if point < 0 else point))

    def _subject(self, cl_ord_id: str) -> bytes:
        """The blotter knows a cancel by the name of its order."""
        token = cl_ord_id.encode("latin-1")
        return self._cancels.pop(token, token)

    def _read(self, kind: str, blotter: Blotter) -> None:
        if kind == "8":
            self._report(blotter)
        elif kind == "9":
            self._rejected(self._get("\x0111="), blotter)
        elif kind in ("3", "j"):
            self._rejected(self._prefix + self._get("\x0145="), blotter)
        elif kind == "A":
            self.logged_in = True
        elif kind == "1":
            self._test_ids.append(self._get("\x01112="))
        elif kind == "2":
            raise ProtocolError("the server asked for a resend; does it allow ResetSeqNumFlag?")
        elif kind == "5" and self.logged_in:
            raise ProtocolError(f"the server logged us out: {self._reason()}")
        elif kind == "5":
            raise LoginRefusedError(f"login refused: {self._reason()}")

    def _report(self, blotter: Blotter) -> None:
        kind, name = self._get("\x01150="), self._get("\x0111=")
        if kind in ("0", "5"):
            blotter.accepted(name.encode("latin-1"), self._shares("\x01151="))
        elif kind in ("4", "3", "C"):
            blotter.ended(self._subject(name))
        elif kind in ("1", "2", "F"):
            token, shares = name.encode("latin-1"), self._shares("\x0132=")
            # Some servers do not acknowledge an order that trades at once.
            blotter.accepted(token, shares + self._shares("\x01151="))
            blotter.executed(token, shares)
        elif kind == "8":
            self._rejected(name, blotter)

    def _reason(self) -> str:
        text = self._get("\x0158=")[:_REASON_CHARACTERS] or "no reason given"
        return text if text.isprintable() else repr(text)

    def _rejected(self, cl_ord_id: str, blotter: Blotter) -> None:
        reason, seen = self._reason(), blotter.stats.rejects
        known = reason in seen or len(seen) < _MAX_REASONS
        blotter.rejected(self._subject(cl_ord_id), reason if known else "other reasons")


def _limit(price: int, time_in_force: str) -> str:
    return f"21=1\x0140=2\x0144={price_text(price)}\x0159={time_in_force}\x01"
