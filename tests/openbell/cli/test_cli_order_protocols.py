"""`openbell order` in each protocol, on each venue."""

import socket

import pytest

from openbell.cli import main

PROTOCOLS = ["ouch", "ouch5", "rash", "fix", "fix --fix-version 4.4", "flite"]


@pytest.fixture
def order(capsys):
    def order(served, protocol, line):
        port = served.ports[protocol.split()[0]]
        status = main(f"order {line} --port {port} --protocol {protocol}".split())
        return status, "".join(capsys.readouterr())

    return order


@pytest.mark.parametrize("venue", ["bx", "edga", "nyse-mkt"])
def test_a_plain_order_rests_trades_and_is_rejected(serve, order, venue):
    served = serve("--venue", venue)
    for protocol in PROTOCOLS:
        for told in ("", f"--venue {venue}"):
            status, printed = order(served, protocol, f"buy 100 AAPL @ 10 {told}")
            assert status == 0, (protocol, told, printed)
            assert printed.startswith("accepted  buy 100 AAPL @ 10.00, displayed, good for the day")
            assert printed.endswith("resting   100, in account CLI\n")
            lines = order(served, protocol, f"sell 150 AAPL @ 10 --ioc {told}")[1].splitlines()
            assert lines[1].startswith("executed  100 @ 10.00, removed liquidity (R), match")
            assert (lines[2][:13], len(lines)) == ("canceled  50:", 3)
        status, printed = order(served, protocol, "buy 100 NOPE @ 10")
        assert (status, printed[:8], "symbol" in printed) == (1, "rejected", True)


@pytest.mark.parametrize(
    ("venue", "cases"),
    [
        (
            "bx",
            [
                ("ouch", "buy 100 AAPL @ 9.50", 0, "resting"),
                ("fix", "buy 500 AAPL @ 10 show=100 peg=primary", 1, "rejected  "),
                ("rash", "buy 500 AAPL @ 9 show=100 discretion=9.02", 0, "resting   500"),
                ("fix", "buy 100 AAPL @ 9 tif=sgtc hidden", 0, "hidden, good until canceled"),
                ("fix", "buy 100 AAPL @ 9 --tif 60", 0, "good for 60 s"),
                ("fix", "buy 100 AAPL @ 9.001", 1, "off the tick or over 199,999.99, BX"),
                ("ouch5", "buy 100 AAPL @ 9 --post-only", 0, "post-only"),
                ("ouch5", "buy 500 AAPL @ 9 show=100", 1, "reserve size is invalid"),
                ("ouch", "buy 500 AAPL @ 9 show=100", 2, "OUCH 4.2 cannot express show"),
                ("rash", "buy 1000000 AAPL @ 9", 2, "RASH cannot carry"),
                ("fix", "buy 100 AAPL @ 9 shw=1", 2, "did you mean 'show'?"),
                ("fix", "buy 100 AAPL @ 9 tif=sday --ioc", 2, "disagree"),
                ("fix", "buy 100 AAPL @ 9 --comp-id OTHER", 2, "hung up on the Logon of CLI:"),
                ("flite", "buy 100 AAPL @ 9 --fix-version 4.4", 2, "FLITE has only 4.2"),
                ("rash", "buy 100 AAPL @ 9 --comp-id X", 2, "need --protocol fix"),
            ],
        ),
        (
            "edga",
            [
                ("fix", "buy 100 AAPL @ 9 reprice=slide stp=decrement", 0, "resting"),
                ("fix", "buy 100 AAPL @ 9 --post-only", 0, "resting"),
                ("ouch", "buy 100 AAPL @ 9 --post-only", 0, "post-only"),
                ("fix", "sell 100 AAPL @ market stop=8", 0, "held      "),
            ],
        ),
        (
            "nyse-mkt",
            [
                ("fix", "buy 100 AAPL @ 9 tif=gtc dnr", 0, "good until canceled"),
                ("fix", "buy 100 AAPL @ 9 type=loc", 0, "held      "),
                ("rash", "buy 100 AAPL @ 9 dnr", 2, "RASH cannot express dnr"),
            ],
        ),
    ],
)
def test_option_words(serve, order, venue, cases):
    served = serve("--venue", venue)
    for protocol, line, status, words in cases:
        result = order(served, protocol, f"{line} --venue {venue}")
        assert (result[0], words in result[1]) == (status, True), (line, result)


def test_the_default_port_follows_the_protocol(capsys):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        port = deaf.getsockname()[1]
        for offset, protocol in enumerate(["ouch", "ouch5", "rash", "fix", "flite"]):
            main(f"order buy 1 A @ 1 --protocol {protocol} --base-port {port - offset}".split())
            assert f"nothing is listening on 127.0.0.1:{port}" in capsys.readouterr().err
