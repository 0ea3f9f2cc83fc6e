"""Events as Execution Reports, for an order's owner and for drop copy alike."""

from typing import Any, Final

from exchange import events, revisions
from exchange.book.order import Liquidity
from exchange.reasons import Cause, Reason
from gateways import codes
from gateways.accounts.account import ClientOrder
from gateways.dispatcher import Dispatcher
from gateways.fix.dialects.standard import Dialect, last_liquidity
from protocols.fix.market_time import to_utc_ns
from protocols.fix.prices import average_text, price_text, written
from protocols.fix.tags import MARKET_CODES
from protocols.fix.values import TimestampWriter, number_text

# OrdStatus (39), and ExecType (150) where it has the same value
NEW: Final = "0"
PARTLY_FILLED: Final = "1"
FILLED: Final = "2"
CANCELED: Final = "4"
REPLACED: Final = "5"
REJECTED: Final = "8"
RESTATED: Final = "D"
TRADE: Final = "F"

NO_FILL: Final = "32=0\x0131=0\x01"
_NOTHING_DONE: Final = "0\x016=0"  # CumQty, and AvgPx with it
_MAX_TEXT_CHARACTERS: Final = 400

# ExecRestatementReason (378)
_CORPORATE_ACTION: Final = "378=0\x01"
_REPRICING: Final = "378=3\x01"
_VENUE_OPTION: Final = "378=4\x01"
_PARTIAL_DECLINE: Final = "378=5\x01"

# OrdRejReason (103). FIX 4.2 has only the first few, and says 0 for the rest.
_REJECT_REASONS_42: Final = {
    Cause.SYMBOL: 1,
    Cause.CLOSED: 2,
    Cause.SIZE_LIMIT: 3,
    Cause.NOTIONAL_LIMIT: 3,
    Cause.OPEN_ORDERS: 3,
    Cause.TOO_LATE: 4,
}
_REJECT_REASONS_44: Final = {**_REJECT_REASONS_42, Cause.UNSUPPORTED: 11, Cause.SHARES: 13}


def status_of(open_shares: int, filled: int) -> str:
    if not open_shares:
        return FILLED
    return PARTLY_FILLED if filled else NEW


def text_tag(reason: Reason, revision: int = revisions.CURRENT) -> str:
    """The revision matters to a reason that finds fault with a client's terms, and quotes them."""
    text = reason.unquoted() if revision < revisions.QUOTED_TEXT else str(reason)
    return f"58={text[:_MAX_TEXT_CHARACTERS]}\x01"


def reject_tags(reason: Reason, revision: int) -> str:
    return f"20204={codes.rash_reject_letter(reason).decode()}\x01{text_tag(reason, revision)}"


class Reporter:
    """Shared by all FIX ports, so that an event has one ExecID wherever it is reported."""

    def __init__(self, dispatcher: Dispatcher, dialect: Dialect) -> None:
        self._dispatcher = dispatcher
        self._fills_42 = {how: _fill_tags(how, dialect, False) for how in Liquidity}
        self._fills_44 = {how: _fill_tags(how, dialect, True) for how in Liquidity}
        self._cancels: dict[Reason, str] = {}
        self._time = TimestampWriter()
        self._time_ns = -1
        self._time_tag = ""
        self._count = 0
        # The first session's name keeps ExecIDs apart from those of an earlier run.
        self._exec_id_44 = f"17={dispatcher.exchange.session}-"
        self._exec_id_42 = f"20=0\x01{self._exec_id_44}"
        self._event: events.OrderEvent | None = None
        self._emptied: ClientOrder | None = None  # replaced with no more shares than it has traded

    def dump(self) -> list[Any]:
        return [self._exec_id_44.removeprefix("17="), self._count]

    def load(self, prefix: str, count: int) -> None:
        self._exec_id_44, self._count = f"17={prefix}", count
        self._exec_id_42 = f"20=0\x01{self._exec_id_44}"

    def transact_time(self) -> str:
        now_ns = self._dispatcher.now_ns
        if now_ns != self._time_ns:
            self._time_ns = now_ns
            self._time_tag = f"60={self._time.text(to_utc_ns(now_ns))}\x01"
        return self._time_tag

    def body(self, chain: ClientOrder, event: events.OrderEvent, names: str, fix44: bool) -> str:
        """The report, or "" if the event needs none. `names` identifies and describes the order."""
        shares, filled = event.open + event.filled, event.filled
        status = status_of(event.open, filled)
        kind = RESTATED
        if isinstance(event, events.Accepted):
            kind, details = NEW, _place(event, event.adjustment)
        elif isinstance(event, events.Executed):
            kind, details = TRADE if fix44 else status, self._fill(event, fix44)
        elif isinstance(event, events.Canceled):
            if chain is self._emptied:
                return ""
            details = self._cancel(event.reason)
            if event.open:
                details += _PARTIAL_DECLINE
            else:
                kind = status = CANCELED
                shares += event.shares
        elif isinstance(event, (events.Replaced, events.Modified)):
            kind, details = REPLACED, _replacement(event)
            if not event.open:
                self._emptied = chain
            elif not fix44:
                status = REPLACED
        elif not (details := _restatement(chain, event)):
            return ""
        done = _NOTHING_DONE
        if filled:
            done = f"{number_text(filled)}\x016={average_text(chain.notional, filled)}"
        return (
            f"{self._exec_id(fix44)}{self._number(event)}\x01150={kind}\x0139={status}\x01{names}"
            f"38={number_text(shares)}\x01151={number_text(event.open)}\x0114={done}\x01{details}"
            f"{self.transact_time()}"
        )

    def rejection(self, event: events.Rejected, names: str, fix44: bool) -> str:
        cause = event.reason.cause
        code = _REJECT_REASONS_44.get(cause, 99) if fix44 else _REJECT_REASONS_42.get(cause, 0)
        why = reject_tags(event.reason, self._dispatcher.revision)
        return (
            f"{self._exec_id(fix44)}{self._number(event)}\x01150=8\x0139=8\x01{names}151=0\x01"
            f"14={_NOTHING_DONE}\x01{NO_FILL}103={code}\x01{why}"
            f"{self.transact_time()}"
        )

    def _exec_id(self, fix44: bool) -> str:
        return self._exec_id_44 if fix44 else self._exec_id_42

    def _number(self, event: events.OrderEvent) -> int:
        if event is not self._event:
            self._event = event
            self._count += 1
        return self._count

    def _fill(self, event: events.Executed, fix44: bool) -> str:
        tags = (self._fills_44 if fix44 else self._fills_42)[event.liquidity]
        if event.market:
            market = MARKET_CODES.get(event.market, event.market)
            tags += f"30={market}\x01382=1\x01375={market}\x01"
        price = price_text(event.price)
        return f"32={number_text(event.shares)}\x0131={price}\x0120201={int(event.match)}\x01{tags}"

    def _cancel(self, reason: Reason) -> str:
        tags = self._cancels.get(reason)
        if tags is None:
            revision, letter = self._dispatcher.revision, codes.cancel_letter(reason).decode()
            tags = f"{NO_FILL}20204={letter}\x01{text_tag(reason, revision)}"
            if len(self._cancels) == 64:
                self._cancels.clear()
            if revision >= revisions.QUOTED_TEXT:
                self._cancels[reason] = tags
        return tags


def price_tag(chain: ClientOrder, event: events.OrderEvent) -> str:
    """The order's limit, except that news of a re-pricing has the new price."""
    price = chain.price
    if isinstance(event, events.Placed) and event.reason is not None:
        price = event.ranked
    elif isinstance(event, events.Restated):
        price = event.price
    return written(price).as_limit if price else ""


def _fill_tags(liquidity: Liquidity, dialect: Dialect, fix44: bool) -> str:
    tags = f"9882={codes.LIQUIDITY_FLAGS[liquidity].decode()}\x01{dialect.fill_tags(liquidity)}"
    standard = last_liquidity(liquidity)
    return f"{tags}851={standard}\x01" if fix44 and standard else tags


def price_tags(ranked: int, displayed: int) -> str:
    if displayed and displayed == ranked:
        return written(ranked).as_resting
    if displayed:
        return f"20202={price_text(ranked)}\x0120203={price_text(displayed)}\x01"
    return f"20202={price_text(ranked)}\x01" if ranked else ""


def _place(event: events.Placed, why: Reason | None) -> str:
    tags = f"{NO_FILL}198={int(event.ref)}\x01{price_tags(event.ranked, event.displayed)}"
    return tags if why is None else tags + text_tag(why)


def _replacement(event: events.OrderEvent) -> str:
    return _place(event, event.adjustment) if isinstance(event, events.Placed) else NO_FILL


def _restatement(chain: ClientOrder, event: events.OrderEvent) -> str:
    if isinstance(event, events.Placed):
        # Where nothing came to rest, fills or a cancel follow. A refill at the limit is no news.
        routine = isinstance(event, events.Refilled) and event.displayed == chain.price
        return "" if routine or not event.ranked else _REPRICING + _place(event, event.reason)
    if isinstance(event, events.Held):
        market = MARKET_CODES.get(event.market, event.market)
        where = f"20206=A\x0130={market}\x01" if market else "20206=H\x01"
        return f"{NO_FILL}{_VENUE_OPTION}{where}{text_tag(event.reason)}"
    if isinstance(event, events.Restated):
        return f"{NO_FILL}{_CORPORATE_ACTION}{text_tag(event.reason)}"
    return ""
