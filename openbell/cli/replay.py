"""Re-run a data directory's journal, and check that it gives the bytes that were sent.

The directory is only read, so a server may be running on it.

examples:
  openbell replay ./exchange-data
  openbell replay ./exchange-data --itch day.itch --trades trades.csv
"""

import argparse
import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from openbell.errors import OpenbellError
from openbell.server.core import Core
from openbell.store.disk import OsDisk, explain
from openbell.store.history import History
from openbell.store.journal import JournalReader
from openbell.store.rerun import ORIGIN, bare_plan, first_core, read_origin, rerun
from openbell.store.trades import TradeWriter
from protocols.stream import Reader, Stream


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("directory", type=Path, metavar="DIR", help="as given to serve --data")
    add("--itch", type=Path, metavar="FILE", help="write the feed as an ITCH 5.0 day file")
    add("--trades", type=Path, metavar="FILE.csv", help="write the trades")
    add("--session", default="", help="export this one (default: the last feed, and all trades)")


def run(options: argparse.Namespace) -> int:
    logging.basicConfig(format="openbell replay: %(message)s")
    try:
        with ExitStack() as exports:
            lines = _replay(options, exports)
    except OSError as error:
        raise OpenbellError(f"cannot use {explain(error)}") from None
    print("\n".join(lines))
    return 0


def _replay(options: argparse.Namespace, exports: ExitStack) -> list[str]:
    disk = OsDisk(options.directory)
    core = _first_core(disk)
    itch_path, trades_path = (
        path and exports.enter_context(_export(path, disk.path))
        for path in (options.itch, options.trades)
    )
    if trades_path:
        file = exports.enter_context(trades_path.open("w", newline=""))
        trades = TradeWriter(core, file, options.session)
        core.switchboard.listeners.append(trades)
    feeds = core.feed.archive = []
    reader = JournalReader(disk, 1)
    rerun(core, reader)
    feeds.append(core.feed.stream)
    chosen = [feed for feed in feeds if options.session in ("", feed.session)]
    if not chosen:
        names = ", ".join(feed.session for feed in feeds)
        raise OpenbellError(f"no session is called {options.session!r}; there are {names}")
    lines = [f"replayed {reader.number - 1:,} batches to the same bytes that were sent"]
    for feed in feeds:
        ending = "" if feed.ended else ", not ended"
        lines.append(f"session {feed.session}: {feed.count:,} feed messages{ending}")
    if itch_path:
        _write_day(chosen[-1], itch_path)
        lines.append(f"wrote session {chosen[-1].session} to {options.itch}")
    if trades_path:
        lines.append(f"wrote {trades.count:,} trades to {options.trades}")
    return lines


def _first_core(disk: OsDisk) -> Core:
    if ORIGIN not in disk.names():
        raise OpenbellError(f"{disk.path} is not an openbell data directory: it has no {ORIGIN}")
    origin = read_origin(disk)
    return first_core(origin, bare_plan(origin), History())


@contextmanager
def _export(path: Path, directory: Path) -> Iterator[Path]:
    """Where to write it. It takes its name only if the whole replay succeeds."""
    if path.resolve().is_relative_to(directory.resolve()):
        raise OpenbellError(f"{path} is inside {directory}, which a replay never changes")
    if path.exists() and not path.is_file():  # such as /dev/stdout
        yield path
        return
    path = path.resolve()
    unfinished = path.with_name(f"{path.name}.{os.getpid()}.part")
    try:
        unfinished.touch(exist_ok=False)
    except OSError as error:
        raise OpenbellError(f"cannot write {path}: {error.strerror}") from None
    try:
        yield unfinished
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def _write_day(feed: Stream, path: Path) -> None:
    reader = Reader(feed, 1, lambda: None)
    with path.open("wb") as file:
        while reader.behind:
            file.write(reader.read())
