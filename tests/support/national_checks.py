"""What must hold across linked venues, checked from their events, their feeds and the links."""

from collections import Counter

from itch_rebuild import ItchBook

from exchange import events
from exchange.book.route import is_immediate
from exchange.day import NEVER
from exchange.national.messages import Quote
from exchange.national.route_messages import RouteFill
from exchange.prices import NO_BID, ROUND_LOT
from openbell.clients.utp import ConsolidatedMarket
from protocols.schemas.utp import decode_utp
from protocols.stream import payloads

_SIGNS = (1, -1)


def _away(book, sign):
    return (book.bids if sign > 0 else book.offers).away


class _VenueWatch:
    """Follows one venue's events. They come after their command, as the away quotes then stand."""

    def __init__(self, venue, market):
        self._exchange, self._market, self.name = (
            venue.exchange,
            market,
            venue.dispatcher.center.name,
        )
        self._shown = Counter()  # by book, sign and price
        self._best_away = {}  # by book and sign: the best since the last command's events
        self._crossed_allocation = None
        self._market_hours = venue.exchange.day.market_hours
        for book in venue.exchange.books.values():
            for part in book.displayed_parts():
                self._shown[book, part.order.ladder.sign, abs(part.displayed)] += part.shares
        self._note_quotes()
        venue.dispatcher.listeners.append(self._see)
        venue.exchange.on_input = self._note_quotes

    def _note_quotes(self, _=None):
        for book in self._exchange.books.values():
            for sign in _SIGNS:
                earlier = self._best_away.get((book, sign), NO_BID)
                self._best_away[book, sign] = max(earlier, _away(book, sign).best)

    def _see(self, event):
        self._market.counts[type(event).__name__] += 1
        if isinstance(event, events.Executed):
            self._count_fill(event)
        elif isinstance(event, events.Routed):
            assert "routed from" not in event.order.instructions.port.settings, "a route routed on"
            self._market.counts[f"{event.route.kind} routes"] += 1
        elif isinstance(event, events.PhaseChanged):
            self._market_hours = event.phase.name == "MARKET"
        elif isinstance(event, events.DayStarted):
            self._shown.clear()
        elif isinstance(event, events.Added):
            self._show(event, event.order, event.price, event.shares)
        elif isinstance(event, events.Removed | events.FilledInAuction):
            self._show(event, event.order, event.displayed, -event.shares)
        elif isinstance(event, events.Traded) and not event.in_auction:
            self._check_trade(event)
            self._show(event, event.maker, event.displayed, -event.shares * bool(event.ref))
        if not self._exchange.engine.events.waiting:
            self._best_away.clear()
            self._note_quotes()

    def _show(self, event, order, price, shares):
        key = event.book, order.ladder.sign, price
        self._shown[key] += shares
        if not self._shown[key]:
            del self._shown[key]

    def _count_fill(self, event):
        order, market = event.order, self._market
        terms = (order.book.symbol, order.ladder.sign, event.price)
        if sender := order.instructions.port.settings.get("routed from"):
            market.unreported[sender, self.name, *terms] += event.shares
        elif event.market in market.names:
            market.unreported[self.name, event.market, *terms] -= event.shares
        if not sender and event.market in ("", *market.names):
            market.bought[order.book.symbol] += event.shares * order.ladder.sign

    def _is_crossed(self, book):
        best = {sign: self._best_away.get((book, sign), NO_BID) for sign in _SIGNS}
        for (shown_on, sign, price), shares in self._shown.items():
            if shown_on is book and shares >= ROUND_LOT:
                best[sign] = max(best[sign], sign * price)
        return best[1] > -best[-1]

    def _check_trade(self, trade):
        """Regulation NMS 611, but for ISOs and a crossed market. BX keeps it in market hours."""
        if self._is_crossed(trade.book):
            self._crossed_allocation = trade.allocation or None
            return
        is_iso = trade.taker.instructions.iso or trade.maker.instructions.iso
        applies = self._market_hours or not self.name.startswith("BX")
        if applies and not is_iso and trade.allocation != self._crossed_allocation:
            self._market.counts["trades checked"] += 1
            for sign in _SIGNS:
                quote = _away(trade.book, sign).protected
                assert sign * trade.price >= quote, f"{self.name} traded through {abs(quote)}"


class MarketWatch:
    """Make it when no fill is on its way. `check` holds between any two commands."""

    def __init__(self, core):
        self.counts = Counter()
        self.bought = Counter()  # net shares by symbol, as the owners have been told
        self.unreported = Counter()  # shares that routes have traded, and their owners not heard of
        self._feeds = {}  # by stream: the model of it, and how far that has read
        self.follow(core)

    def follow(self, core):
        """Call it again with the core that has taken over after a restart."""
        self._core, self._centers = core, core.national.centers
        self.names = [center.name for center in self._centers]
        for venue in core.venues:
            _VenueWatch(venue, self)

    def check(self):
        self._check_shares()
        self._check_away_quotes()
        if self._core.national.network.next_due_ns == NEVER:
            self.counts["quiet moments"] += 1
            self._check_nothing_pending()
            self._check_nbbo()

    def _check_shares(self):
        on_their_way, bought = Counter(), Counter(self.bought)
        for center in self._centers:
            books = center.exchange.books.values()
            routed = [(order, routes) for book in books for order, routes in book.routed.items()]
            for order, routes in routed:
                away = sum(route.shares - route.filled for route in routes)
                assert (order.part, order.loose, order.state) == (None, 0, "away")
                assert routes, "an order waits for no route"
                assert away <= order.open, "more shares are away than are open"
            signs = {
                route.number: order.ladder.sign for order, routes in routed for route in routes
            }
            for fill in center.on_their_way():
                if isinstance(fill, RouteFill):
                    sign = signs[fill.number]
                    key = center.name, fill.market, fill.symbol, sign, fill.price
                    on_their_way[key] += fill.shares
                    bought[fill.symbol] += sign * fill.shares
        self.unreported = Counter({key: n for key, n in self.unreported.items() if n})
        assert self.unreported == on_their_way, "a routed fill is lost, or was never made"
        assert not any(bought.values()), f"more shares were bought than sold: {bought}"

    def _check_away_quotes(self):
        """With no message between them, a venue has another's quote as its feed shows it."""
        for source, venue in zip(self._centers, self._core.venues, strict=True):
            for target in self._centers:
                coming = [each for each in target.on_their_way() if each.market == source.name]
                going = [each for each in source.on_their_way() if each.market == target.name]
                going = [each for each in going if not isinstance(each, Quote)]
                if target is source or coming or going:
                    continue
                for book in target.exchange.books.values():
                    for sign in _SIGNS:
                        copy = _away(book, sign).quotes.get(source.name)
                        copy = (copy.price, copy.shares) if copy else (NO_BID, 0)
                        true = self._quote_on_itch(venue, book.symbol, sign)
                        assert copy == true, (
                            f"{target.name} has {source.name} at {copy}, not {true}"
                        )

    def _check_nothing_pending(self):
        resting = {
            (sender, number): (center.name, order.open)
            for center in self._centers
            for order, (sender, number) in center.inbound.routes.items()
        }
        sent = {}
        for center, venue in zip(self._centers, self._core.venues, strict=True):
            assert venue.dispatcher.pending.dump() == [], "a request is still pending"
            assert center.outbound.dump()["endings"] == [], "a cancel is still pending"
            assert not center.outbound.claims.unanswered
            for book in center.exchange.books.values():
                for route in [route for routes in book.routed.values() for route in routes]:
                    assert not is_immediate(route.kind), "an IOC is still away"
                    sent[center.name, route.number] = route.market, route.shares - route.filled
        assert sent == resting, "the routes that rest away are not those that were sent"

    def _check_nbbo(self):
        consolidated = self._read(self._core.consolidated.channels["uqdf"].stream, False)
        for book in self._core.exchange.books.values():
            if book.halted:
                continue
            nbbo, best = consolidated[book.symbol].nbbo, []
            for sign in _SIGNS:
                prices = [self._quote_on_itch(v, book.symbol, sign)[0] for v in self._core.venues]
                prices += self._outside_prices(book.symbol, sign)
                best.append(0 if max(prices) == NO_BID else abs(max(prices)))
            if self._bands_apply(book):
                continue  # the feed leaves a quote that is beyond a band out of the NBBO
            self.counts["NBBOs compared"] += 1
            assert best == ([nbbo.bid_price, nbbo.ask_price] if nbbo else [0, 0]), f"{best}, {nbbo}"

    def _bands_apply(self, book):
        return any(
            _away(each.exchange.books[book.symbol], sign).best > ladder.band
            for each in self._centers
            for sign, ladder in zip(_SIGNS, (book.bids, book.offers), strict=True)
        )

    def _outside_prices(self, symbol, sign):
        """The quotes that were set by hand, which every venue has alike."""
        copies = [
            {
                name: (quote.price, quote.shares)
                for name, quote in _away(center.exchange.books[symbol], sign).quotes.items()
                if name not in self.names
            }
            for center in self._centers
        ]
        assert all(copy == copies[0] for copy in copies), f"the venues differ: {copies}"
        return [price for price, _ in copies[0].values()]

    def _quote_on_itch(self, venue, symbol, sign):
        sizes, side = Counter(), "B" if sign > 0 else "S"
        if venue.exchange.books[symbol].trading:
            for order in self._read(venue.feed.stream, True).orders.values():
                if (order.stock, order.side) == (symbol, side):
                    sizes[sign * order.price] += order.shares
        best = max((price for price, size in sizes.items() if size >= ROUND_LOT), default=NO_BID)
        return best, sizes[best] - sizes[best] % ROUND_LOT

    def _read(self, stream, is_itch):
        model, count = self._feeds.get(stream) or (
            ItchBook() if is_itch else ConsolidatedMarket(),
            0,
        )
        for message in payloads(stream.records(count + 1, stream.count)):
            if is_itch:
                model._timestamp = 0  # a market that never closes starts again at midnight
            model.apply(message if is_itch else decode_utp(message))
        self._feeds[stream] = model, stream.count
        return model
