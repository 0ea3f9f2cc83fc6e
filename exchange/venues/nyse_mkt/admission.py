"""What bars a valid order at this moment: the time of day, or the state of the book."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mypy_extensions import i64

from exchange.book.order import Order
from exchange.day import MINUTE_NS, SECOND_NS
from exchange.instructions import Peg, Tif
from exchange.prices import ROUND_LOT
from exchange.reasons import Reason
from exchange.rules import gauges
from exchange.venues.nyse_mkt import reasons, validity
from exchange.venues.nyse_mkt.allocation import d_quotes, type_of

if TYPE_CHECKING:
    from exchange.venues.nyse_mkt.order import NyseOrder


def _closes_within(order: Order, time_ns: i64) -> bool:
    day = order.book.day
    return day.close_ns - day.now_ns <= time_ns


def arrival_fault(order_type: NyseOrder, order: Order) -> Reason | None:
    name = order_type.name
    if name in validity.OPENING_TYPES and order.book.trading:
        return reasons.ALREADY_OPEN
    if name in validity.CLOSING_TYPES and name != validity.CO:
        return reasons.CLOSE_CUT_OFF if _closes_within(order, 15 * MINUTE_NS) else None
    if _closes_within(order, 10 * SECOND_NS):
        if name == validity.D_QUOTE:
            return reasons.D_QUOTE_CUT_OFF
        if order_type.translated.peg is Peg.PRIMARY:
            return reasons.PEG_CUT_OFF
    if order_type.is_immediate():
        return _immediate_fault(order_type, order)
    if order.open < ROUND_LOT and (order_type.adds_only or order_type.translated.iso):
        return reasons.ODD_LOT_ALO if order_type.adds_only else reasons.ODD_LOT_ISO
    return None


def change_fault(order_type: NyseOrder, order: Order) -> Reason | None:
    stands = order_type.name in validity.CLOSING_TYPES and _closes_within(order, 2 * MINUTE_NS)
    return reasons.CLOSE_LOCKED_IN if stands else None


def _immediate_fault(order_type: NyseOrder, order: Order) -> Reason | None:
    book = order.book
    if not book.trading:
        local = order_type.tif is Tif.LOCAL_IOC or order_type.translated.iso
        return reasons.CANNOT_WAIT if order_type.minimum or (local and book.halted) else None
    unmet = order_type.minimum != 0 and not _is_minimum_on_offer(order_type, order)
    return reasons.MTS_UNMET if unmet else None


def _is_minimum_on_offer(order_type: NyseOrder, order: Order) -> bool:
    """13(b)(3)(C): this book's shares within the order's reach, discretion included."""
    limit = order_type.limit_now(order)
    reach = (
        order_type.allowed(order, limit) if order_type.routes else order_type.reach(order, limit)
    )
    if order.ladder.contra.most_shares_from(-reach) < order_type.minimum:
        return False
    shares = order_type.engine.available(order, reach, max(order.open, order_type.minimum))
    price = min(reach, gauges.away_offer(order.ladder))
    for quote in d_quotes(order, price, order.open, None):
        if shares >= order_type.minimum:
            break
        # one ranked within reach is counted already
        if quote.part is not None and -quote.part.ranked > reach:
            shares += type_of(quote).discretion_at(quote, -price, order.open)
    return shares >= order_type.minimum
