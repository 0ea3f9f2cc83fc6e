"""Order entry over SoupBinTCP: an account with a stream, and the connection that serves it."""

from collections.abc import Callable
from typing import Any, Final

from mypy_extensions import i64

from exchange import events
from exchange.day import Phase
from exchange.events import DayEnded, DayEvent, DayStarted, PhaseChanged
from exchange.instructions import ON_CLOSE, ON_OPEN
from exchange.reasons import Reason
from gateways import codes
from gateways.accounts.account import Account, ClientOrder, OrderAttributes
from gateways.accounts.registry import AccountSettings
from gateways.dispatcher import Dispatcher
from gateways.tables.attribute_cache import AttributeCache
from gateways.tables.prefetch import FEWEST_ORDERS, Prefetcher
from protocols.errors import ProtocolError
from protocols.fields import read_u16
from protocols.soupbintcp import Bounds, ServerSession, sequenced
from protocols.stream import Stream


class SoupAccount(Account):
    """What OUCH and RASH do alike. Each adds `handle`, and the replies that it has."""

    def __init__(self, dispatcher: Dispatcher, profile: AccountSettings) -> None:
        super().__init__(dispatcher, profile)
        self.stream = Stream(dispatcher.exchange.session, dispatcher.outbox)
        self.attribute_cache: Final = AttributeCache()
        self.prefetcher: Prefetcher | None = None
        self.silenced: ClientOrder | None = (
            None  # reported dead, so nothing follows, not even Canceled
        )
        self._day_over = False
        self.system_event(b"S")
        if dispatcher.exchange.day.phase is Phase.AFTER:
            self._end_day()

    def forget_attributes(self) -> None:
        self.attribute_cache.clear()

    def close(self) -> None:
        self.stream.release_file()

    def dump(self) -> dict[str, Any]:
        return super().dump() | {"stream": self.stream.dump(), "day_over": self._day_over}

    def load(self, saved: dict[str, Any]) -> None:
        super().load(saved)
        self.stream.load(saved["stream"])
        self._day_over = saved["day_over"]

    def enable_prefetch(self, stock_at: i64) -> None:
        """For a protocol whose requests begin with their token."""
        if not __file__.endswith(".py"):  # interpreted, it would cost more than it saves
            self.prefetcher = Prefetcher(self.open_orders, self.dispatcher.symbol_index, stock_at)

    def repeat(self, packets: bytes) -> None:
        """Handle a run of Unsequenced Data packets from the journal."""
        at = 0
        while at < len(packets):
            end = at + 2 + read_u16(packets, at)
            try:
                self.handle(packets, at + 3, end)
            except ProtocolError:
                return  # it ended the connection, and so the run
            at = end

    def handle(self, data: bytes, start: i64, end: i64) -> None:
        """Act on the message in `data[start:end]`, or raise ProtocolError."""
        raise NotImplementedError

    def learn(self, key: object, terms: OrderAttributes) -> OrderAttributes:
        """Keep new terms in `known`."""
        asked = terms.instructions
        terms.fault = terms.fault or self.firm_fault(asked.firm)
        offered = self.dispatcher.exchange.venue.words.types
        if asked.type == codes.MARKET_MAKER_PEG and asked.type not in offered:
            terms.fault = codes.BAD_PEG.of("Q")
        self.attribute_cache.put(key, terms)
        return terms

    def cancel(self, token: bytes, size: i64) -> None:
        """`size` is the order's new size, counting the shares already traded."""
        chain = self.open_orders.get(token)
        if chain is None:
            return
        leave = max(0, size - chain.spent)
        refusal = self.dispatcher.cancel(chain, leave)
        if refusal and leave < chain.open and chain.instructions.type in (ON_OPEN, ON_CLOSE):
            self.cancel_rejected(chain)

    def replace(self, chain: ClientOrder, new: ClientOrder, fault: Reason | None) -> None:
        """An invalid replacement cancels the order. One that cannot be cancelled now stands."""
        refusal = fault or self.dispatcher.replace(chain, new, True)
        if refusal is not None and self.dispatcher.cancel(chain) is not None:
            self.mark_used(new.token)
            self.rejected(new, refusal)

    def modify(self, token: bytes, letter: bytes, shares: i64, may_grow: bool) -> None:
        chain, side = self.open_orders.get(token), codes.side_of(letter[0])
        if chain is None or side is None:
            return
        if may_grow or shares <= chain.open + chain.spent:
            self.dispatcher.modify(chain, side, shares)
        elif side is not chain.side:
            self.dispatcher.modify(chain, side, chain.open + chain.spent)

    def report(self, chain: ClientOrder, event: events.OrderEvent) -> None:
        if isinstance(event, (events.Accepted, events.Replaced)):
            self.acknowledge(chain, event)
        elif isinstance(event, events.Canceled):
            if chain is not self.silenced:
                self.canceled(chain, event)
        elif isinstance(event, events.Executed):
            self.executed(chain, event)
        elif isinstance(event, events.Rejected):
            self.rejected(chain, event.reason)
        elif isinstance(event, events.Modified):
            self.modified(chain, event)
        elif isinstance(event, events.Placed) and event.ranked:
            self.moved(chain, event)

    def report_break(self, match: int, reason: str) -> bool:
        messages = self.broken_trades(match, reason)
        for message in messages:
            self.stream.append(sequenced(message))
        return bool(messages)

    def order_state(self, chain: ClientOrder, event: events.Placed) -> bytes:
        """For a protocol whose acknowledgement can say that the order is over."""
        if event.dead:
            self.silenced = chain
            return b"D"
        return b"L"

    # The replies

    def system_event(self, code: bytes) -> None:
        raise NotImplementedError

    def acknowledge(self, chain: ClientOrder, event: events.Placed) -> None:
        raise NotImplementedError

    def rejected(self, chain: ClientOrder, reason: Reason) -> None:
        raise NotImplementedError

    def canceled(self, chain: ClientOrder, event: events.Canceled) -> None:
        raise NotImplementedError

    def executed(self, chain: ClientOrder, event: events.Executed) -> None:
        raise NotImplementedError

    def broken_trades(self, match: int, reason: str) -> list[bytes]:
        """A Broken Trade message for each Executed in the stream that has this match number."""
        raise NotImplementedError

    def cancel_rejected(self, chain: ClientOrder) -> None:
        """It is too near its auction to be cancelled."""

    def modified(self, chain: ClientOrder, event: events.Modified) -> None:
        """Its marking or size changed, as its owner asked."""

    def moved(self, chain: ClientOrder, event: events.Placed) -> None:
        """The exchange gave it, or a part of it, a new place on the book."""

    # The day

    def announce(self, event: DayEvent) -> None:
        super().announce(event)
        if isinstance(event, DayStarted):
            self.stream = Stream(event.session, self.dispatcher.outbox)
            self._day_over = False
            self.system_event(b"S")
        elif isinstance(event, PhaseChanged) and event.phase is Phase.AFTER:
            self._end_day()
        elif isinstance(event, DayEnded):
            self._end_day()
            self.stream.end()

    def _end_day(self) -> None:
        if not self._day_over:
            self._day_over = True
            self.system_event(b"E")


class SoupGateway:
    """One port. `protocol` is the word that accounts are listed under."""

    def __init__(
        self,
        name: str,
        protocol: str,
        new_account: Callable[[Dispatcher, AccountSettings], SoupAccount],
        dispatcher: Dispatcher,
    ) -> None:
        self.name = name
        self.protocol = protocol
        self.dispatcher = dispatcher
        self._new_account = new_account

    def account(self, username: str) -> SoupAccount:
        dispatcher = self.dispatcher
        account = dispatcher.accounts.get((self.name, username))
        if account is None:
            profile = dispatcher.registry.find(self.protocol, username)
            assert profile is not None
            return self.open(profile)
        assert isinstance(account, SoupAccount)
        return account

    def open(self, profile: AccountSettings) -> SoupAccount:
        account = self._new_account(self.dispatcher, profile)
        self.dispatcher.add(self.name, account)
        return account


class OrderEntrySession(ServerSession):
    def __init__(self, gateway: SoupGateway, bounds: Bounds, now_ns: i64) -> None:
        super().__init__(bounds, now_ns)
        self._gateway = gateway
        self._account: SoupAccount | None = None
        self._stream: Stream | None = None
        self._foreseen: i64 = 0  # how far into the input the prefetcher has been

    def authenticate(self, username: str, password: str) -> str:
        dispatcher = self._gateway.dispatcher
        dispatcher.registry.authenticate(self._gateway.protocol, username, password)
        return dispatcher.exchange.session

    def attach(self, username: str) -> Stream:
        account = self._gateway.account(username)
        if account.connected:
            raise ProtocolError(f"login refused for {username!r}: it is logged in already")
        account.connected = True
        self._account, self._stream = account, account.stream
        return account.stream

    def receive(self, data: bytes, now_ns: int) -> bool:
        self._foreseen = 0
        return super().receive(data, now_ns)

    def message(self, data: bytes, start: i64, end: i64) -> None:
        # What is sent into a session that has just ended does not belong to the next one.
        account = self._account
        if account is not None and self._stream is not None and not self._stream.ended:
            inputs = account.dispatcher.recorder
            if inputs.recording:
                inputs.packet(account, data, start, end)
            prefetcher = account.prefetcher if account.open_orders.count >= FEWEST_ORDERS else None
            if prefetcher is not None and start > self._foreseen:
                self._foreseen = prefetcher.run(data, start - 3)  # from the packet's header
            account.handle(data, start, end)

    def closed(self) -> None:
        if self._account is not None:
            self._account.disconnected()

    def release(self) -> None:
        super().release()
        if self.close_reason:  # or an ended day's file would stay open until we were collected
            self._account = self._stream = None
