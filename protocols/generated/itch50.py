"""Made from the schemas by scripts/generate_codecs.py. Text is padded bytes."""

from librt.strings import BytesWriter, write_i64_be
from mypy_extensions import i64

from protocols.fields import write_u16, write_u32


def write_add(
    out: BytesWriter,
    locate: i64,
    tracking: i64,
    timestamp: bytes,
    order_ref: i64,
    side: bytes,
    shares: i64,
    stock: bytes,
    price: i64,
) -> None:
    write_u16(out, 36)
    out.append(65)  # A
    write_u16(out, locate)
    write_u16(out, tracking)
    out.write(timestamp)
    write_i64_be(out, order_ref)
    out.append(side[0])
    write_u32(out, shares)
    out.write(stock)
    write_u32(out, price)


def write_delete(
    out: BytesWriter,
    locate: i64,
    tracking: i64,
    timestamp: bytes,
    order_ref: i64,
) -> None:
    write_u16(out, 19)
    out.append(68)  # D
    write_u16(out, locate)
    write_u16(out, tracking)
    out.write(timestamp)
    write_i64_be(out, order_ref)


def write_executed(
    out: BytesWriter,
    locate: i64,
    tracking: i64,
    timestamp: bytes,
    order_ref: i64,
    shares: i64,
    match_number: i64,
) -> None:
    write_u16(out, 31)
    out.append(69)  # E
    write_u16(out, locate)
    write_u16(out, tracking)
    out.write(timestamp)
    write_i64_be(out, order_ref)
    write_u32(out, shares)
    write_i64_be(out, match_number)


def write_replace(
    out: BytesWriter,
    locate: i64,
    tracking: i64,
    timestamp: bytes,
    old_order_ref: i64,
    new_order_ref: i64,
    shares: i64,
    price: i64,
) -> None:
    write_u16(out, 35)
    out.append(85)  # U
    write_u16(out, locate)
    write_u16(out, tracking)
    out.write(timestamp)
    write_i64_be(out, old_order_ref)
    write_i64_be(out, new_order_ref)
    write_u32(out, shares)
    write_u32(out, price)
