"""FIX's own tags, which a venue speaks if it has no dialect."""

from typing import Final

from protocols.fix.dialect_table import DISCRETION, MAX_FLOOR, Choice, DialectTable, Offset, Text
from protocols.fix.tags import Tag

PEGS: Final = {"R": "primary", "P": "market", "M": "midpoint"}
RANGE_PEGS: Final = {"1": "market", "2": "primary", "4": "midpoint"}  # DiscretionInst
FROM_LIMIT: Final = "0"  # the DiscretionInst of a range that is not pegged
AUCTION_TIFS: Final = {"2": "on-open", "7": "on-close"}
ISO: Final = "f"  # in ExecInst

PEG: Final = Choice(Tag.EXEC_INST, "peg", PEGS, pegged=True)
PEG_OFFSET: Final = Offset(Tag.PEG_DIFFERENCE, "offset")

TABLE: Final = DialectTable(
    [],
    [
        PEG,
        PEG_OFFSET,
        MAX_FLOOR,
        DISCRETION,
        Text(Tag.EXEC_BROKER, "route"),
        Text(Tag.EX_DESTINATION, "to"),
    ],
)
