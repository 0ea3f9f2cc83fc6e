"""The sockets of the MoldUDP64 feed."""

import asyncio
import logging
import socket
from contextlib import suppress
from time import time_ns

from feeds.mold import MoldPublisher
from openbell.server.core import Core

log = logging.getLogger("openbell")

_REQUESTS_A_TURN = 32


class MoldSockets:
    """Sends to each destination, and answers re-requests on `requests`."""

    def __init__(self, core: Core, requests: socket.socket) -> None:
        plan = core.plan
        self._destinations = plan.destinations
        self._failing: set[tuple[str, int]] = set()
        self._loop = asyncio.get_running_loop()
        self._publish_due = False
        self._requests = requests
        # Never connected, so a destination with no listener causes no error.
        self._out = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._out.setblocking(False)
        self._out.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, plan.config.feed_ttl)
        self._publisher = MoldPublisher(core.feed, self._send, self._wake)
        try:
            interface = socket.inet_aton(plan.feed_interface)
            self._out.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, interface)
        except OSError:
            self.close()
            cause = f"no interface has the address {plan.feed_interface}"
            raise plan.source.error("feed_interface", cause) from None
        requests.setblocking(False)
        self._loop.add_reader(requests, self._answer)

    def _wake(self) -> None:
        # On the loop's next turn, so that replies to the orders' owners leave first.
        if not self._publish_due:
            self._publish_due = True
            self._loop.call_soon(self.publish)

    def publish(self) -> None:
        self._publish_due = False
        self._publisher.publish(time_ns())

    def _send(self, packet: bytes) -> None:
        for destination in self._destinations:
            try:
                self._out.sendto(packet, destination)
            except OSError as error:
                if destination not in self._failing:
                    self._failing.add(destination)
                    log.warning("MoldUDP64 to %s:%d: %s", *destination, error.strerror)

    def _answer(self) -> None:
        with suppress(OSError):
            for _ in range(_REQUESTS_A_TURN):
                request, sender = self._requests.recvfrom(2048)
                if packet := self._publisher.answer(request):
                    self._requests.sendto(packet, sender)

    def close(self) -> None:
        self._destinations = []
        self._loop.remove_reader(self._requests)
        self._requests.close()
        self._out.close()
