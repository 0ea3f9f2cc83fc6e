"""The MoldUDP64 header. Alone, it is a heartbeat, an end of session or a request."""

from typing import Annotated

from protocols.schemas.layout import U16, U64, Alpha, Message


class Header(Message, frozen=True):
    session: Annotated[str, Alpha(10)]
    sequence: U64
    count: U16
