"""The socket shell: moves bytes between a TCP connection and its session."""

import asyncio
import fcntl
import logging
import sys
import termios
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from time import time_ns
from typing import TYPE_CHECKING, cast

from openbell.core.wiring import Core, Service
from openbell.server.admission import Admission
from openbell.server.gate import take_output
from protocols.session import SECOND_NS

if TYPE_CHECKING:
    from openbell.server.faults.connections import ConnectionFaults

log = logging.getLogger("openbell")

# How long a closed session's peer may take to read its last messages, and to hang up.
LINGER_NS = 5 * SECOND_NS


class Tap:
    """While there is a `listener`, it is told of all bytes that pass, and whether they came in."""

    def __init__(self) -> None:
        self.listener: Callable[[TcpConnection, bool, bytes], None] | None = None


class TcpConnection:
    """An asyncio protocol. It does not inherit from one, which mypyc could not compile."""

    def __init__(
        self,
        core: Core,
        service: Service,
        connections: dict["TcpConnection", None],
        on_login: Callable[["TcpConnection"], None],
        tap: Tap,
        admission: Admission,
    ) -> None:
        self.core = core
        self.service = service
        self.session = service.connect(time_ns())
        self.session.wake = self.pump
        self.session.admit = partial(admission.admit, self)
        self._admission = admission
        self.peer = ""
        self.faults: ConnectionFaults | None = None  # while a fault has hold of its output
        self._on_login = on_login
        self._tap = tap
        self._connections = connections
        self._loop = asyncio.get_running_loop()
        self._transport: asyncio.Transport
        self._writable = False
        self._pump_due = False
        self._backlog = False  # input is waiting for another turn
        self._greeted = False
        self._logged_close = False
        self._peer_done = False
        self._closed_ns = 0  # on the running clock: the close, or the last progress after it

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        host, port = (transport.get_extra_info("peername") or ("?", 0))[:2]
        self.peer = f"{host}:{port}"
        self._writable = True
        self._connections[self] = None
        self._admission.arrive(self)

    def data_received(self, data: bytes) -> None:
        now_ns = time_ns()
        session, core = self.session, self.core
        if core.failure:
            return
        if self._tap.listener is not None and data:
            self._tap.listener(self, True, data)
        try:
            core.begin(now_ns)
            more = session.receive(data, now_ns)
            if not self._greeted and session.user:
                self._greet()
            core.flush(gather=True)
        except Exception as error:
            core.fail(error)
            return
        if core.holding:
            # Once every connection that has input has had its turn, one sync serves them all.
            self._loop.call_soon(self._commit)
        if session.close_reason or session.has_output():
            self.pump()
        if more:
            # Let the other connections have their turn first.
            self._loop.call_soon(self.data_received, b"")
        if more != self._backlog and not self._transport.is_closing():
            self._backlog = more
            self._transport.pause_reading() if more else self._transport.resume_reading()

    def _commit(self) -> None:
        with suppress(Exception):  # the core has taken it as a failure
            self.core.flush()

    def _greet(self) -> None:
        self._greeted = True
        log.info("%s %s logged in as %r", self.service.title, self.peer, self.session.user)
        self._admission.log_in(self)
        self._on_login(self)

    def pump(self) -> None:
        """Write what the session has. A peer that is not reading leaves it in the stream."""
        # A transport that is reset closes a turn before it tells us.
        if not self._writable or self._transport.is_closing():
            return
        session, core = self.session, self.core
        if core.failure:
            return
        if self.faults is not None:
            self.faults.pump()
            return
        data = self.take_output()
        if data is None:
            return
        if data:
            self._transport.write(data)
            if self._tap.listener is not None:
                self._tap.listener(self, False, data)
        if session.has_output():
            self._closed_ns = 0
            self._pump_soon()
        elif session.close_reason:
            self._hang_up()

    def take_output(self) -> bytes | None:
        """None if nothing may leave now. If that is for want of a sync, `pump` runs again."""
        try:
            data = take_output(self.core, self.session, time_ns())
        except Exception as error:
            self.core.fail(error)
            return None
        if data is None:
            self._pump_soon()
        return data

    def _pump_soon(self) -> None:
        if not self._pump_due:
            self._pump_due = True
            self._loop.call_soon(self._pump_again)

    def write(self, data: bytes) -> None:
        self._closed_ns = 0
        self._transport.write(data)
        if self._tap.listener is not None:
            self._tap.listener(self, False, data)

    def cut(self, reason: str = "a fault cut the connection") -> None:
        """As if the network had failed."""
        self.abort()
        self._close(reason)

    @property
    def is_cut(self) -> bool:
        return self._transport.is_closing()

    def _pump_again(self) -> None:
        self._pump_due = False
        self.pump()

    def _log_close(self) -> None:
        if not self._logged_close:
            self._logged_close = True
            user = f" ({self.session.user!r})" if self.session.user else ""
            reason = self.session.close_reason
            line = f"{self.service.title} {self.peer}{user} closed: {reason}"
            if user:
                log.info("%s", line)
            else:
                self._admission.notices.say("closed before login", line)

    def _hang_up(self) -> None:
        # Closing with input unread would reset the connection and could lose our last words.
        self._writable = False
        self._log_close()
        self.session.release()
        if self._peer_done:
            self._transport.close()
        elif not self._transport.is_closing():
            with suppress(OSError):  # the peer has reset it, which the next read reports
                self._transport.write_eof()

    def after_tick(self, running_ns: int) -> None:
        self.pump()
        if self.session.close_reason:
            self._closed_ns = self._closed_ns or running_ns
            if running_ns - self._closed_ns > LINGER_NS + self.session.delay_ns:
                self.abort()

    def owes_output(self) -> bool:
        unsent = self.session.has_output() or self._transport.get_write_buffer_size() > 0
        return unsent or (not self._transport.is_closing() and self._kernel_holds_output())

    def _kernel_holds_output(self) -> bool:
        """It would be lost if we closed and the peer then sent so much as a heartbeat."""
        return self._unacknowledged_bytes() > 1  # our FIN counts as one

    def unsent_bytes(self) -> int:
        """What has been written, and has not reached the peer."""
        if self._transport.is_closing():
            return 0
        return self._transport.get_write_buffer_size() + self._unacknowledged_bytes()

    def _unacknowledged_bytes(self) -> int:
        try:
            descriptor = self._transport.get_extra_info("socket").fileno()
            unacknowledged = fcntl.ioctl(descriptor, termios.TIOCOUTQ, bytes(4))
        except OSError:  # only Linux tells
            return 0
        return int.from_bytes(unacknowledged, sys.byteorder)

    def abort(self) -> None:
        self._transport.abort()

    def pause_writing(self) -> None:
        self._writable = False

    def resume_writing(self) -> None:
        self._writable = True
        self.pump()

    def eof_received(self) -> bool:
        self._peer_done = True
        self._close("the client hung up")
        self.pump()
        return self.session.has_output() or self.faults is not None

    def connection_lost(self, exc: Exception | None) -> None:
        self._writable = False
        self._connections.pop(self, None)
        self._admission.leave(self)
        self._close(f"connection lost: {exc}" if exc else "the client hung up")
        self._log_close()
        self.session.release()

    def _close(self, reason: str) -> None:
        try:
            self.core.begin(time_ns())
            self.session.close(reason)
            self.core.flush()
        except Exception as error:
            self.core.fail(error)
