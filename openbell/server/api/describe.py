"""The exchange's own objects, as the API shows them."""

from exchange import events
from exchange.book.book import Book
from exchange.book.ladder import Ladder
from exchange.book.level import BY_FLAGS, RANKED, Level
from exchange.book.order import Order, Part
from exchange.instructions import Instructions, Peg, Side, Tif
from exchange.prices import NO_BID, dollars, exists, unsigned
from exchange.rules.rulebook import Venue
from gateways.accounts.account import ClientOrder
from gateways.dispatcher import Dispatcher
from openbell.clients.control import views
from openbell.clients.control.encoding import Price
from openbell.core import trace
from openbell.language.values import format_market_time

_PRICE_FIELDS = ("offset", "discretion", "discretion_offset", "discretion_limit", "stop")


def price(signed: int) -> Price | None:
    return Price(abs(signed)) if signed and exists(signed) else None


def token_text(token: bytes) -> str:
    return token.decode("latin-1").rstrip(" ")


def symbol(book: Book) -> views.Symbol:
    bids, offers = book.bids, book.offers
    away = [
        views.AwayQuote(market, price(bid.price), price(offer.price), bid.shares, offer.shares)
        for market, bid in bids.away.quotes.items()
        if (offer := offers.away.quotes[market]).shares or bid.shares
    ]
    return views.Symbol(
        symbol=book.symbol,
        halted=book.halted,
        halt_reason=book.halt_reason,
        trading=book.trading and book.day.takes_orders,
        price_test=book.price_test,
        low_band=price(offers.band),
        high_band=price(bids.band),
        last_sale=price(book.last_sale),
        quote=views.Quote(price(bids.best_displayed()), price(offers.best_displayed())),
        nbbo=views.Quote(price(bids.national()), price(offers.national())),
        away=away,
    )


class Describer:
    def __init__(self, dispatcher: Dispatcher) -> None:
        self._venue = dispatcher.exchange.venue

    def party(self, order: Order) -> views.Party:
        name = order.instructions.port.name
        if not isinstance(order, ClientOrder):
            return views.Party(order.ref, name, "", "")
        return views.Party(order.ref, name, order.account.key[0], token_text(order.token))

    def part(self, part: Part) -> views.Part:
        owner = self.party(part.order)
        place = (part.shares, Price(unsigned(part.ranked)), price(part.displayed))
        return views.Part(owner.ref, owner.account, owner.service, owner.token, *place)

    def levels(self, ladder: Ladder, depth: int, most_parts: int) -> list[views.Level]:
        found: list[views.Level] = []
        top = ladder.best
        while len(found) < depth and (level := ladder.search(top, NO_BID, BY_FLAGS, RANKED)):
            found.append(self._level(level, most_parts))
            top = level.price - 1
        return found

    def _level(self, level: Level, most_parts: int) -> views.Level:
        first: list[views.Part] = []
        part = level.first
        while part is not None and len(first) < most_parts:
            first.append(self.part(part))
            part = part.behind
        shown = level.shares - level.hidden
        return views.Level(Price(unsigned(level.price)), shown, level.hidden, level.count, first)

    def order(self, order: Order) -> views.Order:
        owner, front = self.party(order), order.front()
        adjustment = order.memo_if_any.adjustment if order.memo_if_any and order.open else None
        return views.Order(
            ref=order.ref,
            account=owner.account,
            service=owner.service,
            token=owner.token,
            symbol=order.book.symbol,
            side=order.side.value,
            price=price(order.price),
            instructions=option_words(order.instructions, self._venue),
            state=order.state.value,  # type: ignore[arg-type]  # none is NEW between commands
            open=order.open,
            filled=order.filled,
            ranked=price(front.ranked) if front else None,
            displayed=price(front.displayed) if front else None,
            reason="" if adjustment is None else str(adjustment),
            parts=[self.part(part) for part in reversed(order.parts())],
        )

    def trade(self, now_ns: int, trade: events.Traded, broken: bool) -> views.Trade:
        taker, maker = self.party(trade.taker), self.party(trade.maker)
        bought = trade.taker.side is Side.BUY
        return views.Trade(
            match=trade.match,
            time=format_market_time(now_ns),
            symbol=trade.book.symbol,
            shares=trade.shares,
            price=Price(trade.price),
            aggressor=None if trade.in_auction else "buy" if bought else "sell",
            buyer=taker if bought else maker,
            seller=maker if bought else taker,
            broken=broken,
        )


def step(now_ns: int, event: events.OrderEvent, token: bytes, broken: set[int]) -> views.Step:
    text = trace.what_happened(event)
    if isinstance(event, events.Executed):
        text += f", match {event.match}" + (", since broken" if event.match in broken else "")
    reasons = (getattr(event, name, None) for name in ("adjustment", "reason"))
    rule = next((reason.rule for reason in reasons if reason and reason.rule), "")
    kind = "cancelled" if isinstance(event, events.Canceled) else type(event).__name__.lower()
    return views.Step(format_market_time(now_ns), kind, token_text(token), text, rule)


def option_words(asked: Instructions, venue: Venue) -> str:
    """As a scenario would write them."""
    given: dict[str, object] = {"type": asked.type}
    if asked.tif is not Tif.DEFAULT:
        names = (name for name, tif in venue.words.tifs.items() if tif is asked.tif)
        given["tif"] = next(names, asked.tif.value)
    given |= {"hidden": asked.hidden, "attributable": asked.attributable, "iso": asked.iso}
    for name in ("peg", "discretion_peg"):
        given[name] = "" if getattr(asked, name) is Peg.NONE else getattr(asked, name).value
    given |= {"min": asked.minimum, "show": asked.show, "range": asked.range}
    given |= {name: _amount(getattr(asked, name)) for name in _PRICE_FIELDS}
    given |= {"route": asked.route, "to": asked.to, "stp": asked.stp}
    words = [(name.replace("_", "-"), value) for name, value in given.items()]
    for name, value in asked.options.items():
        is_price = name in venue.words.prices and isinstance(value, int)
        words.append((name, _amount(int(value)) if is_price else value == "yes" or value))
    return " ".join(name if value is True else f"{name}={value}" for name, value in words if value)


def _amount(units: int) -> str:
    return f"{'-' if units < 0 else ''}{dollars(units)}" if units else ""
