"""Made from the schemas by scripts/direct_codecs.py. Text is padded bytes."""

from librt.strings import BytesWriter

from protocols.direct.fields import write_digits, write_u16


def read_enter(data: bytes, at: int) -> tuple[bytes, bytes, bytes, bytes, bytes]:
    return (
        data[at + 1 : at + 15],  # token
        data[at + 16 : at + 22],  # shares
        data[at + 22 : at + 30],  # stock
        data[at + 30 : at + 40],  # price
        data[at + 107 : at + 139],  # customer_id
    )


def read_cancel(data: bytes, at: int) -> tuple[bytes, bytes]:
    return (
        data[at + 1 : at + 15],  # token
        data[at + 15 : at + 21],  # shares
    )


def write_accepted(
    out: BytesWriter,
    fixed: list[bytes],
    timestamp_ms: int,
    token: bytes,
    shares: int,
    stock: bytes,
    price: int,
    time_in_force: int,
    order_ref: int,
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
    timestamp_ms: int,
    token: bytes,
    decrement: int,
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
    timestamp_ms: int,
    token: bytes,
    shares: int,
    price: int,
    liquidity: bytes,
    match_number: int,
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
