"""Puts commands to the exchange one at a time, and hands each event to those it concerns."""

import sys
from collections.abc import Callable
from typing import Final

from exchange import reasons
from exchange.commands import Command
from exchange.day import DAY_NS
from exchange.events import (
    DayEnded,
    DayEvent,
    DayStarted,
    Event,
    Executed,
    OrderEvent,
    Refused,
    Replaced,
    TimePassed,
)
from exchange.exchange import Exchange
from exchange.instructions import Side
from exchange.reasons import Reason
from gateways.account import Account, Chain
from gateways.directory import Directory
from gateways.inputs import Inputs
from protocols.stream import Outbox

# The observers get a long batch in runs of about this many events, while the processor still has
# their orders and books in its cache.
_RUN_EVENTS: Final = 48


class Interceptor:
    """What stands between clients and the exchange while a fault is set."""

    def before_enter(self, chain: Chain) -> Reason | None:
        raise NotImplementedError

    def before_cancel(self, chain: Chain) -> None:
        raise NotImplementedError


class Switchboard:
    """The methods that change an order return why they did not, if they did not."""

    def __init__(self, exchange: Exchange, directory: Directory, outbox: Outbox) -> None:
        self.exchange = exchange
        self.directory = directory
        self.outbox = outbox
        self.inputs = Inputs()
        self.accounts: dict[tuple[str, str], Account] = {}  # by gateway and name
        # Each is given all the events of a batch, in runs, before any of its output is released.
        self.observers: list[Callable[[list[Event]], None]] = []
        # Each is given every event at once, while its chain still has the token of that moment.
        self.listeners: list[Callable[[Event], None]] = []
        self.interceptor: Interceptor | None = None
        self.open_orders = sys.maxsize  # the most for each account
        self.on_open_orders: Callable[[Account], None] = lambda account: None  # over that
        self.now_ns = 0  # market time, as of the event being handed out
        self.timestamp_ns = 0  # the same, from midnight
        self.real_ns = 0  # UTC, as of the batch
        self._delivered = 0  # of the events that the exchange is holding
        self._replacement: Chain | None = None
        self._deliver()

    def begin(self, now_ns: int, real_ns: int) -> None:
        """Start a batch. All its commands happen at this time."""
        self.real_ns = real_ns
        self.exchange.advance(now_ns)
        self._deliver()

    def add(self, service: str, account: Account) -> None:
        account.key = (service, account.profile.name)
        self.accounts[account.key] = account
        self.inputs.add(("account", service, account.profile.dump()))

    def publish(self) -> None:
        """Give the observers the events so far."""
        if self._delivered:
            self._delivered = 0
            batch = self.exchange.take_events()
            for observer in self.observers:
                observer(batch)

    def enter(self, chain: Chain, fault: Reason | None = None) -> None:
        account = chain.account
        account.live[chain.token] = chain
        if self.interceptor is not None:
            fault = self.interceptor.before_enter(chain) or fault
        fault = fault or account.screen(chain)
        if len(account.live) > self.open_orders:
            fault = fault or account.over_open_orders()
        if fault is None:
            self.exchange.enter(chain)
        else:
            self.exchange.reject(chain, fault)
        self._deliver()
        if self._delivered >= _RUN_EVENTS:
            self.publish()

    def cancel(
        self, chain: Chain, leave: int = 0, reason: Reason = reasons.BY_USER
    ) -> Reason | None:
        if self.interceptor is not None and reason is reasons.BY_USER:
            self.interceptor.before_cancel(chain)
            self._deliver()
        self.exchange.cancel(chain, leave, reason)
        return self._deliver()

    def replace(self, chain: Chain, new: Chain, requeue: bool) -> Reason | None:
        """If it succeeds, `chain` takes the token and terms of `new`."""
        fault = chain.account.screen(new)
        if fault is None:
            self._replacement = new
            self.exchange.replace(chain, new, requeue)
        else:
            self.exchange.refuse(chain, fault)
        return self._deliver()

    def modify(self, chain: Chain, side: Side, shares: int) -> Reason | None:
        account = chain.account
        new = Chain(account, chain.token, chain.book, side, shares, chain.price, chain.terms)
        fault = account.screen(new) if shares > chain.open + chain.spent else None
        if fault is None:
            self.exchange.modify(chain, side, shares)
        else:
            self.exchange.refuse(chain, fault)
        return self._deliver()

    def trade_now(self, chain: Chain) -> None:
        self.exchange.trade_now(chain)
        self._deliver()

    def apply(self, command: Command) -> None:
        self.exchange.apply(command)
        self._deliver()

    def end_day(self) -> None:
        """End every session now, as if the day were over."""
        self.exchange.engine.events.append(DayEnded())
        self._deliver()

    def deliver(self) -> None:
        """Hand out what a change made directly to the exchange has left."""
        self._deliver()

    def _deliver(self) -> Reason | None:
        refusal = None
        events = self.exchange.engine.events
        while self._delivered < len(events):
            event = events[self._delivered]
            self._delivered += 1
            if isinstance(event, OrderEvent):
                if isinstance(event, Refused):
                    refusal = event.reason
                self._report(event)
            elif isinstance(event, TimePassed):
                self.now_ns = event.now_ns
                self.timestamp_ns = event.now_ns % DAY_NS
            elif isinstance(event, DayEvent):
                if isinstance(event, DayStarted):
                    self.outbox.start_day()
                for account in self.accounts.values():
                    account.announce(event)
            for listener in self.listeners:
                listener(event)
        return refusal

    def _report(self, event: OrderEvent) -> None:
        chain = event.order
        if not isinstance(chain, Chain):
            return
        account = chain.account
        if isinstance(event, Executed):
            chain.notional += event.shares * event.price
        elif isinstance(event, Replaced):
            new = self._replacement
            assert new is not None
            event.earlier_token = chain.token
            account.rename(chain, new.token)
            chain.terms = new.terms
        account.report(chain, event)
        if not event.open:
            account.retire(chain)
