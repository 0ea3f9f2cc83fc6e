"""Made from the schemas by scripts/generate_codecs.py. Text is padded bytes."""

from struct import Struct

from librt.strings import BytesWriter
from mypy_extensions import i64

# token, side, shares, stock, price
read_enter = Struct(">1x14sBLqL").unpack_from


# token, shares
read_cancel = Struct(">1x14sL").unpack_from


_pack_accepted = Struct(">H1s1sq14s1sL8sLL4s1sq1s1sL1s1s1s").pack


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
    out.write(
        _pack_accepted(
            67,
            b"S",
            b"A",
            timestamp,
            token,
            side,
            shares,
            stock,
            price,
            time_in_force,
            firm,
            display,
            order_ref,
            capacity,
            iso,
            min_qty,
            cross_type,
            order_state,
            bbo_weight,
        )
    )


_pack_replaced = Struct(">H1s1sq14s1sL8sLL4s1sq1s1sL1s1s14s1s").pack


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
    out.write(
        _pack_replaced(
            81,
            b"S",
            b"U",
            timestamp,
            replacement_token,
            side,
            shares,
            stock,
            price,
            time_in_force,
            firm,
            display,
            order_ref,
            capacity,
            iso,
            min_qty,
            cross_type,
            order_state,
            previous_token,
            bbo_weight,
        )
    )


_pack_canceled = Struct(">H1s1sq14sL1s").pack


def write_canceled(
    out: BytesWriter,
    timestamp: i64,
    token: bytes,
    decrement: i64,
    reason: bytes,
) -> None:
    out.write(
        _pack_canceled(
            29,
            b"S",
            b"C",
            timestamp,
            token,
            decrement,
            reason,
        )
    )


_pack_executed = Struct(">H1s1sq14sLL1sq").pack


def write_executed(
    out: BytesWriter,
    timestamp: i64,
    token: bytes,
    shares: i64,
    price: i64,
    liquidity: bytes,
    match_number: i64,
) -> None:
    out.write(
        _pack_executed(
            41,
            b"S",
            b"E",
            timestamp,
            token,
            shares,
            price,
            liquidity,
            match_number,
        )
    )
