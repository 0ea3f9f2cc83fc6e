"""Speed only: a shortcut for the two commonest commands.

A *plain* order is displayed in full at its limit, and lasts no longer than the day. A venue marks
such types with `OrderType.is_plain`. Most of these orders arrive where no rule has anything to say,
rest, and are cancelled whole. The functions here do just that, and queue no event. The caller tells
those concerned, and then settles the book if that is `watched` or the type `has_hooks`.

In any other case they change nothing, and the command goes the usual way. Tests hold the two ways
equal.
"""

from mypy_extensions import i64

from exchange.book.order import Order, State
from exchange.events import Accepted, Added
from exchange.prices import CENT, DOLLAR, MAX_PRICE, MAX_SHARES, NO_BID, unsigned
from exchange.rules.order_type import OrderType
from exchange.rules.rulebook import Rulebook


def rest(rules: Rulebook, order: Order) -> bool:
    """As `Exchange.enter`, for a valid order that is short of every offer. False for any other."""
    order_type: OrderType = order.instructions.resolved or rules.resolve(order.instructions)
    if not order_type.is_plain:
        return False
    ladder = order.ladder
    limit = order.limit
    price = limit * ladder.sign
    if not (
        -limit > ladder.contra.best
        and -limit > ladder.contra.away.best
        and limit <= ladder.band
        and 0 < price <= MAX_PRICE
        and (not price % CENT or price < DOLLAR)
        and 0 < order.open <= MAX_SHARES
        and rules.engine.day.market_hours
        and order.book.locate
        and not order.book.halted
        and (not order_type.has_hooks or _hooks_allow(order_type, order))
    ):
        return False
    order.type = order_type
    rules.engine.number(order)
    order.loose = 0
    order.state = State.RESTING
    part = ladder.add_plain(order)
    if order_type.has_hooks:
        order_type.arrived(part)
    return True


def _hooks_allow(order_type: OrderType, order: Order) -> bool:
    is_alone = not order.book.watched and not order.ladder.contra.ranges.in_use
    return is_alone and order_type.is_active(order)


def accepted(order: Order) -> Accepted:
    """The event of an order that `rest` has just posted."""
    event, part, ladder = Accepted(order, order.ref), order.part, order.ladder
    assert part is not None
    event.ranked = event.displayed = unsigned(order.limit)
    event.shown = part.shares
    event.liquidity = part.liquidity
    if ladder.away.best != NO_BID:
        event.national = unsigned(ladder.national())
    return event


def added(order: Order) -> Added:
    """The event that follows it."""
    assert order.part is not None
    return Added(order.part, order.type.attribution)


def cancel(order: Order) -> bool:
    """As `Exchange.cancel` of all its shares, if it stands as `rest` puts an order. Else False."""
    part = order.part
    shares: i64 = order.open
    if (
        part is None
        or not order.type.is_plain
        or order.memo_if_any is not None
        or part.shares != shares
        or part.displayed != part.level.price
        or part.priority
        or part.ref != order.ref
    ):
        return False
    order.ladder.remove_plain(part)
    if order.type.has_hooks:
        order.type.shrank(part, shares, False)
    order.open = 0
    order.state = State.CANCELLED
    return True
