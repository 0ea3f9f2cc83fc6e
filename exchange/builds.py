"""Where the two builds part ways.

What is quickest compiled is often slowest interpreted. mypyc is good at small functions that work a
byte at a time and make no objects; CPython is good at `struct`, `dict` and slices. So a few things
have two forms, which tests hold equal. Nothing that is sent or saved depends on the form.

- The queue of events, and finding a price level: `exchange.event_queue`, `book.ladder`.
- The codecs of the busiest messages: `protocols.generated`.
- Comparing and summing bytes: `protocols.fields` and `protocols.fix.framing`.
- The tables of tokens, symbols, attributes and open orders: `gateways.tables`.
- The ring of order histories: `gateways.history`.
"""

from inspect import isfunction
from typing import Final, TypeVar, cast

T = TypeVar("T")


def for_build(compiled: T, interpreted: object) -> T:
    """The form for this build. It is typed as the first, so compiled code calls that directly."""
    return compiled if COMPILED else cast(T, interpreted)


COMPILED: Final = not isfunction(for_build)  # a compiled function is a built-in one
