"""Gives commands to the exchange one at a time, and delivers the events that follow.

An order's event goes to the account that owns the order, and a day's event to every account.
The feed and the listeners then see each event. All are delivered before the next command.
In a national market, the other venues then hear what has changed.
"""

import sys
from collections.abc import Callable
from typing import Final

from mypy_extensions import i64

from exchange import plain_orders, reasons, revisions
from exchange.commands import Command
from exchange.day import DAY_NS
from exchange.event_queue import Observer
from exchange.events import (
    Added,
    Canceled,
    DayEvent,
    DayStarted,
    Event,
    Executed,
    OrderEvent,
    Refused,
    Removed,
    Replaced,
    TimePassed,
    Traded,
)
from exchange.exchange import Exchange
from exchange.instructions import Side
from exchange.national.center import MarketCenter
from exchange.reasons import Reason
from gateways.accounts.account import Account, ClientOrder
from gateways.accounts.displaced import restore_displaced
from gateways.accounts.pending import PendingRequests
from gateways.accounts.registry import AccountRegistry
from gateways.history.order_histories import OrderHistories
from gateways.recorder import JournalRecorder
from gateways.scorecard.scorer import Scorer
from gateways.tables.symbol_index import SymbolIndex
from protocols.stream import Outbox


class FaultHooks:
    """Called before a client's request reaches the exchange, to inject order faults."""

    def before_enter(self, order: ClientOrder) -> Reason | None:
        raise NotImplementedError

    def before_cancel(self, order: ClientOrder) -> None:
        raise NotImplementedError


class Dispatcher:
    """`cancel`, `replace` and `modify` return the reason for a refusal, or None."""

    def __init__(
        self,
        exchange: Exchange,
        registry: AccountRegistry,
        outbox: Outbox,
        feed: Observer,
        histories: OrderHistories,
        recorder: JournalRecorder,
        revision: int = revisions.CURRENT,
        center: MarketCenter | None = None,
    ) -> None:
        """`center` is the venue's place in a national market, if it is in one."""
        self.exchange: Final = exchange
        self._engine: Final = exchange.engine
        self._rules: Final = exchange.rules
        self._events: Final = exchange.engine.events
        self.feed: Final = feed
        self.histories: Final = histories
        self.revision = revision
        self.registry = registry
        self.outbox = outbox
        self.recorder: Final = recorder
        self.center: Final = center
        if center is not None:
            center.take_events = self.deliver
        self.pending: Final = PendingRequests(self)
        self.symbol_index: Final = SymbolIndex(exchange)
        self.scorer: Final = Scorer(exchange)
        self.accounts: dict[tuple[str, str], Account] = {}  # by service and name
        # Called during delivery, so each sees an order under the token that it had at the event.
        self.listeners: list[Callable[[Event], None]] = []
        self.shortcuts = True  # whether to try `plain_orders`, which changes only the speed
        self.fault_hooks: FaultHooks | None = None
        self.max_open_orders: i64 = sys.maxsize  # the most for each account
        # Called when an order is rejected for going over that limit.
        self.on_open_orders: Callable[[Account], None] = lambda account: None
        self.on_notice: Callable[[Account, str], None] = lambda account, text: None
        self.now_ns: i64 = 0  # market time, as of the event being delivered
        self.timestamp_ns: i64 = 0  # the same, from midnight
        self.real_ns: i64 = 0  # UTC, as of the batch
        # How many sessions have begun. A move of the clock over several days counts as one.
        self.sessions: i64 = 0
        self._replacement: ClientOrder | None = None
        self.deliver()

    @property
    def revision(self) -> i64:
        """The revision of behaviour in force: the current one, unless an old journal is re-run."""
        return self._engine.revision

    @revision.setter
    def revision(self, revision: i64) -> None:
        self._engine.revision = revision

    def begin(self, now_ns: i64, real_ns: i64) -> None:
        """Start a batch. All its commands happen at this time."""
        self.stamp(real_ns)
        self.exchange.advance(now_ns)
        self.deliver()

    def stamp(self, real_ns: i64) -> None:
        """Start a batch, and leave the market's time to the national market."""
        self.real_ns = real_ns
        self.outbox.matches_reported = self.outbox.matches_made

    def revise(self, revision: int) -> None:
        """Answer as this revision does, from the next batch on."""
        if revision != self.revision:
            earlier, self.revision = self.revision, revision
            if earlier < revisions.CARRIED_NUMBERS:
                restore_displaced(self.exchange)
            for account in self.accounts.values():
                account.revised(earlier)

    def add(self, service: str, account: Account) -> None:
        account.key = (service, account.settings.name)
        self.accounts[account.key] = account
        self.recorder.add(("account", service, account.settings.dump()))

    def enter(self, order: ClientOrder, fault: Reason | None = None) -> None:
        """`fault` is a reason to reject the order that its gateway has found already."""
        account = order.account
        account.last_session = self.sessions
        account.open_orders.add(order)
        if self.fault_hooks is not None:
            fault = self.fault_hooks.before_enter(order) or fault
        fault = fault or account.check_order(order)
        if account.open_orders.count > self.max_open_orders:
            fault = fault or account.over_open_orders()
        if fault is not None:
            self.exchange.reject(order, fault)
            self.deliver()
            return
        if self._events.waiting or not (self.shortcuts and plain_orders.rest(self._rules, order)):
            self.scorer.arrive(order)
            self.exchange.enter(order)
            self.deliver()
            return
        self.scorer.see_rested(order)
        self.histories.record_rested(order, self.now_ns)
        self.feed.see_rested(order)
        if self.listeners or self.center is not None:
            accepted = plain_orders.accepted(order)
            account.report(order, accepted)  # the same event, so that drop copy has the same ExecID
            self._settle(order, [accepted, plain_orders.added(order)])
            return
        account.report_rested(order)
        if order.book.watched or order.type.has_hooks:
            self._settle(order, [])

    def cancel(
        self, order: ClientOrder, leave: i64 = 0, reason: Reason = reasons.BY_USER
    ) -> Reason | None:
        if self.fault_hooks is not None and reason is reasons.BY_USER:
            self.fault_hooks.before_cancel(order)
            self.deliver()
        shares, part = order.open, order.part
        if leave or self._events.waiting or not (self.shortcuts and plain_orders.cancel(order)):
            self.exchange.cancel(order, leave, reason)
            return self.deliver()
        account = order.account
        self.histories.record_cancelled(order, shares, reason, self.now_ns)
        self.feed.see_cancelled(order)
        if self.listeners or self.center is not None:
            assert part is not None
            canceled = Canceled(order, shares, reason)
            account.report(order, canceled)
            account.remove_order(order)
            self._settle(order, [Removed(part, shares, order.type.attribution), canceled])
            return None
        account.report_cancelled(order, shares, reason)
        account.remove_order(order)
        if order.book.watched or order.type.has_hooks:
            self._settle(order, [])
        return None

    def _settle(self, order: ClientOrder, unseen: list[Event]) -> None:
        """Finish a command of `plain_orders`, whose events only the owner and the feed have had."""
        self._engine.settle(order.book)
        for event in unseen:
            for listener in self.listeners:
                listener(event)
            if self.center is not None:
                self.center.see(event)
        self.deliver()

    def replace(self, order: ClientOrder, new: ClientOrder, requeue: bool) -> Reason | None:
        """If it succeeds, `order` takes the token and attributes of `new`."""
        fault = order.account.check_order(new)
        if fault is None:
            self._replacement = new
            self.scorer.arrive_in_place_of(new, order)
            self.exchange.replace(order, new, requeue)
        else:
            self.exchange.refuse(order, fault)
        return self.deliver()

    def modify(self, order: ClientOrder, side: Side, shares: i64) -> Reason | None:
        account = order.account
        new = ClientOrder(
            account, order.token, order.book, side, shares, order.price, order.attributes
        )
        fault = account.check_order(new) if shares > order.open + order.spent else None
        if fault is None:
            self.exchange.modify(order, side, shares)
        else:
            self.exchange.refuse(order, fault)
        return self.deliver()

    def trade_now(self, order: ClientOrder) -> None:
        self.exchange.trade_now(order)
        self.deliver()

    def apply(self, command: Command) -> None:
        self.exchange.apply(command)
        self.deliver()

    def end_day(self) -> None:
        """End every session now, as if the day were over."""
        self.exchange.end_day()
        self.deliver()

    def deliver(self) -> Reason | None:
        """Deliver the events of the last command. Returns why it was refused, if it was."""
        refusal, center = None, self.center
        self.outbox.matches_made = self._engine.matches
        while (event := self._events.take()) is not None:
            owned = event.for_owner()
            if owned is not None:
                if isinstance(owned, Refused):
                    refusal = owned.reason
                self._report(owned)
                self.feed.see_owned(owned)
            else:
                if isinstance(event, Traded):
                    self.histories.record_trade(event, self.now_ns)
                elif type(event) is Added or type(event) is Removed:
                    pass  # only for the feed
                elif isinstance(event, TimePassed):
                    self.now_ns = event.now_ns
                    self.timestamp_ns = event.now_ns % DAY_NS
                elif isinstance(event, DayEvent):
                    self._announce(event)
                self.feed.see(event)
            for listener in self.listeners:
                listener(event)
            if center is not None:
                center.see(event)
        if center is not None:
            center.settled()
        return refusal

    def _announce(self, event: DayEvent) -> None:
        if isinstance(event, DayStarted):
            self.outbox.start_day()
            self.symbol_index.clear()  # a reset makes new books
            if event.session == self.exchange.session:
                self.sessions += 1
                for account in self.accounts.values():
                    account.enter_session()
        for account in self.accounts.values():
            account.announce(event)

    def _report(self, event: OrderEvent) -> None:
        order = event.order
        if not isinstance(order, ClientOrder):
            return
        account = order.account
        if isinstance(event, Executed):
            order.notional += event.shares * event.price
        elif isinstance(event, Replaced):
            new = self._replacement
            assert new is not None
            account.rename(order, new.token)
            order.attributes = new.attributes
            self.scorer.replaced(order, new, event)
        self.scorer.see(order, event)
        account.report(order, event)
        self.histories.record(order, event, self.now_ns)
        if not event.open:
            account.remove_order(order)
