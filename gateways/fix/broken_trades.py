"""The Execution Report for a broken trade, which is made from the report of its fill."""

from typing import Final

from gateways.accounts.account import BREAK_REASONS
from protocols.fix.market_time import to_utc_ns
from protocols.fix.values import TimestampWriter
from protocols.stream import Stream

_FRAMING_TAGS: Final = ("8", "9", "35", "34", "49", "56", "52", "10")
# OrdStatus, OrderQty, LeavesQty, CumQty and AvgPx, which are given as they now stand.
_STATUS_TAGS: Final = ("39", "38", "151", "14", "6")


def break_reports(sent: Stream, match: int, reason: str, now_ns: int, fix44: bool) -> list[str]:
    """A body for each fill among the `sent` messages that has this match number."""
    bodies = []
    transact_time = TimestampWriter().text(to_utc_ns(now_ns))
    for message in sent.search(b"\x0120201=%d\x01" % match, *sent.pages_of(match)):
        fields = _fields(message)
        fill = dict(fields)
        latest = dict(_fields(_last_report(sent, fill["37"])))
        changes = {tag: latest[tag] for tag in _STATUS_TAGS}
        changes |= {"17": f"{fill['17']}B\x0119={fill['17']}", "60": transact_time}
        changes |= {"150": "H"} if fix44 else {"20": "1"}
        body = "".join([f"{tag}={changes.get(tag, value)}\x01" for tag, value in fields])
        bodies.append(f"{body}58=trade broken: {BREAK_REASONS[reason]}\x01")
    return bodies


def _last_report(sent: Stream, order_id: str) -> bytes:
    found = sent.search(f"\x0137={order_id}\x01".encode())
    return next(message for message in found if b"\x0135=8\x01" in message)


def _fields(message: bytes) -> list[tuple[str, str]]:
    parts = [field.partition("=") for field in message.decode("latin-1").split("\x01")[:-1]]
    return [(tag, value) for tag, _, value in parts if tag not in _FRAMING_TAGS]
