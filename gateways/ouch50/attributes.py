"""OUCH 5.0: reading an order's attributes from its fields and tags, and the reject codes."""

from typing import Any, Final

from exchange.instructions import Instructions, Port, Side, Tif
from exchange.prices import UNBOUNDED
from exchange.reasons import Cause, Reason
from gateways import codes
from gateways.accounts.account import OrderAttributes
from protocols.codes import (
    OUCH50_BAD_PEG_TYPE,
    OUCH50_OTHER_REJECT,
    OUCH50_REJECT_CODES,
    OUCH50_TAG_DEFAULTS,
    OUCH50_TIMES_IN_FORCE,
)
from protocols.schemas import ouch50
from protocols.schemas.appendage import tags
from protocols.session import SECOND_NS

Tags = dict[str, Any]  # by their names in `ouch50.Options`


def _names(*numbers: int) -> frozenset[str]:
    known = tags(ouch50.Options)
    return frozenset([known[number][0] for number in numbers if number in known])


# The tags that each message may carry, by their numbers in the specification.
_ON_ENTER: Final = _names(*range(2, 18), 24, 25, 26, 27, 28)
_ON_ACCEPTED: Final = _names(*range(2, 18), 24, 25, 28)
_ON_REPLACED: Final = _names(2, 3, 5, 6, 12, 15, 16, 17, 28)
_FIXED_ON_ENTRY: Final = _names(2, 24)
_NOT_INHERITED: Final = _names(25, 26, 27)
ON_MASS_CANCEL: Final = _names(24, 27, 28)
ON_ANY: Final = _names(28)

_CHOICES: Final = {"customer_type": "RN", "trade_now": "N", "post_only": "P", "shares_located": "Y"}

_TIMES_IN_FORCE: Final = {
    **{letter.encode(): Tif(tif) for letter, tif in OUCH50_TIMES_IN_FORCE.items()},
    b"E": Tif.SYSTEM_DAY,
}
_DAY_S: Final = 86_400

BAD_TIME_IN_FORCE: Final = Reason(Cause.TIME_IN_FORCE, "", "Time in Force {0!r} is not offered")
HUGE_PRICE: Final = Reason(Cause.PRICE, "", "the price is over 199,999.99")
_TOO_LONG: Final = Reason(Cause.TIME_IN_FORCE, "", "ExpireTime must be under 86,400 seconds")
_TWO_TYPES: Final = Reason(Cause.TYPE, "", "a retail or RPI order cannot be post-only")
_OTHER_SIDE: Final = Reason(Cause.SIDE, "", "the Side tag contradicts the Side field")


def reject_code(reason: Reason, order_type: str = "") -> int:
    if reason.template == codes.BAD_PEG.template:
        return OUCH50_BAD_PEG_TYPE
    for_display = reason.cause is Cause.ROLE and not order_type.startswith("retail")
    return OUCH50_REJECT_CODES.get(Cause.TYPE if for_display else reason.cause, OUCH50_OTHER_REJECT)


def present(options: ouch50.Options) -> Tags:
    """The tags that were sent, even if only with their defaults."""
    values = {name: getattr(options, name) for name in options.__struct_fields__}
    return {name: value for name, value in values.items() if value is not None}


def non_default(sent: Tags) -> Tags:
    """The tags whose values are not their defaults."""
    return {
        name: value
        for name, value in sent.items()
        if value and value != OUCH50_TAG_DEFAULTS.get(name)
    }


def stray_tag_fault(given: Tags, allowed: frozenset[str]) -> Reason | None:
    for name in given:
        if name not in allowed:
            return codes.NOT_OFFERED.of(f"on this message, the tag {name}")
    return None


def appendage(given: Tags) -> bytes:
    return ouch50.APPENDAGE.write(ouch50.Options(**given))


def _only(given: Tags, names: frozenset[str]) -> Tags:
    return {name: value for name, value in given.items() if name in names}


class Ouch50Attributes(OrderAttributes):
    """These include the channel, and the side, because a peg offset's direction depends on it."""

    def __init__(
        self,
        port: Port,
        letter: bytes,
        time_in_force: bytes,
        display: bytes,
        capacity: bytes,
        iso: bytes,
        cross_type: bytes,
        given: Tags,
    ) -> None:
        instructions = Instructions(port, firm=given.get("firm", ""))
        self.side = codes.SIDES.get(letter, Side.BUY)
        fault = (
            _side_fault(letter, given)
            or _set_type(instructions, display, cross_type, given)
            or _set_time(instructions, time_in_force, given.get("expire_time", 0))
            or codes.set_iso(instructions, iso)
            or _set_attributes(instructions, given, self.side)
            or _choice_fault(given)
            or stray_tag_fault(given, _ON_ENTER)
        )
        super().__init__(instructions, fault, codes.capacity(capacity))
        self.time_in_force = time_in_force
        self.display = display
        self.iso = iso
        self.cross_type = cross_type
        self.given = given
        self.channel: int = given.get("user_ref_idx", 0)
        self.group: int = given.get("group_id", 0)
        # All that a replacement inherits, in a form that can be a key.
        self.inherited = self.capacity + cross_type + appendage(given)
        self._echoes: dict[bytes, bytes] = {}
        self._sent: list[Any] = [letter, time_in_force, display, capacity, iso, cross_type, given]

    def dump(self) -> list[Any]:
        return self._sent

    def echo(self, replaced: bool, bbo_weight: bytes) -> bytes:
        """The appendage of Accepted or Replaced."""
        key = b"U" + bbo_weight if replaced else bbo_weight
        found = self._echoes.get(key)
        if found is None:
            echoed = _only(self.given, _ON_REPLACED if replaced else _ON_ACCEPTED)
            echoed["firm"] = self.instructions.mpid
            echoed["bbo_weight"] = bbo_weight.decode().strip() or None
            found = self._echoes[key] = appendage(echoed)
        return found

    def replaced_by(
        self, letter: bytes, time_in_force: bytes, display: bytes, iso: bytes, sent: Tags
    ) -> "Ouch50Attributes":
        """Tags left out keep their values. The Side tag can change a sale's marking."""
        given = {name: value for name, value in self.given.items() if name not in _NOT_INHERITED}
        if time_in_force != b"6":
            given.pop("expire_time", 0)
        for name, value in sent.items():
            # The Cross Type stays, so a blank HandleInst cannot mean a change.
            if name not in _FIXED_ON_ENTRY and (value or name != "handle_inst"):
                given[name] = value
        letter = given.get("side", "").encode("latin-1") or letter
        port, cross_type = self.instructions.port, self.cross_type
        new = Ouch50Attributes(
            port, letter, time_in_force, display, self.capacity, iso, cross_type, non_default(given)
        )
        if time_in_force == b"E":
            new.fault = BAD_TIME_IN_FORCE.of("E")
        return new


def _side_fault(letter: bytes, given: Tags) -> Reason | None:
    side = letter.decode("latin-1")
    if letter not in codes.SIDES:
        return codes.BAD_SIDE.of(side)
    return None if given.get("side", side) == side else _OTHER_SIDE


def _set_type(
    instructions: Instructions, display: bytes, cross_type: bytes, given: Tags
) -> Reason | None:
    """What 4.2 says in one Display letter is here spread over Display and two tags."""
    if display not in (b"Y", b"N", b"A"):
        return codes.BAD_DISPLAY.of(display.decode("latin-1"))
    handling: bytes = given.get("handle_inst", "").encode("latin-1")
    retail, post_only = handling in codes.RETAIL_DISPLAYS, "post_only" in given
    if handling and not retail:
        return codes.NOT_OFFERED.of(f"HandleInst {given['handle_inst']!r}")
    if retail and cross_type != b"R":
        return codes.BAD_CROSS.of(cross_type.decode("latin-1"))
    if retail and post_only:
        return _TWO_TYPES
    codes.set_display(instructions, b"P" if post_only else handling or display)
    if retail or post_only:
        instructions.hidden, instructions.attributable = display == b"N", display == b"A"
    return codes.set_cross(instructions, cross_type, retail)


def _set_time(instructions: Instructions, letter: bytes, seconds: int) -> Reason | None:
    if letter not in _TIMES_IN_FORCE:
        return BAD_TIME_IN_FORCE.of(letter.decode("latin-1"))
    instructions.tif, instructions.lifetime_ns = _TIMES_IN_FORCE[letter], seconds * SECOND_NS
    if letter == b"E":
        instructions.options["activate"] = "close"
    return _TOO_LONG if seconds >= _DAY_S else None


def _set_attributes(instructions: Instructions, given: Tags, side: Side) -> Reason | None:
    instructions.minimum = given.get("min_qty", 0)
    instructions.show = given.get("max_floor", 0)
    instructions.range = given.get("random_reserves", 0)
    instructions.route = given.get("route", "")
    if given.get("discretion_price", 0) >= UNBOUNDED:
        return HUGE_PRICE
    peg = given.get("price_type", "").replace("m", "M")
    return codes.set_peg(
        instructions, peg, given.get("peg_offset", 0), side
    ) or codes.set_discretion(
        instructions,
        given.get("discretion_price", 0),
        given.get("discretion_price_type", ""),
        given.get("discretion_peg_offset", 0),
        side,
    )


def _choice_fault(given: Tags) -> Reason | None:
    for name, choices in _CHOICES.items():
        if name in given and given[name] not in choices:
            return codes.NOT_OFFERED.of(f"{name} {given[name]!r}")
    return None
