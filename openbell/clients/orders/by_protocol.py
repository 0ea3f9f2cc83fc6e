"""Chooses the order session for a login."""

from collections.abc import Callable

from openbell.clients.logins import Login
from openbell.clients.orders.fix_session import FixOrderSession
from openbell.clients.orders.session import OrderSession
from openbell.clients.orders.soup_sessions import (
    Ouch42OrderSession,
    Ouch50OrderSession,
    RashOrderSession,
)

_SESSIONS: dict[str, Callable[[Login], OrderSession]] = {
    "ouch": Ouch42OrderSession,
    "ouch5": Ouch50OrderSession,
    "rash": RashOrderSession,
}


def session_for(login: Login) -> OrderSession:
    """The session's client is not yet connected."""
    return FixOrderSession(login) if login.is_fix else _SESSIONS[login.protocol](login)
