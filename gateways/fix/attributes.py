"""An order's terms: all its tags but its name, symbol, size and price. Each set is read once."""

from typing import Any, Final

from exchange import revisions
from exchange.instructions import Instructions
from exchange.reasons import Cause, Reason
from gateways import codes
from gateways.accounts.account import Account, OrderAttributes
from gateways.fix.amounts import OrderError, read_price
from gateways.fix.dialects.standard import PEGGED, STOPS, WITH_LIMIT, WITHOUT_LIMIT, Dialect
from gateways.fix.ticket import Ticket
from protocols.fix.dictionary.catalog import FIELDS, tag_name
from protocols.fix.dictionary.field import MULTIPLE
from protocols.fix.dictionary.venue_tags import FEATURE_TAGS
from protocols.fix.framing import join_fields
from protocols.fix.message import MAX_SHAPES, Message, Shape
from protocols.fix.values import FIX42, SOH

MAX_VALUE_CHARACTERS: Final = 64  # so that a report, which quotes several messages, can be kept
TOO_LONG: Final = Reason(Cause.UNSUPPORTED, "", "{0} is longer than 64 characters")

_KNOWN_TERMS: Final = 256  # for each account
_PARTY_TAGS: Final = (448, 452)
_PARTY_ROLES: Final = {"3": 109, "1": 76}  # the FIX 4.2 tags that they replace
_TAGS: Final = FEATURE_TAGS | {1, 47, 109, 115, 528, 20006}
_NOT_ECHOED: Final = (47, 65, 76, 100, 109, 115, 168, 210, 432)
_NEEDS_PRICE: Final = Reason(Cause.PRICE, "", "a limit order needs a Price (44) above 0")
_NEEDS_NO_PRICE: Final = Reason(Cause.PRICE, "", "a market order takes no Price (44)")

_positions: Final[dict[Shape, list[int]]] = {}


class FixAttributes(OrderAttributes):
    """`tags` are in FIX 4.2's form, whichever version brought them."""

    def __init__(
        self, account: Account, dialect: Dialect, tags: dict[int, str], price: str, shares: str
    ) -> None:
        asked = Instructions(account.port)
        ticket = Ticket(tags, price, shares, asked)
        fault = _read(account, dialect, tags, ticket)
        judged = account.dispatcher.revision >= revisions.VALID_PRICES
        self._range_fault = ticket.range_fault if judged else None
        super().__init__(asked, fault, codes.capacity(tags.get(47, "A").encode("latin-1")))
        self.tags = tags
        self.side = ticket.side
        self.side_code = tags[54]
        self.limit = ticket.limit
        self.reusable = ticket.reusable
        self._needs_price = tags[40] in WITH_LIMIT
        self._needs_no_price = tags[40] in WITHOUT_LIMIT
        echo = join_fields([(tag, value) for tag, value in tags.items() if _echoes(tag, value)])
        if self.limit is not None and price:
            echo += f"44={price}\x01"
        firm = asked.mpid if fault is None else account.port.mpid
        route = asked.route if fault is None and 76 in tags else ""
        capacity = self.capacity if 47 in tags else b""
        self.echo_42 = echo + parties(False, firm, route or dialect.local_broker, capacity)
        self.echo_44 = echo + parties(True, firm, route, capacity)
        self._price, self._shares = price, shares

    def dump(self) -> list[Any]:
        return [self.tags, self._price, self._shares]

    def limit_in(self, message: Message) -> int:
        if self._range_fault is not None:
            raise OrderError(self._range_fault)
        if self.limit is not None:
            return self.limit
        price = read_price(44, message.get(44) or "0")
        if self._needs_no_price if price else self._needs_price:
            raise OrderError(_NEEDS_NO_PRICE if price else _NEEDS_PRICE)
        return price


def _read(
    account: Account, dialect: Dialect, tags: dict[int, str], ticket: Ticket
) -> Reason | None:
    for tag, value in tags.items():
        if len(value) > MAX_VALUE_CHARACTERS:
            return TOO_LONG.of(tag_name(tag))
    try:
        dialect.read(ticket)
    except OrderError as error:
        return error.reason
    named = [tags[tag] for tag in dialect.firm_tags if tag in tags]
    if named and named[0] != account.port.mpid:
        ticket.asked.firm = named[0]
    return account.firm_fault(ticket.asked.firm)


def _echoes(tag: int, value: str) -> bool:
    """A client that validates would reject a report with a value that its dictionary lacks."""
    if tag in _NOT_ECHOED or len(value) > MAX_VALUE_CHARACTERS:
        return False
    field = FIELDS[tag]
    known = field.values(FIX42)
    words = value.split(" ") if field.kind == MULTIPLE else [value]
    return not known or field.closed or all(word in known for word in words)


def parties(fix44: bool, firm: str, broker: str, capacity: bytes) -> str:
    """The tags of a report that differ between the versions. Only the firm is always there."""
    letter = capacity.decode()
    if not fix44:
        fields = [(109, firm), (76, broker), (47, letter)]
        return join_fields([(tag, value) for tag, value in fields if value])
    text = f"453={2 if broker else 1}\x01448={firm}\x01447=C\x01452=3\x01"
    if broker:
        text += f"448={broker}\x01447=D\x01452=1\x01"
    return f"{text}528={letter}\x01" if letter in ("A", "P", "R") else text


def tags_of(message: Message, old: FixAttributes | None) -> dict[int, str]:
    """A replace keeps what it does not mention, unless its new type or time rules that out."""
    tags = {tag: value for tag, value in message.fields() if tag in _TAGS}
    for party in message.group(448, 452):
        if party.get(452, "") in _PARTY_ROLES:
            tags[_PARTY_ROLES[party[452]]] = party[448]
    if 528 in tags:
        tags[47] = tags.pop(528)
    if old is None:
        return tags
    kept = dict(old.tags)
    if tags.get(59, "6") != "6":
        kept.pop(126, "")
    if tags[40] != PEGGED and tags[40] not in STOPS:
        kept.pop(99, "")
    return kept | tags


class FixAttributeCache:
    """A client varies its terms little, and the rulebook studies each set only once."""

    def __init__(self, account: Account, dialect: Dialect) -> None:
        self._account = account
        self._dialect = dialect
        self._known: dict[object, FixAttributes] = {}

    def clear(self) -> None:
        self._known.clear()

    def make(self, tags: dict[int, str], price: str, shares: str) -> FixAttributes:
        return FixAttributes(self._account, self._dialect, tags, price, shares)

    def read(self, message: Message, old: FixAttributes | None) -> FixAttributes:
        shape, values = message.shape, message.values
        positions = _positions.get(shape) or _find_positions(shape)
        key = (shape, old, SOH.join([values[at] for at in positions]))
        terms = self._known.get(key)
        if terms is None:
            terms = self.make(tags_of(message, old), message.get(44), message.get(38))
            if old is not None and terms.reusable and terms.tags == old.tags:
                terms = old
            if len(self._known) == _KNOWN_TERMS:
                self._known.clear()
            if terms.reusable:
                self._known[key] = terms
        return terms


def _find_positions(shape: Shape) -> list[int]:
    if len(_positions) == MAX_SHAPES:
        _positions.clear()
    found = [at for at, tag in enumerate(shape.tags) if tag in _TAGS or tag in _PARTY_TAGS]
    _positions[shape] = found
    return found
