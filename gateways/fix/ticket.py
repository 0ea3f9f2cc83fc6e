"""An order's tags while a dialect reads them. A feature that it leaves unread is rejected."""

from typing import Final, TypeVar

from exchange.instructions import Instructions, Side
from exchange.reasons import Cause, Reason
from exchange.rules.pegs import out_of_range
from gateways.fix.amounts import OrderError, read_offset, read_price, read_shares, to_market_ns
from protocols.fix.dictionary.catalog import tag_name
from protocols.fix.dictionary.venue_tags import FEATURE_TAGS
from protocols.fix.values import parse_timestamp

T = TypeVar("T")

# The tags that change how an order trades. No dialect reads the last four.
FEATURES: Final = frozenset(
    (18, 40, 54, 59, 76, 99, 100, 110, 111, 126, 211, 388, 389, 65, 168, 210, 432, *FEATURE_TAGS)
)

_NO_TAG: Final = Reason(Cause.UNSUPPORTED, "", "{0} is not offered on this port")
_NO_VALUE: Final = "{0} {1!r} is not offered on this port"
_NEEDS: Final = Reason(Cause.UNSUPPORTED, "", "{0} needs {1}")
_CLASH: Final = Reason(Cause.TYPE, "", "an order cannot be both {0} and {1}")
_FAR_OFF: Final = Reason(Cause.TIME_IN_FORCE, "", "{0} is not between 1971 and 2100")
_CAUSES: Final = {54: Cause.SIDE, 59: Cause.TIME_IN_FORCE, 40: Cause.TYPE}


def not_offered(tag: int, value: str) -> OrderError:
    reason = Reason(_CAUSES.get(tag, Cause.UNSUPPORTED), "", _NO_VALUE)
    return OrderError(reason.of(tag_name(tag), value))


def needs(what: str, missing: str) -> OrderError:
    return OrderError(_NEEDS.of(what, missing))


class Ticket:
    """Each method uses up the tag that it reads. An absent tag reads as empty, or as 0."""

    def __init__(self, tags: dict[int, str], price: str, shares: str, asked: Instructions) -> None:
        self.asked = asked
        self.side = Side.BUY
        self.limit: int | None = None  # set where Price (44) is not the order's limit
        self.range_fault: Reason | None = None  # set if its discretion ends at no valid price
        self.reusable = True  # until its meaning depends on the order's price or size
        self._unread = dict(tags)
        self._letters = self.text(18).split()
        self._price = price
        self._shares = shares

    @property
    def sign(self) -> int:
        """FIX adds an offset to a price, so a positive one is aggressive only on a buy."""
        return 1 if self.side is Side.BUY else -1

    def has(self, tag: int) -> bool:
        return tag in self._unread

    def text(self, tag: int) -> str:
        return self._unread.pop(tag, "")

    def shares(self, tag: int) -> int:
        return read_shares(tag, self.text(tag) or "0")

    def price(self, tag: int) -> int:
        return read_price(tag, self.text(tag) or "0")

    def offset(self, tag: int) -> int:
        return read_offset(tag, self.text(tag) or "0") * self.sign

    def market_time_ns(self, tag: int) -> int:
        text = self.text(tag)
        if text and not "1971" <= text[:4] <= "2100":
            raise OrderError(_FAR_OFF.of(tag_name(tag)))
        return to_market_ns(parse_timestamp(text) or 0) if text else 0

    def choice(self, tag: int, meanings: dict[str, T], absent: T) -> T:
        value = self.text(tag)
        if value and value not in meanings:
            raise not_offered(tag, value)
        return meanings[value] if value else absent

    def exec_inst(self, letter: str) -> bool:
        found = letter in self._letters
        self._letters = [other for other in self._letters if other != letter]
        return found

    def one_exec_inst(self, meanings: dict[str, T], absent: T) -> T:
        """The meaning of whichever of these letters ExecInst has. It may have only one."""
        found = [letter for letter in meanings if self.exec_inst(letter)]
        if len(found) > 1:
            raise OrderError(_CLASH.of(f"18={found[0]}", f"18={found[1]}"))
        return meanings[found[0]] if found else absent

    def order_price(self) -> int:
        self.reusable = False
        return read_price(44, self._price or "0")

    def order_shares(self) -> int:
        self.reusable = False
        return read_shares(38, self._shares or "0")

    def set_type(self, name: str) -> None:
        if name and self.asked.type not in ("", name):
            raise OrderError(_CLASH.of(self.asked.type, name))
        self.asked.type = name or self.asked.type

    def set_option(self, name: str, value: str | int) -> None:
        if value:
            self.asked.options[name] = value

    def set_discretion(self, tag: int, distance: int) -> None:
        """A range that ends this far past the limit."""
        limit = self.order_price()
        if not limit:
            raise needs(tag_name(tag), "a limit in Price (44)")
        far = limit + distance * self.sign
        if far <= 0:
            self.range_fault = out_of_range("discretion", far)
        self.asked.discretion = max(1, far)  # 0 would be no discretion at all

    def finish(self) -> None:
        if self._letters:
            raise not_offered(18, self._letters[0])
        for tag in self._unread:
            if tag in FEATURES:
                raise OrderError(_NO_TAG.of(tag_name(tag)))
