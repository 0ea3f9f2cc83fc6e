"""Writes an order's instructions as tags, by the table that the gateway reads them with."""

from collections.abc import Mapping
from dataclasses import fields, replace

from exchange.instructions import ON_CLOSE, ON_OPEN, Instructions, Port, Side, Tif
from openbell.clients.errors import InexpressibleError
from protocols.fix.dialect_table import (
    SIDES,
    YES,
    Choice,
    CodeList,
    Codes,
    DialectTable,
    Meaning,
    Offset,
    Price,
    Procedure,
    Row,
)
from protocols.fix.dialects import standard
from protocols.fix.market_time import to_utc_ns
from protocols.fix.prices import price_text
from protocols.fix.tags import OrdType, Tag, ord_type_of
from protocols.fix.values import TimestampWriter

_BLANK = Instructions(Port("", "", ""))
_DEFAULTS = {field.name: getattr(_BLANK, field.name) for field in fields(Instructions)}


class TagWriter:
    """Writes one order.

    Each step clears from `unwritten` what it has written. Whatever remains at the end raises
    InexpressibleError, so that no instruction is silently left out.
    """

    # The names of rows and procedures to write before the rest, which go in the table's order.
    first: tuple[str, ...] = ()

    def __init__(
        self, table: DialectTable, instructions: Instructions, side: Side, shares: int, price: int
    ) -> None:
        self.table = table
        self.tifs = table.tifs
        self.unwritten = replace(instructions, options=dict(instructions.options))
        self.side, self.price = side, price
        self.sign = 1 if side is Side.BUY else -1
        # FixClient leaves out a tag whose value is empty.
        self.tags = {Tag.SIDE: self.code("side", SIDES, side), Tag.ORDER_QTY: str(shares)}
        self.tags[Tag.PRICE] = price_text(price) if price else ""

    def write(self) -> dict[int, str]:
        unwritten = self.unwritten
        self.tags[Tag.ORD_TYPE] = ord_type_of(bool(self.price), bool(unwritten.stop))
        self.put_price(Tag.STOP_PX, self.take("stop"))
        self.put(Tag.MIN_QTY, self.take("minimum"))
        self.put(self.table.firm_tags[0], unwritten.firm)
        self.write_time_in_force()
        self.write_features()
        if self.take("iso"):
            self.add(Tag.EXEC_INST, standard.ISO)
        if unwritten.type in (ON_OPEN, ON_CLOSE):
            self.write_auction(unwritten.type)
        left_out = ([f"type={unwritten.type}"] if unwritten.type else []) + unwritten.attributes()
        if left_out:
            raise self.cannot(left_out[0])
        return self.tags

    def write_time_in_force(self) -> None:
        unwritten = self.unwritten
        tif = self.table.default_tif if unwritten.tif is Tif.DEFAULT else unwritten.tif
        self.tags[Tag.TIME_IN_FORCE] = self.code("tif", self.tifs, tif)
        if unwritten.lifetime_ns:
            raise self.cannot("a number of seconds to live; give an expiry time")
        if unwritten.expire_ns:
            self.tags[Tag.EXPIRE_TIME] = TimestampWriter().text(to_utc_ns(unwritten.expire_ns))

    def write_auction(self, auction: str) -> None:
        if self.tags[Tag.TIME_IN_FORCE] != self.code("tif", self.tifs, self.table.default_tif):
            raise self.cannot(f"an {auction} order with a time-in-force")
        self.tags[Tag.TIME_IN_FORCE] = self.code("type", standard.AUCTION_TIFS, auction)
        self.unwritten.type = ""

    def write_features(self) -> None:
        for code, (side, flag) in self.table.flagged_sides.items():
            if side == self.side and self.take(flag):
                self.tags[Tag.SIDE] = code
        rows = self.table.rows
        for name in self.first:
            for row in [row for row in rows if row.name == name] or [Procedure(name)]:
                self.write_row(row)
        for row in rows:
            if row.name not in self.first:
                self.write_row(row)

    def write_row(self, row: Row) -> None:
        if isinstance(row, Procedure):
            # A dialect may have code in the gateway alone. Its instructions then stay unwritten.
            if write := getattr(self, f"write_{row.name}", None):
                write()
        elif isinstance(row, Codes):
            self.write_codes(row)
        elif isinstance(row, CodeList):
            words = [word for word in str(self.take(row.name)).split(",") if word]
            self.put(row.tag, ",".join(self.code(row.name, row.words, word) for word in words))
        elif isinstance(row, Offset):
            self.put_price(row.tag, int(self.take(row.name) or 0) * self.sign)
        elif isinstance(row, Price):
            self.put_price(row.tag, self.take(row.name))
        else:
            self.put(row.tag, self.take(row.name))

    def write_codes(self, row: Codes) -> None:
        if self.write_meaning(row.tag, row.meanings):
            if row.pegged:
                self.tags[Tag.ORD_TYPE] = OrdType.PEGGED
        elif isinstance(row, Choice) and row.name != "type" and (word := self.value(row.name)):
            later = self.table.rows[self.table.rows.index(row) + 1 :]
            if all(other.name != row.name for other in later):
                raise self.cannot(f"{row.name}={word}")

    def write_meaning(self, tag: int, meanings: Mapping[str, Meaning]) -> bool:
        """Write the code that says the most of what is still unwritten. False if none applies."""
        codes = [code for code, meaning in meanings.items() if meaning and self.has(meaning)]
        if not codes:
            return False
        code = max(codes, key=lambda code: len(meanings[code]))
        self.add(tag, code)
        for name in meanings[code]:
            self.take(name)
        return True

    def write_max_floor(self) -> None:
        hidden, show = self.take("hidden"), self.take("show")
        if hidden and show:
            raise self.cannot("hidden with show")
        if hidden or show:
            self.tags[Tag.MAX_FLOOR] = str(show or 0)

    def write_discretion(self) -> None:
        if peg := self.take("discretion_peg"):
            self.tags[Tag.DISCRETION_INST] = self.code("discretion-peg", standard.RANGE_PEGS, peg)
            self.write_row(Offset(Tag.DISCRETION_OFFSET, "discretion_offset"))
        elif self.price and (far_end := self.take("discretion")):
            self.tags[Tag.DISCRETION_INST] = standard.FROM_LIMIT
            self.tags[Tag.DISCRETION_OFFSET] = price_text(int(far_end) - self.price)

    def value(self, name: str) -> str | int:
        """An unwritten instruction or option, in a table's words. Empty if it is not given."""
        if name not in _DEFAULTS:
            return self.unwritten.options.get(name, "")
        value: str | int = getattr(self.unwritten, name)
        if value == _DEFAULTS[name]:
            return ""
        return YES if value is True else value

    def take(self, name: str) -> str | int:
        """As `value`, and it counts as written."""
        value = self.value(name)
        if name in _DEFAULTS:
            setattr(self.unwritten, name, _DEFAULTS[name])
        else:
            self.unwritten.options.pop(name, "")
        return value

    def has(self, meaning: Meaning) -> bool:
        return all(self.value(name) == word for name, word in meaning.items())

    def put(self, tag: int, value: str | int) -> None:
        if value:
            self.tags[tag] = str(value)

    def put_price(self, tag: int, price: str | int) -> None:
        if price:
            self.tags[tag] = price_text(int(price))

    def add(self, tag: int, code: str) -> None:
        """One more value for a tag that may hold several."""
        self.tags[tag] = f"{self.tags.get(tag, '')} {code}".lstrip()

    def code(self, name: str, words: Mapping[str, str], word: str | int) -> str:
        for code, known in words.items():
            if known == word:
                return code
        raise self.cannot(f"{name}={word}")

    def cannot(self, what: str) -> InexpressibleError:
        return InexpressibleError(f"this port's FIX tags cannot express {what} on this order")
