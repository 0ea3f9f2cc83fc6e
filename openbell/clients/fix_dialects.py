"""Each venue's tags for an order."""

from exchange.instructions import ON_CLOSE, ON_OPEN, Instructions, Peg, Side, Tif
from gateways.fix.amounts import price_text
from gateways.fix.dialects import edga, nasdaq, nyse_mkt, standard
from openbell.clients.fix_tags import TagWriter

# Display (9140), by type.
DISPLAYS = {
    "": "Y",
    "price-to-comply": "Y",
    "price-to-display": "A",
    "non-displayed": "N",
    "post-only": "P",
    "rpi": "Q",
    "retail-1": "O",
    "retail-2": "T",
}


class _Nasdaq(TagWriter):
    tifs = nasdaq.TIFS
    default_tif = Tif.SYSTEM_DAY

    def write_time_in_force(self) -> None:
        if self.left.type.startswith("retail") and self.left.tif is Tif.DEFAULT:
            self.left.tif = Tif.IOC
        super().write_time_in_force()

    def write_features(self) -> None:
        left = self.left
        self.write_display()
        if left.discretion or left.discretion_peg is not Peg.NONE:
            self.write_range()
        self.write_peg(standard.PEGS)
        for tag, value in ((111, left.show), (8020, left.range), (76, left.route), (100, left.to)):
            self.put(tag, value)
        left.show, left.range, left.route, left.to = 0, 0, "", ""
        self.put_option(20205, "activate", {"C": "close"})

    def write_display(self) -> None:
        left = self.left
        if left.type in (ON_OPEN, ON_CLOSE):
            self.tags[9355], left.type = "O" if left.type == ON_OPEN else "C", ""
        if left.type not in DISPLAYS:
            raise self.cannot(f"type={left.type}")
        letter, left.type = DISPLAYS[left.type], ""
        if letter in "YN" and left.peg is Peg.MIDPOINT and left.port.protocol == "flite":
            letter, left.peg = "M", Peg.NONE
        elif letter == "Y" and left.hidden:
            letter = "N"
        elif letter == "P" and left.attributable:
            letter = "L"
        self.tags[9140] = letter
        if left.attributable and letter not in "AL":
            self.tags[9732] = "Y"
        left.attributable = False
        left.hidden &= letter in "APL"  # the other types are hidden anyway

    def write_range(self) -> None:
        """The display tags take the order's own price, and leave the usual ones to its range."""
        left = self.left
        if left.peg is not Peg.NONE or not self.price:  # a market order is a market peg
            peg = Peg.MARKET if left.peg is Peg.NONE else left.peg
            self.tags |= {9391: self.code("peg", standard.PEGS, peg), 40: standard.PEGGED}
        self.put_price(9392, self.price)
        self.put_price(9396, left.offset * self.sign)
        left.peg, left.offset = left.discretion_peg, left.discretion_offset
        if left.peg is Peg.NONE:
            far_end, left.discretion = left.discretion, 0
        else:
            far_end, left.discretion_limit = left.discretion_limit, 0
        self.tags[44] = price_text(far_end) if far_end else ""
        left.discretion_peg, left.discretion_offset = Peg.NONE, 0


class _Flite(_Nasdaq):
    """What FLITE lacks is written in FIX's tags, for the port to reject."""

    tifs = nasdaq.FLITE_TIFS

    def write_time_in_force(self) -> None:
        if self.left.tif is Tif.UNTIL_TIME and not self.left.expire_ns:
            raise self.cannot("a timed order with no expiry time")
        super().write_time_in_force()


class _Edga(TagWriter):
    tifs = edga.TIFS

    def write_features(self) -> None:
        left = self.left
        if left.type == "limit":
            left.type = ""
        if left.peg is Peg.MIDPOINT and left.type in ("", edga.TYPES["M"]):
            left.type, left.peg = edga.TYPES["M"], Peg.NONE
        if left.type in edga.TYPES.values():
            letter = self.code("type", edga.TYPES, left.type)
            self.add_peg("L" if letter == "M" and self.option("alt-mid") else letter)
            left.type = ""
        self.write_display()
        self.write_peg(edga.PEGS)
        self.write_routing()
        self.put(111, left.show)
        self.put(8020, left.range)
        self.put(7928, left.stp and self.code("stp", edga.STPS, left.stp))
        left.show, left.range, left.stp = 0, 0, ""
        if self.price and left.discretion and (left.discretion - self.price) * self.sign > 0:
            self.put_price(9622, abs(left.discretion - self.price))
            left.discretion = 0
        self.write_discretion()

    def write_display(self) -> None:
        left = self.left
        reprice, multiple = str(self.option("reprice")), bool(self.option("multiple"))
        if reprice == "adjust" and (left.hidden or left.peg is Peg.PRIMARY):
            reprice = ""  # the default
        elif multiple and not reprice and not left.hidden:
            reprice = "adjust"
        letters = [k for k, v in edga.DISPLAYS.items() if v == (left.hidden, reprice, multiple)]
        if left.peg is Peg.PRIMARY and not left.hidden:
            letters = ["v"] if "v" in letters else []
        if not letters:
            raise self.cannot("this mix of hidden, reprice and multiple")
        self.tags[9479], left.hidden = letters[0], False
        if left.attributable:
            self.tags[9732], left.attributable = "Y", False
        else:
            self.put_option(9732, "non-attributable", {"N": "yes"})

    def write_routing(self) -> None:
        left = self.left
        self.put(9400, left.route)
        markets = [self.code("to", edga.MARKETS, name) for name in left.to.split(",") if name]
        self.put(100, ",".join(markets))
        left.route = left.to = ""
        for tag, meanings in (
            (9303, edga.ROUTING),
            (9350, {code: (name, "yes") for code, name in edga.DELIVERIES.items()}),
        ):
            for code, (name, value) in meanings.items():
                if tag not in self.tags and left.options.get(name) == value:
                    self.tags[tag] = code
                    self.option(name)
        self.put_option(20101, "remainder", edga.REMAINDERS)
        self.put_option(18, "auction", edga.AUCTIONS)


class _NyseMkt(TagWriter):
    firm_tag = 115

    def write_time_in_force(self) -> None:
        if self.left.tif is Tif.LOCAL_IOC:
            self.add(9487, "SOC")
            self.left.tif = Tif.IOC
        super().write_time_in_force()

    def write_features(self) -> None:
        left = self.left
        self.write_type()
        for code, (side, name) in nyse_mkt.TICK_SIDES.items():
            if side is self.side and self.option(name):
                self.tags[54] = code
        self.write_peg(nyse_mkt.PEGS)
        self.write_max_floor()
        self.write_discretion()
        if 388 not in self.tags and (distance := self.option("disc-offset")):
            self.tags |= {388: "2", 389: price_text(int(distance) * self.sign)}
        if left.iso:
            self.add(9487, "ISO")
        self.put(7928, left.stp and self.code("stp", nyse_mkt.STPS, left.stp))
        left.iso, left.stp = False, ""
        self.put_option(9487, "dns", {"DNS": "yes"})
        for letter, name in nyse_mkt.EXEC_INSTS.items():
            self.put_option(18, name, {letter: "yes"})
        for tag, name in nyse_mkt.FLAGS.items():
            self.put_option(tag, name, {"Y": "yes"})
        for tag, name in nyse_mkt.COUNTS.items():
            self.put(tag, self.option(name))
        self.put_price(9802, self.option("peg-bound"))
        self.put_option(9807, "only", nyse_mkt.ONLY)

    def write_type(self) -> None:
        name, self.left.type = self.left.type, ""
        if name in ("moo", "moc", "loo", "loc"):
            if name.startswith("l") != bool(self.price) or 99 in self.tags:
                raise self.cannot(f"type={name} at this price")
            if name.endswith("o"):
                self.write_auction(ON_OPEN)
            else:
                self.tags[40] = "B" if self.price else "5"
        elif name == "mpl":
            self.add(18, "M")
        elif name == "co":
            self.add(9487, "CO")
        elif name in nyse_mkt.QUOTES.values():
            self.tags[9801] = self.code("type", nyse_mkt.QUOTES, name)
        elif name != "limit":
            self.left.type = name
        if 9801 not in self.tags:
            self.put_option(9801, "ccs", {"C": "yes"})


_WRITERS: dict[str, type[TagWriter]] = {
    "bx": _Nasdaq,
    "bx-2015": _Nasdaq,
    "edga": _Edga,
    "nyse-mkt": _NyseMkt,
}


def order_tags(
    venue: str, asked: Instructions, side: Side, shares: int, price: int
) -> dict[int, str]:
    """The `tags` for FixClient's `enter` or `replace`, on the protocol of `asked.port`.

    A price of 0 is a market order. Raises InexpressibleError for what the tags cannot say.
    """
    writer = _Flite if asked.port.protocol == "flite" else _WRITERS.get(venue, TagWriter)
    return writer(asked, side, shares, price).write()
