"""What the dictionary knows about one tag."""

from typing import Final

from protocols.fix.values import FIX44, digits, is_decimal, parse_timestamp, whole_number

# FIX's data types, as data dictionary files spell them.
AMT: Final = "AMT"
BOOLEAN: Final = "BOOLEAN"
CHAR: Final = "CHAR"
DATA: Final = "DATA"
DATE: Final = "LOCALMKTDATE"
FLOAT: Final = "FLOAT"
INT: Final = "INT"
LENGTH: Final = "LENGTH"
MULTIPLE: Final = "MULTIPLEVALUESTRING"
NUMINGROUP: Final = "NUMINGROUP"
PRICE: Final = "PRICE"
QTY: Final = "QTY"
SEQNUM: Final = "SEQNUM"
STRING: Final = "STRING"
TIMESTAMP: Final = "UTCTIMESTAMP"

FREE_TEXT: Final = (STRING, MULTIPLE, DATA)
FIRST_USER_TAG: Final = 5000


class Field:
    """A tag, its type and its values.

    `values` are separated by spaces; `values_44` replaces them in FIX 4.4. The session rejects
    any other value only if the field is `closed`: the rest are for the application to judge.
    `on` names the message types that a user-defined tag belongs to.
    """

    def __init__(
        self,
        tag: int,
        name: str,
        data_type: str = STRING,
        values: str = "",
        values_44: str = "",
        *,
        closed: bool = False,
        on: str = "",
    ) -> None:
        self.tag = tag
        self.name = name
        self.data_type = data_type
        self.closed = closed
        self.on = on.split()
        self._values = values.split()
        self._values_44 = values_44.split() or self._values

    def values(self, version: str) -> list[str]:
        return self._values_44 if version == FIX44 else self._values

    def allow(self, value: str) -> None:
        """Add a dialect's value. A field that lists no values takes any, and stays as it is."""
        if self._values and value not in self._values:
            self._values = sorted([*self._values, value])
        if self._values_44 and value not in self._values_44:
            self._values_44 = sorted([*self._values_44, value])

    def well_formed(self, value: str) -> bool:
        data_type = self.data_type
        if data_type in (SEQNUM, LENGTH, NUMINGROUP):
            return whole_number(value) >= 0
        if data_type in (QTY, PRICE, AMT, FLOAT):
            return is_decimal(value)
        if data_type == CHAR:
            return len(value) == 1
        if data_type == TIMESTAMP:
            return parse_timestamp(value) is not None
        if data_type == BOOLEAN:
            return value in ("Y", "N")
        if data_type == INT:
            return digits(value, 1 if value.startswith("-") else 0, len(value)) >= 0
        if data_type == DATE:
            return len(value) == 8 and parse_timestamp(f"{value}-00:00:00") is not None
        return True
