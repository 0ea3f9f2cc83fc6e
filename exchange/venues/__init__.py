"""One folder for each venue. A folder's `rulebook.VENUES` is found without being listed here."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from exchange.rules.rulebook import Venue


@cache
def venues() -> dict[str, Venue]:
    folders = [module.name for module in iter_modules(__path__) if module.ispkg]
    rulebooks = [import_module(f"{__name__}.{folder}.rulebook") for folder in folders]
    return {venue.name: venue for rulebook in rulebooks for venue in rulebook.VENUES}
