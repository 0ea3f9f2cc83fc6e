"""The SoupBinTCP packets that have fields. On the wire each follows a 2-byte length."""

from typing import Annotated, Final

from protocols.schemas.codec import Decoder
from protocols.schemas.layout import Char, LoginText, Message, Numeric

SessionName = Annotated[str, LoginText(10, right_justified=True)]
Sequence = Annotated[int, Numeric(20)]


class LoginRequest(Message, frozen=True):
    TYPE = b"L"
    username: Annotated[str, LoginText(6)]
    password: Annotated[str, LoginText(10)]
    session: SessionName = ""
    sequence: Sequence = 0


class LoginRequest41(LoginRequest, frozen=True):
    """SoupBinTCP 4.1 adds the client's own time-out."""

    heartbeat_timeout_ms: Annotated[int, Numeric(5)] = 0


class LoginAccepted(Message, frozen=True):
    TYPE = b"A"
    session: SessionName
    sequence: Sequence


class LoginRejected(Message, frozen=True):
    TYPE = b"J"
    reason: Char


decode_login: Final = Decoder[LoginRequest]("SoupBinTCP", LoginRequest, LoginRequest41)
