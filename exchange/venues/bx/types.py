"""BX's order types (4702(b)): how each differs from the rest. Prices are signed."""

from mypy_extensions import i64

from exchange.book.level import EXCLUSIVE
from exchange.book.order import Liquidity, Order, Part
from exchange.instructions import Instructions, Tif
from exchange.prices import DOLLAR, NO_BID, UNBOUNDED, exists, is_in_range, tick_under, unsigned
from exchange.reasons import Reason
from exchange.rules import gauges
from exchange.rules.gauges import Gauge
from exchange.rules.order_type import PASS, Place
from exchange.rules.rulebook import Rulebook
from exchange.venues.bx import reasons, validity
from exchange.venues.bx.order import BxOrder


def _shown_under(place: Place, away: i64, ranked: i64, reason: Reason) -> Place:
    displayed = tick_under(away)
    verb = "lock" if place.ranked == away else "cross"
    return Place(ranked, displayed, reason.of(displayed, place.ranked, verb))


class PriceToComply(BxOrder):
    """4702(b)(1): ranks at the away offer that it would lock, and shows a tick lower."""

    def __init__(self, rules: Rulebook, instructions: Instructions, amended: bool) -> None:
        super().__init__(rules, instructions, amended)
        self.repricing_rule = "BX 4702(b)(1)(B)"

    def comply(self, place: Place, away: i64) -> Place:
        return _shown_under(place, away, away, reasons.COMPLIED)


class PriceToDisplay(BxOrder):
    """4702(b)(2): a market maker's attributable order, which ranks where it shows."""

    def __init__(self, rules: Rulebook, instructions: Instructions, amended: bool) -> None:
        super().__init__(rules, instructions, amended)
        self.repricing_rule = "BX 4702(b)(2)(B)"
        self.attribution = instructions.mpid

    def reach(self, order: Order, limit: i64) -> i64:
        reach = super().reach(order, limit)
        # An IOC is handled as Non-Displayed, and so is the one that discretion sends (4703(g)).
        if self.is_immediate() or self.has_discretion:
            return reach
        return min(reach, tick_under(self.away(order)))

    def comply(self, place: Place, away: i64) -> Place:
        return _shown_under(place, away, tick_under(away), reasons.CUT)


class NonDisplayed(BxOrder):
    """4702(b)(3): may lock the away offer, but not cross it."""

    def __init__(self, rules: Rulebook, instructions: Instructions, amended: bool) -> None:
        super().__init__(rules, instructions, amended)
        self.repricing_rule = "BX 4702(b)(3)(B)"


class PostOnly(BxOrder):
    """4702(b)(4): under $1 it takes only where that beats posting, or else rests a tick away."""

    def __init__(self, rules: Rulebook, instructions: Instructions, amended: bool) -> None:
        super().__init__(rules, instructions, amended)
        self.repricing_rule = "BX 4702(b)(4)(B)"
        self.blocker: Gauge = gauges.displayed_offer if amended else gauges.book_offer

    def reach(self, order: Order, limit: i64) -> i64:
        reach = super().reach(order, limit)
        if self.is_immediate() and not self.amended:
            return min(reach, tick_under(limit))
        if self.attribution:
            reach = min(reach, tick_under(self.away(order)))
        fees = self.rules.fees
        return reach if order.price >= DOLLAR else min(reach, limit - fees.take - fees.rebate)

    def comply(self, place: Place, away: i64) -> Place:
        ranked = tick_under(away) if self.attribution else away
        return _shown_under(place, away, ranked, reasons.POST_ONLY_CUT)

    def place(self, order: Order, limit: i64, hidden: bool) -> Place:
        place = super().place(order, limit, hidden)
        offer = self.blocker(order.ladder)
        if offer > place.ranked:
            return place
        price = tick_under(offer)
        return Place(price, price, reasons.STEPPED_BACK.of(price, offer))

    def prospective_place(self, order: Order, limit: i64, hidden: bool) -> Place:
        reach = self.reach(order, limit)
        if self.blocker(order.ladder) <= reach and self.can_trade(order, reach):
            return super().place(order, limit, hidden)  # it would take the offer that blocks it
        return self.place(order, limit, hidden)

    def limiters(self, order: Order) -> list[Gauge]:
        return [self.blocker, *super().limiters(order)]


class Retail(BxOrder):
    """4702(b)(6), 4780(f): takes what improves on the NBBO; type 2 then goes on to the book."""

    def __init__(self, rules: Rulebook, instructions: Instructions, amended: bool) -> None:
        super().__init__(rules, instructions, amended)
        self.tif = Tif.IOC
        self.improving: i64 = NO_BID  # for the order now arriving, the worst price that counts

    def work(self, order: Order) -> None:
        offer = gauges.national_offer(order.ladder)
        self.improving = offer - validity.RPI_STEP if exists(offer) else NO_BID
        super().work(order)

    def reach(self, order: Order, limit: i64) -> i64:
        reach = super().reach(order, limit)
        return min(reach, self.improving) if self.name == validity.RETAIL_1 else reach

    def flags_sought(self, price: i64) -> i64:
        return EXCLUSIVE if -price <= self.improving else 0

    def took(self, part: Part) -> Liquidity:
        if part.displayed == part.ranked or -part.ranked > self.improving:
            return super().took(part)
        if part.liquidity is Liquidity.RPI:
            return Liquidity.RETAIL_RPI
        at_midpoint = part.liquidity is Liquidity.MIDPOINT
        return Liquidity.RETAIL_MIDPOINT if at_midpoint else Liquidity.RETAIL_HIDDEN


class RetailPriceImproving(BxOrder):
    """4702(b)(5): posts at any price, and trades only with a Retail Order, inside the NBBO."""

    def __init__(self, rules: Rulebook, instructions: Instructions, amended: bool) -> None:
        super().__init__(rules, instructions, amended)
        self.repricing_rule = "BX 4702(a)"
        self.retail_interest = self.exclusive = self.selective = True
        self.hidden_liquidity = Liquidity.RPI

    def is_valid_price(self, price: i64) -> bool:
        return is_in_range(price) and price % validity.RPI_STEP == 0

    def away(self, order: Order) -> i64:
        return UNBOUNDED

    def reach(self, order: Order, limit: i64) -> i64:
        return NO_BID  # it never takes

    def price_for(self, part: Part, incoming: Order, shares: i64) -> i64:
        taker, price = incoming.type, part.ranked
        if not isinstance(taker, Retail) or -price > taker.improving or unsigned(price) < DOLLAR:
            return PASS
        if price > gauges.protected_in_market_hours(part.order.ladder):
            return PASS
        return super().price_for(part, incoming, shares)
