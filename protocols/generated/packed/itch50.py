"""Made from the schemas by scripts/generate_codecs.py. Text is padded bytes."""

from struct import Struct

from librt.strings import BytesWriter
from mypy_extensions import i64

_pack_add = Struct(">H1sHH6sq1sL8sL").pack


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
    out.write(
        _pack_add(
            36,
            b"A",
            locate,
            tracking,
            timestamp,
            order_ref,
            side,
            shares,
            stock,
            price,
        )
    )


_pack_delete = Struct(">H1sHH6sq").pack


def write_delete(
    out: BytesWriter,
    locate: i64,
    tracking: i64,
    timestamp: bytes,
    order_ref: i64,
) -> None:
    out.write(
        _pack_delete(
            19,
            b"D",
            locate,
            tracking,
            timestamp,
            order_ref,
        )
    )


_pack_executed = Struct(">H1sHH6sqLq").pack


def write_executed(
    out: BytesWriter,
    locate: i64,
    tracking: i64,
    timestamp: bytes,
    order_ref: i64,
    shares: i64,
    match_number: i64,
) -> None:
    out.write(
        _pack_executed(
            31,
            b"E",
            locate,
            tracking,
            timestamp,
            order_ref,
            shares,
            match_number,
        )
    )


_pack_replace = Struct(">H1sHH6sqqLL").pack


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
    out.write(
        _pack_replace(
            35,
            b"U",
            locate,
            tracking,
            timestamp,
            old_order_ref,
            new_order_ref,
            shares,
            price,
        )
    )
