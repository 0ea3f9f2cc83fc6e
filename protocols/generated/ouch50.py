"""Made from the schemas by scripts/generate_codecs.py. Text is padded bytes."""

from librt.strings import BytesWriter, read_i64_be, write_i64_be
from mypy_extensions import i64

from protocols.fields import read_u32, read_u64, write_u16, write_u32


def read_enter(data: bytes, at: i64) -> tuple[i64, i64, i64, int, bytes]:
    return (
        read_u32(data, at + 1),  # user_ref_num
        read_u32(data, at + 6),  # quantity
        read_i64_be(data, at + 10),  # symbol
        read_u64(data, at + 18),  # price
        data[at + 31 : at + 45],  # cl_ord_id
    )


def read_cancel(data: bytes, at: i64) -> tuple[i64, i64]:
    return (
        read_u32(data, at + 1),  # user_ref_num
        read_u32(data, at + 5),  # quantity
    )


def write_accepted(
    out: BytesWriter,
    timestamp: i64,
    user_ref_num: i64,
    side: bytes,
    quantity: i64,
    symbol: bytes,
    price: i64,
    time_in_force: bytes,
    display: bytes,
    order_ref: i64,
    capacity: bytes,
    iso: bytes,
    cross_type: bytes,
    order_state: bytes,
    cl_ord_id: bytes,
    tail: bytes,
) -> None:
    write_u16(out, 63 + len(tail))
    out.append(83)  # S
    out.append(65)  # A
    write_i64_be(out, timestamp)
    write_u32(out, user_ref_num)
    out.append(side[0])
    write_u32(out, quantity)
    out.write(symbol)
    write_i64_be(out, price)
    out.append(time_in_force[0])
    out.append(display[0])
    write_i64_be(out, order_ref)
    out.append(capacity[0])
    out.append(iso[0])
    out.append(cross_type[0])
    out.append(order_state[0])
    out.write(cl_ord_id)
    out.write(tail)


def write_replaced(
    out: BytesWriter,
    timestamp: i64,
    orig_user_ref_num: i64,
    user_ref_num: i64,
    side: bytes,
    quantity: i64,
    symbol: bytes,
    price: i64,
    time_in_force: bytes,
    display: bytes,
    order_ref: i64,
    capacity: bytes,
    iso: bytes,
    cross_type: bytes,
    order_state: bytes,
    cl_ord_id: bytes,
    tail: bytes,
) -> None:
    write_u16(out, 67 + len(tail))
    out.append(83)  # S
    out.append(85)  # U
    write_i64_be(out, timestamp)
    write_u32(out, orig_user_ref_num)
    write_u32(out, user_ref_num)
    out.append(side[0])
    write_u32(out, quantity)
    out.write(symbol)
    write_i64_be(out, price)
    out.append(time_in_force[0])
    out.append(display[0])
    write_i64_be(out, order_ref)
    out.append(capacity[0])
    out.append(iso[0])
    out.append(cross_type[0])
    out.append(order_state[0])
    out.write(cl_ord_id)
    out.write(tail)


def write_canceled(
    out: BytesWriter,
    timestamp: i64,
    user_ref_num: i64,
    decrement: i64,
    reason: bytes,
    tail: bytes,
) -> None:
    write_u16(out, 19 + len(tail))
    out.append(83)  # S
    out.append(67)  # C
    write_i64_be(out, timestamp)
    write_u32(out, user_ref_num)
    write_u32(out, decrement)
    out.append(reason[0])
    out.write(tail)


def write_executed(
    out: BytesWriter,
    timestamp: i64,
    user_ref_num: i64,
    quantity: i64,
    price: i64,
    liquidity: bytes,
    match_number: i64,
    tail: bytes,
) -> None:
    write_u16(out, 35 + len(tail))
    out.append(83)  # S
    out.append(69)  # E
    write_i64_be(out, timestamp)
    write_u32(out, user_ref_num)
    write_u32(out, quantity)
    write_i64_be(out, price)
    out.append(liquidity[0])
    write_i64_be(out, match_number)
    out.write(tail)
