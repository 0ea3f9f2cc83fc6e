"""The exchanges that openbell is compared with, and what stands in for one that is not running."""

from time import perf_counter
from typing import NamedTuple

from benchmarks.script import MIDDLE, SYMBOL
from protocols.schemas import codec
from protocols.schemas.layout import schema
from protocols.schemas.ouch42 import EnterOrder

ORDERMATCH_COMP_ID = "ORDERMATCH"
# As measured side by side on a 2-core machine.
PARITY_OF_PARSE = 0.95
ORDERMATCH_OF_PARSE = 0.37
PARITY_OF_ECHO = 0.86

_PARSES = 10_000


class Peers(NamedTuple):
    """Their ports on 127.0.0.1."""

    parity: int | None = None
    ordermatch: int | None = None


def parse_rate(scale: float) -> float:
    parse = schema(EnterOrder).parse
    data = codec.encode(EnterOrder("TOKEN", "B", 100, SYMBOL, MIDDLE))
    count = int(_PARSES * scale) + 1
    start = perf_counter()
    for _ in range(count):
        parse(data)
    return count / (perf_counter() - start)


def stand_in(peer: str, of_parse: float, scale: float) -> tuple[str, float]:
    """A name and a rate for a peer that is not running."""
    return f"{peer} taken as {of_parse} of construct parse", of_parse * parse_rate(scale)
