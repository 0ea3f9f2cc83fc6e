"""Draws one symbol's book and trades."""

from rich.console import Group, RenderableType
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from exchange.prices import dollars
from openbell.clients.book import Book, Level, Market
from openbell.settings.values import format_time_of_day

FRAME_LINES = 7  # of the picture, besides the levels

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
_BAR_CELLS = 12


def status(market: Market, book: Book) -> str:
    words = [_PHASES.get(market.event_code, "")]
    if book.halted:
        words.append(f"HALTED {book.halt_reason}".strip())
    if book.price_test:
        words.append("short sale price test")
    return ", ".join(words)


def draw(market: Market, book: Book, depth: int, width: int, whole_day: bool) -> RenderableType:
    """Without `whole_day`, the trades are only those since we joined."""
    width = min(width, _WIDTH)
    body = Table.grid(padding=(0, 2), expand=True)
    # The trades take 36 columns and the ladder's numbers 36; the bars get what is left.
    with_trades = width >= 76
    bar_cells = min(_BAR_CELLS, (width - (80 if with_trades else 42)) // 2)
    ladder = _ladder(book, depth, bar_cells)
    body.add_row(*([ladder, _trades(book, 2 * depth + 1)] if with_trades else [ladder]))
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
        (book.symbol, "bold"), " ", (status(market, book), "bold yellow" if book.halted else "cyan")
    )
    return Panel(Group(summary, "", body), title=title, title_align="left", width=width)


def _table(*headings: str) -> Table:
    table = Table(box=None, header_style="dim", pad_edge=False)
    for heading in headings:
        table.add_column(heading, justify="right", no_wrap=True)
    return table


def _ladder(book: Book, depth: int, bar_cells: int) -> Table:
    bids, offers = book.bids(depth), book.offers(depth)
    most = max((level.shares for level in bids + offers), default=1)
    table = _table("orders", "bid", "price", "offer", "orders")
    table.columns[3].justify = table.columns[4].justify = "left"
    # Steady widths and a steady middle row, so that the picture does not jump about.
    table.columns[1].min_width = table.columns[3].min_width = 7 + max(0, bar_cells)
    table.columns[2].min_width = 8

    def bar(level: Level) -> str:
        return "▇" * max(0, -(-level.shares * bar_cells // most))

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


def _trades(book: Book, count: int) -> Table:
    table = _table("time", "shares", "price", "")
    table.columns[0].min_width = 12
    for trade in list(book.trades)[: -count - 1 : -1]:
        colour, mark = {"B": (_BID, "▲"), "S": (_OFFER, "▼")}.get(trade.aggressor, ("", "·"))
        time = Text(format_time_of_day(trade.timestamp, 3), "dim")
        cells = (f"{trade.shares:,}", dollars(trade.price), mark)
        table.add_row(time, *(Text(cell, colour) for cell in cells))
    return table
