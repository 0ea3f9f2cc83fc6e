"""One connection's live orders, and what each reply means for them, in no protocol's words.

Replies may come in any order. One with an unknown token is about an earlier run, or about a
marketable order, which is forgotten once it is acknowledged.
"""

from openbell.tools.load.flow import CANCEL, MARKETABLE, NO_REQUEST, PASSIVE, REPLACE, Order
from openbell.tools.load.tally import Tally


class Blotter:
    def __init__(self, tally: Tally) -> None:
        self.tally = tally
        self.resting: list[Order] = []  # live, with no request in flight
        self.in_flight = 0
        self.now_ns = 0  # when the replies being read arrived
        self.progress_ns = 0  # the latest answer, or when the wait for one began
        self.answering = False  # since the last write-off
        self._orders: dict[bytes, Order] = {}

    def expect(self, order: Order, request: int, due_ns: int, token: bytes) -> None:
        """A request is going out. Its answer will carry `token`."""
        order.request = request
        order.due_ns = due_ns
        self.in_flight += 1
        self._unrest(order)
        if request != CANCEL:
            self._orders[token] = order
        if request == REPLACE:
            order.next_token = token

    def accepted(self, token: bytes, open_shares: int) -> None:
        """An order or a replacement is acknowledged. A dead one has no open shares."""
        order = self._orders.get(token)
        if order is None:
            return
        request = order.request
        if request == REPLACE and token == order.next_token:
            del self._orders[order.token]
            order.token, order.next_token = token, b""
        elif request != PASSIVE and request != MARKETABLE:
            return
        self._answered(order)
        order.open = open_shares
        if open_shares and request != MARKETABLE:
            self._rest(order)
        else:
            self._forget(order)

    def rejected(self, token: bytes, reason: str) -> None:
        order = self._orders.get(token)
        if order is None or order.request == NO_REQUEST:
            return
        stands = order.request == REPLACE
        self.tally.count_reject(order.due_ns, reason)
        self._answered(order)
        if stands:
            del self._orders[order.next_token]
            order.next_token = b""
            self._rest(order)
        else:
            self._forget(order)

    def decremented(self, token: bytes, shares: int, reason: int) -> None:
        """Canceled, as OUCH and RASH say it. The reason U is our own request."""
        if reason != ord("U"):
            self.reduced(token, shares)
        elif (order := self._orders.get(token)) is not None:
            if order.request == REPLACE:
                self.tally.count_reject(order.due_ns, "invalid replacement, order cancelled")
            self._close(order)

    def ended(self, token: bytes) -> None:
        """The order is cancelled, and the server does not say at whose wish."""
        order = self._orders.get(token)
        if order is not None and order.request == REPLACE:
            self.reduced(token, order.open)
        elif order is not None:
            self._close(order)

    def executed(self, token: bytes, shares: int) -> None:
        if self.now_ns >= self.tally.start_ns:
            self.tally.executions += 1
        self.reduced(token, shares)

    def reduced(self, token: bytes, shares: int) -> None:
        """Shares went without our asking."""
        order = self._orders.get(token)
        if order is None:
            return
        order.open -= shares
        order.spent += shares
        if order.open > 0 or order.request == PASSIVE or order.request == MARKETABLE:
            return
        if order.request != NO_REQUEST:
            # The cancel or replace will find the order gone, and is owed no answer.
            self.tally.count_too_late(order.due_ns)
            self._settle(order)
        self._forget(order)

    def write_off(self) -> None:
        """Stop waiting for the requests in flight."""
        for token, order in list(self._orders.items()):
            if order.request != NO_REQUEST:
                del self._orders[token]
        self.tally.unanswered += self.in_flight
        self.in_flight = 0
        self.answering = False

    def _close(self, order: Order) -> None:
        if order.request != NO_REQUEST:
            self._answered(order)
        self._forget(order)

    def _answered(self, order: Order) -> None:
        self.tally.count_answer(order.due_ns, self.now_ns)
        self._settle(order)

    def _settle(self, order: Order) -> None:
        order.request = NO_REQUEST
        self.in_flight -= 1
        self.progress_ns = self.now_ns
        self.answering = True

    def _rest(self, order: Order) -> None:
        order.slot = len(self.resting)
        self.resting.append(order)

    def _unrest(self, order: Order) -> None:
        if order.slot >= 0:
            last = self.resting.pop()
            if last is not order:
                self.resting[order.slot] = last
                last.slot = order.slot
            order.slot = -1

    def _forget(self, order: Order) -> None:
        self._unrest(order)
        del self._orders[order.token]
        if order.next_token:
            del self._orders[order.next_token]
