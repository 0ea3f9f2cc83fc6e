"""A server on loopback that is set up for one scenario, and the clients connected to it."""

from collections.abc import Callable
from contextlib import AsyncExitStack
from time import time_ns
from typing import Literal, NamedTuple

import msgspec

from exchange.commands import Command
from openbell.clients.feed import USER, SoupFeed
from openbell.clients.logins import Login
from openbell.clients.orders.by_protocol import session_for
from openbell.clients.orders.request import OrderUpdate
from openbell.clients.orders.session import OrderSession
from openbell.clients.soup import HOST, PASSWORD
from openbell.core.settings import Settings
from openbell.language.config import Config
from openbell.language.values import format_market_time
from openbell.server.server import Server
from openbell.tools.scenarios.script import SYMBOL, Scenario


class Versions(NamedTuple):
    ouch: Literal["4.2", "5.0"] = "4.2"
    fix: Literal["4.2", "4.4"] = "4.2"


class Harness:
    """`hear` is given the news in each reply. Ports go by their names in the scenario."""

    def __init__(
        self,
        scenario: Scenario,
        versions: Versions,
        hear: Callable[[OrderSession, OrderUpdate], None],
    ) -> None:
        # A port's own name may be too long for SoupBinTCP.
        self._users = {name: f"P{number}" for number, name in enumerate(scenario.ports)}
        self._ports = scenario.ports
        self._versions = versions
        self._hear = hear
        self._running = AsyncExitStack()
        self.desks: dict[str, OrderSession] = {}
        self.server = Server(self._settings(scenario))
        self.core = self.server.core
        self.feed: SoupFeed

    def _settings(self, scenario: Scenario) -> Settings:
        accounts = [
            {
                "name": self._users[name],
                "protocol": port.protocol,
                "mpid": port.mpid,
                "role": port.role.value,
                "settings": port.settings,
            }
            for name, port in scenario.ports.items()
        ]
        settings = {
            "venue": scenario.venue.name,
            "base_port": 0,
            "symbols": [SYMBOL],
            "clock": "manual",
            "start": format_market_time(scenario.start_ns, 9),
            "account": [*accounts, {"name": USER, "protocol": "feed"}],
        }
        plan = Settings(msgspec.convert(settings, Config))
        plan.fees = scenario.fees
        return plan

    def _service(self, port: str) -> str:
        protocol = self._ports[port].protocol
        return "ouch5" if (protocol, self._versions.ouch) == ("ouch", "5.0") else protocol

    async def open(self) -> None:
        await self._running.enter_async_context(self.server)
        # A port's settings can matter to the venue even if nobody logs in to it.
        for port, profile in zip(self._ports, self.server.settings.accounts, strict=False):
            self.core.set_account(self._service(port), profile)
        await self._follow_feed()
        self._running.push_async_callback(self._log_out)
        await self.settle()

    async def _follow_feed(self) -> None:
        self.feed = SoupFeed((HOST, self.server.ports["itch"]))
        await self.feed.connect()

    async def close(self) -> None:
        await self._running.aclose()

    async def _log_out(self) -> None:
        await self.feed.close()
        for desk in self.desks.values():
            await desk.client.logout()

    async def desk(self, port: str) -> OrderSession:
        if port not in self.desks:
            service = self._service(port)
            login = Login(HOST, self.server.ports[service], self._users[port], PASSWORD, service)
            desk = session_for(
                login._replace(
                    password="" if login.is_fix else PASSWORD,
                    fix_version=self._versions.fix if service == "fix" else "4.2",
                )
            )
            await desk.client.connect()
            self.desks[port] = desk
        return self.desks[port]

    async def apply(self, command: Command) -> None:
        self.core.begin(time_ns())
        self.core.dispatcher.apply(command)
        self.core.flush()
        await self.settle()

    async def move_clock(self, now_ns: int) -> None:
        session = self.core.exchange.session
        self.core.clock.set(now_ns, time_ns())
        self.server.catch_up()
        if self.core.exchange.session != session:
            await self._start_session()
        await self.settle()

    async def _start_session(self) -> None:
        """A FIX session outlives the day. A SoupBinTCP one ends with it, as its orders do."""
        for port, desk in list(self.desks.items()):
            if self._ports[port].protocol in ("ouch", "rash"):
                del self.desks[port]
                async for reply in desk.client:
                    self._tell(desk, reply)
        await self.feed.close()
        await self._follow_feed()

    async def settle(self, sender: OrderSession | None = None) -> None:
        """Return once the last request has been carried out, and all that it caused is heard."""
        if sender is not None:
            await self._catch_up([sender])
        await self._catch_up([desk for desk in self.desks.values() if desk is not sender])
        while self.feed.sequence <= self.core.feed.stream.count:
            await anext(self.feed)

    async def _catch_up(self, desks: list[OrderSession]) -> None:
        for desk, ping in [(desk, desk.ping()) for desk in desks]:
            answer = await ping
            while (reply := await anext(desk.client)) is not answer:
                self._tell(desk, reply)

    def _tell(self, desk: OrderSession, reply: object) -> None:
        if (news := desk.read(reply)) is not None:
            self._hear(desk, news)
