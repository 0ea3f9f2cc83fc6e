"""Run the exchange. Flags override the config file.

examples:
  openbell serve
  openbell serve --symbols AAPL,MSFT --feed 127.0.0.1:26400 --trace
  openbell serve --clock real --start "2015-07-13 09:29:00" --speed 10
"""

import argparse
import asyncio
import logging
import signal
from pathlib import Path

import uvloop

from openbell.build import describe_build
from openbell.server.server import Server
from openbell.settings.config import Config, Source, load_config
from openbell.settings.plan import Plan


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--config", type=Path, metavar="FILE.toml", help="read settings and accounts from a file")
    add("--venue", help="whose rules to follow (default: bx)")
    add("--symbols", metavar="LIST|FILE", help="comma-separated, or a file of them")
    add("--host", help="the address to listen on (default: 127.0.0.1)")
    add("--base-port", type=int, metavar="PORT", help="default: 15000; 0 picks free ports")
    add("--comp-id", metavar="NAME", help="our CompID on the FIX ports (default: OPENBELL)")
    add("--feed", action="append", metavar="HOST:PORT", help="send MoldUDP64 here; repeatable")
    add("--feed-interface", metavar="ADDRESS", help="send multicast from here (default: --host)")
    add("--clock", choices=["open", "real", "manual"], help="default: open, which never closes")
    add("--start", metavar="TIME", help='"[YYYY-MM-DD] HH:MM:SS" Eastern; implies --clock real')
    add("--speed", type=float, metavar="N", help="run the market's clock N times as fast")
    add("--seed", type=int, help="for everything random (default: 0)")
    add("--trace", action="store_const", const=True, help="log what each order does, and why")


def run(options: argparse.Namespace) -> int:
    given = {key: getattr(options, key, None) for key in Config.__struct_fields__}
    source = Source(options.config, {k: value for k, value in given.items() if value is not None})
    plan = Plan(load_config(source), source)
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    uvloop.run(_serve(plan))
    return 0


async def _serve(plan: Plan) -> None:
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    async with Server(plan) as server:
        print(_banner(server), flush=True)
        await stop.wait()


def _banner(server: Server) -> str:
    plan = server.plan
    more = f" and {len(plan.symbols) - 8:,} more" if len(plan.symbols) > 8 else ""
    lines = [
        describe_build(),
        f"venue {plan.venue.name}, clock {plan.clock.mode}, session {server.core.exchange.session}",
        f"symbols {' '.join(plan.symbols[:8])}{more}",
        *(f"  {name:<10} {address:<24} {title}" for name, address, title in server.endpoints()),
    ]
    if not plan.profiles:
        lines.append("any user name logs in, with the password openbell")
    return "\n".join([*lines, "openbell ready"])
