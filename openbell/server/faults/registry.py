"""Numbers the faults that are set, and puts each where it takes effect."""

from collections.abc import Callable, Collection
from functools import partial
from random import Random
from time import time_ns

from openbell.clients.control import bodies, views
from openbell.core import commands
from openbell.core.views.exchange import ExchangeView
from openbell.errors import OpenbellError
from openbell.server.connection import ServedConnection
from openbell.server.faults.connections import CUT_REASON, ConnectionFaults
from openbell.server.faults.packets import PacketFaults

_FIX_SERVICES = ("fix", "flite", "drop")
_MOLD = "mold"


class FaultRegistry:
    """Faults that change sequenced output become commands, so that the journal has them."""

    def __init__(
        self,
        view: ExchangeView,
        execute: Callable[[commands.Command], object],
        connections: Collection[ServedConnection],
        packet_faults: PacketFaults,
        seed: int,
    ) -> None:
        self._view = view
        self._execute = execute
        self._connections = connections
        self._packet_faults = packet_faults
        self._default_seed = seed
        self._last_id = 0
        self._on_connections: dict[int, bodies.AnyFault] = {}

    def listed(self) -> list[views.Fault]:
        found = self._view.order_faults() + self._packet_faults.listed()
        for fault_id, fault in self._on_connections.items():
            left = 1 if isinstance(fault, bodies.CutConnection) else None
            found.append(views.Fault(fault_id, fault, left))
        return sorted(found, key=lambda fault: fault.id)

    def add(self, fault: bodies.AnyFault) -> views.Fault:
        # After a restart, the journal's faults have their numbers already.
        fault_id = max([self._last_id, *(each.id for each in self.listed())]) + 1
        if isinstance(fault, bodies.RejectNextOrder):
            self._execute(commands.RejectNextOrder(fault_id, fault.account, fault.count))
        elif isinstance(fault, bodies.FillOnCancel):
            self._execute(commands.FillOnCancel(fault_id, fault.account, fault.count, fault.shares))
        elif isinstance(fault, bodies.SkipFixSequence):
            self._execute(commands.SkipFixSequence(fault.account, fault.count))
        elif isinstance(fault, bodies.PacketFault):
            self._packet_faults.add(fault_id, fault, partial(self._seed, fault.seed, fault.kind))
        elif self._add_to_connections(fault):
            self._on_connections[fault_id] = fault
            self._refresh()
        self._last_id = fault_id
        spent = views.Fault(fault_id, fault, 0)
        return next((each for each in self.listed() if each.id == fault_id), spent)

    def clear(self, fault_id: int = 0) -> None:
        """Clear one fault, or all of them if `fault_id` is 0."""
        if any(fault_id in (0, fault.id) for fault in self._view.order_faults()):
            self._execute(commands.ClearFaults(fault_id))
        self.clear_wire_faults(fault_id)

    def clear_wire_faults(self, fault_id: int = 0) -> None:
        """Like `clear`, for the faults on packets and connections only."""
        on_packets = sorted(fault.id for fault in self._packet_faults.listed())
        for each in [fault_id] if fault_id else [*on_packets, *self._on_connections]:
            self._on_connections.pop(each, None)
            self._packet_faults.remove(each)
        self._refresh()

    def _seed(self, seed: int | None, *names: object) -> str:
        """Each fault draws its own numbers, so one does not change what another does."""
        return f"{self._default_seed if seed is None else seed} {names}"

    def _add_to_connections(self, fault: bodies.ConnectionFault) -> bool:
        """False if the fault took effect at once, and so need not be kept."""
        services = list(self._view.services)
        if isinstance(fault, bodies.WithholdHeartbeats) and not fault.account:
            services.append(_MOLD)
        if fault.service and fault.service not in services:
            raise OpenbellError(f"service {fault.service!r} is not one of {', '.join(services)}")
        if not isinstance(fault, bodies.CutConnection) or fault.after_bytes:
            return True
        targets = [each for each in self._connections if _concerns(fault, each)]
        if not targets:
            where = f" to {fault.service}" if fault.service else ""
            raise OpenbellError(f"{fault.account or 'no one'} has no connection{where} to cut")
        for connection in targets:
            connection.cut(CUT_REASON)
        return False

    def _refresh(self) -> None:
        for connection in list(self._connections):
            self.apply_to(connection)
            connection.pump()
        silent = any(
            isinstance(fault, bodies.WithholdHeartbeats)
            and not fault.account
            and fault.service in ("", _MOLD)
            for fault in self._on_connections.values()
        )
        self._packet_faults.set_heartbeats(not silent)

    def apply_to(self, connection: ServedConnection) -> None:
        """Called at login and when the faults change. Of two of a kind, the later one counts."""
        matching = {
            type(fault): (fault_id, fault)
            for fault_id, fault in self._on_connections.items()
            if isinstance(fault, bodies.ConnectionFault) and _concerns(fault, connection)
        }
        connection.session.heartbeats = matching.pop(bodies.WithholdHeartbeats, None) is None
        if not matching and connection.faults is None:
            return
        active = connection.faults = connection.faults or ConnectionFaults(connection)
        assert isinstance(active, ConnectionFaults)
        delay, split, cut = active.delay, active.split, active.cut
        active.delay = active.split = active.cut = None
        for fault_id, fault in matching.values():
            if isinstance(fault, bodies.DelayReplies):
                fresh = Random(self._seed(fault.seed, fault.kind, connection.session.user))
                active.delay = delay if delay and delay[0] is fault else (fault, fresh)
            elif isinstance(fault, bodies.SplitReplies):
                fresh = Random(self._seed(fault.seed, fault.kind, connection.session.user))
                active.split = split if split and split[0] is fault else (fault, fresh)
            elif isinstance(fault, bodies.CutConnection):
                left = min(cut[0], fault.after_bytes) if cut else fault.after_bytes
                active.cut = (left, partial(self.clear_wire_faults, fault_id))
        if active.longest_delay_ns < connection.session.delay_ns:
            connection.session.silence.restart(time_ns())  # the peer could not answer held output
        connection.session.delay_ns = active.longest_delay_ns


def _concerns(fault: bodies.ConnectionFault, connection: ServedConnection) -> bool:
    service, session = connection.service.name, connection.session
    name = fault.account if service in _FIX_SERVICES else fault.account.upper()
    is_open = bool(session.user) and not connection.is_cut
    return is_open and name in ("", session.user) and fault.service in ("", service)
