"""JSON for a terminal."""

import json


def printable_json(data: bytes) -> str:
    """Escape every unprintable character. JSON leaves some that a terminal would act on."""
    text = data.decode()
    return "".join([c if c == "\n" or c.isprintable() else json.dumps(c)[1:-1] for c in text])
