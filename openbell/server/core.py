"""The whole exchange wired together, with no sockets: gateways, matching and the feed."""

import logging
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from exchange.book.order import Order
from exchange.events import Event
from exchange.exchange import Exchange
from exchange.reasons import Reason
from feeds import glimpse
from feeds.itch import ItchFeed
from feeds.soup import FeedSession
from gateways.account import Chain
from gateways.directory import Directory
from gateways.fix.gateway import FixGateway
from gateways.ouch42 import Ouch42Account
from gateways.ouch50 import Ouch50Account
from gateways.rash import RashAccount
from gateways.soup import OrderEntrySession, SoupGateway
from gateways.switchboard import Switchboard
from openbell import story
from openbell.control.commands import Command
from openbell.control.executor import Executor
from openbell.settings.plan import Plan
from protocols.fix.acceptor import AcceptorSession
from protocols.session import SECOND_NS, Session
from protocols.soupbintcp import Timeouts
from protocols.stream import Outbox, Stream

trace = logging.getLogger("openbell.trace")


class Service(NamedTuple):
    """A TCP port. `connect` takes the real time and gives the session for a new connection."""

    name: str
    title: str
    port_offset: int
    connect: Callable[[int], Session]


class Core:
    """Whatever touches a session does so between `begin` and `flush`."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.clock = clock = plan.clock
        config = plan.config
        self.exchange = Exchange(
            plan.venue, plan.symbols, clock.start_ns, clock.calendar, plan.fees, config.seed
        )
        outbox = Outbox()
        self.switchboard = Switchboard(self.exchange, Directory(plan.profiles), outbox)
        self.feed = ItchFeed(outbox)
        self.switchboard.observers.append(self.feed.publish)
        if config.trace:
            self.switchboard.listeners.append(_log_story)
        self._timeouts = Timeouts(
            int(config.login_timeout_s * SECOND_NS), int(config.idle_timeout_s * SECOND_NS)
        )
        ouch42 = SoupGateway("ouch", "ouch", Ouch42Account, self.switchboard)
        self.fix = fix = FixGateway(self.switchboard, config.comp_id, self._timeouts.login_ns)
        ouch50 = SoupGateway("ouch5", "ouch", Ouch50Account, self.switchboard)
        rash = SoupGateway("rash", "rash", RashAccount, self.switchboard)
        self.executor = Executor(self)
        self.services = [
            Service("ouch", "OUCH 4.2", 0, partial(OrderEntrySession, ouch42, self._timeouts)),
            Service("ouch5", "OUCH 5.0", 1, partial(OrderEntrySession, ouch50, self._timeouts)),
            Service("rash", "RASH 1.1", 2, partial(OrderEntrySession, rash, self._timeouts)),
            Service("fix", "FIX 4.2 and 4.4", 3, partial(AcceptorSession, fix.fix)),
            Service("flite", "FLITE", 4, partial(AcceptorSession, fix.flite)),
            Service("drop", "FIX drop copy", 5, partial(AcceptorSession, fix.drop)),
            Service("itch", "ITCH 5.0", 10, self._feed_port(lambda: self.feed.stream)),
            Service("glimpse", "GLIMPSE 5.0", 11, self._feed_port(self._snapshot)),
        ]
        self.flush()

    def begin(self, real_ns: int) -> None:
        self.switchboard.begin(self.clock.market_ns(real_ns), real_ns)

    def flush(self) -> None:
        self.switchboard.publish()
        self.switchboard.outbox.release()

    def execute(self, command: Command) -> Reason | None:
        """Raises OpenbellError, changing nothing, if the command makes no sense.

        For a house order it returns why the venue rejected or refused it, if it did.
        """
        return self.executor.execute(command)

    def _feed_port(self, stream_for_login: Callable[[], Stream]) -> Callable[[int], Session]:
        check_login = partial(self.switchboard.directory.authenticate, "feed")
        return partial(FeedSession, self.feed, check_login, stream_for_login, self._timeouts)

    def _snapshot(self) -> Stream:
        self.flush()
        return glimpse.snapshot(self.feed, list(self.exchange.books.values()))


def _log_story(event: Event) -> None:
    line = story.tell(event, _order_name)
    if line is not None:
        trace.info("%s", line)


def _order_name(order: Order) -> str:
    token = order.token.decode("latin-1").strip() if isinstance(order, Chain) else str(order.ref)
    return f"{order.instructions.port.name!r} {token!r} {order.side} {order.book.symbol!r}"
