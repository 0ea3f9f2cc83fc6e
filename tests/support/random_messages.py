"""Seeded messages of any schema, with each field at its extremes too."""

from protocols.schemas.appendage import Appendage, tags
from protocols.schemas.layout import Digits, OptionalText, TextField, schema


def random_value(field, random):
    if isinstance(field, Appendage):
        share = random.choice([0, 0.2, 1])
        chosen = [pair for pair in tags(field.cls).values() if random.random() < share]
        unknown = ((99, random.randbytes(random.randrange(4))),) if random.random() < 0.2 else ()
        return field.cls(unknown=unknown, **{n: random_value(f, random) for n, f in chosen})
    if isinstance(field, OptionalText):
        return random_value(field.text, random)
    size = field.sizeof()
    if isinstance(field, Digits):
        return random.choice([0, 10**size - 1, random.randrange(10**size)])
    if isinstance(field, TextField):
        return "".join(random.choices("Ab0 %\0\xff", k=random.randint(0, size))).rstrip(" ")
    return field.parse(random.choice([bytes(size), b"\xff" * size, random.randbytes(size)]))


def random_messages(cls, random):
    fields = [field for field in schema(cls).subcons if field.name != "type"]
    optional = sum(isinstance(field.subcon, OptionalText) for field in fields)
    for _ in range(20):
        present = fields[: len(fields) - random.randint(0, optional)]
        yield cls(**{field.name: random_value(field.subcon, random) for field in present})
