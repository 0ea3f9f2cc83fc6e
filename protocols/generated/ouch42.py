"""Made from the schemas by scripts/generate_codecs.py. Text is padded bytes."""

from librt.strings import BytesWriter, read_i64_be, write_i64_be
from mypy_extensions import i64

from protocols.fields import read_u32, write_u16, write_u32


def read_enter(data: bytes, at: i64) -> tuple[bytes, int, i64, i64, i64]:
    return (
        data[at + 1 : at + 15],  # token
        data[at + 15],  # side
        read_u32(data, at + 16),  # shares
        read_i64_be(data, at + 20),  # stock
        read_u32(data, at + 28),  # price
    )


def read_cancel(data: bytes, at: i64) -> tuple[bytes, i64]:
    return (
        data[at + 1 : at + 15],  # token
        read_u32(data, at + 15),  # shares
    )


def write_accepted(
    out: BytesWriter,
    timestamp: i64,
    token: bytes,
    side: bytes,
    shares: i64,
    stock: bytes,
    price: i64,
    time_in_force: i64,
    firm: bytes,
    display: bytes,
    order_ref: i64,
    capacity: bytes,
    iso: bytes,
    min_qty: i64,
    cross_type: bytes,
    order_state: bytes,
    bbo_weight: bytes,
) -> None:
    write_u16(out, 67)
    out.append(83)  # S
    out.append(65)  # A
    write_i64_be(out, timestamp)
    out.write(token)
    out.append(side[0])
    write_u32(out, shares)
    out.write(stock)
    write_u32(out, price)
    write_u32(out, time_in_force)
    out.write(firm)
    out.append(display[0])
    write_i64_be(out, order_ref)
    out.append(capacity[0])
    out.append(iso[0])
    write_u32(out, min_qty)
    out.append(cross_type[0])
    out.append(order_state[0])
    out.append(bbo_weight[0])


def write_replaced(
    out: BytesWriter,
    timestamp: i64,
    replacement_token: bytes,
    side: bytes,
    shares: i64,
    stock: bytes,
    price: i64,
    time_in_force: i64,
    firm: bytes,
    display: bytes,
    order_ref: i64,
    capacity: bytes,
    iso: bytes,
    min_qty: i64,
    cross_type: bytes,
    order_state: bytes,
    previous_token: bytes,
    bbo_weight: bytes,
) -> None:
    write_u16(out, 81)
    out.append(83)  # S
    out.append(85)  # U
    write_i64_be(out, timestamp)
    out.write(replacement_token)
    out.append(side[0])
    write_u32(out, shares)
    out.write(stock)
    write_u32(out, price)
    write_u32(out, time_in_force)
    out.write(firm)
    out.append(display[0])
    write_i64_be(out, order_ref)
    out.append(capacity[0])
    out.append(iso[0])
    write_u32(out, min_qty)
    out.append(cross_type[0])
    out.append(order_state[0])
    out.write(previous_token)
    out.append(bbo_weight[0])


def write_canceled(
    out: BytesWriter,
    timestamp: i64,
    token: bytes,
    decrement: i64,
    reason: bytes,
) -> None:
    write_u16(out, 29)
    out.append(83)  # S
    out.append(67)  # C
    write_i64_be(out, timestamp)
    out.write(token)
    write_u32(out, decrement)
    out.append(reason[0])


def write_executed(
    out: BytesWriter,
    timestamp: i64,
    token: bytes,
    shares: i64,
    price: i64,
    liquidity: bytes,
    match_number: i64,
) -> None:
    write_u16(out, 41)
    out.append(83)  # S
    out.append(69)  # E
    write_i64_be(out, timestamp)
    out.write(token)
    write_u32(out, shares)
    write_u32(out, price)
    out.append(liquidity[0])
    write_i64_be(out, match_number)
