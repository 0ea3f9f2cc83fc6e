"""Open files, memory and disk, as sessions come and go. Linux only."""

import os
import socket
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from benchmarks.figure import BenchmarkError, Figure
from benchmarks.rig import HOST, PATIENCE_S, Rig
from openbell import ControlClient
from protocols.fix.framing import frame

_ORDERS = 80  # their reports fill a page of history
_ORDER = "55=ZVZZT\x0154=1\x0138=100\x0140=2\x0144=10.00\x0159=3\x01"
_SAMPLES = 200

Step = Callable[[Rig, int, Path], None]


def _trade(port: int, sender: str, logon: str = "") -> None:
    """Log on, send immediate orders that miss, and log out."""
    now = datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S")
    name = os.urandom(4).hex()
    messages = [
        ("A", f"98=0\x01108=0\x01{logon}"),
        *[("D", f"11={name}.{number}\x01{_ORDER}") for number in range(_ORDERS)],
        ("5", ""),
    ]
    header = f"49={sender}\x0156=OPENBELL\x0152={now}\x01"
    *requests, logout = (
        frame("FIX.4.2", f"35={kind}\x0134={number}\x01{header}{body}")
        for number, (kind, body) in enumerate(messages, 1)
    )
    with socket.create_connection((HOST, port), PATIENCE_S) as connection:
        connection.sendall(b"".join(requests))
        replies = b""
        while (count := replies.count(b"\x0135=8\x01")) < 2 * _ORDERS:
            if not (data := connection.recv(1 << 16)):
                raise BenchmarkError(f"{sender} got {count} reports, not {2 * _ORDERS}")
            replies += data
        connection.sendall(logout)  # in a later batch, whose answer sends the page to its file
        while connection.recv(1 << 16):
            pass


def _usage(rig: Rig, folder: str) -> tuple[float, float, float]:
    """Descriptors, and megabytes of memory and of disk. Files that have lost their names count."""
    descriptors = list(Path(f"/proc/{rig.pid}/fd").iterdir())
    sizes = {}
    opened = [path for path in descriptors if int(path.name) > 2]  # the log is not the server's
    for path in [*opened, *Path(folder).iterdir()]:
        with suppress(FileNotFoundError):
            if path.is_file():
                sizes[path.stat().st_ino] = path.stat().st_size
    return len(descriptors), rig.rss_bytes() / 1e6, sum(sizes.values()) / 1e6


def _run(title: str, count: int, stored: bool, step: Step) -> list[Figure]:
    """Each figure is the most in the second half of the run, beside the most in the first."""
    with tempfile.TemporaryDirectory() as folder:
        days = "5" if title == "days" else "0"
        flags = ["--data", folder, "--journal-days", days] if stored else []
        with Rig("--clock", "manual", *flags) as rig:
            usages = []
            for number in range(count):
                step(rig, number, Path(folder))
                if number % (count // _SAMPLES + 1) == 0:
                    usages.append(_usage(rig, folder))
    middle = len(usages) // 2
    return [
        Figure(
            name=f"{count:,} {title}{', --data' * stored}: {name}",
            value=max(values[middle:]),
            unit=unit,
            baseline=max(values[:middle]),
            baseline_name="the first half",
        )
        for name, unit, values in zip(
            ("files", "memory", "disk"), ("", "MB", "MB"), zip(*usages, strict=True), strict=True
        )
    ]


def _round(rig: Rig, number: int, folder: Path) -> None:
    _trade(rig.ports["fix"], f"C{number}")
    ControlClient(HOST, rig.ports["control"]).reset()


def _day(rig: Rig, number: int, folder: Path) -> None:
    for client in range(10):
        _trade(rig.ports["fix"], f"C{number}.{client}")
        _trade(rig.ports["fix"], "DAILY", "141=Y\x01")
    control = ControlClient(HOST, rig.ports["control"])
    earlier = set(folder.glob("checkpoint-*"))
    while control.move_clock("+1d").phase != "market":
        pass  # a weekend or a holiday
    # A real day is long enough for its checkpoint to be made.
    deadline_s = time.monotonic() + PATIENCE_S
    while set(folder.glob("checkpoint-*")) <= earlier:
        if time.monotonic() > deadline_s:
            raise BenchmarkError("a new day brought no checkpoint")
        time.sleep(0.01)


def retention(scale: float) -> list[Figure]:
    rounds, days = max(2, int(5000 * scale)), max(2, int(60 * scale))
    return [
        *_run("resets", rounds, False, _round),
        *_run("resets", rounds, True, _round),
        *_run("days", days, True, _day),
    ]
