"""Messages a second: construct's parse as the baseline, the standard flow, and `openbell load`."""

import json
import subprocess
import sys
from collections import Counter
from functools import cache
from time import perf_counter, time_ns

from benchmarks.figure import BenchmarkError, Figure
from benchmarks.rig import Rig, reply_types
from exchange.prices import DOLLAR
from openbell.load.blotter import Blotter
from openbell.load.flow import MIXES, Flow
from openbell.load.ouch42 import Ouch42Wire
from openbell.load.tally import Tally
from openbell.load.trader import NEVER, Schedule, Trader
from openbell.server.core import Core
from openbell.settings.config import Config
from openbell.settings.plan import Plan
from protocols.schemas import codec
from protocols.schemas.layout import schema
from protocols.schemas.ouch42 import EnterOrder

_MESSAGES = 300_000
_PARSES = 10_000


def parse_rate(scale: float) -> float:
    parse = schema(EnterOrder).parse
    data = codec.encode(EnterOrder("TOKEN", "B", 100, "ZVZZT", 10 * DOLLAR))
    count = int(_PARSES * scale) + 1
    start = perf_counter()
    for _ in range(count):
        parse(data)
    return count / (perf_counter() - start)


@cache
def rehearse(count: int) -> tuple[bytes, int, Counter[str]]:
    """The standard flow's requests, and the size and types of their replies.

    They are made one at a time against an exchange in this process, so every cancel finds its
    order live and has an answer. A fresh server then gives the same replies.
    """
    core = Core(Plan(Config(base_port=0)))
    now_ns = time_ns()
    session = next(service for service in core.services if service.name == "ouch").connect(now_ns)
    tally = Tally(0)
    flow = Flow(MIXES["standard"], ["ZVZZT"], 10 * DOLLAR, "bench")
    trader = Trader(Ouch42Wire("BENCH", "openbell"), flow, Blotter(tally), window=1)
    trader.schedule = Schedule(0, 0.0, NEVER, count)

    def answer(request: bytes) -> bytes:
        core.begin(now_ns)
        session.receive(request, now_ns)
        core.flush()
        reply = session.send(now_ns)
        trader.receive(reply, 0)
        return reply

    answer(trader.wire.login())
    requests, replies = bytearray(), bytearray()
    while request := trader.requests(0):
        requests += request
        replies += answer(request)
    if tally.answered != count or tally.rejects:
        raise BenchmarkError(f"{tally.answered} of {count} answered, rejects {tally.rejects}")
    return bytes(requests), len(replies), reply_types(bytes(replies))


def standard_rate(scale: float) -> float:
    count = int(_MESSAGES * scale) + 1
    prepared = rehearse(count)
    with Rig() as rig:
        rig.feed_packets = 0
        seconds = rig.exchange(*prepared)
        rig.drain_feed()
        if not rig.feed_packets:
            raise BenchmarkError("nothing came on the feed")
    return count / seconds


def parse(scale: float) -> list[Figure]:
    return [Figure(name="construct parse of an Enter Order", value=parse_rate(scale), unit="/s")]


def standard(scale: float) -> list[Figure]:
    return [
        Figure(
            name="standard flow, OUCH 4.2",
            value=standard_rate(scale),
            unit="/s",
            baseline=parse_rate(scale),
            baseline_name="construct parse",
            at_least=7,
        )
    ]


def load(scale: float) -> list[Figure]:
    """Whether `openbell load`, making each request as it goes, can keep the server busy."""
    with Rig() as rig:
        command = [sys.executable, "-P", "-m", "openbell", "load", "--json", "--mix", "standard"]
        command += ["--port", str(rig.ports["ouch"]), "--messages", str(int(_MESSAGES * scale) + 1)]
        done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise BenchmarkError(done.stderr or str(json.loads(done.stdout)["failures"]))
    results = json.loads(done.stdout)
    return [
        Figure(
            name="openbell load, standard mix",
            value=results["achieved_rate"],
            unit="/s",
            baseline=standard_rate(scale),
            baseline_name="prepared messages",
        ),
        Figure(
            name="openbell load, time busy",
            value=100 * results["generator_busy"],
            unit="%",
            at_most=90,
        ),
    ]
