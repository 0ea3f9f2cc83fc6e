"""The commands for house orders. Each returns why the venue said no, if it did."""

import re

import msgspec

from exchange.prices import UNBOUNDED
from exchange.reasons import UNKNOWN_SYMBOL, Reason
from gateways.accounts.account import ClientOrder, OrderAttributes
from gateways.accounts.house import SERVICE, HouseAccount, house_account
from gateways.dispatcher import Dispatcher
from openbell.core import commands

# The house accounts that own the orders of `--demo` and `--replay`.
DEMO = "DEMO"
REPLAY = "REPLAY"

_NAME = re.compile(r"[!-~]{1,64}")
_KNOWN_TERMS = 1024  # for each owner
_PLAIN = commands.HouseInstructions()
PROTOCOLS = ("ouch", "rash", "flite", "fix")
_encode = msgspec.msgpack.Encoder().encode


class HouseOrders:
    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher

    def place(self, c: commands.PlaceOrder) -> Reason | None:
        book = self._dispatcher.exchange.books.get(c.symbol)
        if book is None:
            raise ValueError(str(UNKNOWN_SYMBOL.of(c.symbol)))
        _check_numbers(c.shares, c.price)
        token = _name("token", c.token)
        owner = self._dispatcher.accounts.get((SERVICE, c.owner))
        if not isinstance(owner, HouseAccount):
            _name("owner", c.owner)
            _check_instructions(c.instructions or _PLAIN)
            owner = house_account(self._dispatcher, c.owner)
        if owner.open_orders.has(token):
            raise ValueError(f"{c.owner} already has a live order called {c.token!r}")
        terms = _terms(owner, c.instructions or _PLAIN)
        return owner.place(ClientOrder(owner, token, book, c.side, c.shares, c.price, terms))

    def cancel(self, c: commands.CancelOrder) -> Reason | None:
        _check_numbers(c.leave, 0)
        return self._dispatcher.cancel(self._live(c.owner, c.token), c.leave)

    def replace(self, c: commands.ReplaceOrder) -> Reason | None:
        _check_numbers(c.shares, c.price)
        chain = self._live(c.owner, c.token)
        owner = house_account(self._dispatcher, c.owner)
        token = _name("token", c.new_token) if c.new_token else chain.token
        if token != chain.token and owner.open_orders.has(token):
            raise ValueError(f"{c.owner} already has a live order called {c.new_token!r}")
        terms = chain.attributes if c.instructions is None else _terms(owner, c.instructions)
        new = ClientOrder(owner, token, chain.book, chain.side, c.shares, c.price, terms)
        return self._dispatcher.replace(chain, new, c.requeue)

    def _live(self, name: str, token: str) -> ClientOrder:
        owner = self._dispatcher.accounts.get((SERVICE, name))
        chain = None if owner is None else owner.open_orders.get(token.encode())
        if chain is None:
            raise ValueError(f"{name} has no live order called {token!r}")
        return chain


def _terms(owner: HouseAccount, asked: commands.HouseInstructions) -> OrderAttributes:
    key = _encode(asked)
    terms = owner.attribute_cache.get(key)
    if terms is None:
        _check_instructions(asked)
        given = msgspec.to_builtins(asked)
        given.pop("protocol", None)
        given.pop("role", None)
        if len(owner.attribute_cache) >= _KNOWN_TERMS:
            owner.attribute_cache.clear()
        terms = owner.attribute_cache[key] = owner.attributes(asked.protocol, asked.role, given)
    return terms


def _check_instructions(asked: commands.HouseInstructions) -> None:
    if asked.protocol not in PROTOCOLS:
        raise ValueError(f"{asked.protocol!r} is not one of {', '.join(PROTOCOLS)}")
    for name in ("minimum", "show", "range", "discretion", "discretion_limit", "stop"):
        if not 0 <= getattr(asked, name) < UNBOUNDED:
            raise ValueError(f"an order's {name} cannot be {getattr(asked, name)}")


def _check_numbers(shares: int, price: int) -> None:
    """Only that they are numbers of the right kind: the venue judges the rest."""
    if not (0 <= shares < UNBOUNDED and 0 <= price < UNBOUNDED):
        raise ValueError("an order's size or price is negative, or far too large")


def _name(kind: str, text: str) -> bytes:
    if not _NAME.fullmatch(text):
        raise ValueError(f"an order's {kind} is 1 to 64 ASCII characters, with no spaces")
    return text.encode()
