"""One order, as its owner knows it from the replies."""

from dataclasses import replace

from exchange.book.order import State
from openbell.clients.orders.request import OrderRequest, OrderUpdate, Token, UpdateType
from openbell.clients.orders.session import OrderSession

_PLACINGS = (UpdateType.ACCEPTED, UpdateType.REPLACED, UpdateType.REPRICED)
_OFF_BOOK = {UpdateType.HELD: State.HELD, UpdateType.AWAY: State.AWAY}
_SELF_MATCH = "Q"


class ClientState:
    """It counts as rejected until it is accepted, and so for good if it could not be sent."""

    def __init__(self, name: str, order: OrderRequest, desk: OrderSession) -> None:
        self.name = name
        self.order = order
        self.desk = desk
        self.token: Token | None = None
        self.state = State.REJECTED
        self.open = 0
        self.filled = 0
        self.prevented = 0  # taken off by self-trade prevention
        self.ranked = 0
        self.refs: set[int] = set()  # all that it is known to have had on the feed
        self.refusals = 0

    @property
    def protocol(self) -> str:
        return self.order.instructions.port.protocol

    def hear(self, news: OrderUpdate) -> None:
        kind, before = news.kind, self.open
        if kind in (UpdateType.REJECTED, UpdateType.REFUSED):
            self.refusals += 1
            return
        self.open = news.open_after(before)
        self.order = replace(self.order, side=news.side or self.order.side)
        if kind in (UpdateType.ACCEPTED, UpdateType.REPLACED):
            self.token = news.token
        if news.ref:
            self.refs.add(news.ref)
        if kind is UpdateType.EXECUTED:
            self.filled += news.shares
        elif kind is UpdateType.CANCELED and news.code == _SELF_MATCH:
            self.prevented += before - self.open
        elif kind is UpdateType.RESTATED:
            self.order = replace(self.order, price=news.price or None)
        elif kind in _OFF_BOOK:
            self.state, self.ranked = _OFF_BOOK[kind], 0
        elif kind is UpdateType.ACCEPTED or (kind in _PLACINGS and news.display):
            self.state, self.ranked = State.RESTING, news.price if news.display else 0
        if not self.open:
            self.state = State.FILLED if kind is UpdateType.EXECUTED else State.CANCELLED
            self.ranked = 0
