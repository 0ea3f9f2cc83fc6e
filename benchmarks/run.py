"""Measure the build. Each figure is the median of its repeats, beside a baseline from the same run.

The exit code is 1 if a row could not be measured. A missed target does not change it.

examples:
  scripts/bench
  scripts/bench standard round-trip --repeats 9 --json
"""

import argparse
import math
import os
import platform
import sys
from collections.abc import Callable
from pathlib import Path

import msgspec

# Last on the path, so that the installed build is found before the source beside this folder.
sys.path.append(str(Path(__file__).resolve().parent.parent))

from benchmarks import depth, latency, quotes, throughput
from benchmarks.figure import BenchmarkError, Figure, Summary, summarize
from openbell.build import describe_build, is_compiled

# A row is a function that measures once, with its sizes multiplied by --scale, and returns Figures.
ROWS: dict[str, Callable[[float], list[Figure]]] = {
    "parse": throughput.parse,
    "standard": throughput.standard,
    "load": throughput.load,
    "round-trip": latency.round_trip,
    "memory": depth.memory,
    "queue": depth.queue,
    "quote": quotes.quote,
}


def main() -> int:
    options = _options()
    machine = f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores"
    table = sys.stderr if options.json else sys.stdout
    print(f"{describe_build()}\n{machine}, median of {options.repeats}\n", file=table)
    print(f"{'':<38}{'figure':>11}{'':7}{'ratio':>7}  {'target':<15}baseline", file=table)
    figures: list[Summary] = []
    errors: dict[str, str] = {}
    for row in dict.fromkeys(options.rows or ROWS):
        try:
            repeats = [ROWS[row](options.scale) for _ in range(options.repeats)]
        except (BenchmarkError, OSError) as error:
            errors[row] = str(error)
            print(f"{row}: FAILED: {error}", file=table, flush=True)
            continue
        for same in zip(*repeats, strict=True):
            figures.append(summarize(row, list(same)))
            print(_line(figures[-1]), file=table, flush=True)
    if options.json:
        about = {"compiled": is_compiled(), "machine": machine, "scale": options.scale}
        print(msgspec.json.encode(about | {"figures": figures, "errors": errors}).decode())
    return 1 if errors else 0


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "scripts/bench", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)} (default: all)")
    add("--repeats", type=int, default=3, metavar="N", help="default: 3")
    add("--scale", type=float, default=1.0, help="multiply the sizes; 0.1 is a quick look")
    add("--json", action="store_true", help="print JSON, and the table on standard error")
    options = parser.parse_args()
    if unknown := [row for row in options.rows if row not in ROWS]:
        parser.error(f"no row is called {unknown[0]!r}; use any of {', '.join(ROWS)}")
    if options.repeats < 1 or not 0 < options.scale < math.inf:
        parser.error("--repeats and --scale must be above 0")
    return options


def _line(figure: Summary) -> str:
    ratio = target = baseline = ""
    if figure.ratio is not None and figure.baseline is not None:
        ratio = f"{figure.ratio:.2f}"
        baseline = f"{_amount(figure.baseline)} {figure.unit}, {figure.baseline_name}"
    if figure.met is not None:
        bound = f"<= {figure.at_most:g}" if figure.at_most else f">= {figure.at_least:g}"
        target = f"{bound} {'met' if figure.met else 'MISSED'}"
    value = f"{_amount(figure.value):>11} {figure.unit:<6}"
    return f"{figure.name:<38}{value}{ratio:>7}  {target:<15}{baseline}".rstrip()


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.2f}"


if __name__ == "__main__":
    sys.exit(main())
