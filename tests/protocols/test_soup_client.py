"""The client's end of a SoupBinTCP session, in memory."""

import pytest

from protocols.soupbintcp import ClientSession, UnexpectedPacketError

ACCEPTED = b"\x00\x1fA" + b"DAY1".rjust(10) + b"1".rjust(20)


@pytest.mark.parametrize("step", [1, 4, 1000])
def test_any_split_gives_the_same_packets(step):
    data = b"\x00\x03+hi" + ACCEPTED + b"\x00\x04Sone\x00\x01H\x00\x01S\x00\x02Ux\x00\x01Z"
    session, stops = ClientSession(strict=True), []
    for at in range(0, len(data), step):
        piece = data[at : at + step]
        while packet := session.receive(piece):
            stops.append((packet, list(session.messages)))
            piece = b""
    assert stops == [(ACCEPTED[2:], []), (b"Z", [b"one", b""])]


def test_only_a_strict_session_refuses_data_before_the_login():
    lenient = ClientSession(strict=False)
    lenient.receive(b"\x00\x02Sx")
    assert lenient.messages == [b"x"]
    with pytest.raises(UnexpectedPacketError):
        ClientSession(strict=True).receive(b"\x00\x02Sx")


@pytest.mark.parametrize("head", [b"\x00\x00S", b"\xff\xff?", ACCEPTED[:3]])
def test_a_bad_packet_is_refused_by_its_header(head):
    session = ClientSession(strict=True)
    session.receive(ACCEPTED)
    with pytest.raises(UnexpectedPacketError) as refusal:
        session.receive(b"\x00\x02Sx" + head)
    assert (session.messages, refusal.value.head) == ([b"x"], head)
