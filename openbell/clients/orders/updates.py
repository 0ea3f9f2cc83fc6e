"""Each protocol's replies as news. A reply that is about no order gives None."""

from gateways import codes
from gateways.fix.dialects.nyse_mkt import TICK_SIDES
from gateways.fix.dialects.standard import SIDES
from gateways.fix.reports import MARKET_CODES
from openbell.clients import fix_replies as fix
from openbell.clients.orders import reason_codes
from openbell.clients.orders.reason_codes import explain
from openbell.clients.orders.request import OrderUpdate, Token, UpdateType
from openbell.clients.prices import to_price
from protocols.schemas import ouch42, ouch50, rash

_MARKETS = {code: name for name, code in MARKET_CODES.items()}
_FIX_SIDES = SIDES | {code: side for code, (side, _) in TICK_SIDES.items()}
_DEAD = "it could neither trade nor rest"
_TOO_NEAR = "it cannot be canceled so near its auction"

_Placed = ouch42.Accepted | ouch42.Replaced | ouch50.Accepted | ouch50.Replaced | rash.Accepted
_Fill = ouch42.Executed | ouch50.Executed | rash.Executed


def _placed(kind: UpdateType, token: Token, shares: int, reply: _Placed) -> OrderUpdate:
    price = 0 if reply.price == ouch42.MARKET_PRICE else reply.price
    side = codes.SIDES.get(reply.side.encode())
    news = OrderUpdate(kind, token, "", shares, 0, price, reply.order_ref, reply.display, side)
    if not isinstance(reply, rash.Accepted) and reply.order_state == "D":
        return news._replace(text=_DEAD, open=0, shares=shares)
    return news


def _moved(token: Token, reply: ouch42.PriorityUpdate | ouch50.PriorityUpdate) -> OrderUpdate:
    return OrderUpdate(
        UpdateType.REPRICED, token, price=reply.price, ref=reply.order_ref, display=reply.display
    )


def _executed(token: Token, shares: int, reply: _Fill) -> OrderUpdate:
    news = OrderUpdate(
        UpdateType.EXECUTED, token, explain(reply.liquidity, reason_codes.LIQUIDITY), None, shares
    )
    return news._replace(price=reply.price, match=reply.match_number, code=reply.liquidity)


def _canceled(token: Token, shares: int, reason: str) -> OrderUpdate:
    text = explain(reason, reason_codes.CANCEL_REASONS)
    return OrderUpdate(UpdateType.CANCELED, token, text, shares=shares, code=reason)


def _rejected(token: Token, reason: str, meanings: dict[str, str]) -> OrderUpdate:
    return OrderUpdate(UpdateType.REJECTED, token, explain(reason, meanings), 0, code=reason)


def ouch42_update(reply: ouch42.Outbound) -> OrderUpdate | None:
    match reply:
        case ouch42.Accepted():
            return _placed(UpdateType.ACCEPTED, reply.token, reply.shares, reply)
        case ouch42.Replaced():
            return _placed(UpdateType.REPLACED, reply.replacement_token, reply.shares, reply)
        case ouch42.Rejected():
            return _rejected(reply.token, reply.reason, reason_codes.OUCH42_REJECTS)
        case ouch42.Executed():
            return _executed(reply.token, reply.shares, reply)
        case ouch42.Canceled() | ouch42.AiqCanceled():
            return _canceled(reply.token, reply.decrement, reply.reason)
        case ouch42.PriorityUpdate():
            return _moved(reply.token, reply)
        case ouch42.Modified():
            side = codes.SIDES.get(reply.side.encode())
            return OrderUpdate(UpdateType.MODIFIED, reply.token, open=reply.shares, side=side)
        case ouch42.CancelReject():
            return OrderUpdate(UpdateType.REFUSED, reply.token, _TOO_NEAR)
        case ouch42.BrokenTrade():
            return OrderUpdate(UpdateType.BROKEN, reply.token, match=reply.match_number)
    return None


def ouch50_update(reply: ouch50.Outbound) -> OrderUpdate | None:
    number = getattr(reply, "user_ref_num", 0)
    match reply:
        case ouch50.Accepted() | ouch50.Replaced():
            kind = (
                UpdateType.ACCEPTED if isinstance(reply, ouch50.Accepted) else UpdateType.REPLACED
            )
            news, tags = _placed(kind, number, reply.quantity, reply), reply.options
            midpoint = "M" if tags.price_type == "M" else ""
            kind_letter = tags.handle_inst or tags.post_only or midpoint
            return news._replace(display=kind_letter) if kind_letter else news
        case ouch50.Rejected():
            return _rejected(number, str(reply.reason), reason_codes.OUCH50_REJECTS)
        case ouch50.Executed():
            return _executed(number, reply.quantity, reply)
        case ouch50.Canceled() | ouch50.AiqCanceled():
            return _canceled(number, reply.decrement, reply.reason)
        case ouch50.PriorityUpdate():
            return _moved(number, reply)
        case ouch50.Restated(reason="R"):
            return OrderUpdate(
                UpdateType.REFILLED, number, ref=reply.options.secondary_order_ref or 0
            )
        case ouch50.Modified():
            side = codes.SIDES.get(reply.side.encode())
            return OrderUpdate(UpdateType.MODIFIED, number, open=reply.quantity, side=side)
        case ouch50.CancelReject():
            return OrderUpdate(UpdateType.REFUSED, number, _TOO_NEAR)
        case ouch50.BrokenTrade():
            return OrderUpdate(UpdateType.BROKEN, number, match=reply.match_number)
    return None


def rash_update(reply: rash.Outbound) -> OrderUpdate | None:
    match reply:
        case rash.Accepted():
            return _placed(UpdateType.ACCEPTED, reply.token, reply.shares, reply)
        case rash.Rejected():
            return _rejected(reply.token, reply.reason, reason_codes.RASH_REJECTS)
        case rash.Executed():
            return _executed(reply.token, reply.shares, reply)
        case rash.Canceled():
            return _canceled(reply.token, reply.decrement, reply.reason)
        case rash.BrokenTrade():
            return OrderUpdate(UpdateType.BROKEN, reply.token, match=reply.match_number)
    return None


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
    news = OrderUpdate(
        kind,
        token,
        reply.text,
        reply.open_shares,
        side=_FIX_SIDES.get(reply.side),
        code=tags.get(20204, tags.get(9882, "")),
        market=_MARKETS.get(tags.get(30, ""), tags.get(30, "")),
    )
    if kind in (UpdateType.EXECUTED, UpdateType.BROKEN):
        news = news._replace(match=int(tags.get(20201, 0)), price=reply.last_price)
        how = explain(news.code, reason_codes.LIQUIDITY) if news.code else ""
        return news._replace(text=how, shares=reply.last_shares)
    ranked, displayed = (to_price(tags.get(tag, 0)) for tag in (20202, 20203))
    display = ("Z" if displayed != ranked else "Y") if displayed else "N"
    ref = int(tags.get(198, 0))
    return news._replace(price=ranked or reply.price, ref=ref, display=display if ranked else "")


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
