"""A client for FIX 4.2 and 4.4, FLITE and drop copy."""

from collections.abc import Hashable, Mapping
from typing import Literal, cast

from openbell.clients.fix_replies import (
    CancelReject,
    ExecutionReport,
    MassCancelReport,
    Reject,
    Reply,
    SessionStatus,
)
from openbell.clients.fix_session import FixConnection, check_value
from openbell.clients.order_entry import Requester, Ticket, new_token
from openbell.clients.prices import PriceLike, to_price
from openbell.clients.soup import BASE_PORT, HOST, TIMEOUT_S
from protocols.fix.dialect_table import SIDES
from protocols.fix.prices import price_text
from protocols.fix.tags import STOPS, WITH_LIMIT, WITHOUT_LIMIT
from protocols.fix.values import FIX44, VERSIONS

__all__ = [
    "CancelReject",
    "ExecutionReport",
    "MassCancelReport",
    "Reject",
    "Reply",
    "SessionStatus",
]

FixTicket = Ticket[str, Reply]
Tags = Mapping[int, str | int]

_PORT_OFFSETS = {"fix": 3, "flite": 4, "drop": 5}
_SIDE_CODES = {side: code for code, side in SIDES.items()}
_HEADER_TAGS = (50, 57, 97, 115, 116, 128, 129)


class FixClient(Requester[str, Reply], FixConnection):
    """Use as `async with FixClient(user="ALICE") as client`.

    Each request is sent at once and gives a ticket, which can be awaited for the answer. Iterating
    gives every reply. `sequence=1` replays the account's replies, and 0 starts its numbers afresh.
    `tags` add to a request or override it, and one with an empty value is left out.
    """

    def __init__(
        self,
        host: str = HOST,
        port: int | None = None,
        *,
        user: str,
        password: str = "",
        protocol: Literal["fix", "flite", "drop"] = "fix",
        version: Literal["4.2", "4.4"] = "4.2",
        comp_id: str = "OPENBELL",
        sequence: int = 0,
        heartbeat_s: int = 30,
        timeout_s: float = TIMEOUT_S,
    ) -> None:
        if protocol not in _PORT_OFFSETS:
            raise ValueError(f"{protocol!r} is not one of {', '.join(_PORT_OFFSETS)}")
        if f"FIX.{version}" not in VERSIONS or (protocol, version) == ("flite", "4.4"):
            raise ValueError(f"the version is {version!r}; FIX has 4.2 and 4.4, and FLITE has 4.2")
        super().__init__(
            host,
            BASE_PORT + _PORT_OFFSETS[protocol] if port is None else port,
            user=user,
            password=password,
            comp_id=comp_id,
            version=f"FIX.{version}",
            sequence=sequence,
            heartbeat_s=heartbeat_s,
            timeout_s=timeout_s,
        )
        self._orders: dict[str, tuple[str, str, str]] = {}  # Symbol, Side and OrdType, by ClOrdID

    def enter(
        self,
        side: str,
        shares: int,
        stock: str,
        price: PriceLike | None,
        *,
        token: str | None = None,
        time_in_force: str = "",
        firm: str = "",
        tags: Tags | None = None,
    ) -> FixTicket:
        """With no price it is a market order. The answer is an ExecutionReport: new or rejected."""
        order = {
            11: token or new_token(),
            21: "1",
            55: stock,
            54: _side_code(side),
            38: str(shares),
        }
        order |= {40: "1" if price is None else "2", 44: _price(price), 59: time_in_force}
        return self.send("D", {**order, 109: firm, **(tags or {})})

    def replace(
        self,
        existing_token: str,
        shares: int,
        price: PriceLike | None,
        *,
        token: str | None = None,
        side: str = "",
        tags: Tags | None = None,
    ) -> FixTicket:
        """`shares` counts those already executed. Other terms carry over unless `tags` has them.

        The answer is an ExecutionReport or a CancelReject.
        """
        stock, code, ord_type = self._known(existing_token, tags)
        if ord_type in (WITH_LIMIT if price is None else WITHOUT_LIMIT):
            ord_type = ("34" if ord_type in STOPS else "12")[price is not None]
        order = {11: token or new_token(), 41: existing_token, 21: "1", 55: stock}
        order |= {54: _side_code(side or code), 38: str(shares), 40: ord_type, 44: _price(price)}
        return self.send("G", {**order, **(tags or {})})

    def cancel(self, token: str, *, leave: int = 0, tags: Tags | None = None) -> FixTicket:
        """Cancel all but `leave` open shares. The answer is as for `replace`."""
        stock, side, _ = self._known(token, tags)
        request = {11: new_token(), 41: token, 55: stock, 54: side, 20207: str(leave or "")}
        return self.send("F", {**request, **(tags or {})})

    def status(self, token: str, *, tags: Tags | None = None) -> FixTicket:
        """The answer is an ExecutionReport."""
        stock, side, _ = self._known(token, tags)
        return self.send("H", {11: token, 55: stock, 54: side, **(tags or {})})

    def mass_cancel(self, stock: str = "", side: str = "") -> FixTicket:
        """FIX 4.4 only. The answer is a MassCancelReport, which follows the orders' own reports."""
        scope = "1" if stock else "7"
        return self.send(
            "q", {11: new_token(), 530: scope, 55: stock, 54: side and _side_code(side)}
        )

    def send(self, message_type: str, tags: Tags) -> FixTicket:
        """Send any application message. Bad FIX is answered by a Reject.

        Give the firm, route and capacity as 109, 76 and 47: in FIX 4.4 they are converted.
        """
        given = {tag: check_value(str(value)) for tag, value in tags.items() if value != ""}
        if not self.connected:
            raise self._down()
        token = given.get(11, given.get(41, ""))
        if message_type in ("D", "G"):
            self._orders.setdefault(
                token, (given.get(55, ""), given.get(54, ""), given.get(40, ""))
            )
        fields = [(tag, given.pop(tag)) for tag in _HEADER_TAGS if tag in given]
        fields += _as_fix44(given) if self.version == FIX44 else given.items()
        body = "".join([f"{tag}={value}\x01" for tag, value in fields])
        number = self._send(check_value(message_type), body)
        # A status report has the order's newest ClOrdID, which need not be the one asked about.
        key = "status" if message_type == "H" else (message_type == "D", token)
        return self._track(token, b"", number, key)

    def _known(self, token: str, tags: Tags | None) -> tuple[str, str, str]:
        if token not in self._orders and not (tags and 55 in tags and 54 in tags):
            raise ValueError(f"this client has not seen {token!r}; give its 55 and 54 in `tags`")
        return self._orders.get(token, ("", "1", "2"))

    def _answer_key(self, reply: Reply) -> Hashable | None:
        match reply:
            case ExecutionReport(exec_id="0"):
                return "status"
            case ExecutionReport(exec_type="0" | "8", token=token):
                return True, token
            case ExecutionReport(token=token) if reply.previous_token:
                return False, token
            case CancelReject(token=token) | MassCancelReport(token=token):
                return False, token
            case Reject(sequence=number):
                return number
        return None

    def _arrived(self, message: Reply) -> None:
        if isinstance(message, ExecutionReport) and message.exec_type in ("0", "5"):
            self._orders[message.token] = message.stock, message.side, message.tags.get(40, "2")
        super()._arrived(message)
        waiting = self._unanswered
        self._forget(cast(int, waiting[0]._keys[0]) - 1 if waiting else self._next)


def _side_code(side: str) -> str:
    code = _SIDE_CODES.get(side.lower(), side)
    if len(code) != 1:
        raise ValueError(f"{side!r} is not a side; use one of {', '.join(_SIDE_CODES)}")
    return code


def _price(price: PriceLike | None) -> str:
    return "" if price is None else price_text(to_price(price))


def _as_fix44(given: dict[int, str]) -> list[tuple[int, str]]:
    roles = {109: "3", 76: "1"}
    fields = [(528 if tag == 47 else tag, text) for tag, text in given.items() if tag not in roles]
    if parties := [tag for tag in roles if tag in given]:
        fields.append((453, str(len(parties))))
    for tag in parties:
        fields += [(448, given[tag]), (447, "D"), (452, roles[tag])]
    return fields
