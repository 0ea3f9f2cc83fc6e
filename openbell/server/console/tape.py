"""A symbol's trades since the console last asked, out of the steps that are kept anyway."""

from heapq import nlargest
from itertools import islice

from msgspec import Struct

from exchange.book.book import Book
from openbell.clients.control import views
from openbell.core.wiring import Core
from openbell.server.api.describe import Describer

_FIRST_TRADES = 300  # for a console that has none yet
_LATER_TRADES = 40
_MOST_STEPS = 40_000


class Tape(Struct):
    """Oldest first. The console sends `cursor` back; `sampled` says that trades may be left out."""

    trades: list[views.Trade]
    cursor: int
    sampled: bool
    broken: list[int]  # match numbers, as the console may have the trade already


def read(core: Core, describer: Describer, book: Book, cursor: int) -> Tape:
    """`cursor` is 0 the first time, and -1 after an answer of 0."""
    most = _LATER_TRADES if cursor else _FIRST_TRADES
    found = list(islice(core.histories.trades(book, cursor, _MOST_STEPS), most + 1))
    newest, broken = core.exchange.engine.matches, core.executor.broken
    trades = [describer.trade(ns, trade, trade.match in broken) for ns, trade in found[:most]]
    sampled = len(found) > most or core.histories.lacks_trades(cursor, _MOST_STEPS)
    return Tape(trades[::-1], newest, sampled and cursor != 0, nlargest(_FIRST_TRADES, broken))
