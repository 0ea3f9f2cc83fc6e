"""The limits on what the control API may add.

They are checked before a command is recorded, so a journal replays the same under other limits.
"""

from gateways.house import SERVICE as HOUSE
from gateways.switchboard import Switchboard
from openbell.control import commands
from openbell.errors import OpenbellError
from openbell.settings.config import Limits


def check_room(command: commands.Command, switchboard: Switchboard, limits: Limits) -> None:
    if isinstance(command, commands.SetAwayQuote):
        book = switchboard.exchange.books.get(command.symbol)
        if book is not None and command.market not in book.bids.away.quotes:
            what = f"away markets in {book.symbol}"
            check_count(len(book.bids.away.quotes), limits, "away_markets", what)
    elif isinstance(command, commands.AddAccount):
        check_count(len(switchboard.directory.listed), limits, "accounts", "listed accounts")
    elif isinstance(command, commands.PlaceOrder):
        owner = switchboard.accounts.get((HOUSE, command.owner))
        if owner is None:
            check_count(len(switchboard.accounts), limits, "accounts", "accounts")
        else:
            check_count(len(owner.live), limits, "open_orders", f"open orders of {command.owner}")


def check_count(count: int, limits: Limits, key: str, what: str) -> None:
    most = getattr(limits, key)
    if count >= most:
        raise OpenbellError(f"limits.{key}: there can be no more than {most:,} {what}")
