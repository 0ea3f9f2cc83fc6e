"""The faults that are set, and putting each where it takes effect."""

from functools import partial
from random import Random
from time import time_ns
from typing import TYPE_CHECKING

from gateways import order_faults
from openbell.clients.control import bodies, views
from openbell.core import commands
from openbell.errors import OpenbellError
from openbell.server.faults.connections import ConnectionFaults
from openbell.server.faults.packets import Lane, Mishap
from openbell.server.tcp import TcpConnection

if TYPE_CHECKING:
    from openbell.server.server import Server

_FIX_SERVICES = ("fix", "flite", "drop")
_MOLD = "mold"
_REREQUEST = "rerequest"


class Faults:
    def __init__(self, server: "Server") -> None:
        self._server = server
        self._last_id = 0
        self._on_packets: dict[int, bodies.AnyFault] = {}
        self._on_connections: dict[int, bodies.AnyFault] = {}

    def listed(self) -> list[views.Fault]:
        found = [_trap_view(trap) for trap in self._server.core.executor.order_faults.pending]
        for fault_id, fault in self._on_connections.items():
            left = 1 if isinstance(fault, bodies.CutConnection) else None
            found.append(views.Fault(fault_id, fault, left))
        lanes = self._server.mold.lanes.values()
        for fault_id, fault in list(self._on_packets.items()):
            mishaps = [lane.mishaps[fault_id] for lane in lanes if fault_id in lane.mishaps]
            if mishaps:
                left = None if mishaps[0].left is None else max(m.left or 0 for m in mishaps)
                found.append(views.Fault(fault_id, fault, left))
            else:
                del self._on_packets[fault_id]
        return sorted(found, key=lambda fault: fault.id)

    def add(self, fault: bodies.AnyFault) -> views.Fault:
        execute = self._server.execute
        # After a restart, the journal's faults have their numbers already.
        fault_id = max([self._last_id, *(each.id for each in self.listed())]) + 1
        if isinstance(fault, bodies.RejectNextOrder):
            execute(commands.RejectNextOrder(fault_id, fault.account, fault.count))
        elif isinstance(fault, bodies.FillOnCancel):
            execute(commands.FillOnCancel(fault_id, fault.account, fault.count, fault.shares))
        elif isinstance(fault, bodies.SkipFixSequence):
            execute(commands.SkipFixSequence(fault.account, fault.count))
        elif isinstance(fault, bodies.PacketFault):
            self._add_to_packets(fault_id, fault)
            self._on_packets[fault_id] = fault
        elif self._add_to_connections(fault):
            self._on_connections[fault_id] = fault
            self._refresh()
        self._last_id = fault_id
        spent = views.Fault(fault_id, fault, 0)
        return next((each for each in self.listed() if each.id == fault_id), spent)

    def clear(self, fault_id: int = 0) -> None:
        """One, or with no number, all."""
        if any(
            fault_id in (0, t.fault_id) for t in self._server.core.executor.order_faults.pending
        ):
            self._server.execute(commands.ClearFaults(fault_id))
        self.lift(fault_id)

    def lift(self, fault_id: int = 0) -> None:
        """The same, but only for those on packets and connections."""
        for each in [fault_id] if fault_id else [*self._on_packets, *self._on_connections]:
            self._on_packets.pop(each, None)
            self._on_connections.pop(each, None)
            for lane in self._server.mold.lanes.values():
                lane.remove(each)
        self._refresh()

    def _seed(self, seed: int | None, *names: object) -> str:
        """Each fault draws its own numbers, so one does not change what another does."""
        return f"{self._server.settings.config.seed if seed is None else seed} {names}"

    # The feed

    def _lanes(self) -> dict[str, Lane]:
        mold, destinations = self._server.mold, self._server.settings.destinations
        named = {f"{to[0]}:{to[1]}": mold.lane(to) for to in destinations}
        return named | {_REREQUEST: mold.lane(None)}

    def _add_to_packets(self, fault_id: int, fault: bodies.PacketFault) -> None:
        names = [f"{host}:{port}" for host, port in self._server.settings.destinations]
        if fault.feed and fault.feed not in (*names, _REREQUEST):
            known = ", ".join((*names, _REREQUEST))
            raise OpenbellError(f"no feed is called {fault.feed!r}; use one of {known}")
        if not (fault.feed or names):
            raise OpenbellError("MoldUDP64 is sent nowhere; start the server with --feed")
        for index, (name, lane) in enumerate(self._lanes().items()):
            if name in ([fault.feed] if fault.feed else names):
                lane.mishaps[fault_id] = Mishap(fault, self._seed(fault.seed, fault.kind, index))
        self._server.mold.drop_clear_lanes()

    # Connections

    def _add_to_connections(self, fault: bodies.ConnectionFault) -> bool:
        """False if it is over already."""
        services = [service.name for service in self._server.core.services]
        if isinstance(fault, bodies.WithholdHeartbeats) and not fault.account:
            services.append(_MOLD)
        if fault.service and fault.service not in services:
            raise OpenbellError(f"service {fault.service!r} is not one of {', '.join(services)}")
        if not isinstance(fault, bodies.CutConnection) or fault.after_bytes:
            return True
        victims = [each for each in self._server.connections if _concerns(fault, each)]
        if not victims:
            where = f" to {fault.service}" if fault.service else ""
            raise OpenbellError(f"{fault.account or 'no one'} has no connection{where} to cut")
        for connection in victims:
            connection.cut()
        return False

    def _refresh(self) -> None:
        for connection in list(self._server.connections):
            self.apply_to(connection)
            connection.pump()
        silent = any(
            isinstance(fault, bodies.WithholdHeartbeats)
            and not fault.account
            and fault.service in ("", _MOLD)
            for fault in self._on_connections.values()
        )
        for lane in self._lanes().values():
            lane.heartbeats = not silent
        self._server.mold.drop_clear_lanes()

    def apply_to(self, connection: TcpConnection) -> None:
        """When it logs in, and when the faults change. Of two of a kind, the later counts."""
        mine = {
            type(fault): (fault_id, fault)
            for fault_id, fault in self._on_connections.items()
            if isinstance(fault, bodies.ConnectionFault) and _concerns(fault, connection)
        }
        connection.session.heartbeats = mine.pop(bodies.WithholdHeartbeats, None) is None
        if not mine and connection.faults is None:
            return
        valve = connection.faults = connection.faults or ConnectionFaults(connection)
        delay, split, cut = valve.delay, valve.split, valve.cut
        valve.delay = valve.split = valve.cut = None
        for fault_id, fault in mine.values():
            if isinstance(fault, bodies.DelayReplies):
                fresh = Random(self._seed(fault.seed, fault.kind, connection.session.user))
                valve.delay = delay if delay and delay[0] is fault else (fault, fresh)
            elif isinstance(fault, bodies.SplitReplies):
                fresh = Random(self._seed(fault.seed, fault.kind, connection.session.user))
                valve.split = split if split and split[0] is fault else (fault, fresh)
            elif isinstance(fault, bodies.CutConnection):
                left = min(cut[0], fault.after_bytes) if cut else fault.after_bytes
                valve.cut = (left, partial(self.lift, fault_id))
        if valve.longest_delay_ns < connection.session.delay_ns:
            connection.session.silence.restart(time_ns())  # it could not answer what was held
        connection.session.delay_ns = valve.longest_delay_ns


def _concerns(fault: bodies.ConnectionFault, connection: TcpConnection) -> bool:
    service, session = connection.service.name, connection.session
    name = fault.account if service in _FIX_SERVICES else fault.account.upper()
    open_to = bool(session.user) and not connection.is_cut
    return open_to and name in ("", session.user) and fault.service in ("", service)


def _trap_view(trap: order_faults.OrderFault) -> views.Fault:
    fault: bodies.AnyFault = bodies.FillOnCancel(trap.account, trap.count, trap.shares)
    if trap.kind == order_faults.REJECT:
        fault = bodies.RejectNextOrder(trap.account, trap.count)
    return views.Fault(trap.fault_id, fault, trap.count)
