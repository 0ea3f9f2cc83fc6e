"""A venue among others: it publishes its quotes and sales, hears theirs, and swaps routes."""

from collections.abc import Callable
from typing import Any, Final

from mypy_extensions import i64

from exchange import commands, events, market_inputs
from exchange.book.book import Book
from exchange.book.ladder import Ladder
from exchange.book.order import Liquidity
from exchange.exchange import Exchange
from exchange.national import messages
from exchange.national.inbound import Inbound, RouteGateway
from exchange.national.links import Link, Network, Receiver
from exchange.national.messages import Break, Message, Quote, RetailInterest, Sale
from exchange.national.outbound import Outbound
from exchange.national.outside import OutsideMarkets
from exchange.national.route_messages import FillBroken, Recall, RouteMessage, RouteOrder
from exchange.prices import NO_BID, NO_PRICE, NO_SHARES, ROUND_LOT, unsigned

# Pegs on two venues can chase each other for ever. Past this many hops with no trade, a changed
# quote goes to the processor alone. The venues get it when something else changes that book.
MOST_HOPS: Final = 1000

_CONDITIONS: Final = {
    Liquidity.OPENING: messages.OPENING,
    Liquidity.REOPENING: messages.REOPENING,
    Liquidity.CLOSING: messages.CLOSING,
}


def _nothing() -> None:
    pass


class MarketCenter(Receiver):
    """Whoever takes the exchange's events shows each to `see`, and then calls `settled`."""

    def __init__(
        self, name: str, exchange: Exchange, network: Network, outside: OutsideMarkets
    ) -> None:
        super().__init__(name)
        self.exchange: Final = exchange
        self.links: Final[list[Link]] = []  # from here; the last goes to the processor
        self.peers: Final[dict[str, Link]] = {}  # those of them that go to a venue, by its name
        self.gateway = RouteGateway(exchange)  # replaced by whoever keeps the accounts
        self.take_events: Callable[[], object] = _nothing  # set by whoever takes them
        self.on_sent: Callable[[], None] = _nothing  # set by the national market
        # The first venue keeps its sessions and symbols here, for the processor to follow.
        self.leads = False
        self.day_events: Final[list[events.Event]] = []
        self._network: Final = network
        self._published: dict[str, Quote] = {}  # the last, by symbol
        self._changed: list[Book] = []  # those whose quote may differ from it
        self._withheld: set[str] = set()  # the symbols whose last quote the venues were not sent
        self.inbound: Final = Inbound(self)
        self.outbound: Final = Outbound(self, outside)
        exchange.engine.router = self.outbound

    @property
    def now_ns(self) -> i64:
        return self.exchange.day.now_ns

    # Outward

    def see(self, event: events.Event) -> None:
        if isinstance(event, (events.Added, events.Removed)):
            self._touch(event.book)
        elif isinstance(event, events.Traded):
            self._touch(event.book)
            self._network.hops = 0
            if not event.in_auction:
                condition = messages.SWEEP if event.taker.instructions.iso else ""
                self._report(event.book, event.shares, event.price, event.match, condition)
        elif isinstance(event, events.Crossed):
            condition = _CONDITIONS[event.auction]
            self._report(event.book, event.shares, event.price, event.match, condition)
        elif isinstance(event, events.HaltChanged):
            self._touch(event.book)
        elif isinstance(event, events.PhaseChanged):
            self._changed.extend(self.exchange.books.values())  # a book may have opened or closed
        elif (owned := event.for_owner()) is not None:
            if self.inbound.routes:
                self.inbound.see(owned)
        elif not isinstance(event, events.TimePassed):
            if isinstance(event, events.DayStarted):
                self.outbound.start_session()
            self._tell_processor(event)

    def _tell_processor(self, event: events.Event) -> None:
        now_ns = self.exchange.day.now_ns
        if isinstance(event, events.RetailInterestChanged):
            symbol = event.book.symbol
            self._publish(RetailInterest(self.name, symbol, now_ns, event.bids, event.offers))
        elif isinstance(event, events.Broken) and event.locate:
            symbol = list(self.exchange.books)[event.locate - 1]
            self._publish(Break(self.name, symbol, now_ns, event.match))
        elif self.leads and isinstance(event, (events.DayEvent, events.ListingChanged)):
            self.day_events.append(event)

    def _touch(self, book: Book) -> None:
        if not self._changed or self._changed[-1] is not book:
            self._changed.append(book)

    def _report(self, book: Book, shares: i64, price: i64, match: i64, condition: str) -> None:
        now_ns = self.exchange.day.now_ns
        self._publish(Sale(self.name, book.symbol, now_ns, shares, price, match, condition))

    def settled(self) -> None:
        """A command is over, so its quotes are final."""
        network = self._network
        if self._changed:
            for book in self._changed:
                self._quote(book)
            self._changed.clear()
        if self.inbound.ended:
            self.inbound.send_ended()
        if network.waiting or self.day_events:
            self.on_sent()

    def _quote(self, book: Book) -> None:
        bid, bid_size = protected_quote(book.bids)
        offer, offer_size = protected_quote(book.offers)
        last = self._published.get(book.symbol)
        if last is None:
            if not (bid or offer):
                return
        elif (
            last.bid == bid
            and last.bid_size == bid_size
            and last.offer == offer
            and last.offer_size == offer_size
            and book.symbol not in self._withheld
        ):
            return
        now_ns = self.exchange.day.now_ns
        quote = Quote(self.name, book.symbol, now_ns, bid, bid_size, offer, offer_size)
        self._published[book.symbol] = quote
        if self._network.hops < MOST_HOPS:
            self._withheld.discard(book.symbol)
            self._publish(quote)
        else:
            self._withheld.add(book.symbol)
            self._network.send(self.links[-1], quote)

    def _publish(self, message: Message) -> None:
        for link in self.links:
            self._network.send(link, message)

    def send(self, market: str, message: Message) -> None:
        self._network.send(self.peers[market], message)

    def announce_break(self, match: int, reason: str) -> None:
        """Tell the other venues, in case one of them routed an order to this trade."""
        for market in self.peers:
            self.send(market, FillBroken(self.name, "", self.now_ns, match, reason))

    # Inward

    def receive(self, message: Message) -> None:
        symbol, market = message.symbol, message.market
        if isinstance(message, Quote):
            self.apply(self.outbound.claims.unclaimed(message))
        elif isinstance(message, Sale):
            self.apply(commands.AwaySale(symbol, market, message.shares, message.price))
        elif isinstance(message, RouteOrder):
            self.inbound.enter(message)
        elif isinstance(message, Recall):
            self.inbound.recall(message)
        elif isinstance(message, RouteMessage):
            self.outbound.receive(message)
        elif isinstance(message, FillBroken):
            self.outbound.broken(message)

    def preview_quotes(self) -> None:
        """Record the quotes that other venues have opened with at this instant, with no delay.

        Otherwise this one could open across them. It reacts when it receives them in their turn.
        """
        for message in self._network.immediate_for(self):
            if isinstance(message, Quote):
                book = self.exchange.books[message.symbol]
                market_inputs.record_quote(book, self.outbound.claims.unclaimed(message))

    def on_their_way(self) -> list[Message]:
        return self._network.delayed_for(self)

    def apply(self, command: commands.Command) -> None:
        self.exchange.apply(command)
        self.take_events()

    # Resets and snapshots

    def clear(self) -> None:
        self._published.clear()
        self._changed.clear()
        self._withheld.clear()

    def dump(self) -> dict[str, Any]:
        return {
            "published": [messages.dump(quote) for quote in self._published.values()],
            "withheld": sorted(self._withheld),
            "inbound": self.inbound.dump(),
            "outbound": self.outbound.dump(),
        }

    def load(self, saved: dict[str, Any]) -> None:
        self.clear()
        for row in saved["published"]:
            quote = messages.load(row)
            assert isinstance(quote, Quote)
            self._published[quote.symbol] = quote
        self._withheld.update(saved["withheld"])
        self.inbound.load(saved["inbound"])
        self.outbound.load(saved["outbound"])


def protected_quote(ladder: Ladder) -> tuple[i64, i64]:
    """One side's price and size. Odd lots add up at one price, and the size is in whole lots."""
    price = ladder.best_round_lot()
    level = ladder.find(price) if price != NO_BID and ladder.book.trading else None
    if level is None:
        return NO_PRICE, NO_SHARES
    return unsigned(price), level.shown - level.shown % ROUND_LOT
