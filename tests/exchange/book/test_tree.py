from random import Random

from exchange.book.tree import HIGHEST, Tree


class Entry:
    def __init__(self, random, key):
        self.key = key
        self.draw(random)

    def draw(self, random):
        self.values = (random.randrange(50), random.randrange(9), random.choice([0, 0, 0, 1, 2]))


def item(node):
    return node and node.item


def height(node):
    return 1 + max(height(node.left), height(node.right)) if node else 0


def test_it_agrees_with_a_sorted_list_even_where_keys_repeat():
    random, tree, model = Random(1), Tree(), []
    for _ in range(3000):
        roll = random.random()
        if roll < 0.45 or not model:
            entry = Entry(random, random.randrange(100))
            tree.add(entry.key, entry, *entry.values)
            model = sorted([*model, entry], key=lambda each: each.key)
        elif roll < 0.8:
            entry = model.pop(random.randrange(len(model)))
            assert tree.has(entry.key, entry)
            tree.remove(entry.key, entry)
            assert not tree.has(entry.key, entry)
        else:
            entry = random.choice(model)
            entry.draw(random)
            tree.update(entry.key, entry, *entry.values)
        key, size, flags = random.randrange(-1, 101), random.randrange(-1, 9), random.randrange(4)
        front = [each for each in model if each.key <= key]
        met = (e for e in model[len(front) :] if e.values[0] <= size or e.values[2] & flags)
        assert item(tree.first(key, size, flags)) is next(met, None)
        assert item(tree.last(key)) is (front[-1] if front else None)
        assert tree.total_shares(key) == sum(each.values[1] for each in front)
        assert tree.least_size(key) == min((each.values[0] for each in front), default=HIGHEST)


def test_it_moves_its_front_to_another_tree_and_both_stay_shallow():
    evens, odds = Tree(), Tree()
    for key in range(4000):
        (odds if key % 2 else evens).add(key, key, 0, 1)
    evens.move_to(odds, 1999)
    assert (evens.total_shares(), item(evens.first())) == (1000, 2000)
    assert [item(odds.first(key - 1)) for key in range(2002)] == [*range(2000), 2001, 2001]
    assert max(height(evens.root), height(odds.root)) < 45
