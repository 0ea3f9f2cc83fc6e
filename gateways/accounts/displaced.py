"""Orders whose tokens were taken by newer orders, in data written under revision 1.

That revision let an OUCH 5.0 client reuse the UserRefNum of an order from an earlier session. The
older order went on trading, but was no longer among its account's open orders.
"""

from exchange.exchange import Exchange
from gateways.accounts.account import ClientOrder


def displaced_orders(exchange: Exchange) -> list[ClientOrder]:
    """Oldest first."""
    found = [
        order
        for book in exchange.books.values()
        for order in book.orders()
        if isinstance(order, ClientOrder)
        and order.account.open_orders.get(order.token) is not order
    ]
    return sorted(found, key=lambda order: order.ref)


def restore_displaced(exchange: Exchange) -> None:
    """Put them back among their accounts' open orders.

    If its token is still taken, an order is called `TOKEN@REF` everywhere but on its own port.
    """
    for order in displaced_orders(exchange):
        open_orders = order.account.open_orders
        if open_orders.has(order.token):
            order.token += b"@%d" % order.ref
        open_orders.add(order)
