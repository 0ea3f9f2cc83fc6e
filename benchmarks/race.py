"""The standard flow, pipelined to several exchanges by turns so that all meet the same noise."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import NamedTuple

from benchmarks.client import Batch, encode, logged_in
from benchmarks.dialects import Dialect
from benchmarks.rig import Rig
from benchmarks.script import SYMBOL, Script

MESSAGES = 250_000
_TURNS = 5
_FILL_BATCH = 50_000


class Course(NamedTuple):
    dialect: Dialect
    untimed: list[Batch]
    timed: list[Batch]
    clearing: Batch | None


class Lane(NamedTuple):
    """An exchange on its course: a peer by its port, or a fresh server by its service's name."""

    course: Course
    port: int | str = "ouch"
    flags: tuple[str, ...] = ()


def scaled(size: int, scale: float) -> int:
    return max(1, round(size * scale))


@contextmanager
def no_garbage_collection() -> Iterator[None]:
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def fill(dialect: Dialect, script: Script, resting: int) -> list[Batch]:
    sizes = [min(_FILL_BATCH, resting - done) for done in range(0, resting, _FILL_BATCH)]
    return [encode(dialect, script.rest(size)) for size in sizes]


@no_garbage_collection()
def lay_course(
    dialect: Dialect,
    messages: int,
    resting: int = 0,
    symbols: tuple[str, ...] = (SYMBOL,),
    clear: bool = False,
) -> Course:
    """Fills the book, then takes one more turn than is timed: a JVM needs the warm-up."""
    script = Script(symbols)
    untimed = fill(dialect, script, resting)
    warm_up, *timed = (
        encode(dialect, script.trade(messages // _TURNS + 1)) for _ in range(_TURNS + 1)
    )
    clearing = encode(dialect, script.clear()) if clear else None
    return Course(dialect, [*untimed, warm_up], timed, clearing)


course = cache(lay_course)


@no_garbage_collection()
def race(lanes: Iterable[Lane]) -> list[float]:
    """Each lane's messages a second. List the slowest to fill first, or another may time out."""
    with ExitStack() as stack:
        rigs, runners = [], []
        for lane in list(lanes):
            port = lane.port
            if isinstance(port, str):
                rigs.append(stack.enter_context(Rig(*lane.flags)))
                port = rigs[-1].ports[port]
            client = stack.enter_context(logged_in(port, lane.course.dialect))
            for batch in lane.course.untimed:
                client.pipeline(batch)
            runners.append((client, lane.course))
        seconds = [0.0] * len(runners)
        for turn in range(_TURNS):
            for rig in rigs:
                rig.drain_feed()
            for index, (client, laid) in enumerate(runners):
                seconds[index] += client.pipeline(laid.timed[turn])
        for client, laid in runners:
            if laid.clearing:
                client.pipeline(laid.clearing)
        for rig in rigs:
            rig.await_feed()
    counts = [sum(batch.size for batch in laid.timed) for _, laid in runners]
    return [count / taken for count, taken in zip(counts, seconds, strict=True)]
