"""Show a symbol's live ladder and trades, from the ITCH feed. Ctrl-C stops it.

When the output is not a terminal, the ladder is printed once, and then a line for each trade and
each change of the best prices.

examples:
  openbell watch ZVZZT    # until Ctrl-C
  openbell watch AAPL --depth 5 --once

  openbell serve --venue bx,edga --demo
  openbell watch AAPL --venue edga    # until Ctrl-C
  openbell watch AAPL --nbbo          # until Ctrl-C
"""

import argparse
import asyncio
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from rich.console import Console, RenderableType
from rich.live import Live

from exchange.prices import dollars
from exchange.text import printable
from openbell.cli import ladder
from openbell.cli.cluster_ports import add_discovery_flags, servers_for
from openbell.cli.options import (
    add_login_flags,
    given_addresses,
    integer,
    login,
    pair_up,
    point_at,
    port_numbers,
    tls_of,
)
from openbell.cli.venue_ports import add_venue_flag, choose_venue
from openbell.cli.watch_nbbo import watch_nbbo
from openbell.clients.book import Book, Level
from openbell.clients.discovery import Announcement
from openbell.clients.errors import FeedError
from openbell.clients.feed import GLIMPSE_OFFSET, ITCH_OFFSET, USER, SoupFeed
from openbell.clients.soup import HOST, SoupConnection
from openbell.clients.utp import QUOTES_OFFSET
from openbell.errors import OpenbellError
from openbell.language.text import did_you_mean
from openbell.language.values import format_time_of_day, parse_address

# Up to this many messages, the day is replayed so that its trades show. Past it, GLIMPSE is used.
REPLAY_MESSAGES = 100_000
_FRAME_S = 0.1


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("symbol", type=str.upper, metavar="SYMBOL")
    add("--depth", type=integer, default=10, metavar="N", help="prices on each side (default: 10)")
    add("--once", action="store_true", help="print the book as it stands, and exit")
    add("--glimpse-port", type=port_numbers, metavar="PORT", help="with --port: for a snapshot")
    add("--nbbo", action="store_true", help="print the NBBO instead, from the consolidated feed")
    add("--uqdf", metavar="HOST:PORT", help="the same, listening here; --port is for re-requests")
    add_login_flags(parser, "ITCH", USER)
    add_venue_flag(parser)
    add_discovery_flags(parser)


def run(options: argparse.Namespace) -> int:
    if options.depth < 1:
        raise OpenbellError("--depth: must be at least 1")
    if servers := servers_for(options, options.symbol):
        _point_at(servers, options)
    elif not (options.nbbo or options.uqdf):  # all venues share the consolidated feed
        choose_venue(options)
    # A terminal that cannot show the bars gets question marks, not a traceback.
    getattr(sys.stdout, "reconfigure", dict)(errors="replace")
    try:
        with suppress(KeyboardInterrupt):
            asyncio.run(_nbbo(options) if options.nbbo or options.uqdf else _watch(options))
    except ValueError as error:
        raise OpenbellError(str(error)) from None
    return 0


def _point_at(servers: list[Announcement], options: argparse.Namespace) -> None:
    """Fill in the flags that say where the server is."""
    primary = servers[0]
    if not (options.nbbo or options.uqdf):
        point_at(options, [each.address("itch", options.venue) for each in servers])
        options.glimpse_port = [each.port("glimpse", options.venue) for each in servers]
    elif "uqdf" not in primary.consolidated:
        raise OpenbellError("the cluster has no consolidated feed; serve it with --sip")
    elif options.uqdf or primary.consolidated["uqdf"]:
        options.uqdf = options.uqdf or "{}:{}".format(*primary.consolidated["uqdf"][0])
        point_at(options, [each.address("uqdf-rerequest") for each in servers])
    else:
        raise OpenbellError("the cluster sends its consolidated quotes nowhere; give serve --uqdf")


async def _nbbo(options: argparse.Namespace) -> None:
    usual = [(HOST, port + QUOTES_OFFSET) for port in dict.fromkeys(options.base_port)]
    addresses = [parse_address(options.uqdf)] if options.uqdf else usual
    requests = given_addresses(options, QUOTES_OFFSET + 1)
    await watch_nbbo(options.symbol, addresses, requests, options.once)


async def _watch(options: argparse.Namespace) -> None:
    _, _, user, password, *_ = login(options, ITCH_OFFSET, USER)
    addresses, tls = given_addresses(options, ITCH_OFFSET), tls_of(options)
    # A login for new messages only gives the current sequence number.
    async with SoupConnection(bytes, addresses, 0, user=user, password=password, tls=tls) as probe:
        present = probe.sequence
    usual = [] if options.port else [port + GLIMPSE_OFFSET for port in options.base_port]
    glimpse = options.glimpse_port or usual
    snapshot = pair_up(options.host, glimpse) if glimpse and present > REPLAY_MESSAGES else None
    async with SoupFeed(
        probe.addresses, snapshot=snapshot, user=user, password=password, tls=tls
    ) as feed:
        feed.on_mismatch = partial(_warn_of_mismatches, feed)
        while feed.sequence < present and await feed.receive():
            pass
        market = feed.market
        book = _find(options.symbol, market.books, f"{probe.host}:{probe.port}")
        console = Console(highlight=False)

        def draw(depth: int) -> RenderableType:
            return ladder.draw(market, book, depth, console.width, whole_day=snapshot is None)

        if console.is_terminal and not console.is_dumb_terminal and not options.once:
            await _animate(feed, console, draw, options.depth)
        else:
            levels = max(len(book.bids(options.depth)), len(book.offers(options.depth)), 2)
            console.print(draw(min(levels, options.depth)))
            if not options.once:
                await _print_changes(feed, book)


def _warn_of_mismatches(feed: SoupFeed, first: FeedError) -> None:
    """A day file that is sent as it is may be an excerpt, which lacks some orders' adds."""
    print(f"openbell watch: {first}; such messages are left out of the book", file=sys.stderr)
    feed.on_mismatch = lambda error: None


def _find(symbol: str, books: dict[str, Book], where: str) -> Book:
    if symbol in books:
        return books[symbol]
    if not books:
        raise OpenbellError(f"{where} lists no symbols; is it the ITCH port?")
    listed = " ".join(list(books)[:8]) + (f" and {len(books) - 8:,} more" if len(books) > 8 else "")
    hint = did_you_mean(symbol, map(str.lower, books)).rpartition(" ")[2].upper()
    more = f"; did you mean {hint}" if hint else f"; it has {listed}"
    raise OpenbellError(f"the exchange does not list {symbol!r}{more}")


async def _animate(
    feed: SoupFeed, console: Console, draw: Callable[[int], RenderableType], depth: int
) -> None:
    async def follow() -> None:
        async for _ in feed:
            pass

    following = asyncio.create_task(follow())
    drawn = None
    try:
        with Live(console=console, auto_refresh=False) as live:
            while True:
                # However busy the feed is, draw at most once a frame.
                if drawn != (now := (feed.sequence, console.size)):
                    fitting = max(1, (console.height - ladder.FRAME_LINES) // 2)
                    live.update(draw(min(depth, fitting)), refresh=True)
                    drawn = now
                if following.done():
                    return following.result()
                await asyncio.wait([following], timeout=_FRAME_S)
    finally:
        following.cancel()


async def _print_changes(feed: SoupFeed, book: Book) -> None:
    def lines() -> tuple[str, str]:
        quote = f"bid {_quote(book.best_bid)}, offer {_quote(book.best_offer)}"
        return f"quote   {quote}", f"status  {ladder.status(feed.market, book)}"

    printed, volume = lines(), book.volume
    async for message in feed:
        changes = []
        if book.volume > volume:
            trade = book.trades[-1]
            changes.append(f"trade   {trade.shares:,} @ {dollars(trade.price)}")
        now = lines()
        changes += [line for line in now if line not in printed]
        printed, volume = now, book.volume
        for line in changes:
            print(format_time_of_day(message.timestamp), printable(book.symbol), line, flush=True)


def _quote(level: Level | None) -> str:
    return "none" if level is None else f"{level.shares:,} @ {dollars(level.price)}"
