"""FIX Lite: OUCH's features in FIX 4.2 messages."""

from typing import Any, Final

from exchange import events
from exchange.day import Phase
from exchange.reasons import Cause, Reason
from gateways import codes
from gateways.accounts.account import ClientOrder
from gateways.accounts.registry import AccountSettings
from gateways.dispatcher import Dispatcher
from gateways.fix.attributes import tags_of
from gateways.fix.dialects.nasdaq import Flite
from gateways.fix.order_entry import FixAccount
from gateways.fix.order_status import FixOrder
from gateways.fix.reports import Reporter
from protocols.fix.message import Message

# TradSesStatus (340)
_OPEN: Final = "2"
_CLOSED: Final = "3"

_DIALECT: Final = Flite()
_NOT_ALONE: Final = Reason(Cause.UNSUPPORTED, "", "trade now (18=B) must change nothing else")


class FliteAccount(FixAccount):
    def __init__(
        self, dispatcher: Dispatcher, profile: AccountSettings, comp_id: str, reporter: Reporter
    ) -> None:
        super().__init__(dispatcher, profile, comp_id, _DIALECT, reporter)
        self._greeted = -1  # the store's `resets` when it had the day's first message
        self._session = dispatcher.exchange.session
        self._day_over = False
        self._modified: FixOrder | None = None  # what the order being modified is to become

    def dump(self) -> dict[str, Any]:
        greeted = self._greeted == self.store.resets
        return super().dump() | {"greeted": greeted, "day_over": self._day_over}

    def load(self, saved: dict[str, Any]) -> None:
        super().load(saved)
        self._greeted = self.store.resets if saved["greeted"] else -1
        self._day_over = saved["day_over"]

    def logged_on(self, now_ns: int) -> None:
        super().logged_on(now_ns)
        if self._greeted != self.store.resets:
            self._start_day()
            if self.dispatcher.exchange.day.phase is Phase.AFTER:
                self._end_day()

    def announce(self, event: events.DayEvent) -> None:
        super().announce(event)
        after = isinstance(event, events.PhaseChanged) and event.phase is Phase.AFTER
        if isinstance(event, events.DayStarted):
            self._session = event.session
            self._start_day()
        elif after or isinstance(event, events.DayEnded):
            self._end_day()

    def _start_day(self) -> None:
        self._greeted, self._day_over = self.store.resets, False
        self._session_status(_OPEN)

    def _end_day(self) -> None:
        if not self._day_over:
            self._day_over = True
            self._session_status(_CLOSED)

    def _session_status(self, status: str) -> None:
        self.send("h", f"336={self._session}\x01340={status}\x01")

    def replace(self, chain: FixOrder, message: Message, token: bytes) -> Reason | None:
        old, trade_now = chain.fix_attributes, message.get(18) == "B"
        if trade_now:
            tags = {tag: text for tag, text in tags_of(message, old).items() if tag != 18}
            terms = self.cache.make(old.tags | tags, message.get(44), message.get(38))
        else:
            terms = self.cache.read(message, old)
        new = self.replacement(chain, message, token, terms)
        marked = new.side is not chain.side
        if not marked and not trade_now:
            return self.dispatcher.replace(chain, new, False)
        same = new.limit == chain.limit and new.instructions == old.instructions
        if trade_now and (marked or not same or new.open != chain.open + chain.spent):
            return _NOT_ALONE
        if not same or new.open <= chain.spent:
            return self.dispatcher.replace(chain, new, False)
        self._modified = new
        refusal = self.dispatcher.modify(chain, new.side, new.open)
        if trade_now and refusal is None:
            self.dispatcher.trade_now(chain)
        return refusal

    def report(self, chain: ClientOrder, event: events.OrderEvent) -> None:
        if isinstance(event, events.Modified) and self._modified is not None:
            self.rename(chain, self._modified.token)
            chain.attributes, self._modified = self._modified.attributes, None
        super().report(chain, event)

    def extra_tags(self, event: events.OrderEvent) -> str:
        weight = codes.bbo_weight(event) if isinstance(event, events.Placed) else b" "
        return "" if weight == b" " else f"9883={weight.decode()}\x01"
