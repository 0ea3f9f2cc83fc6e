"""Draws one symbol's book and trades."""

from rich.console import Group, RenderableType
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from exchange.prices import dollars
from exchange.text import printable
from openbell.clients.book import Book, Level, Market
from openbell.language.values import format_time_of_day

FRAME_LINES = 7  # lines that are not price levels

_BID, _OFFER = "green", "red"
_PHASES = {
    "O": "not yet open",
    "S": "pre-market",
    "Q": "open",
    "M": "post-market",
    "E": "closed",
    "C": "session ended",
}
_WIDTH = 104
_LADDER_COLUMNS, _TRADES_COLUMNS = 40, 32  # the size bars get the remaining width
_BAR_CELLS = 12


def status(market: Market, book: Book) -> str:
    words = [_PHASES.get(market.event_code, "")]
    if book.halted:
        words.append(f"HALTED {printable(book.halt_reason)}".strip())
    if book.price_test:
        words.append("short sale price test")
    return ", ".join(words)


def draw(market: Market, book: Book, depth: int, width: int, whole_day: bool) -> RenderableType:
    """Without `whole_day`, the trades are only those since we joined."""
    width = min(width, _WIDTH)
    body = Table.grid(padding=(0, 2), expand=True)
    spare = width - _LADDER_COLUMNS
    if spare < _TRADES_COLUMNS:
        body.add_row(_ladder(book, depth, spare))
    else:
        trades = _trades(book, 2 * depth + 1, 3 if width == _WIDTH else 0)
        body.add_row(_ladder(book, depth, spare - _TRADES_COLUMNS), trades)
    last = book.trades[-1] if book.trades else None
    summary = Text.assemble(
        ("last ", "dim"),
        (dollars(last.price) if last else "-", "bold"),
        ("   volume " if whole_day else "   volume since joining ", "dim"),
        (f"{book.volume:,}", "bold"),
        ("   updated ", "dim"),
        format_time_of_day(market.timestamp, 0),
    )
    title = Text.assemble(
        (printable(book.symbol), "bold"),
        " ",
        (status(market, book), "bold yellow" if book.halted else "cyan"),
    )
    return Panel(Group(summary, "", body), title=title, title_align="left", width=width)


def _table(*headings: str) -> Table:
    table = Table(box=None, header_style="dim", pad_edge=False)
    for heading in headings:
        table.add_column(heading, justify="right", no_wrap=True)
    return table


def _ladder(book: Book, depth: int, spare_columns: int) -> Table:
    bids, offers = book.bids(depth), book.offers(depth)
    most = max((level.shares for level in bids + offers), default=1)
    size_columns = max(7, len(f" {most:,}"))
    bar_cells = max(0, min(_BAR_CELLS, spare_columns // 2 - (size_columns - 7)))
    table = _table("#", "bid", "price", "offer", "#")
    table.columns[3].justify = table.columns[4].justify = "left"
    # Steady widths and a steady middle row, so that the picture does not jump about.
    table.columns[1].min_width = table.columns[3].min_width = size_columns + bar_cells
    table.columns[2].min_width = 8
    table.columns[0].min_width = table.columns[4].min_width = 3

    def bar(level: Level) -> str:
        return "▇" * -(-level.shares * bar_cells // most)

    for _ in range(depth - len(offers)):
        table.add_row("")
    for level in reversed(offers):
        size = Text(f"{bar(level)} {level.shares:,}".strip(), _OFFER)
        price = Text(dollars(level.price), f"bold {_OFFER}")
        table.add_row("", "", price, size, str(len(level.orders)))
    if bids and offers:
        table.add_row("", "spread", dollars(offers[0].price - bids[0].price), style="dim")
    else:
        table.add_row("", "" if bids else "no bids", "", "" if offers else "no offers", style="dim")
    for level in bids:
        size = Text(f"{level.shares:,} {bar(level)}".strip(), _BID)
        table.add_row(str(len(level.orders)), size, Text(dollars(level.price), f"bold {_BID}"))
    for _ in range(depth - len(bids)):
        table.add_row("")
    return table


def _trades(book: Book, count: int, decimals: int) -> Table:
    table = _table("time", "shares", "price", "")
    for trade in list(book.trades)[: -count - 1 : -1]:
        colour, mark = {"B": (_BID, "▲"), "S": (_OFFER, "▼")}.get(trade.aggressor, ("", "·"))
        time = Text(format_time_of_day(trade.timestamp, decimals), "dim")
        cells = (f"{trade.shares:,}", dollars(trade.price), mark)
        table.add_row(time, *(Text(cell, colour) for cell in cells))
    return table
