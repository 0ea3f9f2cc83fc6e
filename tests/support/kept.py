"""An exchange with no sockets on a data directory, and a seeded flow on every protocol."""

import errno
from contextlib import suppress
from pathlib import Path
from random import Random

import msgspec
import raw_ouch50
import raw_rash
import raw_wire
from fix_line import FixLine
from raw_wire import TEN, login
from wired import Wired

from exchange.instructions import Side
from openbell.core import commands, state
from openbell.core.recovery.rerun import first_core
from openbell.core.settings import Settings
from openbell.errors import OpenbellError
from openbell.language.config import AccountConfig, Config
from openbell.store.checkpoints import journal_start
from openbell.store.directory import DataDirectory
from openbell.store.journal import JournalReader
from openbell.store.message_files import DiskMessageStore
from openbell.store.origin import read_origin
from openbell.store.rerun import rerun
from openbell.store.snapshots import load_snapshot


class MemoryFile:
    def __init__(self, disk, name, data=b""):
        self.disk, self.name, self.data, self.synced = disk, name, bytearray(data), bytes(data)

    def size(self):
        return len(self.data)

    def read(self, offset, size):
        return bytes(self.data[offset : offset + size])

    def write(self, offset, data):
        if self.disk.full:
            self.data[offset:] = data[: len(data) // 2]
            raise OSError(errno.ENOSPC, "No space left on device", self.name)
        assert offset <= len(self.data)
        self.data[offset : offset + len(data)] = data

    def truncate(self, size):
        del self.data[size:]

    def sync(self):
        self.disk.syncs += 1
        self.synced = bytes(self.data)


class MemoryDisk:
    """A folder that can fill up, and be copied as a crash or a power cut would leave it."""

    path = Path("memory")

    def __init__(self, contents=None):
        self.files = {name: MemoryFile(self, name, data) for name, data in (contents or {}).items()}
        self.synced_files = dict(self.files)
        self.full = False
        self.syncs = 0

    def contents(self):
        return {name: bytes(file.data) for name, file in self.files.items()}

    def after_kill(self):
        return MemoryDisk(self.contents())

    def after_power_cut(self):
        return MemoryDisk({name: file.synced for name, file in self.synced_files.items()})

    def lock(self):
        pass

    unlock = lock

    def names(self):
        return sorted(self.files)

    def open(self, name, writing=False):
        if name not in self.files and not writing:
            raise FileNotFoundError(errno.ENOENT, "No such file or directory", name)
        return self.files.setdefault(name, MemoryFile(self, name))

    def scratch(self):
        return MemoryFile(self, "scratch")

    def rename(self, name, new_name):
        self.files[new_name] = self.files.pop(name)

    def remove(self, name):
        self.files.pop(name, None)

    def sync(self):
        self.synced_files = dict(self.files)


class Kept(Wired):
    """`Wired`, recovered from a disk."""

    def __init__(self, disk, real_ns=10**18, **settings):
        settings = {"clock": "manual", "data": str(disk.path), **settings}
        self.disk, self.real_ns = disk, real_ns
        self.data = DataDirectory(disk, Settings(msgspec.convert(settings, Config)), real_ns)
        self.core = self.data.core
        self._feed, self._feed_read = self.core.feed.stream, self.core.feed.stream.count

    def execute(self, command):
        return self.run(self.core.execute, command)


def kill(kept):
    return kept.disk.after_kill()


def cut_power(kept):
    return kept.disk.after_power_cut()


def stop(kept):
    kept.data.close()
    return kept.disk.after_kill()


def replayed(kept):
    disk, history = kept.disk, DiskMessageStore()
    core = first_core(read_origin(disk), kept.core.settings, history)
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


class Floor:
    """Clients of every kind. A step depends only on its number and the seed."""

    def __init__(self, kept, seed=0):
        self.kept, self.seed = kept, seed
        self.soup = {name: kept.connect(name) for name in ("ouch", "ouch5", "rash")}
        for line in self.soup.values():
            assert line.send(login(sequence=0))[0][:1] == b"A"
        self.fix = [
            self._log_on("ALICE", "FIX.4.2", "fix"),
            self._log_on("BOB", "FIX.4.4", "fix"),
            self._log_on("CAROL", "FIX.4.2", "flite"),
        ]
        self.drop = self._log_on("ALICE", "FIX.4.4", "drop")

    def _log_on(self, user, version, service):
        account = self.kept.core.dispatcher.accounts.get((service, user))
        line = FixLine(self.kept, user, version, service, account.store.expected if account else 1)
        assert line.greeting[0][35] == "A"
        return line

    def leave(self):
        for line in [*self.soup.values(), *self.fix, self.drop]:
            self.kept.run(line.session.close, "gone")
            self.kept.run(line.session.release)

    def run(self, first, after):
        for number in range(first, after):
            random = Random(f"{self.seed} {number}")
            self.kept.real_ns += 1_000_000
            # Step N is by client N % 7, so N - 7 is the same client's request before it.
            old = max(0, number - 7 * random.randint(1, 6))
            side, shares = random.choice("BS"), random.choice([100, 200, 300, 500])
            price = TEN + random.randint(-4, 1) * (100 if side == "B" else -100)
            kind = random.choice(["enter"] * 5 + ["replace", "cancel", "again"])
            steps = [self._ouch, self._ouch5, self._rash, *[self._fix] * 3, self._control]
            new = old if kind == "again" else number
            steps[number % 7](random, kind, new, old, side, shares, price)

    def _ouch(self, random, kind, new, old, side, shares, price):
        fields = {"tif": random.choice([0, 2, 99_999, 99_999]), "display": random.choice("YYNAPM")}
        requests = {
            "replace": raw_wire.replace(old, new, shares, price, **fields),
            "cancel": raw_wire.cancel(old, shares - 100),
        }
        request = requests.get(kind) or raw_wire.enter(new, side, shares, price, **fields)
        self.soup["ouch"].send(request + raw_wire.HEARTBEAT + raw_wire.modify(old, "T", 400))

    def _ouch5(self, random, kind, new, old, side, shares, price):
        tags = random.choice([{}, {"floor": 100}, {"peg": "R"}, {"group": 3}, {"channel": 2}])
        requests = {
            "replace": raw_ouch50.replace(old, new, shares, price, id=f"id{new}"),
            "cancel": random.choice([raw_ouch50.cancel(old), raw_ouch50.mass_cancel(new, group=3)]),
        }
        enter = raw_ouch50.enter(new, side, shares, price, id=f"id{new}", **tags)
        self.soup["ouch5"].send(requests.get(kind, enter))

    def _rash(self, random, kind, new, old, side, shares, price):
        fields = random.choice([{}, {"floor": 100}, {"peg": "M"}, {"discretion": TEN}])
        enter = raw_rash.enter(new, side, shares, price, **fields)
        self.soup["rash"].send(raw_rash.cancel(old) if kind == "cancel" else enter)

    def _fix(self, random, kind, new, old, side, shares, price):
        line = self.fix[new % 7 % 3]
        extra = random.choice(["", "", "", "111=100|", "59=1|", "40=P|18=R|", "40=1|44=|"])
        fields = f"54={'BS'.index(side) + 1}|38={shares}|44={price / 10_000:.2f}|{extra}"
        if kind in ("replace", "cancel"):
            for code in "12":
                names = f"11={new}.{code}|41={old}|54={code}|"
                line.request(*(("G", fields + names) if kind == "replace" else ("F", names)))
        else:
            line.order(f"11={new}|{fields}")
        if new % 5 == 0:
            line.request("H", f"11={old}|")
            line.send("1", "112=ping|")

    def _control(self, random, kind, new, old, side, shares, price):
        exchange = self.kept.core.exchange
        side = Side.BUY if side == "B" else Side.SELL
        choices = [
            commands.PlaceOrder("HOUSE", str(new), "ZVZZT", side, shares, price),
            commands.CancelOrder("HOUSE", str(old)),
            commands.SetAwayQuote("ZVZZT", "ARCA", TEN - shares, TEN + shares),
            commands.MoveClock(exchange.day.now_ns + 700_000_000),
            commands.BreakTrade(exchange.engine.matches),
            commands.RejectNextOrder(new, "BOB", 3),
            commands.FillOnCancel(new, "ALICE"),
            commands.AddSymbols([f"S{new}"]),
            commands.AddAccount(AccountConfig(name=f"U{new}", protocol="drop", mpid="BOBX")),
        ]
        with suppress(OpenbellError):  # there is no such order or trade
            self.kept.execute(random.choices(choices, [5, 1, 5, 5, 1, 1, 1, 1, 0.3])[0])
