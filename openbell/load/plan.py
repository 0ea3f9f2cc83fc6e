"""What a run is to do, and what it must achieve."""

from dataclasses import dataclass

from openbell.load.ouch42 import Ouch42Wire
from openbell.load.wire import Wire

WIRES: dict[str, type[Wire]] = {"ouch": Ouch42Wire}


@dataclass(frozen=True, kw_only=True)
class Plan:
    host: str
    port: int
    protocol: str
    logins: list[tuple[str, str]]  # a user name and password for each connection
    symbols: list[str]
    price: int
    mix: list[int]
    seed: int
    rate: float | None  # over all connections; None is flat out
    window: int  # for each connection
    duration_s: float | None
    messages: int | None
    warmup_s: float
    timeout_s: float
    leave_orders: bool

    @property
    def address(self) -> str:
        return f"{self.host}:{self.port}"


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    latency_ns: dict[str, float]  # by the name of a percentile, such as p99
    min_rate: float | None
    max_unanswered: int
    max_rejects: int | None
