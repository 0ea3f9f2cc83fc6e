"""Unsigned and decimal fields. Compiled, these box no integer and make no object."""

from typing import Final

from librt.strings import BytesWriter, read_i32_be, write_i16_be, write_i32_be
from mypy_extensions import i64

_ZEROS: Final = [b"0" * width for width in range(19)]
_TRIPLES: Final = [b"%03d" % number for number in range(1000)]


def write_u16(out: BytesWriter, value: int) -> None:
    write_i16_be(out, value if value < 1 << 15 else value - (1 << 16))


def write_u32(out: BytesWriter, value: int) -> None:
    write_i32_be(out, value if value < 1 << 31 else value - (1 << 32))


def read_u16(data: bytes, at: i64) -> i64:
    high: i64 = data[at]
    return high << 8 | data[at + 1]


def read_u32(data: bytes, at: i64) -> int:
    value: int = read_i32_be(data, at)
    return value if value >= 0 else value + (1 << 32)


def read_digits(raw: bytes) -> int:
    """-1 unless it is all decimal digits, of which there may be 18."""
    value: i64 = 0
    for at in range(len(raw)):
        code: i64 = raw[at]
        digit = code - ord("0")
        if not 0 <= digit <= 9:
            return -1
        value = value * 10 + digit
    return value


def write_digits(out: BytesWriter, value: i64, width: i64) -> None:
    """The last `width` decimal digits of a number."""
    if not value:
        out.write(_ZEROS[width])
    elif width >= 3:
        write_digits(out, value // 1000, width - 3)
        out.write(_TRIPLES[value % 1000])
    elif width:
        write_digits(out, value // 10, width - 1)
        digit: int = value % 10  # as an i64 it would be boxed
        out.append(ord("0") + digit)
