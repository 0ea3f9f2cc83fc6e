"""Keeps one venue's cards, from the events that its accounts are told."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Final

from mypy_extensions import i64

from exchange import events
from exchange.book.ladder import Ladder
from exchange.book.order import Liquidity, Order
from exchange.day import NEVER
from exchange.exchange import Exchange
from exchange.national.center import protected_quote
from exchange.national.links import Network
from exchange.national.names import market_name
from exchange.prices import NO_BID, NO_PRICE
from gateways.scorecard.card import Card, Fill
from gateways.scorecard.recent_fills import RecentFills, recent
from gateways.scorecard.sweeps import TOGETHER_NS, BetterQuote, Sweep, UnsweptIso

if TYPE_CHECKING:
    from gateways.accounts.account import ClientOrder

_TAKES: Final = frozenset(
    [
        Liquidity.REMOVED,
        Liquidity.REMOVED_MIDPOINT,
        Liquidity.RETAIL_RPI,
        Liquidity.RETAIL_HIDDEN,
        Liquidity.RETAIL_MIDPOINT,
    ]
)
_AUCTIONS: Final = frozenset([Liquidity.OPENING, Liquidity.REOPENING, Liquidity.CLOSING])


class Scorer:
    """It judges by the quotes as they are, and not by those that have reached this venue."""

    def __init__(self, exchange: Exchange) -> None:
        self.cards: Final[dict[str, Card]] = {}  # by name, in capitals
        self._exchange: Final = exchange
        self._market: Final = market_name(exchange.venue.name)
        self._take: Final[i64] = exchange.rules.fees.take
        self._rebate: Final[i64] = exchange.rules.fees.rebate
        self._others: Final[dict[str, Scorer]] = {}  # by market
        self._network: Network | None = None
        # Of the latest request: whether it is an ISO for all of this venue's protected quote, and
        # the reference of the order that it replaces.
        self._takes_quote = False
        self._replaced_ref: i64 = 0
        self._fills = RecentFills()

    def link(self, scorers: list[Scorer], network: Network) -> None:
        """Join a national market. `scorers` are those of all its venues."""
        self._network = network
        self._others.update({each._market: each for each in scorers if each is not self})

    def open_card(self, name: str) -> Card:
        card = self.cards.setdefault(name.upper(), Card(name.upper()))
        card.logins += 1
        return card

    def close_card(self, card: Card) -> None:
        card.logins -= 1
        if card.logins:
            return
        del self.cards[card.name]
        if card.positions:
            self._fills = recent([f for f in self._fills.oldest_first() if f.name != card.name])

    # Orders and fills

    def arrive(self, order: ClientOrder) -> None:
        """Call this before the exchange sees a new order."""
        contra, network = order.ladder.contra, self._network
        if network is None or network.next_due_ns == NEVER:  # no quote is on its way
            best = contra.national()
        else:
            best = contra.best_round_lot()
            for quote in self._quotes_elsewhere(order):
                best = max(best, -quote.price)
        order.arrival = NO_PRICE if best == NO_BID else -best
        if order.instructions.iso:
            quote_here = _protected(self._market, contra)
            self._takes_quote = quote_here is not None and _takes_all(order, quote_here)

    def arrive_in_place_of(self, new: ClientOrder, order: ClientOrder) -> None:
        self._replaced_ref = order.ref
        self.arrive(new)

    def see(self, order: ClientOrder, event: events.OrderEvent) -> None:
        if isinstance(event, events.Canceled) or not order.account.is_scored:
            return
        card = order.account.scorecard
        size = event.open + event.filled
        if size > order.largest_size:
            card.ordered += size - order.largest_size
            order.largest_size = size
        if isinstance(event, events.Executed):
            price, fee = order.ladder.signed(event.price), self._fee(event)
            symbol = order.book.symbol
            fill = Fill(event.match, card.name, symbol, event.shares, price, order.arrival, fee)
            card.add(fill, event.shares)
            self._fills.add(fill)
        elif isinstance(event, events.Accepted):
            card.orders += 1
            if order.instructions.iso:
                self._judge(order, event, card)
        elif isinstance(event, events.Rejected):
            card.rejected += 1

    def see_rested(self, order: ClientOrder) -> None:
        """In place of `arrive`, and of the event of `plain_orders.rest`."""
        if self._network is not None:
            self.arrive(order)
        elif (best := order.ladder.contra.national()) != NO_BID:
            order.arrival = -best
        if order.account.is_scored:
            card = order.account.scorecard
            card.orders += 1
            card.ordered += order.open
            order.largest_size = order.open

    def replaced(self, order: ClientOrder, new: ClientOrder, event: events.Replaced) -> None:
        """One that keeps its place, and so its reference, has not arrived again."""
        if event.open and event.ref != self._replaced_ref:
            order.arrival = new.arrival
            if order.instructions.iso and order.type.sweeps_on(event):
                self._judge(order, event, order.account.scorecard)

    def _fee(self, event: events.Executed) -> i64:
        if event.market:
            return self._others.get(event.market, self)._take
        if event.liquidity in _TAKES:
            return self._take
        return 0 if event.liquidity in _AUCTIONS else -self._rebate

    def break_trade(self, match: int) -> None:
        for fill in self._fills.of_match(match):
            self.cards[fill.name].add(fill, -fill.shares)

    # Intermarket sweeps

    def _judge(self, order: ClientOrder, event: events.Placed, card: Card) -> None:
        """No other venue has yet heard of the ISO, so their quotes are as it found them."""
        card.isos += 1
        day, symbol, buys = self._exchange.day, order.book.symbol, order.ladder.sign > 0
        if not day.market_hours or not order.book.trading:
            return  # Rule 611 protects no quote then
        iso = UnsweptIso(day.now_ns, event.ref, order.token, symbol, event.open, order.limit, buys)
        excused: list[str] = []
        followed: list[str] = []
        for market, other in self._others.items():
            theirs = other.cards.get(card.name)
            if theirs is None:
                continue
            if self._credit(theirs, iso):
                followed.append(market)
            if other._excuses(theirs, iso, self._market):
                excused.append(market)
        if self._takes_quote:
            card.sweeps[symbol, buys] = Sweep(day.now_ns, event.ref, followed)
        iso.quotes = [
            quote
            for quote in self._quotes_elsewhere(order)
            if quote.price < order.limit and quote.market not in excused
        ]
        if iso.quotes:
            card.unswept.append(iso)
            card.unswept_count += 1

    def _credit(self, card: Card, iso: UnsweptIso) -> bool:
        """Count an ISO here for the recent ones on another venue's card. True if one needed it."""
        recent = []
        while card.unswept and card.unswept[-1].time_ns >= iso.time_ns - TOGETHER_NS:
            recent.append(card.unswept.pop())
        needed = False
        for earlier in reversed(recent):
            count = len(earlier.quotes)
            earlier.credit(self._market, iso)
            needed = needed or len(earlier.quotes) < count
            if earlier.quotes:
                card.unswept.append(earlier)
            else:
                card.unswept_count -= 1
        return needed

    def _excuses(self, card: Card, iso: UnsweptIso, market: str) -> bool:
        """Whether this venue's quote was already swept, for an ISO that has reached `market`."""
        sweep = card.sweeps.get((iso.symbol, iso.buys))
        if sweep is None or sweep.time_ns < iso.time_ns - TOGETHER_NS:
            return False
        if market not in sweep.followed_on:
            sweep.followed_on.append(market)
            return True
        ladder = self._contra(iso.symbol, iso.buys)
        level = ladder.find(ladder.best_round_lot())
        first = None if level is None else level.first
        return first is not None and first.order.ref < sweep.ref

    def _contra(self, symbol: str, buys: bool) -> Ladder:
        book = self._exchange.book(symbol)
        return book.offers if buys else book.bids

    def _quotes_elsewhere(self, order: Order) -> list[BetterQuote]:
        """The protected quotes that face an order: the other venues', and those set by hand."""
        found = []
        for market, other in self._others.items():
            quote = _protected(market, other._contra(order.book.symbol, order.ladder.sign > 0))
            if quote is not None:
                found.append(quote)
        for away in order.ladder.contra.away.quotes.values():
            if away.shares and away.market not in self._others:
                found.append(BetterQuote(away.market, -away.price, away.shares))
        return found

    # Resets and snapshots

    def clear(self) -> None:
        self._fills = RecentFills()
        for card in self.cards.values():
            card.clear()

    def dump(self) -> dict[str, Any]:
        return {
            "cards": {name: card.dump() for name, card in self.cards.items()},
            "fills": [fill.dump() for fill in self._fills.oldest_first()],
        }

    def load(self, saved: dict[str, Any]) -> None:
        """Once the accounts are back, each with an empty card."""
        for name, state in saved["cards"].items():
            self.cards[name].load(state)
        self._fills = recent([Fill(*row) for row in saved["fills"]])


def _protected(market: str, ladder: Ladder) -> BetterQuote | None:
    price, shares = protected_quote(ladder)
    return BetterQuote(market, ladder.contra.signed(price), shares) if shares else None


def _takes_all(order: Order, quote: BetterQuote) -> bool:
    return order.limit >= quote.price and order.open >= quote.shares
