"""Lists of symbols: typed with commas, or saved as plain text, CSV or Nasdaq's directory."""

import csv
import re
from pathlib import Path

from exchange.exchange import MAX_SYMBOLS
from openbell.errors import OpenbellError
from openbell.language.text import read_text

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
        if not symbols:
            raise ValueError(f"{folder / value} holds no symbols")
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
    except OSError:  # the value is too long to be a file name
        return False


def _read_file(path: Path) -> list[str]:
    rows = _rows(path)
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
    wide = next((line for line, row in rows if sum(map(_could_be_symbol, row)) > 1), None)
    if wide is not None:
        raise OpenbellError(
            f"{path}:{wide}: several cells could be the symbol; "
            "put one symbol on each line, or head the column 'Symbol'"
        )
    return [_cell(path, line, [cell for cell in row if cell]) for line, row in rows]


def _rows(path: Path) -> list[tuple[int, list[str]]]:
    """The rows that hold anything, each with its line number."""
    text = read_text(path)
    separator = max(_SEPARATORS, key=text.count)
    lines = text.split("\n")
    # Strict, or an unclosed quote would swallow the rows after it.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    found = []
    line = 1
    try:
        for row in reader:
            found.append((line, row))
            line = reader.line_num + 1
    except csv.Error:
        if separator != "|":
            raise OpenbellError(f"{path}:{line}: a quotation mark is not closed properly") from None
        # Nasdaq's directory has no quoting, and a name in it may hold any quotation marks.
        found = [(line, row.split("|")) for line, row in enumerate(lines, 1)]
    rows = [(line, [cell.strip() for cell in row]) for line, row in found]
    return [(line, row) for line, row in rows if any(row) and not _is_remark(row)]


def _is_remark(cells: list[str]) -> bool:
    """A comment, a spreadsheet's separator line or total, or the directory's trailer."""
    trailer = any(cell.lower().startswith("file creation time") for cell in cells)
    return trailer or cells[0] == "Total" or cells[0].startswith(("#", "sep="))


def _is_title(cells: list[str]) -> bool:
    """A single cell of several words, which do not look like symbols."""
    words = cells[0].split()
    typed_symbols = cells[0].isupper() and all(_could_be_symbol(w) and len(w) < 6 for w in words)
    return len(words) > 1 and not any(cells[1:]) and not typed_symbols


def _could_be_symbol(cell: str) -> bool:
    return (cell.isupper() or cell.islower()) and _SYMBOL.fullmatch(cell.upper()) is not None


def _cell(path: Path, line: int, cells: list[str]) -> str:
    if not cells[0]:
        raise OpenbellError(f"{path}:{line}: the symbol's cell is empty")
    try:
        return check_symbol(cells[0])
    except ValueError as error:
        raise OpenbellError(f"{path}:{line}: {error}") from None
