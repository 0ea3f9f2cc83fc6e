"""Reads FIX replies as order updates."""

from gateways.fix.dialects.nyse_mkt import TICK_SIDES
from gateways.fix.dialects.standard import SIDES
from gateways.fix.reports import MARKET_CODES
from openbell.clients import fix_replies as fix
from openbell.clients.orders import reason_codes
from openbell.clients.orders.reason_codes import explain
from openbell.clients.orders.request import OrderUpdate, UpdateType
from openbell.clients.prices import to_price

_MARKETS = {code: name for name, code in MARKET_CODES.items()}
_FIX_SIDES = SIDES | {code: side for code, (side, _) in TICK_SIDES.items()}


def fix_update(reply: fix.Reply) -> OrderUpdate | None:
    """A Reject of bad FIX has no ClOrdID, and so no token."""
    if isinstance(reply, fix.Reject):
        return OrderUpdate(UpdateType.REJECTED, "", reply.text, 0)
    if isinstance(reply, fix.CancelReject):
        return OrderUpdate(UpdateType.REFUSED, reply.previous_token, reply.text)
    if not isinstance(reply, fix.ExecutionReport) or reply.exec_id == "0":
        return None
    tags, kind = reply.tags, _fix_kind(reply)
    token = reply.token if kind is UpdateType.REPLACED else reply.previous_token or reply.token
    update = OrderUpdate(
        kind,
        token,
        reply.text,
        reply.open_shares,
        side=_FIX_SIDES.get(reply.side),
        code=tags.get(20204, tags.get(9882, "")),
        market=_MARKETS.get(tags.get(30, ""), tags.get(30, "")),
    )
    if kind in (UpdateType.EXECUTED, UpdateType.BROKEN):
        update = update._replace(match=int(tags.get(20201, 0)), price=reply.last_price)
        how = explain(update.code, reason_codes.LIQUIDITY) if update.code else ""
        return update._replace(text=how, shares=reply.last_shares)
    ranked, displayed = (to_price(tags.get(tag, 0)) for tag in (20202, 20203))
    display = ("Z" if displayed != ranked else "Y") if displayed else "N"
    ref = int(tags.get(198, 0))
    return update._replace(price=ranked or reply.price, ref=ref, display=display if ranked else "")


def _fix_kind(report: fix.ExecutionReport) -> UpdateType:
    if report.tags.get(20) == "1" or report.exec_type == "H":
        return UpdateType.BROKEN
    if report.exec_type == "D" and 20206 in report.tags:
        return UpdateType.AWAY if report.tags[20206] == "A" else UpdateType.HELD
    if report.exec_type == "D":
        return {"3": UpdateType.REPRICED, "5": UpdateType.CANCELED}.get(
            report.tags.get(378, ""), UpdateType.RESTATED
        )
    kinds = {
        "0": UpdateType.ACCEPTED,
        "4": UpdateType.CANCELED,
        "5": UpdateType.REPLACED,
        "8": UpdateType.REJECTED,
    }
    kinds |= dict.fromkeys("12F", UpdateType.EXECUTED)
    return kinds.get(report.exec_type, UpdateType.RESTATED)
