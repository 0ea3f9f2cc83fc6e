"""`openbell order` over OUCH 4.2."""

from collections.abc import AsyncGenerator

from exchange.prices import dollars
from openbell.cli.order_codes import CANCEL_REASONS, LIQUIDITY, REJECT_REASONS, explain
from openbell.cli.order_terms import Order, Report
from openbell.clients.logins import Login
from openbell.clients.order_entry import SIDES, new_token
from openbell.clients.ouch42 import OuchClient
from openbell.errors import OpenbellError
from protocols.schemas import ouch42

_DISPLAYS = {
    "hidden": "N",
    "attributable": "A",
    "post-only": "P",
    "midpoint": "M",
    "retail": "O",
    "rpi": "Q",
}
_DISPLAY_WORDS = {letter: name for name, letter in _DISPLAYS.items()} | {
    "Y": "displayed",
    "Z": "displayed at a less aggressive price",
}
_CROSS_TYPES = {"on-open": "O", "on-close": "C"}
_SECONDS = {
    "day": ouch42.SYSTEM_HOURS,
    "market-hours": ouch42.MARKET_HOURS,
    "ioc": ouch42.IMMEDIATE_OR_CANCEL,
}
_LIFETIME_WORDS = {
    ouch42.SYSTEM_HOURS: "good for the day",
    ouch42.MARKET_HOURS: "good until the close",
    ouch42.IMMEDIATE_OR_CANCEL: "immediate or cancel",
}


async def send(order: Order, login: Login, wait: bool) -> AsyncGenerator[Report, None]:
    """The order's replies: those due at once or, with `wait`, all until it is finished."""
    request = _translate(order)
    client = OuchClient(login.host, login.port, user=login.user, password=login.password)
    async with client:
        await client.send(request)
        if not wait:
            # The server sends what is due before it hangs up, so no guess at a delay is needed.
            await client.logout()
        open_shares = 0
        async for reply in client:
            # The account's earlier orders may be trading too.
            if getattr(reply, "token", None) == request.token:
                report = _report(order, reply, open_shares)
                yield report
                if not (open_shares := report.open_shares):
                    return


def _translate(order: Order) -> ouch42.EnterOrder:
    time = order.time_in_force
    if isinstance(time, int) and time >= ouch42.MARKET_HOURS:
        raise OpenbellError(f"--tif: OUCH 4.2 carries at most {ouch42.MARKET_HOURS - 1} seconds")
    if order.price is not None and order.price >= ouch42.MARKET_PRICE:
        raise OpenbellError(f"the price {dollars(order.price)} is more than OUCH 4.2 can carry")
    return ouch42.EnterOrder(
        token=new_token(),
        side=SIDES[order.side],
        shares=order.shares,
        stock=order.symbol,
        price=ouch42.MARKET_PRICE if order.price is None else order.price,
        time_in_force=time if isinstance(time, int) else _SECONDS[time],
        firm=order.firm,
        display=_DISPLAYS.get(order.type, "Y"),
        iso="Y" if order.iso else "N",
        min_qty=order.minimum,
        cross_type=_CROSS_TYPES.get(order.type, "N"),
    )


def _report(order: Order, reply: ouch42.Outbound, open_shares: int) -> Report:
    match reply:
        case ouch42.Accepted(order_state="D"):
            text = f"canceled  {reply.shares:,}: it could neither trade nor rest"
            return Report(f"{_accepted(order, reply)}\n{text}", 0)
        case ouch42.Accepted():
            return Report(_accepted(order, reply), reply.shares)
        case ouch42.Rejected(reason="X") if order.price is None:
            text = "rejected  a market price is not allowed here (X); give a limit, with --ioc"
            return Report(text, 0, rejected=True)
        case ouch42.Rejected():
            return Report(f"rejected  {explain(reply.reason, REJECT_REASONS)}", 0, rejected=True)
        case ouch42.Executed():
            fill = f"{reply.shares:,} @ {dollars(reply.price)}"
            how = explain(reply.liquidity, LIQUIDITY)
            text = f"executed  {fill}, {how}, match {reply.match_number}"
            return Report(text, open_shares - reply.shares)
        case ouch42.Canceled() | ouch42.AiqCanceled():
            text = f"canceled  {reply.decrement:,}: {explain(reply.reason, CANCEL_REASONS)}"
            return Report(text, open_shares - reply.decrement)
        case ouch42.PriorityUpdate():
            text = f"repriced  to {dollars(reply.price)}, now order {reply.order_ref}"
            return Report(text, open_shares)
        case ouch42.BrokenTrade():
            return Report(f"broken    match {reply.match_number}", open_shares)
    return Report(f"received  {reply}", open_shares)


def _accepted(order: Order, reply: ouch42.Accepted) -> str:
    price = "market" if reply.price == ouch42.MARKET_PRICE else dollars(reply.price)
    if order.price not in (None, reply.price):
        price += f" (repriced from {dollars(order.price or 0)})"
    terms = (
        _DISPLAY_WORDS.get(reply.display, f"display {reply.display!r}"),
        _LIFETIME_WORDS.get(reply.time_in_force, f"good for {reply.time_in_force} s"),
        f"order {reply.order_ref}",
        f"token {reply.token}",
    )
    return f"accepted  {order.side} {reply.shares:,} {reply.stock} @ {price}, {', '.join(terms)}"
