"""Replies that no event lies behind: cancel rejects, order status and mass cancel reports."""

from typing import Final

from exchange.reasons import Cause, Reason
from gateways.fix.order_status import Summary
from gateways.fix.reports import NEW, NO_FILL, PARTLY_FILLED, REJECTED, reject_tags, text_tag
from protocols.fix.message import Message
from protocols.fix.prices import average_text, price_text
from protocols.fix.values import FIX44

UNKNOWN_ORDER: Final = Reason(Cause.TOO_LATE, "", "no order today has ClOrdID {0!r}")
DUPLICATE: Final = Reason(Cause.SYSTEM, "", "this ClOrdID (11) has been used today")


def cancel_reject(request: Message, order: Summary | None, reason: Reason, revision: int) -> str:
    """The body of an OrderCancelReject (35=9)."""
    if reason is DUPLICATE:
        code = 6 if request.version == FIX44 else 2
    elif order is None:
        code = 1
    else:
        code = 0 if reason.cause is Cause.TOO_LATE else 2
    order_id, status = (0, REJECTED) if order is None else (order[0], order[1])
    original = request.get(41)
    return (
        f"37={order_id or 'NONE'}\x0111={request.get(11) or original}\x0141={original}\x01"
        f"39={status}\x01434={1 if request.type == 'F' else 2}\x01102={code}\x01"
        f"{reject_tags(reason, revision)}"
    )


def order_status(request: Message, cl_ord_id: str, order: Summary | None) -> str:
    """The body of the ExecutionReport that answers 35=H. FIX gives it an ExecID of 0."""
    tags = f"790={request.get(790)}\x01" if request.get(790) else ""
    if order is None:
        order = (0, REJECTED, request.get(55), request.get(54), 0, 0, 0, 0)
        tags += f"103=5\x01{text_tag(UNKNOWN_ORDER.of(cl_ord_id))}"
    order_id, status, symbol, side, shares, price, filled, notional = order
    kind = "150=I" if request.version == FIX44 else f"20=3\x01150={status}"
    if price:
        tags += f"44={price_text(price)}\x01"
    leaves = shares - filled if status in (NEW, PARTLY_FILLED) else 0
    return (
        f"37={order_id or 'NONE'}\x0111={cl_ord_id}\x0117=0\x01{kind}\x0139={status}\x01"
        f"55={symbol}\x0154={side}\x0138={shares}\x01151={leaves}\x0114={filled}\x01"
        f"6={average_text(notional, filled)}\x01{NO_FILL}{tags}"
    )


def mass_cancel_report(request: Message, response: str, details: str) -> str:
    """The body of an OrderMassCancelReport (35=r)."""
    given = [f"{tag}={request.get(tag)}\x01" for tag in (11, 530, 55, 54) if request.get(tag)]
    return f"37={request.get(11)}\x01{''.join(given)}531={response}\x01{details}"
