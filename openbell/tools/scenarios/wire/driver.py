"""The driver that is a client: requests go through sockets, and answers come back through them."""

import asyncio
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Self

import uvloop

from exchange.book.order import State
from exchange.commands import Command
from exchange.instructions import Peg, Side
from openbell.clients.book import BookOrder
from openbell.clients.errors import InexpressibleError
from openbell.clients.orders.request import OrderRequest, OrderUpdate, Token, UpdateType
from openbell.clients.orders.session import OrderSession, Sent
from openbell.tools.scenarios import runner
from openbell.tools.scenarios.driver import OrderView
from openbell.tools.scenarios.script import SYMBOL, Failure, Quote, Routed, Scenario, Terms, Trade
from openbell.tools.scenarios.wire.client_state import ClientState
from openbell.tools.scenarios.wire.engine_probe import EngineProbe
from openbell.tools.scenarios.wire.harness import Harness, Versions

_ROUTED = "X"


def run_on_wire(
    scenario: Scenario, versions: Versions, trace: runner.Trace | None = None
) -> list[Failure]:
    """Like `runner.run`."""
    if scenario.mistakes:
        return runner.run(scenario)
    with WireDriver(scenario, versions) as driver:
        return runner.run(scenario, driver, trace)


class WireDriver:
    """Use in a `with` statement."""

    def __init__(self, scenario: Scenario, versions: Versions) -> None:
        self._venue = scenario.venue
        self._floor = Harness(scenario, versions, self._hear)
        self._inside = EngineProbe()
        self._floor.core.dispatcher.listeners.append(self._inside.see)
        self._orders: dict[str, ClientState] = {}
        self._by_token: dict[tuple[OrderSession, Token], ClientState] = {}
        self._executions: dict[int, list[tuple[str, OrderUpdate]]] = defaultdict(
            list
        )  # by match number
        self._loop: asyncio.AbstractEventLoop

    def __enter__(self) -> Self:
        self._loop = uvloop.new_event_loop()
        try:
            self._loop.run_until_complete(self._floor.open())
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._loop.run_until_complete(self._floor.close())
        finally:
            self._loop.close()

    def _hear(self, desk: OrderSession, news: OrderUpdate) -> None:
        heard = self._by_token.get((desk, news.token))
        if heard is None:
            raise RuntimeError(f"a reply about no order of ours: {news}")
        heard.hear(news)
        if news.kind is UpdateType.EXECUTED:
            self._executions[news.match].append((heard.name, news))

    def _order(self, terms: Terms) -> OrderRequest:
        now_ns = self._floor.core.exchange.day.now_ns
        head = (self._venue.name, SYMBOL, terms.side, terms.shares, terms.price)
        return OrderRequest(*head, terms.instructions, now_ns, self._venue.words.types)

    def _current(self, heard: ClientState) -> OrderRequest:
        order = heard.order
        return self._order(
            Terms(order.side, heard.open + heard.filled, order.price, order.instructions)
        )

    def _send(self, heard: ClientState, request: Callable[[], Sent]) -> bool:
        """False if it could not be sent, or was turned down."""
        refusals = heard.refusals
        try:
            self._by_token[heard.desk, self._loop.run_until_complete(_token(request))] = heard
        except InexpressibleError as error:
            self._inside.note(f"{heard.name} not sent: {error}")
            return False
        self._loop.run_until_complete(self._floor.settle(heard.desk))
        return heard.refusals == refusals

    def _change(self, heard: ClientState, request: Callable[[], Sent]) -> bool:
        known = heard.token is not None and heard.desk in self._floor.desks.values()
        return known and self._send(heard, request)

    def enter(self, order: str, terms: Terms) -> None:
        desk = self._loop.run_until_complete(self._floor.desk(terms.instructions.port.name))
        heard = self._orders[order] = ClientState(order, self._order(terms), desk)
        self._inside.expect(order)
        self._send(heard, lambda: desk.enter(heard.order))

    def cancel(self, order: str, leave: int) -> None:
        heard = self._orders[order]
        self._change(heard, lambda: heard.desk.cancel(heard.token, leave, heard.filled))

    def replace(self, order: str, terms: Terms) -> bool:
        heard = self._orders[order]
        # A scenario's size counts the shares that self-trade prevention took. FIX's does not.
        new = self._order(replace(terms, shares=max(0, terms.shares - heard.prevented)))
        old = self._current(heard)
        if not self._change(heard, lambda: heard.desk.replace(heard.token, old, new)):
            return False
        heard.order = new
        return True

    def mark(self, order: str, side: Side) -> None:
        heard = self._orders[order]
        self._change(heard, lambda: heard.desk.mark(heard.token, self._current(heard), side))

    def apply(self, command: Command) -> None:
        self._loop.run_until_complete(self._floor.apply(command))

    def move_clock(self, now_ns: int) -> None:
        self._loop.run_until_complete(self._floor.move_clock(now_ns))

    def view(self, order: str) -> OrderView:
        heard, inside = self._orders[order], self._inside
        parts = self._on_feed(heard)
        state, ranked = heard.state, heard.ranked
        if heard.open and not parts and heard.protocol in ("ouch", "rash"):
            state = inside.state(order)
            ranked = ranked if state is State.RESTING else 0
        pegged = heard.order.instructions.peg is not Peg.NONE or heard.order.price is None
        if heard.open and heard.protocol == "rash" and (pegged or inside.has_moved(order)):
            ranked = inside.ranked(order)
        return OrderView(
            state=state.value,
            open=heard.open,
            filled=heard.filled,
            ranked=ranked,
            displayed=parts[-1].price if parts else 0,
            shown=sum(part.shares for part in parts),
            discretion=inside.discretion(order) if heard.open else 0,
            attribution=parts[-1].mpid if parts else "",
            side=heard.order.side,
            shares=heard.open + heard.filled + heard.prevented,
            price=heard.order.price,
        )

    def _on_feed(self, heard: ClientState) -> list[BookOrder]:
        """The order's displayed parts, oldest first."""
        refs, shown = heard.refs, self._floor.feed.market.orders
        if heard.protocol == "rash" or heard.order.instructions.show:
            refs = refs | self._inside.refs(heard.name)
        return [shown[ref] for ref in sorted(refs) if ref in shown]

    def take_fills(self) -> list[Trade | Routed]:
        taken, self._executions = self._executions, defaultdict(list)
        return [self._fill(match, taken[match]) for match in sorted(taken)]

    def _fill(self, match: int, reports: list[tuple[str, OrderUpdate]]) -> Trade | Routed:
        (name, news), *others = reports
        if news.code == _ROUTED and not others:
            by_fix = self._orders[name].protocol == "fix"
            market = news.market if by_fix else self._inside.markets[match]
            return Routed(name, news.shares, news.price, market)
        if [(other.shares, other.price) for _, other in others] != [(news.shares, news.price)]:
            raise RuntimeError(f"the reports of match {match} do not make one trade: {reports}")
        allocation = self._inside.allocations[match]
        return Trade((name, others[0][0]), news.shares, news.price, allocation)

    def take_story(self) -> list[str]:
        return self._inside.take_story()

    def quote(self) -> Quote:
        book = self._floor.feed.market.books.get(SYMBOL)
        best = (book.best_bid, book.best_offer) if book else (None, None)
        return Quote(*(level.price if level else 0 for level in best))


async def _token(request: Callable[[], Sent]) -> Token:
    """A client's requests are made in its event loop."""
    token: Token = request().token
    return token
