"""Dropping, duplicating and reordering MoldUDP64 packets."""

from collections.abc import Callable
from random import Random

from openbell.clients.control import bodies
from protocols.moldudp64 import HEADER_BYTES

Address = tuple[str, int]
Packet = tuple[bytes, Address]

_HEARTBEAT_COUNT = b"\0\0"


class Mishap:
    """One fault on one feed. The same seed picks the same packets."""

    def __init__(self, fault: bodies.PacketFault, seed: str) -> None:
        self.fault = fault
        self.left = fault.count
        self.held: list[Packet] = []
        self._random = Random(seed)

    def _strikes(self, data: bytes) -> bool:
        chance = self.fault.probability
        if len(data) == HEADER_BYTES or self.left == 0:
            return False  # heartbeats pass, and show a client that the last packet was lost
        if chance is not None and self._random.random() >= chance:
            return False
        if self.left is not None:
            self.left -= 1
        return True

    def befall(self, packet: Packet) -> list[Packet]:
        """What goes on in its place."""
        if not self._strikes(packet[0]):
            late, self.held = self.held, []
            return [packet, *late]
        if isinstance(self.fault, bodies.DuplicatePackets):
            return [packet, packet]
        if isinstance(self.fault, bodies.ReorderPackets):
            self.held.insert(0, packet)
        return []


class Lane:
    """The way to one destination, or back to those who re-request."""

    def __init__(self, send: Callable[[bytes, Address], None]) -> None:
        self.mishaps: dict[int, Mishap] = {}  # by fault
        self.heartbeats = True
        self._send = send

    @property
    def clear(self) -> bool:
        return self.heartbeats and not self.mishaps

    def send(self, data: bytes, to: Address) -> None:
        if not self.heartbeats and data[HEADER_BYTES - 2 :] == _HEARTBEAT_COUNT:
            return
        packets = [(data, to)]
        for fault_id, mishap in list(self.mishaps.items()):
            packets = [out for packet in packets for out in mishap.befall(packet)]
            if mishap.left == 0 and not mishap.held:
                del self.mishaps[fault_id]
        for packet in packets:
            self._send(*packet)

    def remove(self, fault_id: int) -> None:
        mishap = self.mishaps.pop(fault_id, None)
        for packet in mishap.held if mishap else ():
            self._send(*packet)
