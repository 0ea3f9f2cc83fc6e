"""The other markets' protected quotes on one side. Prices are signed."""

from mypy_extensions import i64

from exchange.prices import NO_BID


class AwayQuoteSide:
    def __init__(self, market: str, price: i64, shares: i64, update: i64) -> None:
        self.update = update  # which of the book's away updates set it
        self.market = market
        self.price = price
        self.shares = shares
        self.protected = price  # where it counts for locks and trade-throughs


class AwayQuotes:
    def __init__(self) -> None:
        self.quotes: dict[str, AwayQuoteSide] = {}  # in the order in which the markets first quoted
        self.best: i64 = NO_BID
        self.protected: i64 = NO_BID

    def set(self, market: str, price: i64, shares: i64, update: i64) -> None:
        self.quotes[market] = AwayQuoteSide(market, price if shares else NO_BID, shares, update)
        self.refresh()

    def use(self, quote: AwayQuoteSide, shares: i64) -> None:
        """A routed order has taken these shares of the quote."""
        quote.shares -= shares
        if not quote.shares:
            self.set(quote.market, NO_BID, 0, quote.update)

    def sweep(self, price: i64) -> None:
        """An ISO has cleared every quote above this price, until its market quotes again."""
        for quote in self.quotes.values():
            quote.protected = min(quote.protected, price)
        self.refresh()

    def refresh(self) -> None:
        self.best = self.protected = NO_BID
        for quote in self.quotes.values():
            self.best = max(self.best, quote.price)
            self.protected = max(self.protected, quote.protected)

    def shares_from(self, price: i64) -> i64:
        """The shares quoted at this price or better."""
        return sum([quote.shares for quote in self.quotes.values() if quote.price >= price])

    def at_best(self) -> list[AwayQuoteSide]:
        return [q for q in self.quotes.values() if q.shares and q.price == self.best]
