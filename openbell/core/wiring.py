"""The whole market wired together, with no sockets: its venues, one clock and one journal."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Protocol

import msgspec

from exchange import revisions
from exchange.day import NEVER
from exchange.exchange import Exchange
from exchange.national.market import NationalMarket
from exchange.reasons import Reason
from exchange.session_names import SessionNames
from feeds.itch_relay import ItchRelay
from feeds.utp.feed import ConsolidatedFeed
from gateways.recorder import BatchEntries, JournalRecorder
from openbell.core.commands import ON_EVERY_VENUE, AddAccount, Command, Reset
from openbell.core.settings import Settings
from openbell.core.venue import VenueCore
from openbell.errors import OpenbellError
from protocols.message_store import MessageStore
from protocols.stream import Outbox

log = logging.getLogger("openbell")

_encode = msgspec.msgpack.Encoder().encode


class Journal(Protocol):
    unsynced: bool  # no output may leave while this is true

    def append(self, market_ns: int, real_ns: int, checksum: int, entries: list[object]) -> None:
        """One batch: its times, the checksum of its output, and its inputs."""

    def sync(self) -> None: ...


class Core:
    """Runs in batches: use a session or `execute` only between `begin` and `flush`.

    Report any error in a batch to `fail`. After a `failure` the state cannot be trusted, so
    nothing more is journaled or sent. Code outside this package reads it through `views`.
    """

    def __init__(
        self,
        settings: Settings,
        storage: MessageStore | None = None,
        checksums: bool = False,
        revision: int = revisions.CURRENT,
    ) -> None:
        self.settings = settings
        self.journal: Journal | None = None
        self.failure = ""
        self.is_relay = False  # if so, only the journal's batches move its time
        self.on_failure: Callable[[], None] = lambda: None
        # Called after a batch that leaves a message on its way between venues.
        self.on_delayed: Callable[[], None] = lambda: None
        self._began_ns = 0
        self._entries = BatchEntries()
        self.clock = settings.clock
        exchanges = [_exchange(settings, place) for place in range(len(settings.venues))]
        outboxes, seed = [Outbox(storage) for _ in exchanges], settings.config.seed
        self.national = NationalMarket(exchanges, seed) if settings.national else None
        self.consolidated: ConsolidatedFeed | None = None
        if self.national is not None and settings.sip:
            # Its sessions are the first venue's, so it shares that venue's message files.
            self.consolidated = ConsolidatedFeed(self.national.processor, outboxes[0])
        if self.national is not None and settings.regulate:
            self.national.regulate()
        self.venues: list[VenueCore] = []
        for place, exchange in enumerate(exchanges):
            outbox, recorder = outboxes[place], JournalRecorder(self._entries, place)
            outbox.checksums = checksums
            center = None if self.national is None else self.national.centers[place]
            self.venues.append(VenueCore(self, place, exchange, center, outbox, recorder, revision))
        if self.national is not None:
            scorers = [venue.dispatcher.scorer for venue in self.venues]
            for scorer in scorers:
                scorer.link(scorers, self.national.network)
            self.national.processor.listeners.append(ItchRelay([each.feed for each in self.venues]))
        # The parts of the first venue, which is usually the only one.
        first = self.venues[0]
        self.exchange, self.dispatcher, self.feed = first.exchange, first.dispatcher, first.feed
        self.histories, self.executor, self.fix = first.histories, first.executor, first.fix
        self.services = first.services
        self.flush()

    def begin(self, real_ns: int) -> None:
        if not self.is_relay:
            self.begin_at(self.clock.market_ns(real_ns), real_ns)

    def begin_at(self, market_ns: int, real_ns: int) -> None:
        if self.failure:
            return
        try:
            if self._entries.pending:
                self._seal()  # a session ended during a write: journal that at the earlier time
            self.advance(market_ns, real_ns)
            self._began_ns = self.exchange.day.now_ns
            self._expire_old_sessions()
        except Exception as error:
            self.fail(error)
            raise

    def advance(self, market_ns: int, real_ns: int) -> None:
        """Move the market's time forward, through everything that falls due."""
        if self.national is None:
            self.dispatcher.begin(market_ns, real_ns)
            return
        for venue in self.venues:
            venue.dispatcher.stamp(real_ns)
        self.national.advance(market_ns)

    def _expire_old_sessions(self) -> None:
        for venue in self.venues:
            if venue.retention.swept != venue.dispatcher.sessions:
                venue.retention.sweep(self.settings.config.keep_sessions)

    def flush(self, gather: bool = False) -> None:
        """End a batch. With `gather`, its output may be held for the next flush's sync."""
        journal = self.journal
        try:
            while not self.failure:
                self._seal()
                if journal is not None and journal.unsynced:
                    if gather:
                        return
                    journal.sync()
                self.release_sealed()
                self._flush_feeds()
                if not self._has_unsealed():
                    break
            if self.national is not None and self.national.network.next_due_ns != NEVER:
                self.on_delayed()
        except Exception as error:
            self.fail(error)
            raise

    @property
    def holding(self) -> bool:
        """Whether output is waiting for the journal to be synced."""
        return self.journal is not None and self.journal.unsynced

    def _flush_feeds(self) -> None:
        for venue in self.venues:
            venue.dispatcher.feed.flush()

    def _has_unsealed(self) -> bool:
        return any(venue.dispatcher.outbox.waiting for venue in self.venues)

    def _seal(self) -> None:
        for venue in self.venues:
            if venue.fix.market_data.topics.due:
                venue.fix.market_data.publish()
        self._flush_feeds()
        if self._has_unsealed() or self._entries.pending:
            checksum = self._seal_outboxes()
            if self.dispatcher.recorder.recording:
                entries = self._entries.take()
                if self.journal is not None:
                    self.journal.append(self._began_ns, self.dispatcher.real_ns, checksum, entries)
            self._began_ns = self.exchange.day.now_ns  # a command may have moved the clock

    def seal_output(self) -> int:
        """Gives the checksum of the batch's output."""
        self._flush_feeds()
        return self._seal_outboxes()

    def _seal_outboxes(self) -> int:
        checksum = 0
        for venue in self.venues:
            checksum += venue.dispatcher.outbox.seal()
        return checksum & 0xFFFF_FFFF

    def release_sealed(self) -> None:
        for venue in self.venues:
            venue.dispatcher.outbox.release_sealed()

    def set_recording(self, recording: bool) -> None:
        for venue in self.venues:
            venue.dispatcher.recorder.recording = recording

    def fail(self, error: Exception) -> None:
        if self.failure:
            return
        if isinstance(error, OSError):
            cause = f"cannot use {error.filename}: {error.strerror}"
            log.error("%s", cause)
        else:
            cause = f"a bug in openbell: {error!r}"
            log.error("a bug while handling a command", exc_info=error)
        self.stop(f"stopped, with nothing of the last batch acknowledged: {cause}")

    def stop(self, failure: str) -> None:
        if not self.failure:
            self.failure = failure
            self.on_failure()

    def execute(self, command: Command, place: int = 0) -> Reason | None:
        """Raises OpenbellError, and changes nothing, if the command is invalid.

        `place` says which venue. For a house order it returns why that was turned down, if it was.
        """
        if self.failure:
            raise OpenbellError(self.failure)
        venue = self.venues[place]
        if isinstance(command, AddAccount):
            command = venue.executor.check_account(command)
        recorder = venue.dispatcher.recorder
        recording, entry = recorder.recording, _entry(command) if recorder.recording else None
        self.set_recording(False)  # a re-run of the command repeats its effects
        try:
            refusal = self.carry_out(command, place)
        except Exception as error:
            if not isinstance(error, OpenbellError):
                self.fail(error)
            raise
        finally:
            self.set_recording(recording)
        recorder.add(entry)
        try:
            if isinstance(command, AddAccount) and command.account.protocol == "drop":
                _record_drop_mode(venue, command.account.name)
            self._expire_old_sessions()
        except Exception as error:
            self.fail(error)
            raise
        return refusal

    def carry_out(self, command: Command, place: int = 0) -> Reason | None:
        """The part of `execute` that a re-run repeats."""
        national = self.national
        if national is None or not isinstance(command, ON_EVERY_VENUE):
            return self.venues[place].executor.execute(command)
        national.at_once(partial(self._on_every_venue, command))
        return None

    def _on_every_venue(self, command: Command) -> None:
        for venue in self.venues:
            venue.executor.execute(command)
        if isinstance(command, Reset) and self.national is not None:
            self.national.clear()


def _exchange(settings: Settings, place: int) -> Exchange:
    clock, names = settings.clock, settings.session_names
    numbering = settings.partition.numbering(place, len(settings.venues))
    return Exchange(
        settings.venues[place],
        settings.symbols,
        clock.start_ns,
        clock.calendar,
        settings.fees,
        settings.config.seed,
        settings.listings,
        SessionNames(names.given, names.run, numbering.place),
        numbering,
        settings.partition,
    )


def _record_drop_mode(venue: VenueCore, name: str) -> None:
    """A new drop copy's FIX mode may come from the config, which a re-run does not have."""
    registry = venue.dispatcher.registry
    venue.set_account("drop", registry.with_fix_mode(registry.listed["drop", name]))


def _entry(command: Command) -> msgspec.Raw:
    try:
        return msgspec.Raw(_encode(("control", command)))
    except (OverflowError, UnicodeError):
        raise OpenbellError("a number is too large to be recorded, or a text is invalid") from None
