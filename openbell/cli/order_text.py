"""OrderUpdate of an order, as a person reads it."""

from exchange.day import SECOND_NS
from exchange.instructions import Tif
from exchange.prices import dollars
from exchange.text import printable
from openbell.clients.orders.request import OrderRequest, OrderUpdate, UpdateType
from openbell.language.values import format_time_of_day

_DISPLAYS = {
    "Y": "displayed",
    "Z": "displayed at a less aggressive price",
    "N": "hidden",
    "A": "attributable",
    "P": "post-only",
    "L": "attributable post-only",
    "M": "midpoint",
    "O": "retail",
    "T": "retail",
    "Q": "rpi",
}
_LIFETIMES = {
    Tif.IOC: "immediate or cancel",
    Tif.LOCAL_IOC: "immediate or cancel, here only",
    Tif.FOK: "fill or kill",
    Tif.UNTIL_CLOSE: "good until the close",
    Tif.MARKET_DAY: "good for market hours",
    Tif.SYSTEM_GTC: "good until canceled",
    Tif.MARKET_GTC: "good until canceled, in market hours",
}


def tell(order: OrderRequest, news: OrderUpdate, open_before: int) -> str:
    lines = [f"{news.kind:<10}{_details(order, news, open_before)}"]
    if news.kind is UpdateType.ACCEPTED and not news.open:
        lines.append(f"canceled  {news.shares:,}: {news.text}")
    elif news.text and news.kind in (UpdateType.ACCEPTED, UpdateType.REPRICED):
        lines.append(f"{'':<10}{news.text}")
    return "\n".join(map(printable, lines))


def _details(order: OrderRequest, news: OrderUpdate, open_before: int) -> str:
    match news.kind:
        case UpdateType.ACCEPTED:
            return _accepted(order, news)
        case UpdateType.REJECTED if (
            order.price is None and order.instructions.port.protocol == "ouch" and news.code == "X"
        ):
            return "a market price is not allowed here (X); give a limit, with --ioc"
        case UpdateType.EXECUTED:
            fill = f"{news.shares:,} @ {dollars(news.price)}"
            return _listed(
                fill, news.text, news.market, f"match {news.match}" if news.match else ""
            )
        case UpdateType.CANCELED:
            return f"{open_before - news.open_after(open_before):,}: {news.text}"
        case UpdateType.REPRICED:
            return f"to {dollars(news.price)}, now order {news.ref}"
        case UpdateType.REFILLED:
            return f"as order {news.ref}"
        case UpdateType.AWAY:
            return f"on {news.market}: {news.text}"
        case UpdateType.BROKEN:
            return f"match {news.match}"
    return news.text


def _accepted(order: OrderRequest, news: OrderUpdate) -> str:
    price = dollars(news.price) if news.price else "market"
    if order.price not in (None, news.price):
        price += f" (repriced from {dollars(order.price or 0)})"
    return _listed(
        f"{order.side} {news.open or news.shares:,} {order.symbol} @ {price}",
        _DISPLAYS.get(news.display, news.display and f"display {news.display!r}"),
        _lifetime(order),
        f"order {news.ref}" if news.ref else "",
        f"token {news.token}",
    )


def _lifetime(order: OrderRequest) -> str:
    asked = order.instructions
    if asked.expire_ns:
        return f"good until {format_time_of_day(asked.expire_ns, 0)}"
    if asked.lifetime_ns:
        return f"good for {asked.lifetime_ns // SECOND_NS} s"
    if asked.tif is Tif.DEFAULT and (asked.type.startswith("retail") or order.price is None):
        return ""  # the venue decides
    return _LIFETIMES.get(asked.tif, "good for the day")


def _listed(*parts: str) -> str:
    return ", ".join(filter(None, parts))
