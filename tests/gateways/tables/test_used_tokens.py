from itertools import count
from random import Random

import pytest

from gateways.tables import token_index
from gateways.tables.token_hash import hash_token
from gateways.tables.used_tokens import UsedTokens


def test_it_agrees_with_a_dict_on_any_bytes_as_it_grows_and_through_a_snapshot():
    random, table, model = Random(1), UsedTokens(), {}
    for step in range(12_000):
        token = bytes(random.choices(b"\xff\xfe\xc3\xbf\x00ab", k=random.randint(0, 5)))
        assert (table.has(token), table.value(token)) == (token in model, model.get(token, b""))
        if random.random() < 0.5:
            model[token] = random.choice([b"", b"\xff\xfe", b"%d" % step])
            table.add(token, model[token])
        if step % 1000 == 0:
            saved, table = table.dump(), UsedTokens()
            table.load(*saved)
    assert len(model) > 1000


@pytest.mark.parametrize("ascending_until", [0, 500])
def test_a_token_is_claimed_once_whether_or_not_tokens_ascend(ascending_until):
    random, table, model = Random(2), UsedTokens(), set()
    for step in range(0, 20_000, 2):
        ascends = step < ascending_until or random.random() < 0.5
        token = b"%014d" % (step if ascends else random.randrange(step + 1))
        assert table.claim(token) == (token not in model)
        model.add(token)
        if step % 1000 == 0:
            saved, table = table.dump(), UsedTokens()
            table.load(*saved)
    assert all(table.has(b"%014d" % n) == (b"%014d" % n in model) for n in range(20_100))


def test_bytes_that_span_two_tokens_are_no_token():
    table = UsedTokens()
    assert all(table.claim(token) for token in (b"AAAAAAABBBBBBB", b"CCCCCCCDDDDDDD"))
    assert table.claim(b"BBBBBBBCCCCCCC")


def test_tokens_that_are_long_or_share_a_hash_keep_their_own_values():
    by_hash = {}
    for token in (b"%d" % number for number in count()):
        if (twin := by_hash.setdefault(hash_token(token, 0, len(token)), token)) != token:
            break
    table = token_index.TokenIndex()
    table.put(token, b"first")
    assert table.get(twin) is None
    table.put(twin, b"2" * 40_000)
    table.put(b"x" * 300, b"")
    table = token_index.TokenIndex(table.dump())
    assert [table.get(key) for key in (token, twin, b"x" * 300)] == [b"first", b"2" * 40_000, b""]
