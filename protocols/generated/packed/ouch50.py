"""Made from the schemas by scripts/generate_codecs.py. Text is padded bytes."""

from struct import Struct

from librt.strings import BytesWriter
from mypy_extensions import i64

# user_ref_num, quantity, symbol, price, cl_ord_id
read_enter = Struct(">1xL1xLqQ5x14s").unpack_from


# user_ref_num, quantity
read_cancel = Struct(">1xLL").unpack_from


_pack_accepted = Struct(">H1s1sqL1sL8sq1s1sq1s1s1s1s14s").pack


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
    out.write(
        _pack_accepted(
            63 + len(tail),
            b"S",
            b"A",
            timestamp,
            user_ref_num,
            side,
            quantity,
            symbol,
            price,
            time_in_force,
            display,
            order_ref,
            capacity,
            iso,
            cross_type,
            order_state,
            cl_ord_id,
        )
        + tail
    )


_pack_replaced = Struct(">H1s1sqLL1sL8sq1s1sq1s1s1s1s14s").pack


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
    out.write(
        _pack_replaced(
            67 + len(tail),
            b"S",
            b"U",
            timestamp,
            orig_user_ref_num,
            user_ref_num,
            side,
            quantity,
            symbol,
            price,
            time_in_force,
            display,
            order_ref,
            capacity,
            iso,
            cross_type,
            order_state,
            cl_ord_id,
        )
        + tail
    )


_pack_canceled = Struct(">H1s1sqLL1s").pack


def write_canceled(
    out: BytesWriter,
    timestamp: i64,
    user_ref_num: i64,
    decrement: i64,
    reason: bytes,
    tail: bytes,
) -> None:
    out.write(
        _pack_canceled(
            19 + len(tail),
            b"S",
            b"C",
            timestamp,
            user_ref_num,
            decrement,
            reason,
        )
        + tail
    )


_pack_executed = Struct(">H1s1sqLLq1sq").pack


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
    out.write(
        _pack_executed(
            35 + len(tail),
            b"S",
            b"E",
            timestamp,
            user_ref_num,
            quantity,
            price,
            liquidity,
            match_number,
        )
        + tail
    )
