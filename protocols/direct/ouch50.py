"""Made from the schemas by scripts/direct_codecs.py. Text is padded bytes."""

from librt.strings import BytesWriter, write_i64_be

from protocols.direct.fields import write_u16, write_u32


def write_accepted(
    out: BytesWriter,
    timestamp: int,
    user_ref_num: int,
    side: bytes,
    quantity: int,
    symbol: bytes,
    price: int,
    time_in_force: bytes,
    display: bytes,
    order_ref: int,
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
    timestamp: int,
    orig_user_ref_num: int,
    user_ref_num: int,
    side: bytes,
    quantity: int,
    symbol: bytes,
    price: int,
    time_in_force: bytes,
    display: bytes,
    order_ref: int,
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
    timestamp: int,
    user_ref_num: int,
    decrement: int,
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
    timestamp: int,
    user_ref_num: int,
    quantity: int,
    price: int,
    liquidity: bytes,
    match_number: int,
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
