"""The sockets of the MoldUDP64 feed."""

import asyncio
import logging
import socket
from contextlib import suppress
from functools import partial
from time import monotonic_ns, time_ns

from feeds.mold import MoldPublisher
from openbell.core.wiring import Core
from openbell.server.faults.packets import Address, Lane
from openbell.server.notices import Notices
from openbell.server.rates import Rates

log = logging.getLogger("openbell")

_REQUESTS_A_TURN = 32


class MoldSockets:
    """Sends to each destination, and answers re-requests on `requests`."""

    def __init__(self, core: Core, requests: socket.socket, notices: Notices) -> None:
        plan, limits = core.settings, core.settings.config.limits
        self._rates = Rates(limits.rerequests_per_s, limits.rerequest_hosts)
        self._notices = notices
        self._core = core
        self._destinations = plan.destinations
        self._failing: set[tuple[str, int]] = set()
        self.lanes: dict[Address | None, Lane] = {}  # those with a fault; None is for re-requests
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
        if not self._core.failure:  # or it might announce an end that was never recorded
            self._publisher.publish(time_ns())

    def _send(self, packet: bytes) -> None:
        for destination in self._destinations:
            if self.lanes and destination in self.lanes:
                self.lanes[destination].send(packet, destination)
                continue
            try:
                self._out.sendto(packet, destination)
            except OSError as error:
                if destination not in self._failing:
                    self._failing.add(destination)
                    log.warning("MoldUDP64 to %s:%d: %s", *destination, error.strerror)

    def lane(self, destination: Address | None) -> Lane:
        through = self._requests if destination is None else self._out
        return self.lanes.setdefault(destination, Lane(partial(_send_or_lose, through)))

    def drop_clear_lanes(self) -> None:
        self.lanes = {to: lane for to, lane in self.lanes.items() if not lane.clear}

    def _answer(self) -> None:
        with suppress(OSError):
            for _ in range(_REQUESTS_A_TURN):
                request, sender = self._requests.recvfrom(2048)
                if not self._rates.allows(sender[0], monotonic_ns()):
                    self._notices.limit("rerequests_per_s", f"dropped a request from {sender[0]}")
                elif packet := self._publisher.answer(request):
                    lane = self.lanes.get(None)
                    (self._requests.sendto if lane is None else lane.send)(packet, sender)

    def close(self) -> None:
        self._destinations = []
        self._loop.remove_reader(self._requests)
        self._requests.close()
        self._out.close()


def _send_or_lose(through: socket.socket, packet: bytes, to: Address) -> None:
    with suppress(OSError):
        through.sendto(packet, to)
