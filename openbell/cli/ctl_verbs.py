"""The verbs of `openbell ctl`. Each one's form is both its help and its grammar."""

import inspect
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple, get_args

import msgspec

from openbell.clients.control import bodies
from openbell.clients.control.client import ControlClient
from openbell.errors import OpenbellError
from openbell.language import syntax
from openbell.language.config import AccountConfig

Action = Callable[..., object]

_FAULTS = {str(kind.__struct_config__.tag): kind for kind in get_args(bodies.AnyFault)}
_NO_PRICE = ("-", "none")


class Verb(NamedTuple):
    """`action` takes the client, the words in the form's capitals, and any that follow them."""

    form: str
    summary: str
    action: Action


class Done(msgspec.Struct):
    done: str


VERBS: dict[str, Verb] = {}


def verb(form: str) -> Callable[[Action], Action]:
    def register(action: Action) -> Action:
        VERBS[form.split()[0]] = Verb(form, inspect.getdoc(action) or "", action)
        return action

    return register


def carry_out(client: ControlClient, given: list[str]) -> object:
    name, *rest = " ".join(given).replace("@", " @ ", _is_priced(given)).split() or ["status"]
    try:
        if name.lower() in get_args(bodies.Side):
            name, rest = "buy|sell|short|short-exempt", [name.lower(), *rest]
            form, _, action = VERBS[name]
            return action(client, rest[0], *_fill(form, rest[1:]))
        known = [*get_args(bodies.Side), *VERBS]
        form, _, action = VERBS[syntax.one_of("verb", name, known)]
        return action(client, *_fill(form, rest))
    except ValueError as error:
        raise OpenbellError(str(error)) from None


def _is_priced(given: list[str]) -> bool:
    """A token or a password may hold an @ too."""
    return given[0].lower().partition(" ")[0] in (*get_args(bodies.Side), "sale")


def _fill(form: str, given: list[str]) -> list[str]:
    fixed, _, optional = form.partition("[")
    slots = fixed.split()[1:]
    most = len(given) if "..." in form else len(slots) + len(optional.split())
    marks = [index for index, slot in enumerate(slots) if slot in ("@", "x")]
    if not len(slots) <= len(given) <= most or any(given[i].lower() != slots[i] for i in marks):
        raise ValueError(f"write it as: {form}")
    return [word for index, word in enumerate(given) if index not in marks]


def _number(text: str, what: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", text):
        raise ValueError(f"{what} must be a whole number, not {text!r}")
    return int(text)


def _numbers(given: tuple[str, ...], *known: str) -> dict[str, Any]:
    found = syntax.known_pairs(list(given), known)
    return {key.replace("-", "_"): _number(text, key) for key, text in found.items()}


def _side(text: str) -> int | None:
    return None if text.lower() in _NO_PRICE else syntax.price(text)


# Reading


@verb("status")
def _status(client: ControlClient) -> object:
    """the venue, session, clock and ports"""
    return client.status()


@verb("symbols")
def _symbols(client: ControlClient) -> object:
    """each symbol's quotes and restrictions"""
    return client.symbols()


@verb("book SYMBOL [depth=N] [parts=N]")
def _book(client: ControlClient, symbol: str, *rest: str) -> object:
    """the queue at each price, with hidden orders and owners"""
    return client.book(symbol, **_numbers(rest, "depth", "parts"))


@verb("trades [SYMBOL] [limit=N]")
def _trades(client: ControlClient, *rest: str) -> object:
    """the latest trades"""
    symbol = rest[0] if rest and not rest[0].lower().startswith("limit=") else ""
    return client.trades(symbol, **{"limit": 20} | _numbers(rest[bool(symbol) :], "limit"))


@verb("orders [account=NAME] [symbol=SYMBOL] [limit=N]")
def _orders(client: ControlClient, *rest: str) -> object:
    """live orders"""
    found = syntax.known_pairs(list(rest), ["account", "symbol", "limit"])
    limit = _number(found.pop("limit", "1000"), "limit")
    return client.orders(**found, limit=limit)


@verb("order REF|ACCOUNT [TOKEN]")
def _order(client: ControlClient, first: str, token: str = "") -> object:
    """an order's history, with reasons"""
    if token:
        return client.order_by_token(first, token)
    return client.order(_number(first, "an order's reference"))


@verb("accounts")
def _accounts(client: ControlClient) -> object:
    """those listed, and those in use"""
    return client.accounts()


@verb("connections")
def _connections(client: ControlClient) -> object:
    """who is connected"""
    return client.connections()


@verb("metrics")
def _metrics(client: ControlClient) -> object:
    """what Prometheus would read"""
    return client.metrics()


# The rest of the market


@verb("away SYMBOL BID x OFFER [size=N] [bid-size=N] [offer-size=N] [market=NAME]")
def _away(client: ControlClient, symbol: str, bid: str, offer: str, *rest: str) -> object:
    """another market's quote; - is an empty side"""
    found = syntax.known_pairs(list(rest), ["size", "bid-size", "offer-size", "market"])
    size, market = found.get("size", "100"), found.get("market", bodies.AWAY_MARKET)
    sizes = {f"{s}_size": syntax.shares(found.get(f"{s}-size", size)) for s in ("bid", "offer")}
    return client.away_quote(symbol, _side(bid), _side(offer), market=market, **sizes)


@verb("sale SYMBOL SHARES @ PRICE [market=NAME]")
def _sale(client: ControlClient, symbol: str, shares: str, price: str, *rest: str) -> object:
    """a trade on another market"""
    market = syntax.known_pairs(list(rest), ["market"])
    return client.away_sale(symbol, syntax.shares(shares), syntax.price(price), **market)


@verb("halt SYMBOL [CODE]")
def _halt(client: ControlClient, symbol: str, code: str = "") -> object:
    """halt trading; CODE is ITCH's, such as T1"""
    return client.halt(symbol, code)


@verb("resume SYMBOL")
def _resume(client: ControlClient, symbol: str) -> object:
    """end a halt"""
    return client.resume(symbol)


@verb("price-test SYMBOL on|off")
def _price_test(client: ControlClient, symbol: str, state: str) -> object:
    """the short-sale price test"""
    return client.price_test(symbol, syntax.one_of("state", state, ["on", "off"]) == "on")


@verb("bands SYMBOL LOW HIGH")
def _bands(client: ControlClient, symbol: str, low: str, high: str) -> object:
    """Limit Up-Limit Down; - lifts a band"""
    return client.bands(symbol, _side(low), _side(high))


@verb("dividend SYMBOL CASH|PERCENT%")
def _dividend(client: ControlClient, symbol: str, amount: str) -> object:
    """a cash or stock dividend, from the next trading day"""
    if not amount.endswith("%"):
        return client.dividend(symbol, syntax.price(amount))
    if not re.fullmatch(r"[0-9]{1,4}(\.[0-9]{1,2})?%", amount):
        raise ValueError(f"{amount!r} is not a percentage, such as 5% or 2.25%")
    return client.dividend(symbol, stock_basis_points=int(Decimal(amount[:-1]) * 100))


# A counterparty's orders


@verb("buy|sell|short|short-exempt SHARES SYMBOL @ PRICE|market [OPTION...]")
def _place(
    client: ControlClient, side: bodies.Side, shares: str, symbol: str, price: str, *rest: str
) -> object:
    """a counterparty's order, with a scenario's options, account=NAME and token=NAME"""
    names, options = _apart(rest, "account", "token")
    return client.place(side, syntax.shares(shares), symbol, syntax.limit(price), options, **names)


@verb("cancel REF [leave=N]")
def _cancel(client: ControlClient, ref: str, *rest: str) -> object:
    """cancel or reduce it"""
    return client.cancel(_number(ref, "an order's reference"), **_numbers(rest, "leave"))


@verb("replace REF [qty=N] [price=P] [OPTION...]")
def _replace(client: ControlClient, ref: str, *rest: str) -> object:
    """change it; options, if any, take the place of all its old ones"""
    terms, options = _apart(rest, "qty", "price")
    return client.replace(
        _number(ref, "an order's reference"),
        shares=syntax.shares(terms["qty"]) if "qty" in terms else None,
        price=syntax.price(terms["price"]) if "price" in terms else None,
        options=options or None,
    )


def _apart(given: tuple[str, ...], *keys: str) -> tuple[dict[str, str], str]:
    """The settings with these keys, and the other words."""
    ours = [word for word in given if word.partition("=")[0].lower() in keys]
    return syntax.known_pairs(ours, keys), " ".join(word for word in given if word not in ours)


# The exchange


@verb("clock [DATE] [TIME|+STEP]")
def _clock(client: ControlClient, *time: str) -> object:
    """move it forward: 16:00, 2015-07-14 09:30, +90s"""
    return client.move_clock(" ".join(time)) if time else client.status()


@verb("add-symbols SYMBOL...")
def _add_symbols(client: ControlClient, *symbols: str) -> object:
    """list more symbols"""
    return client.add_symbols(*" ".join(symbols).replace(",", " ").split())


@verb("add-account NAME PROTOCOL [KEY=VALUE...]")
def _add_account(client: ControlClient, name: str, protocol: str, *rest: str) -> object:
    """with the keys of a config's [[account]]"""
    kinds = {field.name: field.type for field in msgspec.structs.fields(AccountConfig)}
    keys: dict[str, Any] = {}
    settings: dict[str, str | bool] = {}
    for key, text in syntax.pairs(list(rest)).items():
        field = key.replace("-", "_")
        if field not in kinds or field in ("name", "protocol", "settings"):
            settings[key] = text or True
        elif kinds[field] is bool:
            choice = syntax.one_of(f"value of {key}", text or "yes", ["yes", "no", "true", "false"])
            keys[field] = choice in ("yes", "true")
        else:
            keys[field] = _number(text, key) if field == "max_shares" else text
    return client.add_account(name, protocol.lower(), settings=settings, **keys)


@verb("break MATCH [E|C|S|X]")
def _break(client: ControlClient, match: str, reason: str = "E") -> object:
    """break a trade"""
    letter: Any = syntax.one_of("reason", reason, ["E", "C", "S", "X"])
    client.break_trade(_number(match, "a match number"), letter)
    return Done(f"trade {match} is broken")


@verb("reset [DATE] [TIME]")
def _reset(client: ControlClient, *time: str) -> object:
    """empty books and a new session"""
    return client.reset(" ".join(time))


# Faults


@verb("fault KIND [KEY=VALUE...]")
def _fault(client: ControlClient, kind: str, *rest: str) -> object:
    fault = _FAULTS[kind := syntax.one_of("fault", kind, _FAULTS)]
    keys = [name.replace("_", "-") for name in fault.__struct_fields__]
    found = {
        key.replace("-", "_"): text for key, text in syntax.known_pairs(list(rest), keys).items()
    }
    try:
        typed = msgspec.convert(found, fault, strict=False)
    except msgspec.ValidationError as error:
        raise ValueError(f"{kind}: {error}".replace("$.", "")) from None
    return getattr(client, kind.replace("-", "_"))(**msgspec.structs.asdict(typed))


VERBS["fault"] = VERBS["fault"]._replace(
    summary="\n      ".join(
        f"{kind}: {' '.join(fault.__struct_fields__).replace('_', '-')}"
        for kind, fault in _FAULTS.items()
    )
)


@verb("faults")
def _faults(client: ControlClient) -> object:
    """those that are set"""
    return client.faults()


@verb("clear-faults [ID]")
def _clear_faults(client: ControlClient, fault_id: str = "") -> object:
    """one, or all"""
    return client.clear_faults(_number(fault_id, "a fault's ID") if fault_id else None)
