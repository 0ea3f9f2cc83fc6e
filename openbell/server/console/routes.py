"""The routes that only the page uses. They are not part of the API, and change with the page.

The page asks for one sample at a time, so the work follows its pace and not the market's.
"""

from heapq import nlargest
from itertools import islice
from secrets import token_hex

from msgspec import Struct

from exchange.book.book import Book
from exchange.book.order import age
from openbell.clients.control import views
from openbell.language.values import format_market_time
from openbell.server.api import describe
from openbell.server.api.routing import Route
from openbell.server.console import depth, tape, vocabulary
from openbell.server.console.transcript import Line
from openbell.server.console.wiretap import Peer, Wiretap
from openbell.server.server import Server

_LISTED = 50  # symbols, and own orders
_ACCOUNTS = 200


class Market(Struct):
    """The chosen symbol. `queue` is the front of each side at the chosen price."""

    symbol: views.Symbol
    bids: list[depth.Rung]
    offers: list[depth.Rung]
    queue: dict[str, list[views.Part]]
    tape: tape.Tape


class Sample(Struct):
    """`epoch` changes with the server's process or session: what the page has kept is then void."""

    epoch: str
    venue: str
    session: str
    clock: str
    time: str
    phase: str
    symbol_count: int
    symbols: list[views.Symbol]
    market: Market | None
    accounts: list[str]
    order_count: int
    orders: list[views.Order]
    peers: list[Peer]
    lines: list[Line]
    faults: list[views.Fault]


class Console:
    def __init__(self, server: Server) -> None:
        self._wiretap = Wiretap(server)
        self._run = token_hex(4)
        self.routes = [
            Route("GET", "/console/vocabulary", self.words, public=False),
            Route("GET", "/console/sample", self.sample, public=False),
        ]

    def words(self, server: Server) -> vocabulary.Vocabulary:
        return vocabulary.of(server.core.exchange.venue)

    def sample(
        self,
        server: Server,
        symbol: str = "",
        find: str = "",
        own: str = "",
        price: int = 0,
        cursor: int = 0,
        peer: int = 0,
    ) -> Sample:
        self._wiretap.renew()
        exchange, accounts = server.core.exchange, server.core.dispatcher.accounts
        describer = describe.Describer(server.core.dispatcher)
        owners = {each for each in accounts.values() if own and each.settings.is_called(own)}
        orders = depth.newest_orders(owners)
        market = None
        if book := exchange.books.get(symbol) or next(iter(exchange.books.values()), None):
            sides = {"buy": book.bids, "sell": book.offers}
            queues = {side: depth.queue(ladder, price) for side, ladder in sides.items()}
            market = Market(
                symbol=describe.symbol(book),
                bids=depth.rungs(book.bids, owners, orders),
                offers=depth.rungs(book.offers, owners, orders),
                queue={side: list(map(describer.part, parts)) for side, parts in queues.items()},
                tape=tape.read(server.core, describer, book, cursor),
            )
        return Sample(
            epoch=f"{self._run} {exchange.session}",
            venue=exchange.venue.name,
            session=exchange.session,
            clock=server.core.clock.mode,
            time=format_market_time(exchange.day.now_ns),
            phase=exchange.day.phase.name.lower().replace("_", " "),
            symbol_count=len(exchange.books),
            symbols=_matching(exchange.books, find.strip().upper()),
            market=market,
            accounts=sorted({name for _, name in islice(reversed(accounts), _ACCOUNTS)}),
            order_count=sum(len(owner.open_orders) for owner in owners),
            orders=[describer.order(chain) for chain in nlargest(_LISTED, orders, key=age)],
            peers=self._wiretap.peers(),
            lines=self._wiretap.lines(peer),
            faults=server.faults.listed(),
        )


def _matching(books: dict[str, Book], start: str) -> list[views.Symbol]:
    """An exact match comes first."""
    longer = (name for name in books if name.startswith(start) and name != start)
    names = [start] * (start in books) + list(islice(longer, _LISTED))
    return [describe.symbol(books[name]) for name in names]
