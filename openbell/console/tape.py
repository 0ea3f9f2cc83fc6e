"""A symbol's trades since the console last asked, out of the events that are kept anyway."""

from heapq import nlargest

from msgspec import Struct

from exchange.book.book import Book
from exchange.events import Traded
from openbell.control import views
from openbell.control.api.describe import Describer
from openbell.server.core import Core

_FIRST_TRADES = 300  # for a console that has none yet
_LATER_TRADES = 40
_MOST_EVENTS = 40_000


class Tape(Struct):
    """Oldest first. The console sends `cursor` back; `sampled` says that trades may be left out."""

    trades: list[views.Trade]
    cursor: int
    sampled: bool
    broken: list[int]  # match numbers, as the console may have the trade already


def read(core: Core, describer: Describer, book: Book, cursor: int) -> Tape:
    """`cursor` is 0 the first time, and -1 after an answer of 0."""
    pages = core.recent.newer_than(cursor)
    most = _LATER_TRADES if cursor else _FIRST_TRADES
    found: list[tuple[int, Traded]] = []
    events_read = pages_read = 0
    for page in pages:
        if len(found) > most or events_read > _MOST_EVENTS:
            break
        pages_read += 1
        events_read += len(page.events)
        if any(type(event) is Traded and event.book is book for event in page.events):
            timed = reversed(page.timed())
            found += [(ns, e) for ns, e in timed if type(e) is Traded and e.book is book]
    newest, broken = pages[0].number if pages else max(cursor, 0), core.executor.broken
    trades = [describer.trade(ns, trade, trade.match in broken) for ns, trade in found[:most]]
    sampled = len(found) > most or pages_read < newest - max(cursor, 0)
    return Tape(trades[::-1], newest, sampled and cursor != 0, nlargest(_FIRST_TRADES, broken))
