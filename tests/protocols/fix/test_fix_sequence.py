"""Sequence numbers, gaps and resends."""

import pytest
from fix_venue import ORDER, Venue, expect
from fix_wire import SECOND, messages

from protocols.fix.output import PIECE_MESSAGES
from protocols.fix.port import MAX_RESENDS
from protocols.fix.store import SessionStore
from protocols.session import BATCH_MESSAGES
from protocols.stream import Outbox


def order(name):
    return ORDER.replace("11=ID", f"11={name}")


def test_a_garbled_message_gets_no_answer_and_leaves_a_gap(client):
    client.write(client.encode("D", 2, ORDER).replace(b"INTC", b"INTD"))
    expect(client.read())
    expect(client.send("0", 3), "35=2|7=2|16=0")


def test_early_messages_are_kept_and_the_gap_asked_for_once(client):
    expect(client.send("D", 5, order("E")), "35=2|7=2|16=0")
    expect(client.send("D", 4, order("D")))
    expect(client.send("D", 2, client.again() + order("B")), "11=B")
    expect(client.send("D", 6, order("F")))
    expect(client.send("D", 3, order("C")), "11=C", "11=D", "11=E", "11=F")
    expect(client.send("D", 4, client.again() + order("D")))
    expect(client.send("0", 9), "35=2|7=7|16=0")


def test_a_second_gap_is_asked_for_once_the_first_has_closed(client):
    expect(client.send("0", 3) + client.send("D", 5, ORDER), "35=2|7=2")
    expect(client.send("0", 2))
    expect(client.send("0", 6), "35=2|7=4")
    expect(client.send("0", 4), "35=8")


@pytest.mark.parametrize("limit", [{"max_kept_messages": 2}, {"max_kept_bytes": 250}])
def test_too_much_behind_a_gap_logs_out_and_loses_nothing(version, limit):
    venue = Venue(version, **limit)
    client = venue.log_on()
    expect(client.send("D", 3, ORDER) + client.send("D", 4, ORDER), "35=2")
    expect(client.send("D", 5, ORDER), "35=5")
    assert "waiting for MsgSeqNum 2" in client.session.close_reason
    expect(venue.connect().send("A", 6, "98=0|108=30|"), "35=A", "35=2|7=2|16=0")


@pytest.mark.parametrize(("msg_type", "body"), [("0", ""), ("D", ORDER), ("4", "123=Y|36=9|")])
def test_too_low_logs_out(client, msg_type, body):
    expect(client.send(msg_type, 1, body), "35=5")
    assert client.session.close_reason == "MsgSeqNum too low, expecting 2 but received 1"


@pytest.mark.parametrize(("msg_type", "body"), [("D", ORDER), ("4", "123=Y|36=9|")])
def test_a_possible_duplicate_that_is_too_low(venue, client, msg_type, body):
    expect(client.send(msg_type, 1, client.again(0) + body))
    expect(client.send(msg_type, 1, "43=Y|" + body), "35=3|45=1|371=122|373=1")
    expect(client.send(msg_type, 1, "43=Y|122=x|" + body), "35=3|371=122|373=6")
    assert not client.session.close_reason
    expect(client.send(msg_type, 1, client.again(-1) + body), "35=3|373=10", "35=5")
    assert "OrigSendingTime" in client.session.close_reason
    assert venue.account.store.expected == 2


def test_a_possible_resend_reaches_the_application_and_uses_its_number(client):
    expect(client.send("D", 2, "97=Y|" + order("A")), "11=A")
    expect(client.send("D", 3, "97=Y|" + order("A")))
    expect(client.send("D", 4, "97=Y|" + order("B")), "11=B")


def test_a_gap_fill_waits_its_turn_and_drops_what_it_passes_over(client):
    expect(client.send("4", 3, "123=Y|36=10|"), "35=2|7=2")
    expect(client.send("D", 5, order("SKIPPED")) + client.send("D", 10, order("KEPT")))
    expect(client.send("0", 2), "11=KEPT")


def test_skipped_messages_no_longer_count_toward_the_limit(version):
    client = Venue(version, max_kept_messages=1).log_on()
    expect(client.send("0", 3) + client.send("4", 0, "36=5|"), "35=2")
    expect(client.send("0", 6), "35=2|7=5")


def test_a_gap_fill_cannot_go_backwards(client):
    expect(client.send("4", 2, "123=Y|36=1|"), "35=3|371=36|373=5")
    expect(client.send("D", 3, ORDER), "35=8")


@pytest.mark.parametrize("flag", ["", "123=N|"])
@pytest.mark.parametrize("number", [0, 2, 99])
def test_a_reset_ignores_its_own_number(client, number, flag):
    expect(client.send("4", number, flag + "36=1|"), f"35=3|45={number}|373=5")
    expect(client.send("4", number, flag + "36=2|"))
    expect(client.send("4", number, flag + "36=20|"))
    expect(client.send("D", 20, ORDER), "35=8")


def test_a_resend_repeats_reports_and_fills_over_the_rest(venue, client):
    client.send("1", 2, "112=X|")
    (first,) = client.send("D", 3, order("A"))
    client.send("0", 4, "999=X|")
    venue.now += 5 * SECOND
    times = "43=Y|122=20270115-08:00:00.000|52=20270115-08:00:05.000"
    again = client.send("2", 5, "7=1|16=0|")
    expect(
        again,
        f"35=4|34=1|36=3|123=Y|{times}",
        f"35=8|34=3|{times}",
        f"35=4|34=4|36=5|123=Y|{times}",
    )
    assert {tag for tag, _ in again[1].items() ^ first.items()} == {9, 10, 43, 52, 122}
    expect(client.send("2", 6, "7=3|16=3|"), "35=8|34=3")
    expect(client.send("2", 7, "7=4|16=999999|"), "35=4|34=4|36=5")
    expect(client.send("D", 8, ORDER), "35=8|34=5|43=")


def test_a_resend_request_is_served_at_once_and_only_once(client):
    expect(client.send("2", 1, "7=1|16=0|"), "35=4|34=1|36=2")
    expect(client.send("2", 3, "7=1|16=0|"), "35=4|34=1|36=2", "35=2|34=2|7=2")
    expect(client.send("2", 4, "7=1|16=0|"), "35=4|34=1|36=3")
    expect(client.send("0", 2))
    expect(client.send("D", 5, ORDER), "35=8|34=3")


def test_a_resend_request_for_no_message(client):
    expect(client.send("2", 2, "7=2|16=0|"))
    expect(client.send("2", 3, "7=0|16=0|"), "35=3|371=7|373=5")
    expect(client.send("2", 4, "7=9|16=0|"), "35=3|371=7|373=5")
    expect(client.send("2", 5, "7=2|16=1|"), "35=3|371=16|373=5")


def test_a_long_resend_comes_in_pieces_in_order_with_new_messages(venue, client):
    run = 2 * PIECE_MESSAGES
    for _ in range(run):
        venue.account.report("OLD", venue.now)
    for _ in range(run):
        venue.account.store.append("0", "", venue.now)
    venue.outbox.release()
    client.read()
    requests = [("D", 2, order("BEFORE")), ("2", 3, "7=2|16=0|"), ("D", 4, order("AFTER"))]
    client.write(b"".join(client.encode(*request) for request in requests))
    pieces = []
    while client.session.has_output():
        pieces.append(messages(client.session.send(venue.now)))
    assert max(map(len, pieces)) == PIECE_MESSAGES
    expect(
        [message for piece in pieces for message in piece],
        "11=BEFORE|43=",
        *[f"11=OLD|34={2 + n}|43=Y" for n in range(run)],
        f"35=4|34={run + 2}|36={2 * run + 2}",
        "11=BEFORE|43=Y",
        "11=AFTER|43=",
    )


def test_unread_resends_are_bounded(client):
    client.write(b"".join(client.encode("2", 2 + n, "7=1|16=1|") for n in range(MAX_RESENDS + 1)))
    assert "too many resends" in client.session.close_reason
    expect(client.read(), *["35=4"] * MAX_RESENDS, "35=5")


def test_nothing_leaves_before_the_outbox_is_released(venue):
    client, wakes = venue.connect(), []
    client.session.wake = lambda: wakes.append(True)
    for request in [("A", 1, "98=0|108=30|"), ("D", 2, ORDER), ("2", 3, "7=2|16=0|"), ("5", 4)]:
        client.session.receive(client.encode(*request), venue.now)
        assert not client.session.has_output()
        assert client.session.send(venue.now) == b""
    assert not wakes
    venue.outbox.release()
    assert wakes
    expect(client.read(), "35=A", "35=8|43=", "35=8|43=Y", "35=5")


@pytest.mark.parametrize("gap", [False, True])
def test_a_turn_is_one_batch(venue, client, gap):
    data = b"".join(client.encode("D", 3 + n, ORDER) for n in range(BATCH_MESSAGES + 4))
    if gap:
        client.write(data)
    assert client.session.receive(client.encode("D", 2, ORDER) + (b"" if gap else data), venue.now)
    assert len(venue.account.received) == BATCH_MESSAGES
    assert not client.session.receive(b"", venue.now)
    assert len(venue.account.received) == BATCH_MESSAGES + 5


def test_a_conversation_is_the_same_split_at_any_byte(version):
    def replies(*chunks):
        client = Venue(version).connect()
        for chunk in chunks:
            client.write(chunk)
        return client.read()

    encode = Venue(version).connect().encode
    data = encode("A", 1, "98=0|108=30|") + encode("D", 3, ORDER + "354=3|355=a|b|") + b"8=junk"
    data += encode("0", 2, "55=X|") + encode("2", 4, "7=4|16=0|") + encode("5", 5) + encode("0", 6)
    whole = replies(data)
    expect(whole, "35=A", "35=2", "35=3", "35=8", "35=8|43=Y", "35=5")
    for at in range(len(data)):
        assert replies(data[:at], data[at:]) == whole


def test_a_message_too_long_to_keep_uses_no_number():
    store = SessionStore("ISLD", "TW42", Outbox())
    with pytest.raises(ValueError, match="too long"):
        store.append("8", f"58={'x' * 65_536}\x01", 0)
    assert store.sent.count == 0
