"""Each harness takes bytes, and raises if they break something. None needs atheris or a socket."""

from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from random import Random

import raw_ouch50
import raw_rash
import raw_wire
from durable_exchange import DurableExchange
from fix_wire import stamp, wire
from fuzz_extremes import VENUES, extremes
from memory_disk import MemoryDisk
from memory_exchange import MemoryExchange
from mixed_clients import MixedClients
from raw_wire import TEN, login, mold_request, packet

from exchange.commands import AwayQuote
from exchange.day import DAY_NS
from feeds.mold import MoldPublisher
from openbell.errors import OpenbellError
from openbell.store.journal import JournalReader
from openbell.store.origin import read_origin
from openbell.store.records import HEADER_BYTES, claimed_end, header
from openbell.tools.scenarios.parser import parse
from protocols.session import SECOND_NS

SERVICES = ["ouch", "ouch5", "rash", "fix", "flite", "drop", "itch", "glimpse"]
BREAK = b"\n\n"  # between messages, where the harness does the framing
NOW_NS = 10**18
LOGON = "A|98=0|108=30"


def _market(choice):
    exchange = MemoryExchange(venue=VENUES[choice % len(VENUES)], symbols="ZVZZT")
    exchange.apply(AwayQuote("ZVZZT", "ARCA", TEN - 500, TEN + 500))
    return exchange


def _feed(exchange, session, chunks):
    for chunk in chunks:
        while exchange.run(session.receive, chunk, exchange.real_ns):
            chunk = b""
    exchange.real_ns += 40 * SECOND_NS
    session.silence.advance(exchange.real_ns)
    exchange.run(session.tick, exchange.real_ns)
    while session.has_output():
        session.send(exchange.real_ns)
    exchange.run(session.close, "the input is over")
    exchange.run(session.release)
    assert not exchange.core.failure


def raw(data):
    """Any port, with nothing mended. The second byte is the size of a read."""
    if len(data) > 2:
        exchange, size = _market(0), data[1] + 1
        chunks = [data[at : at + size] for at in range(2, len(data), size)]
        _feed(exchange, exchange.connect(SERVICES[data[0] % len(SERVICES)]).session, chunks)


def _raw_seeds():
    soup = [login() + b"".join(_REQUESTS.get(name, [])) + raw_wire.LOGOUT for name in SERVICES]
    fix = b"".join(_fix_messages("FIX.4.2", [LOGON, *_FIX_REQUESTS[:4]]))
    return [bytes([n, 60]) + (fix if 3 <= n <= 5 else soup[n]) for n in range(len(SERVICES))]


def over_soup(service, data):
    """After a login. The first byte picks the venue."""
    if data:
        exchange = _market(data[0])
        packets = [packet(b"U" + message) for message in data[1:].split(BREAK)]
        _feed(exchange, exchange.connect(service).session, [login(), *packets])
        exchange.at("20:30:00")


_REQUESTS = {
    "ouch": [
        raw_wire.enter("A", shares=300),
        raw_wire.enter("B", "S", display="N", minimum=100),
        raw_wire.replace("A", "C", 400),
        raw_wire.enter("D", "S", price=TEN + 100, display="P"),
        raw_wire.modify("D", "T", 100) + raw_wire.HEARTBEAT,
        raw_wire.trade_now("C"),
        raw_wire.cancel("C"),
    ],
    "ouch5": [
        raw_ouch50.enter(1, shares=500, floor=200, random=100, group=3),
        raw_ouch50.enter(2, "S", peg="R", offset=100, channel=2),
        raw_ouch50.enter(3, "S", discretion=TEN - 100, range_peg="P", range_offset=100),
        raw_ouch50.replace(1, 4, 600, minimum=100),
        raw_ouch50.modify(4, "B", 300),
        raw_ouch50.enter(5, tif="6", expire=9, route="BSCN", firm="ACME"),
        raw_ouch50.mass_cancel(6, group=3),
        raw_ouch50.disable(7),
        raw_ouch50.query(),
        raw_ouch50.cancel(4),
    ],
    "rash": [
        raw_rash.enter("A", shares=500, floor=200, random=100),
        raw_rash.enter("B", "S", peg="R", offset=100),
        raw_rash.enter("C", "S", discretion=TEN - 100, range_peg="P", cross="NN"),
        raw_rash.enter("D", price=TEN + 900, route="BSCN"),
        raw_rash.cancel("A"),
    ],
}


def _soup_seeds(service):
    messages = [raw_wire.split(request)[0][1:] for request in _REQUESTS[service]]
    return [bytes([venue]) + BREAK.join(messages) for venue in range(len(VENUES))]


def _fix_messages(version, texts):
    """Each text is a MsgType and a body. A body that starts with 34 chooses its own number."""
    for number, text in enumerate(texts, 1):
        kind, _, body = text.partition("|")
        numbered = body if body.startswith("34=") else f"34={number}|{body}"
        first, _, rest = numbered.partition("|")
        envelope = f"35={kind}|{first}|49=ALICE|52={stamp(NOW_NS)}|56=OPENBELL|"
        yield wire(version, envelope + (f"{rest}|" if rest else ""))


def over_fix(service, data):
    """After a Logon, with header, length and checksum mended. The first byte picks the venue."""
    if data:
        exchange = _market(data[0])
        version = "FIX.4.4" if data[0] & 4 and service == "fix" else "FIX.4.2"
        texts = [LOGON, *data[1:].decode("latin-1").split("\n")]
        exchange.connect("drop").session.receive(next(_fix_messages(version, texts)), NOW_NS)
        _feed(exchange, exchange.connect(service).session, _fix_messages(version, texts))
        exchange.at("20:30:00")


_FIX_REQUESTS = [
    "D|11=A|55=ZVZZT|54=1|38=500|40=2|44=10.00|111=200|59=0",
    "D|11=B|55=ZVZZT|54=2|38=100|40=P|18=R|211=-0.01|110=100",
    "G|11=C|41=A|55=ZVZZT|54=1|38=600|40=2|44=10.01",
    "H|11=A|55=ZVZZT|54=1",
    "D|11=D|55=ZVZZT|54=5|38=100|40=4|44=9.90|99=9.95|59=6|126=20150713-18:00:00",
    "D|11=E|55=ZVZZT|54=2|38=100|40=1|9140=N|76=BSCN|388=0|389=0.01",
    "F|11=F|41=C|55=ZVZZT|54=1",
    "q|11=G|530=7|60=20150713-14:00:00",
    "2|7=1|16=0",
    "1|34=30|112=ping",
    "4|123=Y|36=30",
    "A|34=1|98=0|108=1|141=Y|95=2|96=ab",
]


def _fix_seeds():
    return [bytes([choice]) + "\n".join(_FIX_REQUESTS).encode() for choice in range(8)]


@cache
def _publisher():
    exchange = _market(0)
    exchange.trader().send(b"".join(raw_wire.enter(n) for n in range(2000)))
    return exchange.core.feed.stream.session, MoldPublisher(exchange.core.feed, print, lambda: None)


def mold(data):
    if answer := _publisher()[1].answer(data):
        assert answer[:18] == data[:18]
        assert 0 < raw_wire.read_mold(answer)[2] <= int.from_bytes(data[18:])


@cache
def _directory(with_snapshot):
    durable = DurableExchange(MemoryDisk())
    MixedClients(durable).run(0, 21)
    if with_snapshot:
        durable.data.close()
    return durable.disk.contents()


def stored(name, data):
    """One file of a sound directory. With an odd first byte, its checksums are mended."""
    content = data[1:]
    if data and data[0] & 1:
        payloads = [content] if name == "snapshot" else content.split(BREAK)
        content = b"".join(header(payload) + payload for payload in payloads)
    disk = MemoryDisk(_directory(name == "snapshot") | {name: content})
    with suppress(OpenbellError):
        if name == "snapshot" or not _spans_weeks(disk):
            DurableExchange(disk)


def _spans_weeks(disk):
    """Such a journal is sound, but each day in it takes its time to open and close."""
    times = [read_origin(disk).start_ns, *(batch.market_ns for batch in JournalReader(disk, 1))]
    return max(times) - min(times) > 14 * DAY_NS


def _stored_seeds(name):
    content, payloads, at = _directory(name == "snapshot")[name], [], 0
    while (end := claimed_end(content, at)) is not None:
        payloads.append(content[at + HEADER_BYTES : end])
        at = end
    return [b"\0" + content, b"\1" + BREAK.join(payloads)]


def scenario(data):
    parse(data.decode(errors="replace"))


def _scenario_seeds():
    files = sorted((Path(__file__).parents[1] / "scenarios").rglob("*.scn"))
    return [b"scenario " + file.read_bytes().split(b"\nscenario ")[-1] for file in files]


# Each harness, and what gives its first inputs.
HARNESSES = {
    "raw": (raw, _raw_seeds),
    **{name: (partial(over_soup, name), partial(_soup_seeds, name)) for name in _REQUESTS},
    **{name: (partial(over_fix, name), _fix_seeds) for name in ("fix", "flite")},
    "mold": (mold, lambda: [mold_request(_publisher()[0], n, 99) for n in (1, 900, 2000)]),
    **{
        word: (partial(stored, name), partial(_stored_seeds, name))
        for word, name in [
            ("journal", "journal-000000000001"),
            ("snapshot", "snapshot"),
            ("origin", "openbell.json"),
        ]
    },
    "scenario": (scenario, _scenario_seeds),
    "extremes": (extremes, lambda: [Random(seed).randbytes(600) for seed in range(20)]),
}
