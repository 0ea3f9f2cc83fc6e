"""A server's data directory, from recovery to a clean stop."""

import gc
import logging
from collections.abc import Iterator
from contextlib import contextmanager

import msgspec

from exchange import revisions
from exchange.day import DAY_NS
from openbell.core.commands import AddSymbols
from openbell.core.settings import Settings
from openbell.core.wiring import Core, trace
from openbell.errors import OpenbellError
from openbell.store import accounts
from openbell.store.background import Background, Pace
from openbell.store.checkpoints import Checkpoints
from openbell.store.disk import Disk, OsDisk, explain
from openbell.store.journal import JournalReader, JournalWriter, journal_name
from openbell.store.message_files import DiskMessageStore
from openbell.store.records import FORMAT, NewSession, OpenOrdersLimit, Origin
from openbell.store.rerun import ORIGIN, DiffersError, apply, first_core, read_origin, rerun
from openbell.store.snapshots import Snapshot, latest_start, load_snapshot

log = logging.getLogger("openbell")

_NEW_ORIGIN = f"{ORIGIN}.new"
_MOST_OVERDUE = 4  # snapshots' worth of journal, before a follower is given up
_WAY_ON = (
    "Nothing has been changed. Either start the release that wrote it and stop that cleanly, or "
    "add --new-session to keep the orders as they are re-run now and number all messages afresh"
)


class DataDirectory:
    """Opening one recovers its `core`, or raises OpenbellError and leaves it as it was."""

    def __init__(self, disk: Disk, plan: Settings, real_ns: int) -> None:
        self._disk = disk
        self._settings = plan
        self._history = DiskMessageStore(disk.scratch)
        self._background: Background | None = None
        self._pace = Pace()
        self._last_failed = False
        self._snapshot_bytes = 0
        try:
            disk.lock()
            origin = self._origin()
            with _quietly():
                self.core, first, end, kept = self._recover(origin)
            accounts.check_added(self.core, plan)
            if origin.format < FORMAT:
                # Its records stay as they are. This keeps an older release away from the new ones.
                self._write_origin(msgspec.structs.replace(origin, format=FORMAT))
            days = plan.config.journal_days
            self._checkpoints = Checkpoints(disk, None if days == "all" else days)
            self._checkpoints.drop_from(first)
            self._history.move_to(disk, kept | self._checkpoints.shelves())
            self._journal = JournalWriter(disk, end, plan.config.fsync)
            self._resume(real_ns)
        except BaseException as error:
            disk.unlock()
            if isinstance(error, OSError):
                raise OpenbellError(f"cannot use {explain(error)}") from None
            raise

    def _origin(self) -> Origin:
        plan, disk = self._settings, self._disk
        wanted = Origin(
            format=FORMAT,
            venue=plan.venue.name,
            market_hours=plan.clock.calendar is not None,
            seed=plan.config.seed,
            comp_id=plan.config.comp_id,
            fees=(plan.fees.take, plan.fees.rebate) if plan.fees else None,
            start_ns=plan.clock.start_ns,
            symbols=plan.symbols,
            open_orders=plan.config.limits.open_orders,
            revision=revisions.CURRENT,
        )
        if ORIGIN not in disk.names():
            self._create(wanted)
        origin = read_origin(disk)
        for made, asked in zip(_fixed_settings(origin), _fixed_settings(wanted), strict=True):
            if made != asked:
                raise OpenbellError(f"{disk.path} was made with {made}, and cannot take {asked}")
        return origin

    def _create(self, origin: Origin) -> None:
        disk, first = self._disk, journal_name(1)
        for name in disk.names():
            half_made = name == _NEW_ORIGIN or (name == first and not disk.open(name).size())
            if not half_made and name != "lost+found":
                raise OpenbellError(
                    f"{disk.path} is not an openbell data directory: it has no {ORIGIN}, "
                    f"and is not empty ({name} is in it)"
                )
        disk.open(first, writing=True)
        self._write_origin(origin)

    def _write_origin(self, origin: Origin) -> None:
        disk = self._disk
        file = disk.open(_NEW_ORIGIN, writing=True)
        file.truncate(0)
        file.write(0, msgspec.json.format(msgspec.json.encode(origin)) + b"\n")
        file.sync()
        disk.sync()
        disk.rename(_NEW_ORIGIN, ORIGIN)
        disk.sync()

    def _recover(self, origin: Origin) -> tuple[Core, int, JournalReader, set[int]]:
        """With the first batch that was re-run, where the journal ends, and the shelves before."""
        disk = self._disk
        core = first_core(origin, self._settings, self._history)
        start = latest_start(disk)
        first, kept = load_snapshot(disk, start, core, self._history)
        if start is not None:
            self._snapshot_bytes = disk.open(start).size()
        reader = JournalReader(disk, first)
        # As of the last snapshot.
        self._next_file = max(kept) + 1 if kept else self._history.next_number
        self._day = core.exchange.day.now_ns // DAY_NS
        try:
            rerun(core, reader, compare=not self._settings.config.new_session)
        except DiffersError as error:
            raise OpenbellError(f"{error}. {_WAY_ON}") from None
        return core, first, reader, kept

    def _resume(self, real_ns: int) -> None:
        """Bring the recovered core up to the present and to today's config, as journaled input."""
        core, plan = self.core, self._settings
        dispatcher = core.dispatcher
        dispatcher.revise(revisions.CURRENT)
        if self._journal.number > 1 or self._snapshot_bytes:
            core.feed.inherited = core.feed.stream.count
        plan.clock.resume(core.exchange.day.now_ns, real_ns, core.clock.moved)
        core.settings, core.clock = plan, plan.clock
        core.retention.swept = dispatcher.sessions
        core.journal, dispatcher.recorder.recording = self._journal, True
        # The connections were lost when the last run ended, and so before any time passed.
        core.begin_at(core.exchange.day.now_ns, real_ns)
        accounts.list_configured(core)
        if plan.config.new_session:
            dispatcher.recorder.add(NewSession())
            dispatcher.recorder.recording = False
            apply(core, NewSession())
            dispatcher.recorder.recording = True
        if dispatcher.max_open_orders != plan.config.limits.open_orders:
            dispatcher.max_open_orders = plan.config.limits.open_orders
            dispatcher.recorder.add(OpenOrdersLimit(dispatcher.max_open_orders))
        for account in list(dispatcher.accounts.values()):
            account.disconnected()
            accounts.reconfigure(core, account)
        core.fix.open_drop_copies()
        if unlisted := [symbol for symbol in plan.symbols if symbol not in core.exchange.books]:
            core.execute(AddSymbols(unlisted))
        core.flush()
        if plan.config.new_session:
            self._snapshot_now()
        core.begin(real_ns)
        core.flush()

    def tend(self) -> None:
        """Start a snapshot, if it is time. Call it on every tick, between batches."""
        core, journal = self.core, self._journal
        self._pace.note(journal.number, journal.written_bytes)
        self._collect()
        # The larger a snapshot is, the more journal it takes to be worth writing.
        limit_bytes = max(self._settings.config.snapshot_bytes, self._snapshot_bytes // 4)
        day = core.exchange.day.now_ns // DAY_NS
        due = (
            journal.recent_bytes > limit_bytes
            or self._history.next_number != self._next_file  # so an older one can be removed
            or (day != self._day and self._checkpoints.wants(day))
        )
        starved = self._background is not None and self._background.is_starved
        if not due and not starved:
            return
        # A follower that cannot keep up would leave a restart ever more to re-run.
        overdue = journal.recent_bytes > _MOST_OVERDUE * limit_bytes
        hurry = starved or overdue or self._pace.is_flat_out()
        if self._background is not None and not (hurry and self._background.is_follower):
            return
        self._abandon()
        core.flush()
        self._next_file, self._day = self._history.next_number, day
        try:
            if isinstance(self._disk, OsDisk):
                snapshot = Snapshot(self._disk, core, self._history, journal, self._checkpoints)
                self._background = Background(snapshot, fork=hurry or self._last_failed)
            else:
                self._snapshot_now()
        except OSError as error:
            self._warn(explain(error))

    def _collect(self) -> None:
        background = self._background
        if background is None or background.is_running():
            return
        self._background, self._last_failed = None, False
        if background.failure:
            self._warn(background.failure)
        else:
            self._snapshot_bytes = background.size_bytes

    def _warn(self, cause: str) -> None:
        log.warning("no snapshot was written, and the journal goes on: %s", cause)
        self._last_failed = True  # another follower would meet the same journal

    def _abandon(self) -> None:
        if self._background is not None:
            self._background.abandon()
            self._background = None

    def _snapshot_now(self) -> None:
        self.core.flush()
        snapshot = Snapshot(self._disk, self.core, self._history, self._journal, self._checkpoints)
        try:
            with _quietly():
                snapshot.write(snapshot.create())
            self._snapshot_bytes = snapshot.finish()
        except OSError:
            snapshot.discard()
            raise

    def close(self) -> None:
        """With a last snapshot, unless the core has failed."""
        try:
            self._abandon()
            if not self.core.failure:
                self._snapshot_now()
        except OSError as error:
            log.warning("no last snapshot was written; the journal has it all: %s", explain(error))
        finally:
            self.core.journal = None
            self._disk.unlock()


def _fixed_settings(origin: Origin) -> list[str]:
    fees = origin.fees
    return [
        f"venue {origin.venue}",
        "clock real or manual" if origin.market_hours else "clock open",
        f"seed {origin.seed}",
        f"comp_id {origin.comp_id}",
        f"fees of {fees[0] / 1e4:.4f} and {fees[1] / 1e4:.4f}" if fees else "the venue's own fees",
    ]


@contextmanager
def _quietly() -> Iterator[None]:
    """With no trace of old events, and no collections while millions of objects are made."""
    collecting, silent = gc.isenabled(), trace.disabled
    gc.disable()
    trace.disabled = True
    try:
        yield
    finally:
        trace.disabled = silent
        if collecting:
            gc.enable()
