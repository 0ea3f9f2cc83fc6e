"""When the demo's symbols take their turns. It all follows from the seed and from market time."""

from random import Random

from exchange import events
from exchange.day import DAY_NS, MINUTE_NS, NEVER, SECOND_NS
from openbell.server.markets.demo.stock import Stock, Styles
from openbell.server.markets.house_trader import HouseTrader
from openbell.server.markets.market import OrderFlow

_BUSY_SYMBOLS = 20  # the first listed: they get deep books, and half of all steps
_STEPS_A_SECOND = 5  # for each symbol, until there are more than the busy ones
_EXTENDED_HOURS_SLOWDOWN = 10
# Every step on a manual clock's way has to be played, so there the pace falls to one step in
# this long. A symbol that a client trades is lively whatever the pace.
_SLOWEST_NS = 8 * SECOND_NS
_SLOWING_NS = 5 * MINUTE_NS  # by then it has halved
_ATTENTION_NS = SECOND_NS // 4
_ATTENTION_STEPS = 480  # after a client's latest order, for as long as one is near the market
_FEWEST_ATTENTION_STEPS = 8
_WATCHED = (events.Accepted, events.Replaced, events.HaltChanged, events.DayEvent)


class Demo(OrderFlow):
    longest_move_ns = 31 * DAY_NS

    def __init__(self, desk: HouseTrader, seed: int, manual_clock: bool) -> None:
        self._desk = desk
        self._day = desk.exchange.day
        self._books = desk.exchange.books
        self._styles = Styles(desk)
        self._seed = seed
        self._manual_clock = manual_clock
        self._random = Random()
        self._stocks: dict[str, Stock] = {}
        self._symbols = list(self._books)
        self._stale: list[str] = []  # symbols to refresh now, from the last
        self._attended: dict[str, int] = {}  # with the steps that each has had, in turn
        self._started_ns = self._step_ns = 0
        self._attention_ns = NEVER
        desk.dispatcher.listeners.append(self._notice)

    def describe(self) -> str:
        return f"demo market, seed {self._seed}"

    def restart(self) -> None:
        self._random.seed(self._seed)
        self._stocks.clear()
        self._symbols = list(self._books)
        self._stale = self._symbols[::-1]
        self._attended.clear()
        self._attention_ns = NEVER
        self._started_ns = self._day.now_ns
        self._step_ns = self._day.now_ns + self._pause_ns()

    def _notice(self, event: events.Event) -> None:
        if not isinstance(event, _WATCHED):
            return
        if isinstance(event, events.OrderEvent):
            if not self._desk.owns(event.order):
                self._attend(event.order.book.symbol)
        elif isinstance(event, events.HaltChanged):
            self._stale.append(event.book.symbol)
        elif isinstance(event, events.PhaseChanged):
            self._stale = [symbol for symbol in self._symbols[::-1] if self._needs_refresh(symbol)]
            self._step_ns = self._day.now_ns + self._pause_ns()
        elif isinstance(event, events.Listed):
            new = [book.symbol for book in event.books if book.locate > len(self._symbols)]
            self._symbols += new
            self._stale += new

    def _needs_refresh(self, symbol: str) -> bool:
        """Only deep books have orders that depend on the part of the day."""
        stock = self._stock(symbol)
        return self._day.takes_orders and (stock.book.locate <= _BUSY_SYMBOLS or stock.is_empty())

    def _attend(self, symbol: str) -> None:
        self._attended[symbol] = 0
        self._attention_ns = min(self._attention_ns, self._day.now_ns + _ATTENTION_NS)

    def next_ns(self) -> int:
        day = self._day
        if self._stale:
            return day.now_ns
        # Stopping at each phase's end has the books refreshed at that very time.
        phase_ends_ns = day.end_of(day.phase)
        if not day.takes_orders:
            return phase_ends_ns
        return min(phase_ends_ns, self._step_ns, self._attention_ns)

    def step(self) -> None:
        now_ns = self._day.now_ns
        if self._stale:
            self._stock(self._stale.pop()).refresh()
        elif self._attention_ns <= now_ns:
            self._attend_next()
        elif self._step_ns <= now_ns:
            # A fast clock can outrun us. What is long overdue is dropped.
            self._step_ns = max(self._step_ns, now_ns - SECOND_NS) + self._pause_ns()
            count = len(self._symbols)
            if self._random.random() < 0.5:
                count = min(count, _BUSY_SYMBOLS)
            stock = self._stock(self._symbols[self._random.randrange(count)])
            stock.step()
            if self._random.random() < 0.1:
                stock.court_clients()

    def _attend_next(self) -> None:
        symbol = next(iter(self._attended))
        steps, stock = self._attended.pop(symbol) + 1, self._stock(symbol)
        stock.step()
        if (stock.court_clients() or steps < _FEWEST_ATTENTION_STEPS) and steps < _ATTENTION_STEPS:
            self._attended[symbol] = steps
        count = min(len(self._attended), _BUSY_SYMBOLS)
        self._attention_ns = self._day.now_ns + _ATTENTION_NS // count if count else NEVER

    def _stock(self, symbol: str) -> Stock:
        stock = self._stocks.get(symbol)
        if stock is None:
            book = self._books[symbol]
            slots = 16 if book.locate <= _BUSY_SYMBOLS else 6 if book.locate <= 500 else 2
            stock = Stock(book, self._desk, self._styles, self._random, slots)
            self._stocks[symbol] = stock
        return stock

    def _pause_ns(self) -> int:
        mean_ns = SECOND_NS // (_STEPS_A_SECOND * min(len(self._symbols), _BUSY_SYMBOLS))
        if self._manual_clock:
            age_ns = max(0, self._day.now_ns - self._started_ns)
            mean_ns = min(_SLOWEST_NS, mean_ns + mean_ns * age_ns**2 // _SLOWING_NS**2)
        if not self._day.market_hours:
            mean_ns *= _EXTENDED_HOURS_SLOWDOWN
        return self._random.randint(1, 2 * mean_ns)
