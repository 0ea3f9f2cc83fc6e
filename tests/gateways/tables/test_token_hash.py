"""Each process has its own hash of tokens, and nothing that it keeps or says shows it."""

import json
import subprocess
import sys
from collections import Counter

from gateways.tables.token_hash import hash_token

PROGRAM = """
import hashlib, json
from gateways.accounts.account import ClientOrder
from gateways.accounts.house import house_account
from gateways.tables.token_index import TokenIndex
from gateways.tables.token_hash import hash_token
from exchange.instructions import Side
from openbell.core.wiring import Core
from openbell.language.config import Config
from openbell.core.settings import Settings

tokens = [b"%014d" % (number * 7919 % 100_003) for number in range(40_000)]
dispatcher = Core(Settings(Config(base_port=0))).dispatcher
account, index = house_account(dispatcher, "A"), TokenIndex()
book = dispatcher.exchange.book("AAPL")
attributes = account.attributes("fix", account.port.role, {})
for token in tokens[:500]:
    account.open_orders.add(ClientOrder(account, token, book, Side.BUY, 1, 1, attributes))
    index.put(token, token[-3:])
kept = index.dump() + b"".join(order.token for order in account.open_orders)
together = [token.decode() for token in tokens if hash_token(token, 0, 14) % 256 == 0]
print(json.dumps([hashlib.sha256(kept).hexdigest(), together]))
"""


def test_tokens_that_share_a_bucket_in_one_process_spread_out_in_the_next():
    runs = [subprocess.check_output([sys.executable, "-P", "-c", PROGRAM]) for _ in range(2)]
    (kept, together), (kept_again, together_again) = map(json.loads, runs)
    assert kept == kept_again
    assert len(together) > 50 > len(set(together) & set(together_again))
    buckets = Counter(hash_token(token.encode(), 0, 14) % 256 for token in together)
    assert max(buckets.values()) < 20
