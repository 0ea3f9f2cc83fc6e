"""Seeded requests made of any tags at all."""

from collections import Counter
from random import Random

import pytest
from fix_line import FixLine
from fix_wire import wire
from memory_exchange import MemoryExchange

from exchange.commands import AwayQuote
from protocols.fix.dictionary import field
from protocols.fix.dictionary.catalog import DICTIONARIES, FIELDS
from protocols.fix.dictionary.venue_tags import FEATURE_TAGS
from protocols.fix.framing import Parser
from protocols.fix.validation import Validator

SAMPLES = {
    field.QTY: ["0", "100", "200", "50", "1.5", "-1", "9" * 30],
    field.PRICE: ["0", "0.02", "9.99", "10.01", ".5", "10.005", "1.00001", "9" * 30],
    field.FLOAT: ["0", "0.01", "-0.02", "-20", "199999", "-.00001"],
    field.TIMESTAMP: ["20150713-15:00:00", "00010101-00:00:00", "21001231-23:59:60"],
    field.DATE: ["20150713"],
    field.BOOLEAN: ["Y", "N"],
}
WORDS = ["BSCN", "BSTG", "ROUT", "ROOC", "N", "O", "DM", "NM", "Q,N", "{0}", "\xe9"]


def random_tags(random):
    tags = f"54={random.choice('1125')}|38={random.choice([100, 200, 350])}|"
    tags += f"44={random.choice(['9.99', '10.00', '10.01'])}|"
    for tag in random.sample(
        [*sorted(FEATURE_TAGS), 38, 44, *[18, 59] * 8], random.choice([0, 1, 1, 2])
    ):
        values = FIELDS[tag].values("FIX.4.2") or SAMPLES.get(FIELDS[tag].data_type, WORDS)
        tags += f"{tag}={random.choice(values)}|"
    return tags


@pytest.mark.parametrize("venue", ["bx", "edga", "nyse-mkt"])
@pytest.mark.parametrize(
    ("service", "version"), [("fix", "FIX.4.2"), ("fix", "FIX.4.4"), ("flite", "FIX.4.2")]
)
def test_each_request_gets_one_valid_answer_and_the_figures_add_up(venue, service, version):
    random, exchange = Random(f"{venue} {service} {version}"), MemoryExchange(venue=venue)
    line, validator = (
        FixLine(exchange, "ALICE", version, service),
        Validator(DICTIONARIES[version], "89", {}),
    )
    filled, open_orders = Counter(), {}
    for number in range(200):
        if number % 20 == 0:
            bid = random.choice([99800, 99900, 100000])
            exchange.apply(AwayQuote("ZVZZT", "NASDAQ", bid, bid + 200))
        msg_type = random.choice("DDDGF") if open_orders else "D"
        tags = "" if msg_type == "F" else random_tags(random)
        if msg_type != "D":
            order = random.choice(list(open_orders.values()))
            tags += f"41={order[11]}|54={order[54]}|"
        replies = line.request(msg_type, f"11=r{number}|{tags}")
        own = [r for r in replies if r.get(11) == f"r{number}" or r[35] == "3"]
        answers = [r for r in own if r[35] != "8" or r[150] in "08" or 41 in r]
        assert len(answers) == 1, (tags, replies)
        for report in replies:
            if report[35] == "8" and report[150] != "8":
                filled[report[37]] += int(report[32])
                assert int(report[14]) == filled[report[37]]
                assert report[39] == "4" or int(report[38]) == int(report[14]) + int(report[151])
                open_orders[report[37]] = report
                if report[151] == "0":
                    del open_orders[report[37]]
            if version == "FIX.4.2":  # `replies` has flattened the Parties group of 4.4
                parser = Parser()
                fields = [f"{tag}={text}|" for tag, text in report.items() if tag not in (8, 9, 10)]
                parser.feed(wire(version, "".join(fields)))
                assert validator.fault(parser.read()) is None, report
    assert sum(filled.values()) > 0
