"""The matching loop, and the operations that a rulebook can carry out on a book.

Terms:

- A *part* is some of an order's shares at one place in a queue. A reserve order has several.
- *Loose* shares are open but in no part. Only they can trade as the incoming order, or be posted.
- *Reach* is the most aggressive signed price at which an order may trade now.
- To *lift* shares is to take them off the book, leaving them loose.

Invariants:

- An order's open shares are its loose shares plus the shares in its parts.
- Between commands an open order is either all in parts, or all loose and in `book.held`.
- The exception is an order in `book.routed`, which has no parts and no loose shares.
- Shares rest and trade only at a valid price.
- Only this module moves shares on or off the book, and the feed hears of each displayed change.
"""

from __future__ import annotations

from heapq import heappush
from random import Random
from typing import Final

from mypy_extensions import i64

from exchange import crossing, events, revisions, settling
from exchange.book.alarms import AlarmHeap
from exchange.book.away import AwayQuoteSide
from exchange.book.book import Book
from exchange.book.notes import FlagNote
from exchange.book.order import Liquidity, Order, Part, State
from exchange.book.route import RouteKind
from exchange.crossing import Pair as Pair
from exchange.day import DAY_NS, NEVER, Day
from exchange.event_queue import new_event_queue
from exchange.events import Placed
from exchange.instructions import Side
from exchange.numbering import ALONE, Numbering
from exchange.prices import NO_BID, NO_PRICE, NO_SHARES, is_in_range, unsigned
from exchange.reasons import NO_VALID_PRICE, Reason
from exchange.router import Router
from exchange.rules import routing
from exchange.settling import Move as Move

_HAS_RESTED: Final = FlagNote("shown", "The order was on the book before it was held.")


def is_within(price: i64, reach: i64) -> bool:
    """Whether a contra order's price is within reach. NO_BID never is, even to a market order."""
    return price != NO_BID and -price <= reach


class Engine:
    def __init__(self, day: Day, seed: int, numbering: Numbering = ALONE) -> None:
        self.day: Final = day
        self.random = Random(seed)
        self.events: Final = new_event_queue()
        self.expiries = AlarmHeap()
        self.appointments: list[tuple[int, int]] = []  # (time_ns, locate), a heap
        self._step: i64 = numbering.places
        self.refs: i64 = numbering.before_first  # the last order reference number given out
        self.times: i64 = 0  # the last time priority: a counter, not the clock
        self.matches: i64 = numbering.before_first  # the last match number
        self.revision: i64 = revisions.CURRENT
        self.progress: i64 = 0  # rises with each step that `exchange.progress` counts
        self.settlings: i64 = 0  # calls of `settle` so far
        self.sweeping: Order | None = None  # the ISO that is arriving: its sweep ends with that
        self.router: Router | None = None  # set in a national market
        self._placing: Placed | None = None  # the event that `post` has yet to complete

    def next_ref(self) -> i64:
        self.refs += self._step
        return self.refs

    def next_time(self) -> i64:
        self.times += 1
        return self.times

    def number(self, order: Order) -> None:
        """Give a new order the next reference and the next time."""
        order.ref = self.refs = self.refs + self._step
        order.time = self.times = self.times + 1

    def next_match(self) -> i64:
        self.matches += self._step
        return self.matches

    # Matching

    def match(self, order: Order, reach: i64) -> None:
        """Trade an order's loose shares with the book, best price first, as far as `reach`.

        The order's type allocates the fill at each price.
        """
        contra = order.ladder.contra
        level = contra.top() if -contra.best <= reach and order.open else None
        while level is not None:
            order.type.share(order, level, reach)
            if not order.open:
                return
            flags = order.type.flags_sought(level.price)
            level = contra.search(level.price - 1, -reach, order.open, flags)

    def available(self, order: Order, reach: i64, shares: i64) -> i64:
        """How many of `shares` would trade if they came in now."""
        contra = order.ladder.contra
        left, price = shares, contra.best
        total: i64 = 0
        while left:
            flags = order.type.flags_sought(price)
            level = contra.search(price, -reach, left, flags)
            if level is None:
                break
            part = level.next_met(level.first, left, flags)
            while part is not None and left:
                if is_within(part.order.type.price_for(part, order, left), reach):
                    traded, lost = order.type.would_meet(part, left)
                    total += traded
                    left -= traded + lost
                elif part.order.type.rest_pass_too(part, reach):
                    break
                part = level.next_met(part.behind, left, flags)
            price = level.price - 1
        return total

    def trade(self, order: Order, part: Part, shares: i64, price: i64) -> events.Traded:
        """Trade loose shares of `order` with a resting part. The price may have either sign."""
        maker, price, match = part.order, unsigned(price), self.next_match()
        traded = events.Traded(order, maker, shares, price, match)
        if part.displayed:
            traded.ref = part.ref
            traded.displayed = unsigned(part.displayed)
        self._take(part, shares, True)
        self.events.append(traded)
        self.fill(maker, shares, price, match, order.type.gave(part))
        self.fill(order, shares, price, match, order.type.took(part))
        if maker.open:
            maker.type.was_hit(maker)
        order.book.last_sale = price
        return traded

    def cross(self, book: Book, pairs: list[Pair], price: i64, auction: Liquidity) -> i64:
        """Carry out an auction, which the feed prints as one trade. Returns its size."""
        return crossing.cross(self, book, pairs, price, auction)

    def take_for_auction(self, part: Part, shares: i64, price: i64, match: i64) -> None:
        """Make displayed shares loose for a `fill`, and tell the feed that an auction has them."""
        self._take(part, shares, False)
        self.events.append(events.FilledInAuction(part, shares, price, match))

    def route(self, order: Order, quote: AwayQuoteSide) -> None:
        """Take another market's quote: at once, unless that is a venue which is running."""
        router = self.router
        if router is not None and router.reaches(quote.market):
            shares = min(routing.unrouted(order), quote.shares)
            # Regulation NMS 600(b)(30): an ISO must leave no better quote behind, ours included.
            passes_ours = order.ladder.contra.best_round_lot() > quote.price
            kind = RouteKind.IOC if passes_ours else RouteKind.ISO
            router.send(order, quote.market, kind, shares, -quote.price)
            return
        shares = min(order.loose, quote.shares)
        price = unsigned(quote.price)
        if router is not None:
            router.filled_outside(order, quote, shares)
        order.ladder.contra.away.use(quote, shares)
        self.fill(order, shares, price, self.next_match(), Liquidity.ROUTED, quote.market)

    def fill(
        self, order: Order, shares: i64, price: i64, match: i64, how: Liquidity, market: str = ""
    ) -> None:
        assert shares > 0, "a fill of no shares"
        assert shares <= order.loose, "a fill of shares that are not loose"
        assert is_in_range(price), "a fill at no valid price"
        self.progress += 1
        order.loose -= shares
        order.open -= shares
        order.filled += shares
        if not order.open:
            self._finish(order, State.FILLED)
        self.events.append(events.Executed(order, shares, price, match, how, market))

    # Putting shares on the book

    def announce(self, event: Placed) -> None:
        """Emit the event now. The order's next `post` fills in its prices and uses its `ref`."""
        self._placing = event
        self.events.append(event)

    def explain(self, order: Order, adjustment: Reason | None) -> None:
        """Record why the order is about to rest away from its limit."""
        if adjustment is not None or order.memo_if_any is not None:
            order.memo.adjustment = adjustment
            if self._placing is not None and self._placing.order is order:
                self._placing.adjustment = adjustment

    def post(
        self, order: Order, shares: i64, ranked: i64, displayed: i64, priority: i64, time: i64 = 0
    ) -> Part:
        """Rest loose shares at the back of their priority class, or at an earlier `time`.

        `displayed` is 0 for hidden shares. A computed price must pass `can_rest` first.
        """
        ladder = order.ladder
        assert ladder.is_price(ranked), "an order posted at no valid price"
        assert shares <= order.loose, "shares posted that are not loose"
        level = ladder.level(ranked)
        part = Part(order, level, shares, displayed, priority, time or self.next_time())
        national = NO_PRICE
        if not displayed:
            part.liquidity = order.type.hidden_liquidity
        elif ladder.book.away_updates and ladder.away.best != NO_BID:
            national = ladder.national()
            part.liquidity = ladder.liquidity_for(shares, displayed)
        if order.side is Side.SHORT:
            part.record_display()
        order.loose -= shares
        order.state = State.RESTING
        ladder.add(part)
        ladder.book.changes += 1
        order.type.arrived(part)
        event = self._placing
        if event is not None and event.order is order:
            self._placing = None
            part.ref = event.ref
            event.ranked = unsigned(ranked)
            event.displayed = unsigned(displayed)
            event.shown = shares if displayed else NO_SHARES
            event.liquidity = part.liquidity
            if national:
                event.national = unsigned(national)
        if displayed:
            part.ref = part.ref or self.next_ref()
            self.events.append(events.Added(part, order.type.attribution))
        return part

    def can_rest(self, order: Order, price: i64) -> bool:
        """Whether a computed price is valid. If it is not, this cancels the order."""
        if order.ladder.is_price(price):
            return True
        self.cancel(order, NO_VALID_PRICE)
        return False

    def reenter(self, order: Order, reason: Reason) -> None:
        """Give an order a new time and handle it as if it had just arrived."""
        self.renew(order, reason)
        order.type.work(order)

    def renew(self, order: Order, reason: Reason, keep_time: bool = False) -> None:
        """Take an order off the book and give it a new reference, ready to be worked again."""
        self.withdraw(order)
        order.ref = self.next_ref()
        if not keep_time:
            order.time = self.next_time()
        self.announce(events.Repriced(order, order.ref, reason))

    def activate(self, order: Order, reason: Reason, keep_time: bool = False) -> None:
        """Release a held order, and work it."""
        self.withdraw(order)
        if not keep_time:
            order.time = self.next_time()
        if _HAS_RESTED.get(order):
            order.ref = self.next_ref()  # the feed never uses a reference twice
        self.announce(events.Activated(order, order.ref, reason))
        order.type.work(order)

    # Taking shares off the book

    def lift(self, part: Part, shares: i64) -> None:
        """Take shares off the book, leaving them loose."""
        self._take(part, shares, False)
        if part.displayed:
            self.events.append(events.Removed(part, shares, part.order.type.attribution))

    def withdraw(self, order: Order) -> None:
        """Make all of an order's shares loose, and stop its alarms."""
        book = order.book
        if order.part is None and order.state is not State.NEW:
            book.held.discard(order)
        while order.part is not None:
            self.lift(order.part, order.part.shares)
        if order.memo_if_any is not None:
            book.watchlist.forget(order)
        order.state = State.NEW

    def hold(self, order: Order, reason: Reason, market: str = "") -> None:
        """Keep an order off the book: waiting here, or posted on another market."""
        if order.part is not None:
            _HAS_RESTED.set(order)
        self.park(order)
        order.state = State.AWAY if market else State.HELD
        self.events.append(events.Held(order, reason, market))

    def park(self, order: Order) -> None:
        """Keep a resting order off the ladder while it has no price. Unlike `hold`, no event."""
        self.withdraw(order)
        order.state = State.RESTING
        order.book.held.add(order)

    def leave(self, order: Order) -> None:
        """Put an order among its book's `routed`, if it is not there yet."""
        if order in order.book.routed:
            return
        if order.part is not None:
            _HAS_RESTED.set(order)
        self.progress += 1
        self.withdraw(order)
        order.state, order.loose = State.AWAY, 0
        order.book.routed[order] = []

    def take_back(self, order: Order) -> None:
        """Hold an order whose routes are over. Unlike `hold`, no event."""
        del order.book.routed[order]
        order.state, order.loose = State.HELD, order.open
        order.book.held.add(order)

    def retime(self, order: Order) -> None:
        """Give a new time to an order that is off the book, and stays there."""
        order.time = self.next_time()
        order.book.held.add(order)
        order.book.watchlist.retimed(order)

    def loosen(self, order: Order, shares: i64) -> None:
        """Lift shares until this many are loose: hidden parts first, then the newest."""
        if shares > order.loose:
            parts = order.parts()
            for part in [p for p in parts if not p.displayed] + [p for p in parts if p.displayed]:
                if shares > order.loose:
                    self.lift(part, min(part.shares, shares - order.loose))

    def shrink(self, order: Order, shares: i64) -> None:
        """Lower the open size without losing priority. Negative `shares` raise it."""
        self.loosen(order, shares)
        order.loose -= shares
        order.open -= shares

    def cancel(self, order: Order, reason: Reason, leave: i64 = 0) -> None:
        """Cancel an order, or all but `leave` of its open shares. If it is routed, that waits."""
        if order.state is State.AWAY and self.router is not None and order in order.book.routed:
            assert not leave, "a partial cancel of an order that has shares away"
            self.router.cancel_on_return(order, reason)
            return
        shares = order.open - leave
        if shares > 0:
            self.progress += 1
        if leave:
            self.shrink(order, shares)
        else:
            self.withdraw(order)
            order.open = order.loose = 0
            self._finish(order, State.CANCELLED)
        self.events.append(events.Canceled(order, shares, reason))

    def _take(self, part: Part, shares: i64, traded: bool) -> None:
        order = part.order
        order.ladder.take(part, shares)
        order.loose += shares
        order.type.shrank(part, shares, traded)

    def _finish(self, order: Order, state: State) -> None:
        if order.memo_if_any is not None or order.state is State.HELD or order.state is State.AWAY:
            self.withdraw(order)
            self.expire_at(order, 0)
        order.state = state

    def expire_at(self, order: Order, time_ns: i64) -> None:
        """Set the order's own expiry time, or with 0 clear it."""
        memo = order.memo
        if memo.expiry is not None:
            memo.expiry.stop()
        memo.expiry = self.expiries.add(order, 0, time_ns) if time_ns else None

    def appoint(self, book: Book, time_ns: i64) -> None:
        """Set a timer: `Rulebook.appointment` is called for the book at this market time."""
        if self.day.now_ns < time_ns < NEVER - DAY_NS:
            heappush(self.appointments, (time_ns, book.locate))

    # After each command

    def settle(self, book: Book) -> None:
        """Let the orders that a change has woken react, stage by stage, until none is left."""
        self._placing = None
        book.changes += 1
        settling.run_stages(self, book)
        if book.retail_changed:
            self._indicate_retail_interest(book)

    def _indicate_retail_interest(self, book: Book) -> None:
        book.retail_changed = False
        bids, offers = book.bids.retail_interest > 0, book.offers.retail_interest > 0
        if bids != book.retail_bids or offers != book.retail_offers:
            book.retail_bids, book.retail_offers = bids, offers
            self.events.append(events.RetailInterestChanged(book))

    def run_stage(self, book: Book, stage: i64) -> None:
        """Let the orders due at one stage react now, ahead of `settle`."""
        settling.run_stage(self, book, stage)
