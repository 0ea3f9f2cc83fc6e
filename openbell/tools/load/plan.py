"""What a run is to do, and what it must achieve."""

from dataclasses import dataclass

from openbell.tools.load.fix import FixWire
from openbell.tools.load.ouch42 import Ouch42Wire
from openbell.tools.load.ouch50 import Ouch50Wire
from openbell.tools.load.rash import RashWire
from openbell.tools.load.wire import Wire

WIRES: dict[str, type[Wire]] = {
    "ouch": Ouch42Wire,
    "ouch5": Ouch50Wire,
    "rash": RashWire,
    "fix": FixWire,
    "flite": FixWire,
}


@dataclass(frozen=True, kw_only=True)
class Plan:
    host: str
    port: int
    protocol: str
    comp_id: str  # the server's, on FIX
    fix_version: str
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

    def wire(self, user: str, password: str) -> Wire:
        if WIRES[self.protocol] is FixWire:
            return FixWire(user, password, self.comp_id, f"FIX.{self.fix_version}")
        return WIRES[self.protocol](user, password)


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    latency_ns: dict[str, float]  # by the name of a percentile, such as p99
    min_rate: float | None
    max_unanswered: int
    max_rejects: int | None
