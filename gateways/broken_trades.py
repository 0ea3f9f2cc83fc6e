"""Broken Trade, for each order protocol.

A fill is looked up on the pages of the stream that reported it. So next to nothing is kept for the
rare day when a trade is broken, and the order is named as its owner knew it at the time.
"""

from collections.abc import Iterator
from typing import Final

from gateways.accounts.account import Account
from gateways.fix.session_account import SessionAccount
from gateways.ouch42.account import Ouch42Account
from gateways.ouch50.account import Ouch50Account
from gateways.ouch50.replies import TAILS
from gateways.rash.account import RashAccount
from gateways.soup.account import SoupAccount
from protocols.schemas import codec, ouch42, ouch50, rash
from protocols.stream import Stream, record

REASONS: Final = {
    "E": "clearly erroneous",
    "C": "both sides agreed",
    "S": "supervisory",
    "X": "an outside party",
}
_FRAMING_TAGS: Final = ("8", "9", "35", "34", "49", "56", "52", "10")
_STANDING_TAGS: Final = ("39", "38", "151", "14", "6")


class Break:
    """One trade's breaking. `prepare` changes nothing, and `send` tells the accounts."""

    def __init__(self, match: int, reason: str, timestamp_ns: int, transact_time: str) -> None:
        self.match = match
        self.reason = reason
        self.timestamp_ns = timestamp_ns
        self.transact_time = transact_time
        self.packets: list[tuple[SoupAccount, bytes]] = []
        self.reports: list[tuple[SessionAccount, str]] = []

    def prepare(self, account: Account) -> None:
        if isinstance(account, Ouch42Account):
            self._ouch42(account)
        elif isinstance(account, Ouch50Account):
            self._ouch50(account)
        elif isinstance(account, RashAccount):
            self._rash(account)
        elif isinstance(account, SessionAccount):
            self._fix(account)

    def send(self) -> None:
        for soup_account, message in self.packets:
            soup_account.stream.append(record(b"S" + message))
        for fix_account, body in self.reports:
            fix_account.send("8", body)

    def _fills(self, stream: Stream, needle: bytes) -> Iterator[bytes]:
        return stream.search(needle, *stream.pages_of(self.match))

    def _ouch42(self, account: SoupAccount) -> None:
        for packet in self._fills(account.stream, self.match.to_bytes(8, "big")):
            fill = ouch42.decode_outbound(packet[1:]) if packet[1:2] == b"E" else None
            if isinstance(fill, ouch42.Executed) and fill.match_number == self.match:
                broken = ouch42.BrokenTrade(self.timestamp_ns, fill.token, self.match, self.reason)
                self.packets.append((account, codec.encode(broken)))

    def _rash(self, account: SoupAccount) -> None:
        match, now_ms = self.match % 1_000_000_000, self.timestamp_ns // 1_000_000
        for packet in self._fills(account.stream, b"%09d" % match):
            fill = rash.decode_outbound(packet[1:]) if packet[9:10] == b"E" else None
            if isinstance(fill, rash.Executed) and fill.match_number == match:
                broken = rash.BrokenTrade(now_ms, fill.token, match, self.reason)
                self.packets.append((account, codec.encode(broken)))

    def _ouch50(self, account: SoupAccount) -> None:
        pack = codec.packer(ouch50.BrokenTrade)
        for packet in self._fills(account.stream, self.match.to_bytes(8, "big")):
            fill = ouch50.decode_outbound(packet[1:]) if packet[1:2] == b"E" else None
            if isinstance(fill, ouch50.Executed) and fill.match_number == self.match:
                number, channel = fill.user_ref_num, fill.options.user_ref_idx or 0
                name = _cl_ord_id(account, number, channel, self.match).ljust(14).encode("latin-1")
                fixed = pack(self.timestamp_ns, number, self.match, self.reason.encode(), name)
                self.packets.append((account, fixed + TAILS[channel]))

    def _fix(self, account: SessionAccount) -> None:
        for message in self._fills(account.store.sent, b"\x0120201=%d\x01" % self.match):
            fields = _fields(message)
            fill = dict(fields)
            latest = dict(_fields(_last_report(account, fill["37"])))
            changes = {tag: latest[tag] for tag in _STANDING_TAGS}
            changes |= {"17": f"{fill['17']}B\x0119={fill['17']}", "60": self.transact_time}
            changes |= {"150": "H"} if account.fix44 else {"20": "1"}
            body = "".join([f"{tag}={changes.get(tag, value)}\x01" for tag, value in fields])
            self.reports.append((account, f"{body}58=trade broken: {REASONS[self.reason]}\x01"))


def _cl_ord_id(account: SoupAccount, number: int, channel: int, match: int) -> str:
    _, last_page = account.stream.pages_of(match)
    for packet in account.stream.search(number.to_bytes(4, "big"), 0, last_page):
        if packet[1:2] in (b"A", b"U"):
            ack = ouch50.decode_outbound(packet[1:])
            assert isinstance(ack, (ouch50.Accepted, ouch50.Replaced))
            if (ack.user_ref_num, ack.options.user_ref_idx or 0) == (number, channel):
                return ack.cl_ord_id
    return ""  # the order was entered in an earlier session


def _last_report(account: SessionAccount, order_id: str) -> bytes:
    found = account.store.sent.search(f"\x0137={order_id}\x01".encode())
    return next(message for message in found if b"\x0135=8\x01" in message)


def _fields(message: bytes) -> list[tuple[str, str]]:
    parts = [field.partition("=") for field in message.decode("latin-1").split("\x01")[:-1]]
    return [(tag, value) for tag, _, value in parts if tag not in _FRAMING_TAGS]
