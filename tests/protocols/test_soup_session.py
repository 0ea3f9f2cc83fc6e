"""SoupBinTCP in memory, under an OUCH port."""

from itertools import pairwise
from random import Random

import pytest
from memory_exchange import MemoryExchange
from raw_wire import HEARTBEAT, LOGOUT, cancel, enter, like, login, packet, replace

from protocols.session import BATCH_MESSAGES, SECOND_NS


def accepted(exchange, sequence):
    return f"A{exchange.core.exchange.session:>10}{sequence:>20}".encode()


def with_history(orders):
    """An exchange where ALICE has come and gone, and the packets of her stream."""
    exchange = MemoryExchange()
    entries = b"".join(enter(n) + cancel(n, 1) * (n % 3 == 0) for n in range(orders))
    return exchange, exchange.connect().send(login() + entries + LOGOUT)[1:]


@pytest.mark.parametrize(
    "request_text",
    [
        "LALICE openbell  {blank}                   1",
        "LALICE openbell  {blank}1                   ",
        "L alice  OPENBELL{session}                   1",
        "LAlice openbell  {session}00000000000000000001",
        "LALICE openbell  {blank}                   115000",
    ],
    ids=["right", "left", "all-right", "zeros", "version-4.1"],
)
def test_any_padding_and_case_log_in_to_the_same_account(request_text):
    exchange, history = with_history(1)
    text = request_text.format(blank=" " * 10, session=exchange.core.exchange.session)
    assert exchange.connect().send(packet(text.encode())) == [accepted(exchange, 1), *history]


@pytest.mark.parametrize(
    ("fields", "answer", "why"),
    [
        ({"password": "wrong"}, b"JA", "wrong password"),
        ({"password": ""}, b"JA", "wrong password"),
        ({"password": "\xff\xdf\0"}, b"JA", "wrong password"),
        ({"user": ""}, b"JA", "account has that name"),
        ({"session": "YESTERDAY"}, b"JS", "asked for session 'YESTERDAY'"),
        ({"session": "YESTERDAY", "password": "wrong"}, b"JA", "wrong password"),
    ],
)
@pytest.mark.parametrize("service", ["ouch", "itch", "glimpse"])
def test_a_refused_login_is_answered_and_closed(service, fields, answer, why):
    line = MemoryExchange().connect(service)
    assert line.send(login(**fields) + login()) == [answer]
    assert why in line.session.close_reason


def test_a_replay_from_any_number_is_the_same_bytes():
    exchange, history = with_history(110)
    assert len(history) > 128  # past two of the stream's stored offsets
    for first in range(1, len(history) + 1):
        replay = exchange.connect().send(login(sequence=first) + LOGOUT)
        assert replay == [accepted(exchange, first), *history[first - 1 :]]


def test_a_replay_longer_than_one_read_is_whole():
    exchange, history = with_history(2000)
    assert len(history) == 1 + 2000 + 667
    assert exchange.connect().send(login(sequence=2))[1:] == history[1:]


@pytest.mark.parametrize("asked", [4, 0, "", 5, 10**20 - 1])
def test_other_numbers_join_the_live_stream(asked):
    exchange, history = with_history(1)
    assert len(history) == 3
    line = exchange.connect()
    assert line.send(login(sequence=asked)) == [accepted(exchange, 4)]
    assert line.ouch(enter("NEW")) == [like("A", token="NEW")]


def test_what_happens_while_away_is_waiting():
    exchange, history = with_history(1)
    exchange.trader("BOB").send(enter("B", "S"))
    waiting = exchange.connect().ouch(login(sequence=len(history) + 1))
    assert waiting == [like("E", token="0", shares=1)]


def test_a_heartbeat_follows_each_second_of_our_silence_after_login():
    exchange = MemoryExchange()
    stranger, line = exchange.connect(), exchange.trader()
    exchange.real_ns += SECOND_NS - 1
    assert line.send(HEARTBEAT) == []
    exchange.real_ns += 2
    assert (line.send(), line.send(), stranger.send()) == ([b"H"], [], [])
    exchange.real_ns += SECOND_NS - 1
    assert line.ouch(enter("A")) == [like("A")]
    exchange.real_ns += SECOND_NS - 1
    assert line.send() == []


@pytest.mark.parametrize("sign_of_life", [HEARTBEAT, packet(b"+hello"), cancel("NONE")])
def test_a_client_is_dropped_after_15_silent_seconds(sign_of_life):
    exchange = MemoryExchange()
    line = exchange.trader()
    for data in (sign_of_life, sign_of_life, None):
        exchange.real_ns += 15 * SECOND_NS
        assert line.send(*[data] if data else []) == [b"H"]
    assert not line.session.close_reason
    exchange.real_ns += 1
    assert line.send() == []
    assert line.session.close_reason == "nothing heard for 15 s"


def test_only_a_login_stops_the_30_second_clock():
    exchange = MemoryExchange()
    line = exchange.connect()
    exchange.real_ns += 30 * SECOND_NS
    line.send(packet(b"+still here"), login()[:10])
    assert not line.session.close_reason
    exchange.real_ns += 1
    assert line.send() == []
    assert line.session.close_reason == "no Login Request for 30 s"


def test_logout_has_no_reply_and_the_session_goes_on():
    exchange = MemoryExchange()
    line = exchange.trader()
    assert line.send(LOGOUT + enter("LATE")) == []
    assert line.session.close_reason == "the client logged out"
    assert exchange.connect().ouch(login()) == [like("S", code="S")]


def test_a_second_login_is_closed_and_the_first_is_untouched():
    exchange = MemoryExchange()
    first = exchange.trader()
    for _ in range(2):
        second = exchange.connect()
        assert second.send(login("alice")) == []
        assert "logged in already" in second.session.close_reason
    assert first.ouch(enter("A")) == [like("A")]


def test_an_ended_session_says_so_and_cannot_be_joined():
    exchange = MemoryExchange()
    old, line = exchange.core.exchange.session, exchange.trader()
    exchange.at("2015-07-14 10:00")
    *_, end_of_day, last = line.send(enter("LATE"))
    assert (end_of_day[:2], end_of_day[-1:], last) == (b"SS", b"E", b"Z")
    assert exchange.connect().send(login(session=old)) == [b"JS"]
    assert exchange.connect().ouch(login()) == [like("S", code="S")]


@pytest.mark.parametrize(
    ("before", "broken", "why"),
    [
        (b"", enter("A"), "'U' before a Login Request"),
        (b"", HEARTBEAT, "'R' before a Login Request"),
        (b"", b"GET / HTTP/1.1\r\n", "unknown SoupBinTCP packet type 'T'"),
        (b"", packet(login()[2:-1]), "cannot have length 46"),
        (b"", packet(login()[2:] + b" "), "cannot have length 48"),
        (b"", login(sequence="-1"), "is not a number"),
        (login(), b"\0\0", "length 0"),
        (login(), login(), "a second Login Request"),
        (login(), packet(b"H"), "unknown SoupBinTCP packet type 'H'"),
        (login(), packet(b"RR"), "cannot have length 2"),
        (login(), packet(b"U"), "cannot have length 1"),
        (login(), b"\xff\xffU", "cannot have length 65535"),
        (login(), packet(b"U?"), "unknown OUCH 4.2 message type '?'"),
        (login(), packet(enter("A")[2:-1]), "has 47 bytes, not 48 or 49"),
        (login(), enter("A", extra="NN"), "has 50 bytes, not 48 or 49"),
    ],
)
def test_broken_framing_closes_with_its_reason(before, broken, why):
    line = MemoryExchange().connect()
    answers = line.send(before + broken)
    assert [answer[:1] for answer in answers] == ([b"A", b"S"] if before else [])
    assert why in line.session.close_reason
    assert line.send(login(), enter("AFTER")) == []


CONVERSATION = b"".join(
    [
        packet(b"+first"),
        login(),
        enter("A", shares=300),
        HEARTBEAT,
        enter("B", "S", extra="N"),
        packet(b"+"),
        replace("A", "C", 400),
        cancel("C"),
        packet(b"?"),
        enter("NEVER"),
    ]
)


def outcome(cuts):
    exchange = MemoryExchange()
    line = exchange.connect()
    ends = pairwise([0, *cuts, len(CONVERSATION)])
    answers = [answer for start, end in ends for answer in line.send(CONVERSATION[start:end])]
    return answers, line.session.close_reason, exchange.itch()


def test_any_split_gives_the_same_result():
    whole, places, random = outcome([]), range(1, len(CONVERSATION)), Random(1)
    assert bytes(answer[1] for answer in whole[0][1:]) == b"SAAEEUC"
    splits = [sorted(random.sample(places, random.randint(2, 40))) for _ in range(50)]
    for cuts in [places, *([place] for place in places), *splits]:
        assert outcome(cuts) == whole, cuts


def test_a_turn_is_bounded():
    exchange = MemoryExchange()
    line = exchange.trader()
    flood = b"".join(enter(n) for n in range(BATCH_MESSAGES + 5))
    assert exchange.run(line.session.receive, flood, exchange.real_ns)
    assert len(line.ouch()) == BATCH_MESSAGES
    assert len(line.ouch(b"")) == 5
