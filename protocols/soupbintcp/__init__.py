"""SoupBinTCP 3.0 to 4.1: its packets, and both ends of a session."""

from protocols.soupbintcp.client import ClientSession, UnexpectedPacketError
from protocols.soupbintcp.framing import (
    CLIENT_HEARTBEAT,
    HEARTBEAT_NS,
    LOGOUT_REQUEST,
    SERVER_HEARTBEAT,
    login_request,
    packet_packer,
    sequenced,
    unsequenced,
)
from protocols.soupbintcp.server import Bounds, ServerSession

__all__ = [
    "CLIENT_HEARTBEAT",
    "HEARTBEAT_NS",
    "LOGOUT_REQUEST",
    "SERVER_HEARTBEAT",
    "Bounds",
    "ClientSession",
    "ServerSession",
    "UnexpectedPacketError",
    "login_request",
    "packet_packer",
    "sequenced",
    "unsequenced",
]
