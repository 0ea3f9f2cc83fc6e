"""Lists of symbols: typed with commas, or saved as plain text, CSV or Nasdaq's directory."""

import csv
import re
from pathlib import Path

from exchange.exchange import MAX_SYMBOLS
from openbell.errors import OpenbellError
from openbell.settings.text import read_text

_SYMBOL = re.compile(r"[A-Z][A-Z0-9.\-+=^#*$~%!@/]{0,7}")
_HEADINGS = ("symbol", "symbols", "act symbol", "nasdaq symbol", "ticker", "tickers")
_FILE_SUFFIXES = (".txt", ".csv", ".tsv", ".psv", ".lst")
_SEPARATORS = "|\t;,"


def check_symbol(text: str) -> str:
    symbol = text.strip().upper()
    if not _SYMBOL.fullmatch(symbol):
        raise ValueError(f"{text.strip()!r} is not a symbol: a letter, and at most 8 characters")
    return symbol


def load_symbols(value: str | list[str], folder: Path) -> list[str]:
    """A list, or text that is a comma-separated list or the name of a file under `folder`."""
    if isinstance(value, list):
        symbols = [check_symbol(text) for text in value]
    elif _names_a_file(value, folder):
        symbols = _read_file(folder / value)
    else:
        symbols = [check_symbol(text) for text in re.split(r"[,;\s]+", value) if text]
    symbols = list(dict.fromkeys(symbols))
    if not 0 < len(symbols) <= MAX_SYMBOLS:
        raise ValueError(f"{len(symbols)} symbols is not from 1 to {MAX_SYMBOLS:,}")
    return symbols


def _names_a_file(value: str, folder: Path) -> bool:
    if value.lower().endswith(_FILE_SUFFIXES) or value.startswith(("/", ".")):
        return True
    try:
        return (folder / value).is_file()
    except OSError:  # a long list is too long for a file name
        return False


def _read_file(path: Path) -> list[str]:
    rows = _rows(read_text(path))
    for index, (_, cells) in enumerate(rows):
        headings = [cell.lower() for cell in cells]
        column = next((headings.index(name) for name in _HEADINGS if name in headings), None)
        if column is not None:
            body = [(line, row) for line, row in rows[index + 1 :] if row != cells]
            return [_cell(path, line, row[column : column + 1] or [""]) for line, row in body]
    if len(rows) > 1 and _is_title(rows[0][1]):
        del rows[0]
    if len(rows) == 1:
        return [_cell(path, rows[0][0], [cell]) for cell in rows[0][1] if cell]
    wide = next((line for line, row in rows if sum(map(_is_capitals, row)) > 1), None)
    if wide is not None:
        raise OpenbellError(
            f"{path}:{wide}: several cells could be the symbol; "
            "put one symbol on each line, or head the column 'Symbol'"
        )
    return [_cell(path, line, [cell for cell in row if cell]) for line, row in rows]


def _rows(text: str) -> list[tuple[int, list[str]]]:
    """The rows that hold anything, each with its line number."""
    separator = max(_SEPARATORS, key=text.count)
    reader = csv.reader(text.split("\n"), delimiter=separator, skipinitialspace=True)
    rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    skipped = ("#", "sep=", "File Creation Time")
    return [(line, row) for line, row in rows if any(row) and not row[0].startswith(skipped)]


def _is_title(cells: list[str]) -> bool:
    return " " in cells[0] and not any(cells[1:])


def _is_capitals(cell: str) -> bool:
    return _SYMBOL.fullmatch(cell) is not None


def _cell(path: Path, line: int, cells: list[str]) -> str:
    try:
        return check_symbol(cells[0])
    except ValueError as error:
        raise OpenbellError(f"{path}:{line}: {error}") from None
