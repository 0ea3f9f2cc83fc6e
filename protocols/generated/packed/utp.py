"""Made from the schemas by scripts/generate_codecs.py. Text is padded bytes."""

from struct import Struct

from librt.strings import BytesWriter
from mypy_extensions import i64

_pack_quote_short = Struct(">H1s2s1s1sqqq5sHHHH1s1s1s1s1s1s").pack


def write_quote_short(
    out: BytesWriter,
    version: bytes,
    originator: bytes,
    sub_market: bytes,
    sip_time: i64,
    participant_time: i64,
    participant_token: i64,
    symbol: bytes,
    bid_price: i64,
    bid_size: i64,
    ask_price: i64,
    ask_size: i64,
    condition: bytes,
    sip_generated: bytes,
    luld_indicator: bytes,
    retail_interest: bytes,
    nbbo_indicator: bytes,
    luld_nbbo_indicator: bytes,
    appendage_bytes: i64,
) -> None:
    out.write(
        _pack_quote_short(
            48 + appendage_bytes,
            version,
            b"QE",
            originator,
            sub_market,
            sip_time,
            participant_time,
            participant_token,
            symbol,
            bid_price,
            bid_size,
            ask_price,
            ask_size,
            condition,
            sip_generated,
            luld_indicator,
            retail_interest,
            nbbo_indicator,
            luld_nbbo_indicator,
        )
    )


_pack_quote_long = Struct(">H1s2s1s1sqqqq11sqLqL1s1s1s1s1s1s1s").pack


def write_quote_long(
    out: BytesWriter,
    version: bytes,
    originator: bytes,
    sub_market: bytes,
    sip_time: i64,
    participant_time: i64,
    participant_token: i64,
    finra_time: i64,
    symbol: bytes,
    bid_price: i64,
    bid_size: i64,
    ask_price: i64,
    ask_size: i64,
    condition: bytes,
    sip_generated: bytes,
    luld_indicator: bytes,
    retail_interest: bytes,
    nbbo_indicator: bytes,
    luld_nbbo_indicator: bytes,
    adf_indicator: bytes,
    appendage_bytes: i64,
) -> None:
    out.write(
        _pack_quote_long(
            79 + appendage_bytes,
            version,
            b"QF",
            originator,
            sub_market,
            sip_time,
            participant_time,
            participant_token,
            finra_time,
            symbol,
            bid_price,
            bid_size,
            ask_price,
            ask_size,
            condition,
            sip_generated,
            luld_indicator,
            retail_interest,
            nbbo_indicator,
            luld_nbbo_indicator,
            adf_indicator,
        )
    )


_pack_nbbo_short = Struct(">1s1sHH1sHH").pack


def write_nbbo_short(
    out: BytesWriter,
    condition: bytes,
    bid_market: bytes,
    bid_price: i64,
    bid_size: i64,
    ask_market: bytes,
    ask_price: i64,
    ask_size: i64,
) -> None:
    out.write(
        _pack_nbbo_short(
            condition,
            bid_market,
            bid_price,
            bid_size,
            ask_market,
            ask_price,
            ask_size,
        )
    )


_pack_nbbo_long = Struct(">1s1sqL1sqL").pack


def write_nbbo_long(
    out: BytesWriter,
    condition: bytes,
    bid_market: bytes,
    bid_price: i64,
    bid_size: i64,
    ask_market: bytes,
    ask_price: i64,
    ask_size: i64,
) -> None:
    out.write(
        _pack_nbbo_long(
            condition,
            bid_market,
            bid_price,
            bid_size,
            ask_market,
            ask_price,
            ask_size,
        )
    )


_pack_trade_short = Struct(">H1s2s1s1sqqqq5sqHq4s1s1s1s").pack


def write_trade_short(
    out: BytesWriter,
    version: bytes,
    originator: bytes,
    sub_market: bytes,
    sip_time: i64,
    participant_time: i64,
    participant_token: i64,
    finra_time: i64,
    symbol: bytes,
    trade_id: i64,
    price: i64,
    volume: i64,
    condition: bytes,
    trade_through_exempt: bytes,
    consolidated_change: bytes,
    participant_change: bytes,
) -> None:
    out.write(
        _pack_trade_short(
            67,
            version,
            b"TM",
            originator,
            sub_market,
            sip_time,
            participant_time,
            participant_token,
            finra_time,
            symbol,
            trade_id,
            price,
            volume,
            condition,
            trade_through_exempt,
            consolidated_change,
            participant_change,
        )
    )


_pack_trade_long = Struct(">H1s2s1s1sqqqq11sqqq4s1sH1s1s").pack


def write_trade_long(
    out: BytesWriter,
    version: bytes,
    originator: bytes,
    sub_market: bytes,
    sip_time: i64,
    participant_time: i64,
    participant_token: i64,
    finra_time: i64,
    symbol: bytes,
    trade_id: i64,
    price: i64,
    volume: i64,
    condition: bytes,
    trade_through_exempt: bytes,
    sale_days: i64,
    consolidated_change: bytes,
    participant_change: bytes,
) -> None:
    out.write(
        _pack_trade_long(
            81,
            version,
            b"TN",
            originator,
            sub_market,
            sip_time,
            participant_time,
            participant_token,
            finra_time,
            symbol,
            trade_id,
            price,
            volume,
            condition,
            trade_through_exempt,
            sale_days,
            consolidated_change,
            participant_change,
        )
    )
