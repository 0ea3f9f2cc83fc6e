from random import Random

from gateways.tokens import TokenTable


def test_it_agrees_with_a_dict_on_any_bytes_as_it_grows_and_through_a_snapshot():
    random, table, model = Random(1), TokenTable(), {}
    for step in range(12_000):
        token = bytes(random.choices(b"\xff\xfe\xc3\xbf\x00ab", k=random.randint(0, 5)))
        assert (table.has(token), table.note(token)) == (token in model, model.get(token, ""))
        if random.random() < 0.5:
            model[token] = random.choice(["", "\xff\xfe", str(step)])
            table.add(token, model[token])
        if step % 1000 == 0:
            saved, table = table.dump(), TokenTable()
            table.load(*saved)
    assert len(model) > 1000
