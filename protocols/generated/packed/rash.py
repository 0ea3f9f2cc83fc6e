"""Made from the schemas by scripts/generate_codecs.py. Text is padded bytes."""

from struct import Struct

from librt.strings import BytesWriter
from mypy_extensions import i64

from protocols.fields import digits_of

_unpack_enter = Struct(">1x14s1x6sq10s67x32s").unpack_from


def read_enter(data: bytes, at: i64) -> tuple[bytes, i64, i64, i64, bytes]:
    token, shares, stock, price, customer_id = _unpack_enter(data, at)
    return token, digits_of(shares), stock, digits_of(price), customer_id


_unpack_cancel = Struct(">1x14s6s").unpack_from


def read_cancel(data: bytes, at: i64) -> tuple[bytes, i64]:
    token, shares = _unpack_cancel(data, at)
    return token, digits_of(shares)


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
    fields = (
        fixed[0],
        b"%08d" % (timestamp_ms % 10**8),
        fixed[1],
        token,
        fixed[2],
        b"%06d" % (shares % 10**6),
        stock,
        b"%010d" % (price % 10**10),
        b"%05d" % (time_in_force % 10**5),
        fixed[3],
        b"%09d" % (order_ref % 10**9),
        fixed[4],
        customer_id,
        fixed[5],
    )
    out.write(b"".join(fields))


_pack_canceled = Struct(">H1s8s1s14s6s1s").pack


def write_canceled(
    out: BytesWriter,
    timestamp_ms: i64,
    token: bytes,
    decrement: i64,
    reason: bytes,
) -> None:
    out.write(
        _pack_canceled(
            31,
            b"S",
            b"%08d" % (timestamp_ms % 10**8),
            b"C",
            token,
            b"%06d" % (decrement % 10**6),
            reason,
        )
    )


_pack_executed = Struct(">H1s8s1s14s6s10s1s9s").pack


def write_executed(
    out: BytesWriter,
    timestamp_ms: i64,
    token: bytes,
    shares: i64,
    price: i64,
    liquidity: bytes,
    match_number: i64,
) -> None:
    out.write(
        _pack_executed(
            50,
            b"S",
            b"%08d" % (timestamp_ms % 10**8),
            b"E",
            token,
            b"%06d" % (shares % 10**6),
            b"%010d" % (price % 10**10),
            liquidity,
            b"%09d" % (match_number % 10**9),
        )
    )
