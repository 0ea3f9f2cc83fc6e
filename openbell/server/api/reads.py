"""The routes that look at the market. None changes anything."""

from itertools import islice
from typing import Annotated

import msgspec
from msgspec import Meta

from exchange.book.book import Book
from exchange.reasons import UNKNOWN_SYMBOL
from gateways.accounts import house
from gateways.accounts.registry import AccountSettings
from openbell.clients.control import views
from openbell.language.values import format_market_time
from openbell.server.api import describe
from openbell.server.api.routing import NotFoundError, route
from openbell.server.server import Server

Limit = Annotated[int, Meta(ge=0, le=100_000)]


def find_book(server: Server, symbol: str) -> Book:
    book = server.core.exchange.books.get(symbol.upper())
    if book is None:
        raise NotFoundError(str(UNKNOWN_SYMBOL.of(symbol)))
    return book


@route("GET", "/health", public=True)
def health(server: Server) -> views.Health:
    """Answers while the exchange is running."""
    return views.Health("ok")


@route("GET", "/v1/status")
def status(server: Server) -> views.Status:
    """The venue, its session, clock, symbols and ports."""
    exchange = server.core.exchange
    return views.Status(
        venue=exchange.venue.name,
        session=exchange.session,
        clock=server.core.clock.mode,
        time=format_market_time(exchange.day.now_ns),
        phase=exchange.day.phase.name.lower().replace("_", "-"),
        symbols=list(exchange.books),
        ports=server.ports,
        feeds=[f"{host}:{port}" for host, port in server.settings.destinations],
    )


@route("GET", "/v1/symbols")
def symbols(server: Server) -> list[views.Symbol]:
    """Each symbol's quotes and restrictions."""
    return [describe.symbol(book) for book in server.core.exchange.books.values()]


@route("GET", "/v1/symbols/{symbol}/book")
def book(server: Server, symbol: str, depth: Limit = 20, parts: Limit = 100) -> views.OrderBook:
    """The best `depth` prices, each with its first `parts`: hidden ones too, and their owners."""
    found, describer = find_book(server, symbol), describe.Describer(server.core.dispatcher)
    return views.OrderBook(
        **msgspec.structs.asdict(describe.symbol(found)),
        bids=describer.levels(found.bids, depth, parts),
        offers=describer.levels(found.offers, depth, parts),
        waiting=[describer.order(order) for order in found.held.oldest(parts)],
    )


@route("GET", "/v1/trades")
def trades(server: Server, symbol: str = "", limit: Limit = 100) -> list[views.Trade]:
    """The latest trades, oldest first."""
    core = server.core
    found = list(
        islice(core.histories.trades(find_book(server, symbol) if symbol else None), limit)
    )
    describer, broken = describe.Describer(core.dispatcher), core.executor.broken
    return [describer.trade(now_ns, trade, trade.match in broken) for now_ns, trade in found[::-1]]


@route("GET", "/v1/accounts")
def accounts(server: Server) -> list[views.Account]:
    """Those that are listed, and those that have been used."""
    dispatcher = server.core.dispatcher
    found = {key: _account(key[0], p, True) for key, p in dispatcher.registry.listed.items()}
    for (service, name), account in dispatcher.accounts.items():
        protocol = service if service == house.SERVICE else account.settings.protocol
        view = found.setdefault((protocol, name), _account(protocol, account.settings, False))
        view.services.append(service)
        view.connected |= account.connected
        view.live_orders += len(account.open_orders)
    for connection in server.connections:
        feed = found.get(("feed", connection.session.user))
        if feed is not None and connection.service.name in ("itch", "glimpse"):
            feed.connected = True
    return list(found.values())


def _account(protocol: str, profile: AccountSettings, listed: bool) -> views.Account:
    mpid, role = profile.port().mpid, profile.role.value
    return views.Account(profile.name, protocol, mpid, role, listed, [], False, 0)


@route("GET", "/v1/connections")
def connections(server: Server) -> list[views.Connection]:
    """The open TCP connections, oldest first."""
    return [
        views.Connection(each.service.name, each.peer, each.session.user)
        for each in server.connections
        if not each.session.close_reason
    ]


@route("GET", "/v1/faults")
def faults(server: Server) -> list[views.Fault]:
    """The faults that are set and not yet spent."""
    return server.faults.listed()
