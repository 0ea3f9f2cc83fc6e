"""The Execution Report for a broken trade, which is made from the report of its fill."""

from typing import Final

from gateways.accounts.account import BREAK_REASONS
from protocols.fix.framing import field, join_fields
from protocols.fix.market_time import to_utc_ns
from protocols.fix.tags import ExecTransType, ExecType, MsgType, Tag
from protocols.fix.values import SOH, TimestampWriter
from protocols.stream import Stream

_FRAMING_TAGS: Final = (
    Tag.BEGIN_STRING,
    Tag.BODY_LENGTH,
    Tag.MSG_TYPE,
    Tag.MSG_SEQ_NUM,
    Tag.SENDER_COMP_ID,
    Tag.TARGET_COMP_ID,
    Tag.SENDING_TIME,
    Tag.CHECK_SUM,
)
# These are given as they now stand, and not as they were at the fill.
_STATUS_TAGS: Final = (Tag.ORD_STATUS, Tag.ORDER_QTY, Tag.LEAVES_QTY, Tag.CUM_QTY, Tag.AVG_PX)


def break_reports(sent: Stream, match: int, reason: str, now_ns: int, fix44: bool) -> list[str]:
    """A body for each fill among the `sent` messages that has this match number."""
    bodies = []
    transact_time = TimestampWriter().text(to_utc_ns(now_ns))
    for message in sent.search(_pattern(Tag.MATCH_NUMBER, match), *sent.pages_of(match)):
        fields = _fields(message)
        fill = dict(fields)
        latest = dict(_fields(_last_report(sent, fill[Tag.ORDER_ID])))
        changes = {tag: latest[tag] for tag in _STATUS_TAGS}
        exec_id = fill[Tag.EXEC_ID]
        changes[Tag.EXEC_ID] = f"{exec_id}B{SOH}{Tag.EXEC_REF_ID}={exec_id}"
        changes[Tag.TRANSACT_TIME] = transact_time
        if fix44:
            changes[Tag.EXEC_TYPE] = ExecType.TRADE_CANCEL
        else:
            changes[Tag.EXEC_TRANS_TYPE] = ExecTransType.CANCEL
        body = join_fields([(tag, changes.get(tag, value)) for tag, value in fields])
        bodies.append(body + field(Tag.TEXT, f"trade broken: {BREAK_REASONS[reason]}"))
    return bodies


def _pattern(tag: int, value: object) -> bytes:
    """What to search a message for, to find this whole field."""
    return (SOH + field(tag, value)).encode()


def _last_report(sent: Stream, order_id: str) -> bytes:
    found = sent.search(_pattern(Tag.ORDER_ID, order_id))
    is_report = _pattern(Tag.MSG_TYPE, MsgType.EXECUTION_REPORT)
    return next(message for message in found if is_report in message)


def _fields(message: bytes) -> list[tuple[int, str]]:
    parts = [text.partition("=") for text in message.decode("latin-1").split(SOH)[:-1]]
    return [(int(tag), value) for tag, _, value in parts if int(tag) not in _FRAMING_TAGS]
