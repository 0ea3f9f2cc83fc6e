"""The initiator's session, with no socket."""

from fix_wire import expect, messages, stamp, wire

from protocols.fix.framing import Parser
from protocols.fix.initiator import InitiatorSession, Sender

NOW_NS = 1_436_790_000 * 10**9


class Initiator:
    def __init__(self):
        self.written, self.delivered = [], []
        sender = Sender("FIX.4.2", "ALICE", "OPENBELL")
        self.session = InitiatorSession(sender, 30, self.written.append, self.delivered.append)

    def receive(self, msg_type, number, body):
        """Gives what the session sends in answer."""
        header = f"35={msg_type}|34={number}|49=OPENBELL|52={stamp(NOW_NS)}|56=ALICE|"
        parser = Parser()
        parser.feed(wire("FIX.4.2", header + body))
        self.written.clear()
        self.session.receive(parser.read(), NOW_NS)
        return messages(b"".join(self.written))


def test_a_resend_repeats_unanswered_requests_and_fills_the_rest():
    initiator = Initiator()
    initiator.session.log_on(True, "", NOW_NS)
    for msg_type, body in (("D", "11=a\x01"), ("0", ""), ("D", "11=b\x01"), ("0", "")):
        initiator.session.send(msg_type, body, NOW_NS)
    initiator.session.forget(2)
    expect(
        initiator.receive("2", 1, "7=1|16=0|"),
        "35=4|34=1|123=Y|36=4",
        "35=D|34=4|43=Y|11=b",
        "35=4|34=5|123=Y|36=6",
    )


def test_messages_behind_a_gap_are_asked_for_once_and_delivered_in_order():
    initiator = Initiator()
    expect(initiator.receive("8", 2, "11=b|"), "35=2|7=1|16=0")
    assert initiator.receive("8", 3, "11=c|") == []
    initiator.receive("8", 1, "43=Y|11=a|")
    assert [message.get(11) for message in initiator.delivered] == ["a", "b", "c"]
