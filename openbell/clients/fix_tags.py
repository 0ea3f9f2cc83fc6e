"""Instructions as an order's tags: the inverse of each of the gateway's dialects."""

from dataclasses import replace
from typing import TypeVar

from exchange.instructions import ON_CLOSE, ON_OPEN, Instructions, Peg, Side, Tif
from gateways.fix.amounts import price_text, to_utc_ns
from gateways.fix.dialects import standard
from openbell.clients.errors import InexpressibleError
from protocols.fix.values import TimestampWriter

T = TypeVar("T")


class TagWriter:
    """Standard tags. Each step clears what it has written, so that nothing is silently left out."""

    tifs = standard.TIFS
    default_tif = Tif.UNTIL_CLOSE
    firm_tag = 109

    def __init__(self, asked: Instructions, side: Side, shares: int, price: int) -> None:
        self.left = replace(asked, options=dict(asked.options))
        self.side, self.price = side, price
        self.sign = 1 if side is Side.BUY else -1
        # A request that has an empty Price goes without one.
        self.tags = {54: self.code("side", standard.SIDES, side), 38: str(shares), 44: ""}
        self.put_price(44, price)

    def write(self) -> dict[int, str]:
        left, tags = self.left, self.tags
        market, limit = ("3", "4") if left.stop else ("1", "2")
        tags[40] = limit if self.price else market
        self.put_price(99, left.stop)
        self.put(110, left.minimum)
        self.put(self.firm_tag, left.firm)
        left.stop = left.minimum = 0
        self.write_time_in_force()
        self.write_features()
        if left.iso:
            self.add(18, "f")
            left.iso = False
        if left.type in (ON_OPEN, ON_CLOSE):
            self.write_auction(left.type)
        unwritten = ([f"type={left.type}"] if left.type else []) + left.attributes()
        if unwritten:
            raise self.cannot(unwritten[0])
        return tags

    def write_time_in_force(self) -> None:
        left = self.left
        tif = self.default_tif if left.tif is Tif.DEFAULT else left.tif
        self.tags[59] = self.code("tif", self.tifs, tif)
        if left.lifetime_ns:
            raise self.cannot("a number of seconds to live; give an expiry time")
        if left.expire_ns:
            self.tags[126] = TimestampWriter().text(to_utc_ns(left.expire_ns))

    def write_auction(self, auction: str) -> None:
        if self.tags[59] != self.code("tif", self.tifs, self.default_tif):
            raise self.cannot(f"an {auction} order with a time-in-force")
        self.tags[59] = self.code("type", standard.AUCTION_TIFS, auction)
        self.left.type = ""

    def write_features(self) -> None:
        left = self.left
        self.write_peg(standard.PEGS)
        self.write_max_floor()
        self.write_discretion()
        self.put(76, left.route)
        self.put(100, left.to)
        left.route = left.to = ""

    def write_peg(self, pegs: dict[str, Peg]) -> None:
        left = self.left
        if left.peg is not Peg.NONE:
            self.add_peg(self.code("peg", pegs, left.peg))
        self.put_price(211, left.offset * self.sign)
        left.peg, left.offset = Peg.NONE, 0

    def write_max_floor(self) -> None:
        left = self.left
        if left.hidden and left.show:
            raise self.cannot("hidden with show")
        if left.hidden or left.show:
            self.tags[111] = str(left.show)
        left.hidden, left.show = False, 0

    def write_discretion(self) -> None:
        left = self.left
        if left.discretion_peg is not Peg.NONE:
            self.tags[388] = self.code("discretion-peg", standard.RANGE_PEGS, left.discretion_peg)
            self.put_price(389, left.discretion_offset * self.sign)
            left.discretion_peg, left.discretion_offset = Peg.NONE, 0
        elif left.discretion and self.price:
            self.tags |= {388: "0", 389: price_text(left.discretion - self.price)}
            left.discretion = 0

    def put(self, tag: int, value: str | int) -> None:
        if value:
            self.tags[tag] = str(value)

    def put_price(self, tag: int, price: str | int) -> None:
        if price:
            self.tags[tag] = price_text(int(price))

    def add(self, tag: int, word: str) -> None:
        """One of a tag's several values."""
        self.tags[tag] = f"{self.tags.get(tag, '')} {word}".lstrip()

    def add_peg(self, letter: str) -> None:
        self.add(18, letter)
        self.tags[40] = standard.PEGGED

    def option(self, name: str) -> str | int:
        return self.left.options.pop(name, "")

    def put_option(self, tag: int, name: str, meanings: dict[str, str]) -> None:
        if word := self.option(name):
            self.add(tag, self.code(name, meanings, str(word)))

    def code(self, name: str, meanings: dict[str, T], meaning: T) -> str:
        for code, known in meanings.items():
            if known == meaning:
                return code
        raise self.cannot(f"{name}={meaning}")

    def cannot(self, what: str) -> InexpressibleError:
        return InexpressibleError(f"this port's FIX tags cannot express {what} on this order")
