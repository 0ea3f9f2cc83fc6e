"""Send one order and print the replies. Whatever does not trade is left resting.

The side is buy, sell, short or short-exempt; the price is in dollars, or "market" where
the venue and the protocol have market orders (on BX, OUCH has none).
The exit status is 1 if the order is rejected, and 2 if it could not be sent.

examples:
  openbell order buy 100 ZVZZT @ 10.00
  openbell order sell 300 ZVZZT @ 9.99 --ioc
  openbell order sell 100 ZVZZT @ 10.05 --hidden --wait
"""

import argparse
import asyncio
from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing

from openbell.cli import order_ouch42
from openbell.cli.options import add_login_flags, login
from openbell.cli.order_terms import Order, Report, add_order_flags, parse_order
from openbell.clients.errors import AccountInUseError
from openbell.clients.logins import Login
from openbell.errors import OpenbellError

# A protocol's translation. It raises AccountInUseError only before it has sent anything.
Send = Callable[[Order, Login, bool], AsyncGenerator[Report, None]]

_USER = "CLI"
_LOGIN_TRIES = 60
_RETRY_S = 0.05


def configure(parser: argparse.ArgumentParser) -> None:
    add_order_flags(parser)
    parser.add_argument("--wait", action="store_true", help="stay until it is filled or canceled")
    add_login_flags(parser, "order-entry", f"{_USER}, or {_USER}2 and so on if that is in use")


def run(options: argparse.Namespace) -> int:
    order = parse_order(options)
    try:
        return asyncio.run(_place(order_ouch42.send, order, login(options, 0, _USER), options))
    except ValueError as error:
        raise OpenbellError(str(error)) from None


async def _place(send: Send, order: Order, account: Login, options: argparse.Namespace) -> int:
    """An account takes one connection at a time, so wait for a named one, or else use another."""
    for attempt in range(2, _LOGIN_TRIES + 1):
        try:
            return await _tell(send(order, account, options.wait), account)
        except AccountInUseError:
            if options.user:
                await asyncio.sleep(_RETRY_S)
            else:
                account = account._replace(user=f"{_USER}{attempt}")
    return await _tell(send(order, account, options.wait), account)


async def _tell(reports: AsyncGenerator[Report, None], account: Login) -> int:
    last = Report("", 0)
    try:
        async with aclosing(reports):
            async for last in reports:
                print(last.text, flush=True)
    except asyncio.CancelledError:  # Ctrl-C
        _tell_rest(last, account)
        raise
    _tell_rest(last, account)
    return 1 if last.rejected else 0


def _tell_rest(last: Report, account: Login) -> None:
    if last.open_shares:
        print(f"resting   {last.open_shares:,}, in account {account.user.upper()}", flush=True)
