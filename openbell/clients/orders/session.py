"""A client of each protocol behind one face.

A request that its protocol cannot say raises InexpressibleError, and nothing is sent.
"""

from dataclasses import replace
from typing import Any, Literal

from exchange.instructions import Side, Tif
from openbell.clients.connection import Connection
from openbell.clients.errors import InexpressibleError
from openbell.clients.fix import FixClient
from openbell.clients.fix_dialects import order_tags
from openbell.clients.logins import Login
from openbell.clients.order_entry import Ticket, new_token
from openbell.clients.orders import fields, updates
from openbell.clients.orders.request import OrderRequest, OrderUpdate
from openbell.clients.ouch42 import OuchClient
from openbell.clients.ouch50 import Ouch5Client
from openbell.clients.rash import RashClient
from protocols.schemas import ouch42, ouch50

Sent = Ticket[Any, Any]

# A replacement inherits what it leaves out, so a term that it drops has to be said.
_OUCH50_BLANKS = {"price_type": "L", "discretion_price_type": "L", "post_only": "N"}
_FIX_ZEROS = (110, 211, 8020, 9396)


class OrderSession:
    client: Connection[Any]

    def enter(self, order: OrderRequest) -> Sent:
        raise NotImplementedError

    def cancel(self, token: Any, leave: int, filled: int) -> Sent:
        """All but `leave` open shares."""
        raise NotImplementedError

    def replace(self, token: Any, old: OrderRequest, new: OrderRequest) -> Sent:
        """The ticket has the order's new token."""
        raise NotImplementedError

    def mark(self, token: Any, order: OrderRequest, side: Side) -> Sent:
        raise NotImplementedError

    def ping(self) -> Sent:
        """A request that changes nothing. A port answers in order, so its answer is a barrier."""
        raise NotImplementedError

    def read(self, reply: Any) -> OrderUpdate | None:
        raise NotImplementedError


def _only_smaller(old: OrderRequest, new: OrderRequest) -> bool:
    """OUCH's replace loses priority, and RASH has none. A partial cancel serves better."""
    return 0 < new.shares <= old.shares and replace(new, shares=old.shares) == old


class _SoupDesk(OrderSession):
    client: OuchClient | Ouch5Client | RashClient

    def cancel(self, token: Any, leave: int, filled: int) -> Sent:
        return self.client.cancel(token, leave and leave + filled)

    def replace(self, token: Any, old: OrderRequest, new: OrderRequest) -> Sent:
        if _only_smaller(old, new):
            return self.client.cancel(token, new.shares)
        return self._replace(token, old, new)

    def _replace(self, token: Any, old: OrderRequest, new: OrderRequest) -> Sent:
        raise InexpressibleError("RASH has no replace")

    def mark(self, token: Any, order: OrderRequest, side: Side) -> Sent:
        if isinstance(self.client, RashClient):
            raise InexpressibleError("RASH cannot change a sale's marking")
        return self.client.modify(token, side.value, order.shares)

    def ping(self) -> Sent:
        return self.client.enter("buy", 0, "", 1)


class _Ouch42Desk(_SoupDesk):
    client: OuchClient

    def enter(self, order: OrderRequest) -> Sent:
        return self.client.send(fields.ouch42_order(order, new_token()))

    def _replace(self, token: str, old: OrderRequest, new: OrderRequest) -> Sent:
        order = fields.ouch42_order(new, new_token())
        terms = (order.time_in_force, order.display, order.iso, order.min_qty)
        request = ouch42.ReplaceOrder(token, order.token, order.shares, order.price, *terms)
        return self.client.send(request)

    def read(self, reply: ouch42.Outbound) -> OrderUpdate | None:
        return updates.ouch42_update(reply)


class _Ouch50Desk(_SoupDesk):
    client: Ouch5Client

    def enter(self, order: OrderRequest) -> Sent:
        return self.client.send(fields.ouch50_order(order, self.client.next_user_ref_num))

    def _replace(self, token: int, old: OrderRequest, new: OrderRequest) -> Sent:
        order = fields.ouch50_order(new, self.client.next_user_ref_num)
        # Its old expiry time may have passed, and a replacement says its own.
        untimed = replace(old.asked, tif=Tif.SYSTEM_DAY, expire_ns=0, lifetime_ns=0)
        had, tags = fields.ouch50_order(replace(old, asked=untimed), token).options, {}
        for name in had.__struct_fields__:
            before, now = getattr(had, name), getattr(order.options, name)
            tags[name] = _OUCH50_BLANKS.get(name, type(before)()) if before and not now else now
        head = (token, order.user_ref_num, order.quantity, order.price)
        terms = (order.time_in_force, order.display, order.iso)
        return self.client.send(ouch50.ReplaceOrder(*head, *terms, options=ouch50.Options(**tags)))

    def read(self, reply: ouch50.Outbound) -> OrderUpdate | None:
        return updates.ouch50_update(reply)


class _RashDesk(_SoupDesk):
    client: RashClient

    def enter(self, order: OrderRequest) -> Sent:
        return self.client.send(fields.rash_order(order, new_token()))

    def read(self, reply: Any) -> OrderUpdate | None:
        return updates.rash_update(reply)


class _FixDesk(OrderSession):
    client: FixClient

    def enter(self, order: OrderRequest) -> Sent:
        tags = _tags(order)
        if tags.get(9140) == "Y":
            del tags[9140]  # the default: without it, a plain order suits any venue
        return self.client.enter(order.side.value, order.shares, order.symbol, None, tags=tags)

    def cancel(self, token: str, leave: int, filled: int) -> Sent:
        return self.client.cancel(token, leave=leave)

    def replace(self, token: str, old: OrderRequest, new: OrderRequest) -> Sent:
        had, tags = _tags(old), _tags(new)
        dropped = {tag: "0" for tag in _FIX_ZEROS if tag in had}
        if old.asked.show and not new.asked.show:
            # Where a MaxFloor of 0 hides an order, one of its whole size shows it.
            dropped[111] = str(new.shares) if new.venue == "nyse-mkt" else "0"
        return self.client.replace(token, new.shares, None, tags=dropped | tags)

    def mark(self, token: str, order: OrderRequest, side: Side) -> Sent:
        return self.replace(token, order, replace(order, side=side))

    def ping(self) -> Sent:
        return self.client.status(new_token(), tags={55: "PING", 54: "1"})

    def read(self, reply: Any) -> OrderUpdate | None:
        return updates.fix_update(reply)


def _tags(order: OrderRequest) -> dict[int, str]:
    asked = order.asked
    if order.price is not None and order.price <= 0:
        raise InexpressibleError("a FIX order's limit must be above 0")
    if asked.lifetime_ns:
        asked = replace(asked, lifetime_ns=0, expire_ns=order.now_ns + asked.lifetime_ns)
    return order_tags(order.venue, asked, order.side, order.shares, order.price or 0)


def session_for(login: Login) -> OrderSession:
    """Its client is yet to connect."""
    desk: OrderSession
    where: dict[str, Any] = {name: getattr(login, name) for name in Login._fields[:4]}
    if login.is_fix:
        protocol: Literal["fix", "flite"] = "fix" if login.protocol == "fix" else "flite"
        desk = _FixDesk()
        desk.client = FixClient(
            **where, protocol=protocol, version=login.fix_version, comp_id=login.comp_id
        )
        return desk
    new_desk, new_client = _SOUP[login.protocol]
    desk = new_desk()
    desk.client = new_client(**where)
    return desk


_SOUP: dict[str, tuple[type[OrderSession], type[OuchClient | Ouch5Client | RashClient]]] = {
    "ouch": (_Ouch42Desk, OuchClient),
    "ouch5": (_Ouch50Desk, Ouch5Client),
    "rash": (_RashDesk, RashClient),
}
