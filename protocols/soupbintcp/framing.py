"""The packets that both ends share. Each is a 2-byte length, a type byte and a payload."""

from collections.abc import Callable
from typing import Final

from protocols.schemas import codec
from protocols.schemas.layout import Message
from protocols.schemas.soupbintcp import LoginAccepted, LoginRejected, LoginRequest
from protocols.session import SECOND_NS
from protocols.stream import record

CLIENT_HEARTBEAT: Final = b"\x00\x01R"
SERVER_HEARTBEAT: Final = b"\x00\x01H"
LOGOUT_REQUEST: Final = b"\x00\x01O"
END_OF_SESSION: Final = b"\x00\x01Z"

HEARTBEAT_NS: Final = SECOND_NS  # each end sends one after this long with nothing else to send


def login_request(user: str, password: str, session: str, sequence: int) -> bytes:
    return record(codec.encode(LoginRequest(user, password, session, sequence)))


def login_accepted(session: str, sequence: int) -> bytes:
    return record(codec.encode(LoginAccepted(session, sequence)))


def login_rejected(code: str) -> bytes:
    return record(codec.encode(LoginRejected(code)))


def sequenced(message: bytes) -> bytes:
    return record(b"S" + message)


def unsequenced(message: bytes) -> bytes:
    return record(b"U" + message)


def packet_packer(kind: bytes, cls: type[Message]) -> Callable[..., bytes]:
    """Like `codec.packer`, for a whole data packet of type `S` or `U`."""
    return codec.packer(cls, (1 + codec.size(cls)).to_bytes(2, "big") + kind)
