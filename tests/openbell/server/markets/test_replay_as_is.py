"""`--as-is` and `--hold`, over real sockets."""

import asyncio

import pytest
from driven import SECOND, TEN_AM, Day, as_filed, random_day
from itch_rebuild import ItchBook
from raw_wire import TEN, mold_request, packet, read_itch, read_mold

from openbell.cli import main
from openbell.clients.control import bodies
from openbell.core.commands import Halt, MoveClock
from openbell.errors import OpenbellError

END_OF_SESSION = 0xFFFF


@pytest.fixture
def send(start_server, tmp_path):
    def start(messages, **settings):
        path = tmp_path / "20150713.itch"
        path.write_bytes(b"".join(map(packet, messages)))
        return start_server(**{"replay": str(path), "as_is": True} | settings)

    return start


def wait(server, seconds):
    server.execute(MoveClock(server.view.day.now_ns + int(seconds * SECOND)))


async def next_data(mold):
    """The sequence number and messages of the next packet that is no heartbeat."""
    while not (heard := read_mold(await mold.datagram()))[2]:
        pass
    return heard[1], heard[3]


async def test_every_byte_is_sent_on_both_transports_once_a_handler_logs_in(
    send, raw, listen, generated_day
):
    messages, mold = generated_day(1500, 5), listen()
    messages[700:700] = [b"z" + b"\xff" * 40, b"A too short"]
    server = await send(messages, speed=1_000_000, hold=True, feed=mold.address)
    assert read_mold(await mold.datagram())[1:3] == (1, 0)
    assert server.view.feed_sequence == 0
    soup = await raw(server, service="itch")
    assert await soup.rest() == [*(b"S" + message for message in messages), b"Z"]
    heard = []
    while (found := read_mold(await mold.datagram()))[2] != END_OF_SESSION:
        assert found[1] == len(heard) + 1
        heard += found[3]
    assert heard == messages


async def test_a_late_start_keeps_the_files_numbers_and_serves_the_rest_on_request(send, listen):
    day, mold = random_day(1, 200, awkward=True), listen()
    server = await send(day.messages, clock="manual", start="10:01:39.5", feed=mold.address)
    wait(server, 2)
    assert await next_data(mold) == (103, day.messages[102:104])
    request = mold_request(server.view.session, 1, 3)
    mold.socket.sendto(request, ("127.0.0.1", server.ports["rerequest"]))
    assert await next_data(mold) == (1, day.messages[:3])


async def test_glimpse_and_the_feed_after_it_give_the_files_book(send, raw):
    day = random_day(2, 3000, awkward=True)
    server, book = await send(day.messages, clock="manual"), ItchBook()
    for seconds, sequence in ((2500, 2504), (100, 2604)):
        wait(server, seconds)
        *snapshot, end, _ = await (await raw(server, service="glimpse")).rest()
        assert (end[:2], int(end[2:])) == (b"SG", sequence)
    for message in [*(each[1:] for each in snapshot), *day.messages[sequence - 1 :]]:
        book.apply(message)
    assert book.queues() == as_filed(day).queues()


async def test_glimpse_waits_for_a_book_that_is_far_behind(send, raw):
    day = Day().add(1, "B", 100_000, TEN)
    for _ in range(20_000):
        day.cancel(1, 1)
    server = await send(day.messages, clock="manual")
    wait(server, 30_000)
    for glimpse in [await raw(server, service="glimpse") for _ in range(2)]:
        _, add, end, _ = await glimpse.rest()
        assert (read_itch(add[1:]).shares, int(end[2:])) == (80_000, 20_003)


async def test_a_running_clock_paces_the_messages(send, raw):
    day = Day().add(1, "B", 100, TEN).delete(1)
    day.time += 3600 * SECOND
    server = await send(day.add(2, "B", 100, TEN).messages, speed=20)
    assert await (await raw(server, service="itch")).messages(3) == day.messages[:3]
    assert server.view.feed_sequence == 3
    assert server.view.timestamp_ns >= TEN_AM + SECOND


async def test_a_dropped_packet_leaves_a_gap(send, listen):
    day, mold = Day().add(1, "B", 100, TEN).cancel(1, 10).delete(1), listen()
    server = await send(day.messages, clock="manual", feed=mold.address)
    assert (await next_data(mold))[0] == 1
    server.venues[0].faults.add(bodies.DropPackets(count=1))
    wait(server, 1)
    await asyncio.sleep(0)
    wait(server, 1)
    assert await next_data(mold) == (4, day.messages[3:])


async def test_chosen_symbols_are_sent_with_what_concerns_them_all(send, raw):
    day = Day("AAPL", "MSFT").system_event(b"Q").add(1, "B", 100, TEN).add(2, "B", 9, TEN, "MSFT")
    server = await send(day.delete(1).delete(2).messages, speed=1_000_000, symbols="MSFT")
    received = await (await raw(server, service="itch")).messages(4)
    assert received == [day.messages[at] for at in (1, 2, 4, 6)]


async def test_a_reset_sends_the_file_again_in_a_new_session(send, raw):
    day = Day().add(1, "B", 100, TEN).delete(1)
    server = await send(day.messages, speed=1_000_000, hold=True)
    start_ns, logins = server.view.day.now_ns, []
    for _ in range(2):
        assert server.view.feed_sequence == 0
        logins.append(await raw(server, service="itch"))
        assert await logins[-1].messages(3) == day.messages
        server.reset(start_ns)
    assert logins[0].accepted != logins[1].accepted


async def test_there_is_no_order_entry_and_no_market_to_change(send):
    server = await send(Day().messages)
    assert set(server.ports) == {"itch", "glimpse", "rerequest", "control"}
    with pytest.raises(OpenbellError, match="sends a day file as it is"):
        server.execute(Halt("AAPL"))


async def test_a_replay_can_be_held_too_until_the_clock_is_moved(send, raw):
    day = Day().add(1, "B", 100, TEN).add(2, "B", 100, TEN)
    server = await send(day.messages, as_is=False, speed=1_000_000, hold=True)
    await raw(server)
    assert server.catch_up() % (86_400 * SECOND) == TEN_AM
    assert server.view.last_ref == 0
    wait(server, 0)
    while server.view.last_ref < 2:
        await asyncio.sleep(0.01)


@pytest.mark.parametrize("flag", ["--as-is", "--hold"])
def test_the_flags_need_a_file(capsys, flag):
    assert main(["serve", "--base-port", "0", flag]) == 2
    assert f"{flag}: it needs a day file" in capsys.readouterr().err


def test_watch_follows_an_excerpt_that_lacks_some_adds(serve, tmp_path, capsys):
    day = random_day(3, 200, awkward=False)
    adds = [number for number, message in enumerate(day.messages) if message[:1] == b"A"]
    kept = [message for number, message in enumerate(day.messages) if number not in adds[:20]]
    (path := tmp_path / "20150713.itch").write_bytes(b"".join(map(packet, kept)))
    served = serve("--replay", str(path), "--as-is", "--clock", "manual", "--start", "15:00")
    assert main(["watch", "AAPL", "--once", "--port", str(served.ports["itch"])]) == 0
    output, warning = capsys.readouterr()
    assert "AAPL" in output
    assert warning.count("is not on the book; such messages are left out") == 1
