"""Rebuilds a core from a directory, reading only."""

import copy
import logging

import msgspec

from exchange.events import DayEnded, PhaseChanged
from exchange.rules.rulebook import Fees
from gateways.accounts.registry import load_account_settings
from gateways.fix.session_account import SessionAccount
from gateways.soup.account import SoupAccount
from openbell.core.clock import Clock
from openbell.core.settings import Settings
from openbell.core.wiring import Core
from openbell.errors import OpenbellError
from openbell.language.config import Config
from openbell.language.symbols import load_symbols
from openbell.store import records
from openbell.store.disk import Disk, read_whole
from openbell.store.journal import JournalReader, check_revision
from openbell.store.message_files import DiskMessageStore
from openbell.store.records import FORMAT, Batch, Origin
from protocols.fix.message import Message, shape_of

log = logging.getLogger("openbell")

ORIGIN = "openbell.json"


class DiffersError(OpenbellError):
    """The journal's inputs no longer give the output that they gave."""


class _Versioned(msgspec.Struct):
    format: int


def read_origin(disk: Disk) -> Origin:
    data = read_whole(disk, ORIGIN)
    try:
        found = msgspec.json.decode(data, type=_Versioned).format
        if found > FORMAT:
            raise OpenbellError(
                f"{disk.path} is in format {found}, from a newer release; "
                f"this one reads up to format {FORMAT}"
            )
        origin = msgspec.json.decode(data, type=Origin)
        check_revision(origin.revision, disk.path / ORIGIN)
        if origin.symbols and origin.symbols != load_symbols(origin.symbols, disk.path):
            raise ValueError("a symbol is repeated, or is not in capitals")
        return origin
    except (msgspec.DecodeError, ValueError, RecursionError) as error:
        raise OpenbellError(f"{disk.path / ORIGIN} is damaged: {error}") from None


def bare_settings(origin: Origin) -> Settings:
    """Enough to re-run a journal without its server's config."""
    return Settings(
        Config(venue=origin.venue, seed=origin.seed, comp_id=origin.comp_id, base_port=0)
    )


def first_core(origin: Origin, plan: Settings, history: DiskMessageStore) -> Core:
    """The core as it first was. Its accounts come from the journal, whatever the plan lists."""
    past = copy.copy(plan)
    past.symbols, past.accounts = origin.symbols, []
    past.loopback = True  # accounts meet the guards of today's address once they are all back
    past.fees = origin.fees and Fees(*origin.fees)
    past.clock = Clock("manual" if origin.market_hours else "open", None, 1)
    past.clock.start_ns = origin.start_ns
    core = Core(past, history, checksums=True, revision=origin.revision)
    core.dispatcher.max_open_orders = origin.open_orders
    return core


def rerun(core: Core, reader: JournalReader, compare: bool = True) -> None:
    for batch in reader:
        try:
            checksum = _run(core, batch)
        except OSError:
            raise
        except Exception as error:
            if not isinstance(error, OpenbellError):
                log.exception("while re-running batch %d", reader.number)
            cause = f"batch {reader.number} ({reader.where}) cannot be re-run: {error!r}"
            raise OpenbellError(cause) from None
        if compare and checksum != batch.output_checksum:
            raise DiffersError(
                f"the replay differs from what was sent, at batch {reader.number} ({reader.where})"
            )


def _run(core: Core, batch: Batch) -> int:
    dispatcher = core.dispatcher
    dispatcher.revise(batch.revision)
    dispatcher.begin(batch.market_ns, batch.real_ns)
    for entry in batch.entries:
        apply(core, entry)
    dispatcher.feed.flush()
    checksum = dispatcher.outbox.seal()
    dispatcher.outbox.release_sealed()
    return checksum


def apply(core: Core, entry: records.Entry) -> None:
    if isinstance(entry, records.Control):
        core.executor.execute(entry.command)
    elif isinstance(entry, records.AccountSet):
        core.set_account(entry.service, load_account_settings(entry.profile))
    elif isinstance(entry, records.AccountUnlisted):
        core.dispatcher.registry.unlist(entry.protocol, entry.name)
    elif isinstance(entry, records.OpenOrdersLimit):
        core.dispatcher.max_open_orders = entry.most
    elif isinstance(entry, records.NewSession):
        _new_session(core)
    else:
        account = core.dispatcher.accounts[entry.account]
        if isinstance(entry, records.Disconnected):
            account.disconnected()
        elif isinstance(entry, records.AccountClosed):
            core.retention.close(account)
        elif isinstance(entry, records.SoupPackets):
            assert isinstance(account, SoupAccount)
            account.repeat(entry.packets)
        else:
            assert isinstance(account, SessionAccount)
            _apply_fix(account, entry)


def _apply_fix(account: SessionAccount, entry: records.Entry) -> None:
    real_ns = account.dispatcher.real_ns
    if isinstance(entry, records.FixExpect):
        account.store.expect(entry.number)
    elif isinstance(entry, records.FixMessage):
        account.message(Message(shape_of(entry.tags), entry.values, 0), real_ns)
    elif isinstance(entry, records.FixSent):
        account.store.append(entry.kind, entry.body, entry.real_ns)
    elif isinstance(entry, records.FixReset):
        account.store.reset(entry.version)
    elif isinstance(entry, records.FixExpired):
        account.expire(entry.count)
    else:
        account.logged_on(real_ns)


def _new_session(core: Core) -> None:
    """Open orders stay, and every numbering starts again."""
    exchange, dispatcher = core.exchange, core.dispatcher
    exchange.engine.events.append(DayEnded())
    exchange.new_session(core.executor.next_mark())
    exchange.engine.events.append(PhaseChanged(exchange.day.phase))
    dispatcher.deliver()
    for account in dispatcher.accounts.values():
        if isinstance(account, SessionAccount):
            account.store.reset(account.store.version)
