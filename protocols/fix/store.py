"""All of a FIX session that outlives a connection."""

from typing import Any, Final

from protocols.fix.framing import frame
from protocols.fix.values import FIX42, TimestampWriter
from protocols.stream import Outbox, Stream, record

_MAX_RECORD_BYTES: Final = 0xFFFF


class Store:
    """One account's version, its next inbound number, and every message sent to it.

    These change only through `reset`, `expect`, `skip` and `append`, so repeating those calls on a
    new store rebuilds them exactly.
    """

    def __init__(self, comp_id: str, client_id: str, outbox: Outbox, version: str = FIX42) -> None:
        self.version = version
        self.expected = 1
        self.sent = Stream(client_id, outbox, lasting=True)  # record N has MsgSeqNum N
        self.connected = False  # the live connection's claim on the account, never to be saved
        self._outbox = outbox
        self._comp_ids = f"49={comp_id}\x0156={client_id}\x01"
        self._time = TimestampWriter()

    def reset(self, version: str) -> None:
        """Start both directions again from 1. While `connected`, only the session may do this."""
        self.version = version
        self.expected = 1
        self.sent = Stream(self.sent.session, self._outbox, lasting=True)

    def dump(self) -> dict[str, Any]:
        return {"version": self.version, "expected": self.expected, "stream": self.sent.dump()}

    def load(self, saved: dict[str, Any]) -> None:
        self.version, self.expected = saved["version"], saved["expected"]
        self.sent.load(saved["stream"])

    def expect(self, number: int) -> None:
        self.expected = number

    def skip(self, count: int) -> None:
        """Use up sequence numbers, after the first message. A resend fills the gap."""
        for _ in range(count):
            self.sent.append(record(b""))

    def append(self, kind: str, body: str, now_ns: int) -> None:
        """Number and keep a message, which a connected client gets once the outbox is released.

        `body` is `tag=value` fields, each ending in SOH. It may begin with further header tags.
        """
        sent = self.sent
        time = self._time.text(now_ns)
        fields = f"35={kind}\x0134={sent.count + 1}\x01{self._comp_ids}52={time}\x01{body}"
        message = frame(self.version, fields)
        if len(message) > _MAX_RECORD_BYTES:
            raise ValueError(f"a FIX message of {len(message)} bytes is too long to keep")
        sent.append(record(message))
