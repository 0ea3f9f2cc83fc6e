"""The exchange's commands. Each runs to completion and leaves its events in `take_events`."""

from collections.abc import Callable
from typing import Final

from mypy_extensions import i64

from exchange import commands, deadlines, events, market_inputs, reasons
from exchange.book.book import Book
from exchange.book.order import Order, Part, State
from exchange.day import NEVER, Calendar, Day, Phase
from exchange.engine import Engine
from exchange.events import Event, Placed
from exchange.instructions import Side
from exchange.listing import NO_LISTING, Listing
from exchange.numbering import ALONE, Numbering
from exchange.partition import WHOLE, Partition, partition_of
from exchange.prices import MAX_SHARES, UNBOUNDED, unsigned
from exchange.progress import MAX_IDLE_STEPS, stalled
from exchange.reasons import Cause, Reason
from exchange.rules.order_type import OrderType
from exchange.rules.rulebook import REGULATED, Fees, Venue
from exchange.rules.self_match import SELF_MATCHED
from exchange.session_names import SessionNames

MAX_SYMBOLS: Final = 0xFFFF  # the feed numbers them in two bytes


class Exchange:
    """One venue's books, clock and rules. With no calendar, the market is always open."""

    def __init__(
        self,
        venue: Venue,
        symbols: list[str],
        now_ns: i64,
        calendar: Calendar | None = None,
        fees: Fees | None = None,
        seed: int = 0,
        listings: dict[str, Listing] | None = None,
        session_names: SessionNames | None = None,
        numbering: Numbering = ALONE,
        partition: Partition = WHOLE,
    ) -> None:
        self.venue = venue
        self.numbering: Final = numbering
        self.partition: Final = partition
        self.day: Final = Day(venue.hours, calendar, now_ns)
        self.engine: Final = Engine(self.day, seed, numbering)
        self.rules: Final = venue.open(self.engine, fees or venue.fees)
        self.books: dict[str, Book] = {}
        # Told of each input from the rest of the market, since quotes and bands make no event.
        self.on_input: Callable[[commands.Command], None] | None = None
        self.session = ""
        self.sessions_named = 0
        self._session_names: Final = session_names or SessionNames()
        self.open(symbols, "", listings)

    def open(
        self, symbols: list[str], suffix: str = "", listings: dict[str, Listing] | None = None
    ) -> None:
        """List the symbols and start a session. `suffix` is a reset's, for its name."""
        self.engine.events.append(events.TimePassed(self.day.now_ns, self.day.midnight_ns))
        for symbol in symbols:
            self._list(symbol, (listings or {}).get(symbol, NO_LISTING))
        self._start_day(suffix)
        while self.day.phase_end_ns <= self.day.now_ns:
            deadlines.next_phase(self.rules, self.books, catching_up=True)
        for book in self.books.values():
            self.rules.listed(book)

    def regulate(self) -> None:
        """Tell the venue, before anything has happened, that a regulator runs the market."""
        REGULATED.set(self.rules)
        for book in self.books.values():
            self.rules.regulated(book)

    def take_events(self) -> list[Event]:
        taken = []
        while (event := self.engine.events.take()) is not None:
            taken.append(event)
        return taken

    # Symbols

    def add_symbol(self, symbol: str, listing: Listing = NO_LISTING) -> None:
        book = self._list(symbol, listing)
        self.engine.events.append(events.Listed([book]))
        self.rules.listed(book)

    def set_listing(self, book: Book, listing: Listing) -> None:
        listing = listing.over(book.listing)
        if listing != book.listing:
            book.listing = listing
            self.engine.events.append(events.ListingChanged(book))

    def _list(self, symbol: str, listing: Listing) -> Book:
        if symbol in self.books:
            raise ValueError(f"{symbol} is listed already")
        if len(self.books) == MAX_SYMBOLS:
            raise ValueError(f"no more than {MAX_SYMBOLS:,} symbols can be listed")
        book = self.books[symbol] = self.rules.new_book(symbol, len(self.books) + 1)
        book.listing = listing
        return book

    def book(self, symbol: str) -> Book:
        """For a symbol that is not listed, a book on which every order is rejected."""
        return self.books.get(symbol) or Book(symbol, 0, self.day)

    def why_unlisted(self, symbol: str) -> Reason:
        redirect = self.partition.redirect(partition_of(symbol, self.partition.count))
        if symbol and redirect:
            return reasons.WRONG_PARTITION.of(symbol, redirect)
        return reasons.UNKNOWN_SYMBOL.of(symbol)

    # Orders

    def resolve(self, order: Order) -> OrderType:
        """Give the order the venue's `OrderType` for its instructions."""
        order_type = self.rules.resolve(order.instructions)
        if order.limit == UNBOUNDED:
            order.instructions = order_type.without_limit()
            order_type = self.rules.resolve(order.instructions)
        order.type = order_type
        return order_type

    def enter(self, order: Order) -> None:
        book = order.book
        reason = self.resolve(order).check(order) if book.locate else self.why_unlisted(book.symbol)
        reason = reason or order.type.check_arrival(order)
        if reason is not None:
            self.reject(order, reason)
            return
        self._start(order, events.Accepted(order, self.engine.next_ref()))

    def reject(self, order: Order, reason: Reason) -> None:
        """Turn a new order away. Gateways call this for faults that only they can see."""
        order.state = State.REJECTED
        order.open = order.loose = 0
        self.engine.events.append(events.Rejected(order, reason))

    def refuse(self, order: Order, reason: Reason) -> None:
        """Turn down a change to an order. Gateways call this too."""
        self.engine.events.append(events.Refused(order, reason))

    def _start(self, order: Order, event: Placed) -> None:
        engine = self.engine
        order.ref = event.ref
        order.time = engine.next_time()
        engine.announce(event)
        announced = engine.events.total()
        expiry_ns = order.type.expiry_ns()
        if expiry_ns:
            engine.expire_at(order, expiry_ns)
        if order.instructions.iso and order.type.sweeps_on(event):
            engine.sweeping = order
            order.type.enter(order)
            engine.sweeping = None
        else:
            order.type.enter(order)
        if order.state is State.CANCELLED and engine.events.total() == announced + 1:
            event.dead = not SELF_MATCHED.get(order)  # that cancel has details of its own to report
        engine.settle(order.book)

    def cancel(self, order: Order, leave: i64 = 0, reason: Reason = reasons.BY_USER) -> None:
        """Cancel an order, or all but `leave` of its open shares."""
        if leave >= order.open:
            self.refuse(order, reasons.NOT_SMALLER if order.open else reasons.NO_LONGER_OPEN)
            return
        waits = leave != 0 and order in order.book.routed
        refusal = reasons.SHARES_AWAY if waits else order.type.check_cancel(order, leave)
        if refusal is not None:
            self.refuse(order, refusal)
            return
        self.engine.cancel(order, reason, leave)
        if leave:
            order.type.was_amended(order, False)
        self.engine.settle(order.book)

    def replace(self, order: Order, new: Order, requeue: bool = False) -> None:
        """Give an order the attributes of `new`, whose size counts the shares already traded.

        The rulebook says whether it keeps its place, unless the protocol insists on `requeue`.
        """
        refusal = self._check_replace(order, new, requeue)
        if refusal is not None:
            self.refuse(order, refusal)
            return
        engine = self.engine
        new.open = max(0, new.open - order.spent)
        if not new.open:
            event = events.Replaced(order, engine.next_ref() if requeue else order.ref)
            event.open, event.dead = 0, True
            engine.events.append(event)
            engine.cancel(order, reasons.NOTHING_LEFT)
        elif not requeue and order.type.keeps_place(order, new):
            self._amend(order, new)
        elif (refusal := new.type.check_arrival(new)) is not None:
            self.refuse(order, refusal)
        else:
            self._requeue(order, new)
            return
        engine.settle(order.book)

    def _check_replace(self, order: Order, new: Order, requeue: bool) -> Reason | None:
        if not order.open:
            return reasons.NO_LONGER_OPEN
        if order.state is State.AWAY and order in order.book.routed:
            return reasons.SHARES_AWAY
        if new.ladder is not order.ladder:
            return reasons.SIDE_CHANGE
        fault = self.resolve(new).check(new)
        same = new.limit == order.limit and new.instructions == order.instructions
        if fault is not None and fault.cause is Cause.MINIMUM and same and not requeue:
            fault = None  # only the size has changed, and a minimum shrinks with it
        return fault or order.type.check_replace(order, new)

    def _amend(self, order: Order, new: Order) -> None:
        self.engine.shrink(order, order.open - new.open)
        marked = new.side is not order.side
        order.mark(new.side)
        order.instructions, order.type = new.instructions, new.type
        event = events.Replaced(order, order.ref)
        part = order.front()
        if part is not None:
            event.ranked, event.displayed = unsigned(part.ranked), unsigned(part.displayed)
        self.engine.events.append(event)
        order.type.was_amended(order, marked)

    def _requeue(self, order: Order, new: Order) -> None:
        engine = self.engine
        engine.withdraw(order)
        if order.memo_if_any is not None:
            engine.expire_at(order, 0)
            order.reset_memo()
        order.side, order.limit = new.side, new.limit
        order.instructions, order.type = new.instructions, new.type
        order.open = order.loose = new.open
        self._start(order, events.Replaced(order, engine.next_ref()))

    def modify(self, order: Order, side: Side, shares: i64) -> None:
        """Change a sale's marking, or an order's size, which counts the shares already traded."""
        leave = max(0, shares - order.spent)
        refusal = self._check_modify(order, side, shares, leave)
        if refusal is not None:
            self.refuse(order, refusal)
            return
        if not leave:
            self.cancel(order, 0, reasons.NOTHING_LEFT)
            return
        engine = self.engine
        larger, marked = leave > order.open, side is not order.side
        order.mark(side)
        engine.shrink(order, order.open - leave)
        engine.events.append(events.Modified(order))
        if not larger:
            order.type.was_amended(order, marked)
        elif order.state is not State.RESTING:
            engine.retime(order)
        elif not order.book.trading:
            engine.hold(order, self.rules.citations.halted)
            order.ref = engine.next_ref()
            engine.retime(order)
        else:
            engine.reenter(order, reasons.ENLARGED)
        engine.settle(order.book)

    def _check_modify(self, order: Order, side: Side, shares: i64, leave: i64) -> Reason | None:
        if not order.open:
            return reasons.NO_LONGER_OPEN
        if order in order.book.routed:
            return reasons.SHARES_AWAY
        if (side is Side.BUY) != (order.side is Side.BUY):
            return reasons.SIDE_CHANGE
        if shares > MAX_SHARES:
            return self.rules.citations.bad_size.of(str(shares))
        if leave != order.open and (refusal := order.type.check_cancel(order, leave)):
            return refusal
        return None if side is order.side else order.type.check_mark(order)

    def trade_now(self, order: Order) -> None:
        """Have a resting order take the orders that lock it, without losing its place."""
        part = order.front()
        if part is not None and order.book.trading:
            order.type.take_in_place(order, order.type.reach(order, part.ranked))
            self.engine.settle(order.book)

    def fill_against(self, taker: Order, part: Part) -> None:
        """Accept `taker` and fill it whole against `part`, passing over any orders ahead of it.

        The venue checks nothing. This is for injected faults, and `part` must be large enough.
        """
        engine = self.engine
        self.resolve(taker)
        taker.ref = engine.next_ref()
        engine.events.append(events.Accepted(taker, taker.ref))
        engine.trade(taker, part, taker.open, unsigned(part.ranked))
        engine.settle(taker.book)

    def break_trade(self, match: int, locate: int) -> None:
        """Announce that a trade is broken. Its orders do not get their shares back."""
        self.engine.events.append(events.Broken(match, locate))

    # The rest of the market

    def apply(self, command: commands.Command) -> None:
        """Raises ValueError, changing nothing, if the command makes no sense."""
        book = self.books.get(command.symbol)
        if book is None:
            raise ValueError(str(self.why_unlisted(command.symbol)))
        market_inputs.apply(self.rules, book, command)
        if self.on_input is not None:
            self.on_input(command)
        self.engine.settle(book)

    # Time

    def next_deadline_ns(self) -> i64:
        """When time alone will next cause an event."""
        engine = self.engine
        appointment_ns = engine.appointments[0][0] if engine.appointments else NEVER
        own_ns = min(engine.expiries.lowest, appointment_ns)
        return min(self.day.phase_end_ns, own_ns)

    def advance(self, now_ns: i64) -> None:
        """Move time forward, through everything that falls due. An earlier time is ignored."""
        engine = self.engine
        idle: i64 = 0
        while (due_ns := self.next_deadline_ns()) <= now_ns:
            # All that is due at one time is done together, so time has to move on.
            idle = idle + 1 if due_ns <= self.day.now_ns else 0
            if idle > MAX_IDLE_STEPS:
                raise stalled("the clock", engine.expiries.within(due_ns))
            if self.day.phase is Phase.AFTER and due_ns == self.day.end_of(Phase.AFTER):
                self._next_day(due_ns)
                continue
            self._set_time(due_ns)
            if engine.expiries.lowest == due_ns:
                deadlines.expire_orders(engine, due_ns)
            elif self.day.phase_end_ns == due_ns:
                deadlines.next_phase(self.rules, self.books, catching_up=False)
            else:
                deadlines.keep_appointments(self.rules, self.books, due_ns)
        self._set_time(now_ns)

    def _set_time(self, now_ns: i64) -> None:
        if now_ns > self.day.now_ns:
            self.day.now_ns = now_ns
            self.engine.events.append(events.TimePassed(now_ns, self.day.midnight_ns))

    def end_day(self) -> None:
        """Announce that the day is over, which ends every session. The books do not change."""
        self.engine.events.append(events.DayEnded())

    def _next_day(self, midnight_ns: i64) -> None:
        self._set_time(midnight_ns - 1)
        self.end_day()
        self._set_time(midnight_ns)
        self.day.begin()
        self.new_session()

    def new_session(self, suffix: str = "") -> None:
        self._start_day(suffix)
        for book in self.books.values():
            for part in book.displayed_parts():  # each session's feed starts from an empty book
                self.engine.events.append(events.Added(part, part.order.type.attribution))

    def _start_day(self, suffix: str = "") -> None:
        self.session = self._session_names.name(self.day, self.sessions_named, suffix)
        self.sessions_named += 1
        self.engine.events.append(events.DayStarted(self.session))
        self.engine.events.append(events.Listed(list(self.books.values())))
