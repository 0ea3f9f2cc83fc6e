"""An exchange with no sockets on a data directory, and the ways to stop and compare it."""

import msgspec
from memory_exchange import MemoryExchange

from openbell.core import state
from openbell.core.recovery.rerun import first_core
from openbell.core.settings import Settings
from openbell.language.config import Config
from openbell.store.checkpoints import journal_start
from openbell.store.directory import DataDirectory
from openbell.store.journal import JournalReader
from openbell.store.message_files import DiskMessageStore
from openbell.store.origin import read_origin
from openbell.store.rerun import rerun
from openbell.store.snapshots import load_snapshot


class DurableExchange(MemoryExchange):
    """`MemoryExchange`, recovered from a disk."""

    def __init__(self, disk, real_ns=10**18, **settings):
        settings = {"clock": "manual", "data": str(disk.path), **settings}
        self.disk, self.real_ns = disk, real_ns
        self.data = DataDirectory(disk, Settings(msgspec.convert(settings, Config)), real_ns)
        self.core = self.data.core
        self._feed, self._feed_read = self.core.feed.stream, self.core.feed.stream.count

    def execute(self, command):
        return self.run(self.core.execute, command)


def kill(durable):
    return durable.disk.after_kill()


def cut_power(durable):
    return durable.disk.after_power_cut()


def stop(durable):
    durable.data.close()
    return durable.disk.after_kill()


def replayed(durable):
    disk, history = durable.disk, DiskMessageStore()
    core = first_core(read_origin(disk), durable.core.settings, history)
    first, _ = load_snapshot(disk, journal_start(disk), core, history)
    rerun(core, JournalReader(disk, first))
    return core


def sent(core):
    """Every byte of every stream."""
    return [
        (s.session, s.between(s.offset(s.expired + 1), s.offset(s.count + 1)))
        for s in state.streams(core)
    ]


def queues(core):
    """Who stands where, in every book."""
    return {
        symbol: [
            (p.order.account.key, p.order.token, p.ranked, p.displayed, p.shares, p.ref)
            for level in book.bids.levels + book.offers.levels
            for p in level.parts()
        ]
        for symbol, book in core.exchange.books.items()
    }
