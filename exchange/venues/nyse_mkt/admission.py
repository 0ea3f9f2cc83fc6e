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
from exchange.venues.nyse_mkt.allocation import d_quotes, kind_of

if TYPE_CHECKING:
    from exchange.venues.nyse_mkt.order import NyseOrder


def _closes_within(order: Order, time_ns: i64) -> bool:
    day = order.book.day
    return day.close_ns - day.now_ns <= time_ns


def arrival_fault(kind: NyseOrder, order: Order) -> Reason | None:
    name = kind.name
    if name in validity.OPENING_TYPES and order.book.trading:
        return reasons.ALREADY_OPEN
    if name in validity.CLOSING_TYPES and name != validity.CO:
        return reasons.CLOSE_CUT_OFF if _closes_within(order, 15 * MINUTE_NS) else None
    if _closes_within(order, 10 * SECOND_NS):
        if name == validity.D_QUOTE:
            return reasons.D_QUOTE_CUT_OFF
        if kind.asked.peg is Peg.PRIMARY:
            return reasons.PEG_CUT_OFF
    if kind.is_immediate():
        return _immediate_fault(kind, order)
    if order.open < ROUND_LOT and (kind.adds_only or kind.asked.iso):
        return reasons.ODD_LOT_ALO if kind.adds_only else reasons.ODD_LOT_ISO
    return None


def change_fault(kind: NyseOrder, order: Order) -> Reason | None:
    stands = kind.name in validity.CLOSING_TYPES and _closes_within(order, 2 * MINUTE_NS)
    return reasons.CLOSE_LOCKED_IN if stands else None


def _immediate_fault(kind: NyseOrder, order: Order) -> Reason | None:
    book = order.book
    if not book.trading:
        local = kind.tif is Tif.LOCAL_IOC or kind.asked.iso
        return reasons.CANNOT_WAIT if kind.minimum or (local and book.halted) else None
    return reasons.MTS_UNMET if kind.minimum and not _is_minimum_on_offer(kind, order) else None


def _is_minimum_on_offer(kind: NyseOrder, order: Order) -> bool:
    """13(b)(3)(C): this book's shares within the order's reach, discretion included."""
    limit = kind.limit_now(order)
    reach = kind.allowed(order, limit) if kind.routes else kind.reach(order, limit)
    if order.ladder.contra.most_shares_from(-reach) < kind.minimum:
        return False
    shares = kind.engine.available(order, reach, max(order.open, kind.minimum))
    price = min(reach, gauges.away_offer(order.ladder))
    for quote in d_quotes(order, price, order.open, None):
        if shares >= kind.minimum:
            break
        if quote.part is not None and -quote.part.ranked > reach:  # or it is counted already
            shares += kind_of(quote).discretion_at(quote, -price, order.open)
    return shares >= kind.minimum
