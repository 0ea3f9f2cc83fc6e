"""Each process has its own hash of tokens, and nothing that it keeps or says shows it."""

import json
import subprocess
import sys
from collections import Counter

from gateways.token_hash import code_of

PROGRAM = """
import hashlib, json
from gateways.account import Chain
from gateways.house import house_account
from gateways.notes import NoteTable
from gateways.token_hash import code_of
from exchange.instructions import Side
from openbell.server.core import Core
from openbell.settings.config import Config
from openbell.settings.plan import Plan

tokens = [b"%014d" % (number * 7919 % 100_003) for number in range(40_000)]
switchboard = Core(Plan(Config(base_port=0))).switchboard
account, notes = house_account(switchboard, "A"), NoteTable()
book, terms = switchboard.exchange.book("AAPL"), account.terms("fix", account.port.role, {})
for token in tokens[:500]:
    account.live.add(Chain(account, token, book, Side.BUY, 1, 1, terms))
    notes.put(token, token[-3:])
kept = notes.dump() + b"".join(chain.token for chain in account.live)
together = [token.decode() for token in tokens if code_of(token, 0, 14) % 256 == 0]
print(json.dumps([hashlib.sha256(kept).hexdigest(), together]))
"""


def test_tokens_that_share_a_bucket_in_one_process_spread_out_in_the_next():
    runs = [subprocess.check_output([sys.executable, "-P", "-c", PROGRAM]) for _ in range(2)]
    (kept, together), (kept_again, together_again) = map(json.loads, runs)
    assert kept == kept_again
    assert len(together) > 50 > len(set(together) & set(together_again))
    buckets = Counter(code_of(token.encode(), 0, 14) % 256 for token in together)
    assert max(buckets.values()) < 20
