"""Other people's software, on our wire."""

import asyncio
import io
import json
import shutil
import subprocess

import itch_book
import pytest
from itch.parser import MessageParser
from memory_exchange import MemoryExchange
from nasdaq_protocols import soup
from random_flow import random_orders
from raw_wire import (
    TEN,
    cancel,
    enter,
    like,
    login,
    modify,
    packet,
    read_mold,
    read_ouch,
    replace,
    split,
)

from feeds.mold import MoldPublisher

needs_tshark = pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")


async def test_nasdaqs_own_client_logs_in_trades_and_replays(server):
    async def session(sequence, orders, count):
        heard = asyncio.Queue()
        address = ("127.0.0.1", server.ports["ouch"])
        client = await soup.connect_async(
            address, "alice", "openbell", sequence=sequence, on_msg_coro=heard.put
        )
        for order in orders:
            client.send_unseq_data(order[3:])
        replies = [read_ouch(bytes((await heard.get()).data)) for _ in range(count)]
        client.logout()
        while server.connections:
            await asyncio.sleep(0.01)
        return replies

    replies = await session(1, [enter("BUY"), enter("SELL", "S")], 5)
    fills = [like("E", token=token, shares=100, price=TEN) for token in ("BUY", "SELL")]
    assert replies == [like("S"), like("A", token="BUY"), like("A", token="SELL"), *fills]
    assert await session(4, [], 2) == replies[3:]


def dissect(folder, frames, transport, decode_as, layer):
    """tshark's fields of one layer, for each frame. A frame is I or O, and its bytes."""
    text = "".join(f"{way}\n000000 {data.hex(' ')}\n" for way, data in frames)
    (folder / "frames.txt").write_text(text)
    run = {"cwd": folder, "check": True, "capture_output": True}
    subprocess.run(["text2pcap", "-D", transport, "40000,15000", "frames.txt", "all.pcap"], **run)
    command = [
        "tshark",
        "-n",
        "-r",
        "all.pcap",
        "-d",
        decode_as,
        "-T",
        "json",
        "--no-duplicate-keys",
    ]
    output = subprocess.run(command, **run).stdout
    assert b"_ws.malformed" not in output
    return [frame["_source"]["layers"].get(layer) for frame in json.loads(output)]


# tshark's names for our bare client's fields.
TSHARK_NAMES = {
    "type": "packet_type",
    "code": "event_code",
    "token": "order_token replacement_order_token",
    "previous": "previous_order_token",
    "side": "buy_sell_indicator",
    "shares": "shares decrement_shares executed_shares",
    "price": "price execution_price",
    "ref": "order_reference_number",
    "iso": "iso_eligible",
    "minimum": "min_quantity",
    "cross": "cross_type",
    "state": "order_state",
    "weight": "bbo_weight_indicator",
    "reason": "cancel_reason reject_reason",
    "flag": "liquidity_flag",
    "match": "match_number",
}


def our_names(layer):
    names = {theirs: ours for ours, words in TSHARK_NAMES.items() for theirs in words.split()}
    fields = {}
    for key, text in layer.items():
        name = names.get(key.removeprefix("ouch."), key.removeprefix("ouch."))
        fields[name] = text.strip("'").rstrip()
    return fields


@needs_tshark
def test_tshark_decodes_ouch_field_by_field(tmp_path):
    line = MemoryExchange().connect()
    requests = [
        login(),
        enter("A", "S", 500, firm="ABCD", capacity="P", iso="Y"),
        enter("B", tif=0, extra="N", minimum=100),
        replace("A", "C", 600, TEN + 100, tif=30),
        modify("C", "T", 700),
        cancel("C", 300),
        enter("D", stock="NOPE"),
    ]
    frames = []
    for request in requests:
        frames += [("I", request), *(("O", packet(reply)) for reply in line.send(request))]
    layers = dissect(tmp_path, frames, "-T", "tcp.port==15000,soupbintcp", "ouch")
    inbound, outbound = [], ""
    for (way, data), layer in zip(frames[2:], layers[2:], strict=True):
        theirs = our_names(layer)
        if way == "I":
            inbound.append((theirs["type"], theirs["token"], theirs["shares"]))
            continue
        ours = {key: str(value) for key, value in read_ouch(data[3:]).items() if key != "time"}
        assert theirs.pop("timestamp").startswith("10:00:00")
        assert theirs == ours
        outbound += ours["type"]
    assert outbound == "SAAEEUMTCJ"
    assert [" ".join(row) for row in inbound] == [
        *("O A 500", "O B 100", "U C 600", "M C 700", "X C 300", "O D 100")
    ]


@needs_tshark
def test_tshark_decodes_moldudp64_field_by_field(tmp_path):
    exchange, sent = MemoryExchange(), []
    publisher = MoldPublisher(exchange.core.feed, sent.append, lambda: None)
    exchange.trader().send(*random_orders(seed=1, count=200))
    publisher.publish(exchange.real_ns)
    publisher.publish(exchange.real_ns * 2)
    exchange.run(exchange.core.dispatcher.end_day)
    publisher.publish(exchange.real_ns * 2)
    frames = [("I", datagram) for datagram in sent]
    layers = dissect(tmp_path, frames, "-u", "udp.port==15000,moldudp64", "moldudp64")
    for datagram, layer in zip(sent, layers, strict=True):
        session, sequence, count, messages = read_mold(datagram)
        head = [layer.pop(f"moldudp64.{key}") for key in ("session", "sequence", "count")]
        assert head == [session, str(sequence), str(count)]
        blocks = [block["moldudp64.msgdata"] for block in layer.get("moldudp64.msgblock", [])]
        assert blocks == [message.hex(":") for message in messages]
    assert {0, 0xFFFF} < {read_mold(datagram)[2] for datagram in sent}


@pytest.fixture(scope="module")
def day_file():
    exchange = MemoryExchange()
    stream = exchange.core.feed.stream
    exchange.trader().send(*random_orders(seed=2, count=3000))
    exchange.at("2015-07-14 01:00")
    return stream.records(1, stream.count)


def test_itchfeed_reads_and_rebuilds_our_day(day_file):
    messages = list(MessageParser().parse_file(io.BytesIO(day_file)))
    assert [message.to_bytes() for message in messages] == split(day_file)
    assert {message.message_type.decode() for message in messages} == set("SRHYAFEXDUP")


def test_itch_book_finds_no_fault_in_our_day(day_file, tmp_path):
    path = tmp_path / "20150713.BX_ITCH_50"
    path.write_bytes(day_file)
    with itch_book.open(str(path)) as feed:
        assert list(feed.batches(tables=("bbo",)))
        faults = ("missing_ref", "dup_ref", "clamped", "malformed", "crossed_books")
        assert {name: feed.stats[name] for name in faults} == dict.fromkeys(faults, 0)
        assert feed.stats["messages"] == len(split(day_file))
