"""Made from the schemas by scripts/generate_codecs.py. Text is padded bytes."""

from librt.strings import BytesWriter, read_i64_be
from mypy_extensions import i64

from protocols.fields import read_digits, write_digits, write_u16


def read_enter(data: bytes, at: i64) -> tuple[bytes, i64, i64, i64, bytes]:
    return (
        data[at + 1 : at + 15],  # token
        read_digits(data, at + 16, at + 22),  # shares
        read_i64_be(data, at + 22),  # stock
        read_digits(data, at + 30, at + 40),  # price
        data[at + 107 : at + 139],  # customer_id
    )


def read_cancel(data: bytes, at: i64) -> tuple[bytes, i64]:
    return (
        data[at + 1 : at + 15],  # token
        read_digits(data, at + 15, at + 21),  # shares
    )


def write_accepted(
    out: BytesWriter,
    fixed: list[bytes],
    timestamp_ms: i64,
    token: bytes,
    shares: i64,
    stock: bytes,
    price: i64,
    time_in_force: i64,
    order_ref: i64,
    customer_id: bytes,
) -> None:
    out.write(fixed[0])
    write_digits(out, timestamp_ms, 8)
    out.write(fixed[1])
    out.write(token)
    out.write(fixed[2])
    write_digits(out, shares, 6)
    out.write(stock)
    write_digits(out, price, 10)
    write_digits(out, time_in_force, 5)
    out.write(fixed[3])
    write_digits(out, order_ref, 9)
    out.write(fixed[4])
    out.write(customer_id)
    out.write(fixed[5])


def write_canceled(
    out: BytesWriter,
    timestamp_ms: i64,
    token: bytes,
    decrement: i64,
    reason: bytes,
) -> None:
    write_u16(out, 31)
    out.append(83)  # S
    write_digits(out, timestamp_ms, 8)
    out.append(67)  # C
    out.write(token)
    write_digits(out, decrement, 6)
    out.append(reason[0])


def write_executed(
    out: BytesWriter,
    timestamp_ms: i64,
    token: bytes,
    shares: i64,
    price: i64,
    liquidity: bytes,
    match_number: i64,
) -> None:
    write_u16(out, 50)
    out.append(83)  # S
    write_digits(out, timestamp_ms, 8)
    out.append(69)  # E
    out.write(token)
    write_digits(out, shares, 6)
    write_digits(out, price, 10)
    out.append(liquidity[0])
    write_digits(out, match_number, 9)
