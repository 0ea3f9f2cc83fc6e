"""Runs the manual's examples, each twice: python manual_runner.py FOLDER readme|own|help [PLACE...]

`readme` takes those for the README's server. Those that start a server of their own are `own` if
they are on a page, and `help` if not. Run it in a network namespace, where the default ports are
free and no packet can leave.
"""

import fcntl
import gc
import gzip
import os
import re
import runpy
import select
import shlex
import shutil
import signal
import subprocess
import sys
import time
import traceback
from contextlib import ExitStack, suppress
from importlib import import_module
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

import dpkt
from manual_examples import NOT_TESTED, ROOT, SERVER, all_examples

from openbell import ControlClient
from openbell.cli import main

TIMEOUT_S = 60
README_SERVER = "openbell serve --demo"
LOCAL_NATS = "nats://127.0.0.1:4222"
READY = r"openbell (ready|standby|load worker ready)\n|Server is ready"
# Any other program might reach outside the namespace, as docker does, so it is never run.
PROGRAMS = {"openbell", "python", "pytest", "nats-server", "curl", "head", "jq"}
OPERATORS = ("|", "||", "&&", ";")
OPTIONAL = ("matplotlib", "pandas", "polars", "quickfix")
# A load test is cut short, and its speed is not judged.
SHORT_LOAD = ["--messages", "100", "--warmup", "0", "--max-p99", "60s"]


class ExampleError(Exception):
    pass


def become(line):
    """In a forked child, does what the shell would. Forking saves importing openbell each time."""
    words = shlex.split(line, comments=True)
    if words[0] not in ("openbell", "python") or {*OPERATORS, ">"} & set(words):
        os.execlp("bash", "bash", "-c", line)
    if words[0] == "openbell":
        is_load = words[1] == "load" and "--worker" not in words
        sys.argv = words + SHORT_LOAD * is_load
        sys.exit(main())
    sys.argv = words[1:]
    runpy.run_path(words[1], run_name="__main__")


class Process:
    def __init__(self, line):
        self.line, self.printed, self.status = line, "", None
        self.pipe, writer = os.pipe()
        fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 1 << 20)  # a server's log is read only at its end
        sys.stdout.flush()
        self.pid = os.fork()
        if not self.pid:
            self._run_child(writer)
        os.close(writer)

    def _run_child(self, writer):
        status = 0
        try:
            os.setsid()
            signal.signal(signal.SIGINT, signal.default_int_handler)
            os.dup2(writer, 1)
            os.dup2(writer, 2)
            sys.stdout = sys.stderr = os.fdopen(writer, "w", buffering=1)
            become(self.line)
        except SystemExit as done:
            status = done.code or 0
            if isinstance(status, str | Exception):
                print(status)
                status = 1
        except BaseException:
            traceback.print_exc()
            status = 1
        finally:
            sys.stdout.flush()
            os._exit(status)

    def fail(self, why):
        raise ExampleError(f"{self.line}\n{why}\n{self.printed[-1500:]}")

    def read_until(self, pattern=None):
        """With no pattern, until it ends."""
        deadline = time.monotonic() + TIMEOUT_S
        while not (pattern and re.search(pattern, self.printed)):
            if not select.select([self.pipe], [], [], max(0, deadline - time.monotonic()))[0]:
                self.fail("timed out")
            if not (data := os.read(self.pipe, 1 << 16)):
                return self.fail("ended early") if pattern else None
            self.printed += data.decode(errors="replace")
        return None

    def finish(self, *statuses):
        self.read_until()
        self.status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        if self.status not in statuses or "Traceback" in self.printed:
            self.fail(f"exited with {self.status}")

    def interrupt(self):
        if self.status is None:
            os.kill(self.pid, signal.SIGINT)
            self.finish(0, 130)

    def kill(self):
        if self.status is None:
            with suppress(ProcessLookupError):
                os.killpg(self.pid, signal.SIGKILL)
            os.waitpid(self.pid, 0)
        os.close(self.pipe)


def as_pattern(shown):
    """Numbers, tokens, symbols and spacing may differ from the page's, and `...` is any text."""
    pieces = re.split(r"(\.\.\.|\b\w{14}\b|(?<= in )[A-Z]+|\d+(?:[.,]\d+)*| +)", shown.strip())
    gaps = {".": ".*", " ": " +"}
    return "".join(
        gaps.get(piece[0], r"[\w.,-]+") if place % 2 else re.escape(piece)
        for place, piece in enumerate(pieces)
    )


class Terminals(ExitStack):
    """The commands of one example. A server stays up, as if it had a terminal of its own."""

    exchange = None

    def start(self, line):
        words = shlex.split(line, comments=True)
        programs = {word for before, word in pairwise(["|", *words]) if before in OPERATORS}
        if programs - PROGRAMS:
            raise ExampleError(f"{line}\nis not run here; mark it with {NOT_TESTED} WHY")
        process = Process(line)
        self.callback(process.kill)
        return process

    def serve(self, line):
        # Exchanges on the same ports are alternatives, so the later one replaces the earlier.
        is_exchange = re.match(r"openbell (serve|cluster)", line)
        is_first = is_exchange and not re.search(r"--base-port|--partition ", line)
        if is_first and self.exchange:
            self.exchange.interrupt()
        process = self.start(line)
        # It is a standby for a moment if the last run's primary was stopped while taking over.
        process.read_until(r"openbell ready\n" if is_first else READY)
        self.push(lambda error, *_: None if error else process.interrupt())
        if is_exchange:
            self.exchange = process

    def run(self, line, shown):
        if line.startswith(("scripts/", "source ")):  # the project's own: they install and compile
            program = ROOT / line.split()[0]
            if line.startswith("scripts/") and not os.access(program, os.X_OK):
                raise ExampleError(f"{program} is not a program")
            return
        if SERVER.match(line) or re.search(r"--worker\b", line):
            self.serve(line)
            return
        process = self.start(line)
        expected = r"(?s:.*?)".join(as_pattern(each) for each in shown if each.strip())
        if "until Ctrl-C" in line:
            process.read_until(expected or "\n")
            process.interrupt()
        else:
            process.finish(0)
            if not re.search(expected, process.printed):
                process.fail("did not print what the page shows")


def write_capture(path):
    """One MoldUDP64 heartbeat."""
    heartbeat = b"SESSION001" + (1).to_bytes(8) + bytes(2)
    udp = dpkt.udp.UDP(sport=40_000, dport=15_012, ulen=8 + len(heartbeat), data=heartbeat)
    packet = dpkt.ip.IP(p=dpkt.ip.IP_PROTO_UDP, src=b"\x7f\0\0\1", dst=b"\x7f\0\0\1", data=udp)
    with path.open("wb") as file:
        dpkt.pcapng.Writer(file).writepkt(bytes(dpkt.ethernet.Ethernet(data=packet)), 0)


def write_day(path):
    command = [sys.executable, "-m", "benchmarks.day", path.with_suffix(""), "2000", "10"]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    day = path.with_suffix("").read_bytes()
    path.write_bytes(gzip.compress(day.replace(b"AAAA ", b"AAPL ").replace(b"AAAB ", b"MSFT ")))


def write_readers_files(folder):
    """Small stand-ins for the files that the examples expect a reader to have."""
    shutil.copytree(ROOT / "docs/examples", folder / "docs/examples")
    (folder / "tests/scenarios/bx").mkdir(parents=True)
    for name in ("tests/scenarios/bx/one.scn", "my-order.scn"):
        (folder / name).write_text("scenario A\nvenue bx\nb: buy 100 @ 10.00\nexpect b open=100\n")
    (folder / "symbols.txt").write_text("AAPL\nMSFT\nIBM\nGE\nZVZZT\n")
    (folder / "FIX.4.2-ALICE-OPENBELL.messages.current.log").write_text(
        "8=FIX.4.2|9=5|35=0|10=161|\n"
    )
    write_capture(folder / "session.pcapng")
    write_day(folder / "12302019.NASDAQ_ITCH50.gz")
    (folder / "S081321-v50.txt.gz").symlink_to("12302019.NASDAQ_ITCH50.gz")


def missing_library(example):
    scripts = re.findall(r"\S+\.py", " ".join(line for line, _ in example.commands))
    sources = [example.files.get(name) or (ROOT / name).read_text() for name in scripts]
    used = re.findall(r"^import (\w+)", "\n".join(sources), re.MULTILINE)
    return next((name for name in used if name in OPTIONAL and not find_spec(name)), None)


def run_twice(example):
    for name, text in example.files.items():
        Path(name).write_text(text)
    lines = [example.server, *(line for line, _ in example.commands)]
    with Terminals() as lasting:
        if any(LOCAL_NATS in line for line in lines) and "nats-server" not in " ".join(lines):
            lasting.serve("nats-server -js -a 127.0.0.1 -sd nats-data")
        if example.server:
            lasting.serve(example.server)
        for is_again in (False, True):
            with Terminals() as terminals:
                for line, shown in example.commands:
                    if is_again and line.startswith("openbell cluster"):
                        continue  # it takes seconds, and has no server to be repeated against
                    # The page shows what its own server prints when it is fresh.
                    terminals.run(line, [] if is_again and example.server else shown)


def group_of(example):
    if not example.has_own_server:
        return "readme"
    return "help" if example.place.endswith("--help") else "own"


def run_all(folder, group, places):
    """Prints a line for each example, and returns how many failed."""
    examples = [
        example
        for example in all_examples()
        if group_of(example) == group and example.place.startswith(places or "")
    ]
    write_readers_files(folder / "files")
    for module in ("nats", "openbell.server.cluster.member", "openbell.clients.sync"):
        import_module(module)  # once, and not in each child
    gc.freeze()  # so that a child's collections do not copy the parent's memory
    failures = 0
    with Terminals() as readme:
        if group == "readme":
            os.chdir(folder)
            readme.serve(README_SERVER)
        for number, example in enumerate(examples):
            if library := missing_library(example):
                print(f"skipped {example.place}: it needs {library}")
                continue
            os.chdir(shutil.copytree(folder / "files", folder / str(number), symlinks=True))
            started = time.monotonic()
            try:
                run_twice(example)
                print(f"passed {example.place} in {time.monotonic() - started:.1f} s")
            except ExampleError as error:
                failures += 1
                print(f"FAILED {example.place}: {error}")
            if group == "readme" and any("ctl" in line for line, _ in example.commands):
                ControlClient().reset()  # or one page's halt would fail the next page's order
    return failures


if __name__ == "__main__":
    os.environ["PATH"] = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    os.environ["PYTEST_ADDOPTS"] = "-q -pno:hypothesispytest -pno:xdist -pno:cacheprovider"
    sys.exit(bool(run_all(Path(sys.argv[1]), sys.argv[2], tuple(sys.argv[3:]))))
