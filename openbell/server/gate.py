"""The one way by which a session's bytes reach a socket."""

from openbell.core.wiring import Core
from protocols.session import Session


def take_output(core: Core, session: Session, now_ns: int) -> bytes | None:
    """The session's next bytes, or None while the journal has a batch that is not synced.

    A stream holds back its own messages. The answer to a login is in no stream, yet it tells of
    the account and of its next sequence number, which a power cut could take back.
    """
    return None if core.holding else session.send(now_ns)
