"""The EDGA venue."""

from typing import Final, cast

from exchange.book.book import Book
from exchange.book.order import Order, State
from exchange.commands import AwayQuote, AwaySale
from exchange.day import MINUTE_NS, SECOND_NS, Hours, Phase, time_of_day
from exchange.engine import Engine
from exchange.instructions import Instructions, Peg, Tif
from exchange.rules import stops
from exchange.rules.order_type import OrderType
from exchange.rules.rulebook import Fees, Rulebook, Venue
from exchange.venues.edga import market, opening, pegs, routing, validity, why
from exchange.venues.edga.order import EdgaOrder
from exchange.venues.edga.routes import LISTING_MARKET

_CONTINGENT_OPEN_NS: Final = 15 * MINUTE_NS  # after 9:30
_CONTINGENT_REOPEN_NS: Final = 5 * MINUTE_NS  # after a halt ends

_CLASSES: Final[dict[str, type[EdgaOrder]]] = {
    validity.MIDPOINT_PEG: pegs.MidpointPeg,
    validity.MIDPOINT_DISCRETIONARY: pegs.MidpointDiscretionary,
    validity.SUPPLEMENTAL_PEG: pegs.SupplementalPeg,
    validity.MARKET_MAKER_PEG: pegs.MarketMakerPeg,
}


class EdgaRulebook(Rulebook):
    def order_type(self, instructions: Instructions) -> OrderType:
        plain = EdgaOrder if instructions.peg is Peg.NONE else pegs.Pegged
        return _CLASSES.get(validity.type_of(instructions), plain)(self, instructions)

    # The day

    def listed(self, book: Book) -> None:
        if book.day.market_hours:
            book.notes["opened"] = 1
            self._plan_the_day(book)

    def day_started(self, book: Book) -> None:
        book.notes.clear()

    def phase_changed(self, book: Book) -> None:
        super().phase_changed(book)
        if book.day.market_hours:
            self._plan_the_day(book)

    def _plan_the_day(self, book: Book) -> None:
        day = book.day
        times = [self._contingent_open_ns(), day.close_ns - routing.CLOSING_CALL_NS]
        for time_ns in [*times, *pegs.narrow_quoting_hours(day)]:
            self.engine.appoint(book, time_ns)

    def _contingent_open_ns(self) -> int:
        return self.engine.day.end_of(Phase.PRE_MARKET) + _CONTINGENT_OPEN_NS

    def appointment(self, book: Book) -> None:
        day, notes = book.day, book.notes
        if day.close_ns - day.now_ns == routing.CLOSING_CALL_NS:
            for order in book.orders():
                if order.state is not State.AWAY and not stops.is_waiting(order):
                    routing.leaves_for_auction(cast(EdgaOrder, order.type), order)
        if book.halted:
            return
        if "reopens by" in notes:
            if day.now_ns >= notes["reopens by"]:
                opening.open_symbol(self.engine, book, 0)
            elif "quoted midpoint" in notes and day.now_ns >= notes["quoted at"] + SECOND_NS:
                opening.open_symbol(self.engine, book, notes["quoted midpoint"])
        elif self._awaits_opening(book) and day.now_ns >= self._contingent_open_ns():
            opening.open_symbol(self.engine, book, 0)

    def _awaits_opening(self, book: Book) -> bool:
        return book.day.market_hours and not market.is_open(book) and not market.is_queuing(book)

    # The rest of the market

    def halted(self, book: Book) -> None:
        for note in ("reopens by", "listing traded", "quoted midpoint"):
            book.notes.pop(note, 0)
        for order in book.resting():
            what = cast(EdgaOrder, order.type).cannot_queue()
            if what:
                self.engine.cancel(order, why.IN_HALT.of(what))
            else:
                self.engine.hold(order, self.citations.halted)
                order.memo.notes["no longer iso"] = 1

    def resumed(self, book: Book) -> None:
        if Phase.PRE_MARKET <= book.day.phase <= Phase.POST_MARKET:
            book.notes["reopens by"] = book.day.now_ns + _CONTINGENT_REOPEN_NS
            self.engine.appoint(book, book.notes["reopens by"])

    def bands_changed(self, book: Book) -> None:
        book.wake_beyond_bands(market.REPRICE)

    def quoted(self, book: Book, quote: AwayQuote) -> None:
        notes = book.notes
        if book.halted or not (self._awaits_opening(book) or "reopens by" in notes):
            return
        self.engine.settle(book)
        price = opening.opening_price(book)
        if price and ("reopens by" not in notes or "listing traded" in notes):
            opening.open_symbol(self.engine, book, price)
        elif price and quote.market == LISTING_MARKET and quote.bid and quote.offer:
            # 11.7(e): the listing market has a second in which to follow its quote with a trade.
            notes["quoted at"] = (
                notes["quoted at"] if "quoted midpoint" in notes else book.day.now_ns
            )
            notes.setdefault("quoted midpoint", price)
            self.engine.appoint(book, notes["quoted at"] + SECOND_NS)

    def sold_away(self, book: Book, sale: AwaySale) -> None:
        stops.elect(book, sale.price, market.TRIGGER)
        if sale.market != LISTING_MARKET:
            return
        if "reopens by" in book.notes:
            book.notes["listing traded"] = 1
            book.notes.pop("quoted midpoint", 0)
        for order in routing.auction_printed(book, sale):
            self._bring_back(order)
            self.engine.settle(book)

    def _bring_back(self, order: Order) -> None:
        kind = cast(EdgaOrder, order.type)
        if order.note("expired") or kind.ending(order, self.engine.day.phase) is not None:
            self.engine.cancel(order, self.citations.expired)
        else:
            self.engine.renew(order, why.RETURNED)
            kind.admit(order)


class Edga(Venue):
    def open(self, engine: Engine, fees: Fees) -> Rulebook:
        return EdgaRulebook(engine, fees, why.CITATIONS, Tif.UNTIL_CLOSE)


_HOURS: Final = Hours(time_of_day(6), time_of_day(8), time_of_day(20))  # 11.1(a)(1)
_INVERTED_FEES: Final = Fees(take=-2, rebate=-5)

VENUES: Final[list[Venue]] = [Edga("edga", _HOURS, validity.WORDS, _INVERTED_FEES)]
