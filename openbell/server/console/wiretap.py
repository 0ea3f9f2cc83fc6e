"""Listens to every connection for as long as a console keeps asking."""

import asyncio
from itertools import count, islice

from msgspec import Struct

from openbell.server.console.transcript import Line, Transcript
from openbell.server.server import Server
from openbell.server.tcp import TcpConnection

LEASE_S = 30.0  # long enough to leave the page, run a client and come back
_CLOSED_KEPT = 20
_LISTED = 100


class Peer(Struct):
    number: int
    service: str
    peer: str
    account: str
    closed: str  # why, if it has


class Wiretap:
    def __init__(self, server: Server) -> None:
        self._server = server
        self._transcripts: dict[TcpConnection, Transcript] = {}
        self._numbers = count(1)
        self._lease: asyncio.TimerHandle | None = None

    def renew(self) -> None:
        if self._lease is not None:
            self._lease.cancel()
        self._lease = asyncio.get_running_loop().call_later(LEASE_S, self._stop)
        self._server.tap.listener = self._hear
        for connection in self._server.connections:
            if connection not in self._transcripts:
                self._open(connection)

    def _stop(self) -> None:
        self._server.tap.listener = None
        self._transcripts.clear()

    def _hear(self, connection: TcpConnection, inbound: bool, data: bytes) -> None:
        transcript = self._transcripts.get(connection) or self._open(connection)
        (transcript.inbound if inbound else transcript.outbound).keep(data)

    def _open(self, connection: TcpConnection) -> Transcript:
        live = self._server.connections
        if len(self._transcripts) > len(live) + 2 * _CLOSED_KEPT:
            for gone in [each for each in self._transcripts if each not in live][:-_CLOSED_KEPT]:
                del self._transcripts[gone]
        transcript = self._transcripts[connection] = Transcript(next(self._numbers), connection)
        return transcript

    def peers(self) -> list[Peer]:
        """Newest first."""
        return [_peer(each) for each in islice(reversed(self._transcripts.values()), _LISTED)]

    def lines(self, number: int) -> list[Line]:
        return next((t.lines() for t in self._transcripts.values() if t.number == number), [])


def _peer(transcript: Transcript) -> Peer:
    each, session = transcript.connection, transcript.connection.session
    return Peer(transcript.number, each.service.name, each.peer, session.user, session.close_reason)
