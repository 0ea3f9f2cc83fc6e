"""The routes for orders: anyone's to read, and the house's to place and change."""

from collections.abc import Iterator
from itertools import islice

import msgspec

from exchange.book.order import Order
from exchange.instructions import Side
from exchange.reasons import Reason
from gateways.accounts import house
from gateways.accounts.account import Account, ClientOrder
from openbell.clients.control import bodies, views
from openbell.core import commands
from openbell.errors import OpenbellError
from openbell.language.order_options import HOUSE_OPTIONS, parse_options
from openbell.server.api import describe
from openbell.server.api.reads import Limit, find_book
from openbell.server.api.routing import NotFoundError, route
from openbell.server.server import Server

_FORGOTTEN = "; one that is over is kept only while its history is"
_LATEST_STEPS = 64  # an order that has just been placed is found there, with no index


@route("GET", "/v1/orders")
def orders(
    server: Server, account: str = "", symbol: str = "", limit: Limit = 1000
) -> list[views.Order]:
    """Live orders."""
    book = find_book(server, symbol) if symbol else None
    found = (chain for chain in _live(server, account) if book is None or chain.book is book)
    describer = describe.Describer(server.core.dispatcher)
    return [describer.order(chain) for chain in islice(found, limit)]


@route("GET", "/v1/orders/{ref}")
def order(server: Server, ref: int) -> views.OrderHistory:
    """An order and its history, by any reference number that it has had."""
    return _history(server, _by_ref(server, ref))


@route("GET", "/v1/accounts/{account}/orders/{token}")
def order_by_token(server: Server, account: str, token: str) -> views.OrderHistory:
    """An order and its history, by any token, ClOrdID or UserRefNum that it has had."""
    owners = _accounts(server, account)
    name = token.encode("latin-1", "replace")
    names = (name, name.ljust(14))  # OUCH and RASH pad theirs
    live = (owner.open_orders.get(each) for owner in owners for each in names)
    found = next(filter(None, live), None) or server.core.histories.by_token(owners, names)
    if found is None:
        raise NotFoundError(f"{account} has no order called {token!r}{_FORGOTTEN}")
    return _history(server, found)


@route("POST", "/v1/orders")
def place_order(server: Server, body: bodies.OrderBody) -> views.OrderHistory:
    """Place a counterparty's order. The venue's rejection is an answer, not an error."""
    dispatcher, symbol = server.core.dispatcher, find_book(server, body.symbol).symbol
    token = body.token or f"H{server.core.exchange.engine.refs + 1}"
    terms = (Side(body.side), body.shares, _limit(body.price), _instructions(server, body.options))
    server.execute(commands.PlaceOrder(body.account, token, symbol, *terms))
    placed = house.house_account(dispatcher, body.account).latest
    assert placed is not None
    return _history(server, placed)


@route("POST", "/v1/orders/{ref}/cancel")
def cancel_order(server: Server, ref: int, body: bodies.CancelBody) -> views.OrderHistory:
    """Cancel or reduce a counterparty's order."""
    chain, names = _house_order(server, ref)
    _must_succeed(server.execute(commands.CancelOrder(*names, body.leave)))
    return _history(server, chain)


@route("POST", "/v1/orders/{ref}/replace")
def replace_order(server: Server, ref: int, body: bodies.ReplaceBody) -> views.OrderHistory:
    """Give a counterparty's order new terms."""
    chain, names = _house_order(server, ref)
    shares = chain.open + chain.spent if body.shares is None else body.shares
    price = chain.price if body.price is None else _limit(body.price)
    asked = None if body.options is None else _instructions(server, body.options)
    _must_succeed(server.execute(commands.ReplaceOrder(*names, shares, price, "", asked)))
    return _history(server, chain)


def _must_succeed(refusal: Reason | None) -> None:
    if refusal is not None:
        raise OpenbellError(f"the venue refused: {refusal}")


def _limit(price: int | None) -> int:
    if price == 0:
        raise OpenbellError("a price must be above zero; a market order has none")
    return int(price or 0)


def _instructions(server: Server, text: str) -> commands.HouseInstructions:
    exchange = server.core.exchange
    try:
        parsed = parse_options(text.split(), exchange.venue, exchange.day.now_ns, HOUSE_OPTIONS)
    except ValueError as error:
        raise OpenbellError(str(error)) from None
    return commands.HouseInstructions(**parsed.fields, options=parsed.venue_options)


def _accounts(server: Server, name: str) -> list[Account]:
    return [a for a in server.core.dispatcher.accounts.values() if a.settings.is_called(name)]


def _live(server: Server, name: str) -> Iterator[ClientOrder]:
    for account in _accounts(server, name):
        yield from account.open_orders


def _by_ref(server: Server, ref: int) -> Order:
    core = server.core
    found = core.histories.by_ref(ref, _LATEST_STEPS)
    if found is None and 0 < ref <= core.exchange.engine.refs:
        found = core.references.find(ref) or core.histories.by_ref(ref)
    if found is None:
        raise NotFoundError(f"no order has the reference number {ref}{_FORGOTTEN}")
    return found


def _house_order(server: Server, ref: int) -> tuple[ClientOrder, tuple[str, str]]:
    """The order, with its owner's name and its token."""
    chain = _by_ref(server, ref)
    name = chain.instructions.port.name
    if not (isinstance(chain, ClientOrder) and isinstance(chain.account, house.HouseAccount)):
        raise OpenbellError(f"order {ref} is the client {name}'s, and only it can change it")
    if not chain.open:
        raise OpenbellError(f"order {ref} is {chain.state.value} already")
    return chain, (name, chain.token.decode())


def _history(server: Server, found: Order) -> views.OrderHistory:
    core = server.core
    happened, complete = core.histories.history(found)
    steps = [describe.step(*told, core.executor.broken) for told in happened]
    present = msgspec.structs.asdict(describe.Describer(core.dispatcher).order(found))
    return views.OrderHistory(**present, complete=complete, steps=steps)
