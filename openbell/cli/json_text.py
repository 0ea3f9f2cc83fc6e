"""JSON for a terminal."""

import json


def printable_json(data: bytes) -> str:
    """An encoder need escape only ASCII's control characters, and a terminal obeys others too."""
    text = data.decode()
    return "".join([c if c == "\n" or c.isprintable() else json.dumps(c)[1:-1] for c in text])
