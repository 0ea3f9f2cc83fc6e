"""ITCH and GLIMPSE over SoupBinTCP."""

from collections.abc import Callable

from feeds.itch import ItchFeed
from protocols.soupbintcp.framing import sequenced
from protocols.soupbintcp.server import Bounds, ServerSession
from protocols.stream import Stream, payloads


class FeedSession(ServerSession):
    """`check_login` raises LoginRefusedError; `stream_for_login` gives what is to be sent."""

    def __init__(
        self,
        feed: ItchFeed,
        check_login: Callable[[str, str], object],
        stream_for_login: Callable[[], Stream],
        bounds: Bounds,
        now_ns: int,
    ) -> None:
        super().__init__(bounds, now_ns)
        self._feed = feed
        self._check_login = check_login
        self._stream_for_login = stream_for_login

    def authenticate(self, username: str, password: str) -> str:
        self._check_login(username, password)
        return self._feed.stream.session

    def attach(self, username: str) -> Stream:
        return self._stream_for_login()

    def packets(self, records: bytes) -> bytes:
        return b"".join([sequenced(message) for message in payloads(records)])
