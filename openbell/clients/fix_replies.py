"""What a FIX port says. Prices are integers of $0.0001, and `tags` has every field as it came."""

from decimal import Decimal

import msgspec

from openbell.clients.prices import to_price
from protocols.fix.message import Message


class Reply(msgspec.Struct, frozen=True, kw_only=True):
    text: str
    tags: dict[int, str]


class ExecutionReport(Reply, frozen=True, kw_only=True):
    token: str  # ClOrdID
    previous_token: str  # OrigClOrdID
    order_id: str
    exec_id: str
    exec_type: str
    status: str
    stock: str
    side: str
    shares: int
    price: int
    open_shares: int
    filled_shares: int
    average_price: Decimal  # in dollars, since it may have more than four decimals
    last_shares: int
    last_price: int


class CancelReject(Reply, frozen=True, kw_only=True):
    token: str
    previous_token: str
    status: str
    reason: str


class MassCancelReport(Reply, frozen=True, kw_only=True):
    token: str
    accepted: bool
    orders: int


class SessionStatus(Reply, frozen=True, kw_only=True):
    session: str
    is_open: bool


class Reject(Reply, frozen=True, kw_only=True):
    """The message numbered `sequence` was bad FIX (35=3), or not for this port (35=j)."""

    sequence: int


def read_reply(message: Message) -> Reply:
    get, text, tags = message.get, message.get(58), dict(message.fields())
    match message.type:
        case "8":
            return _report(message, tags)
        case "9":
            return CancelReject(
                token=get(11),
                previous_token=get(41),
                status=get(39),
                reason=get(102),
                text=text,
                tags=tags,
            )
        case "r":
            accepted, orders = get(531) != "0", _units(get(533))
            return MassCancelReport(
                token=get(11), accepted=accepted, orders=orders, text=text, tags=tags
            )
        case "h":
            return SessionStatus(session=get(336), is_open=get(340) == "2", text=text, tags=tags)
        case "3" | "j":
            return Reject(sequence=_units(get(45)), text=text, tags=tags)
    return Reply(text=text, tags=tags)


def _report(message: Message, tags: dict[int, str]) -> ExecutionReport:
    get = message.get
    return ExecutionReport(
        token=get(11),
        previous_token=get(41),
        order_id=get(37),
        exec_id=get(17),
        exec_type=get(150),
        status=get(39),
        stock=get(55),
        side=get(54),
        shares=_units(get(38)),
        price=_price(get(44)),
        open_shares=_units(get(151)),
        filled_shares=_units(get(14)),
        average_price=Decimal(get(6) or 0),
        last_shares=_units(get(32)),
        last_price=_price(get(31)),
        text=get(58),
        tags=tags,
    )


def _units(text: str) -> int:
    return int(Decimal(text or 0))


def _price(text: str) -> int:
    try:
        return to_price(text or 0)
    except ValueError:
        return 0  # a rejection quotes the price, however fine
