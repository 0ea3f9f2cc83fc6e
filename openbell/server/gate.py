"""The journal gate: input is handled in batches, and no output leaves before they are synced."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from openbell.core.wiring import Core
from protocols.session import Session


def take_output(core: Core, session: Session, now_ns: int) -> bytes | None:
    """The session's next bytes, or None while the journal has a batch that is not synced.

    A stream holds back its own messages, but the answer to a login is in no stream. It must wait
    too, since it confirms an account and a sequence number that a power cut could undo.
    """
    return None if core.holding else session.send(now_ns)


class JournalGate:
    """Stands between one socket and its session. Any error here stops the whole exchange."""

    def __init__(self, core: Core, session: Session, on_login: Callable[[], None]) -> None:
        self._core = core
        self._session = session
        self._on_login = on_login
        self._logged_in = False
        self._loop = asyncio.get_running_loop()

    @property
    def failed(self) -> bool:
        return bool(self._core.failure)

    def receive(self, data: bytes, now_ns: int) -> bool | None:
        """Run one batch. True if input is left for another, and None if the batch failed."""
        core, session = self._core, self._session
        try:
            core.begin(now_ns)
            more = session.receive(data, now_ns)
            if not self._logged_in and session.user:
                self._logged_in = True
                self._on_login()
            core.flush(gather=True)
        except Exception as error:
            core.fail(error)
            return None
        if core.holding:
            # Once every connection that has input has had its turn, one sync serves them all.
            self._loop.call_soon(self._sync)
        return more

    def _sync(self) -> None:
        with suppress(Exception):  # the core has already recorded it as its failure
            self._core.flush()

    def take_output(self, now_ns: int) -> bytes | None:
        try:
            return take_output(self._core, self._session, now_ns)
        except Exception as error:
            self._core.fail(error)
            return None

    def close(self, reason: str, now_ns: int) -> None:
        """Closing is a batch too, because it may cancel orders."""
        try:
            self._core.begin(now_ns)
            self._session.close(reason)
            self._core.flush()
        except Exception as error:
            self._core.fail(error)
