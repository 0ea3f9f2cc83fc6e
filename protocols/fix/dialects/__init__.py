"""One module for each FIX dialect. A module's `TABLE` is found without being listed here."""

from importlib import import_module
from pkgutil import iter_modules
from typing import Final

from protocols.fix.dialect_table import DialectTable
from protocols.fix.dialects import standard

# In the order of their venues' names, which is the order of their tags in the dictionary.
TABLES: Final[list[DialectTable]] = sorted(
    (import_module(f"{__name__}.{module.name}").TABLE for module in iter_modules(__path__)),
    key=lambda table: list(table.venues),
)


def table_of(venue: str) -> DialectTable:
    return next((table for table in TABLES if venue in table.venues), standard.TABLE)
