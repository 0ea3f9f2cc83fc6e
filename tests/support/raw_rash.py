"""RASH 1.1, packed and read by hand from the specification's offsets."""

from raw_wire import TEN, Fields, packet


def enter(token, side="B", shares=100, price=TEN, stock="ZVZZT", tif=99_999, **terms):
    """`cross` (ISO, then Cross Type) makes it a Q. `extra` is the optional bytes."""
    take = terms.pop
    cross = take("cross", "")
    text = (
        f"{'Q' if cross else 'O'}{token:<14}{side}{shares:06}{stock:<8}{price:010}{tif:05}"
        f"{take('firm', ''):<4}{take('display', 'Y')}{take('minimum', 0):06}{take('floor', 0):06}"
        f"{take('peg', 'N')}{take('offset', 0):+011}{take('discretion', 0):010}"
        f"{take('range_peg', 'N')}{take('range_offset', 0):+011}{take('capacity', 'A')}"
        f"{take('random', 0):06}{take('route', ''):<4}{take('customer', ''):<32}"
    )
    assert len(text) == 139
    text += cross + take("extra", "")
    assert not terms
    return packet(b"U" + text.encode("latin-1"))


def cancel(token, shares=0):
    return packet(f"UX{token:<14}{shares:06}".encode())


# Each field's offset; # marks digits.
_ACCEPTED = (
    "token:9 side:23 #shares:24 stock:30 #price:38 #tif:48 firm:53 display:57 #ref:58 #minimum:67 "
    "#floor:73 peg:79 #offset:80 #discretion:91 range_peg:101 #range_offset:102 capacity:113 "
    "#random:114 route:120 customer:124"
)
_LAYOUTS = {
    "S": (10, "code:9"),
    "A": (156, _ACCEPTED),
    "R": (158, f"{_ACCEPTED} iso:156 cross:157"),
    "C": (30, "token:9 #shares:23 reason:29"),
    "J": (24, "token:9 reason:23"),
    "E": (49, "token:9 #shares:23 #price:29 flag:39 #match:40"),
}


def read(message):
    text = message.decode("latin-1")
    size, layout = _LAYOUTS[text[8]]
    assert len(text) == size
    names, starts = zip(*(f.split(":") for f in f"#time:0 type:8 {layout}".split()), strict=True)
    fields = Fields()
    for name, start, end in zip(names, starts, [*starts[1:], size], strict=True):
        value = text[int(start) : int(end)]
        fields[name.lstrip("#")] = int(value) if name[0] == "#" else value.rstrip(" ")
    return fields
