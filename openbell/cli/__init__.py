"""The `openbell` command. Each sub-command is a module here, with `configure` and `run`."""

import argparse
import os
import sys
from importlib import import_module

from openbell.errors import OpenbellError
from openbell.own_modules import claim_names

COMMANDS = {
    "serve": "run the exchange",
    "order": "send an order and print the replies",
    "watch": "show a live ladder and trades",
    "ctl": "control a running exchange: quotes, halts, the clock, orders, faults",
    "load": "load-test an order-entry port",
    "check": "run scenario files against a venue's rules",
    "decode": "print an ITCH day file, a FIX log or a packet capture",
    "replay": "re-run a data directory, and export its feed and trades",
    "quickfix": "write data dictionaries and a config for a QuickFIX client",
}


def main(arguments: list[str] | None = None) -> int:
    claim_names()
    arguments = sys.argv[1:] if arguments is None else arguments
    parser = argparse.ArgumentParser(
        prog="openbell",
        description="A US stock exchange on your own machine.",
        epilog="example: openbell serve, then openbell order buy 100 ZVZZT @ 10.00",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, formatter_class=argparse.RawDescriptionHelpFormatter
        )
        # Only the chosen command is imported, so that each starts quickly.
        if arguments[:1] == [name]:
            module = import_module(f"{__name__}.{name}")
            command.description = module.__doc__
            module.configure(command)
    options = parser.parse_args(arguments)
    if options.version:
        from openbell.build import describe_build

        print(describe_build())
        return 0
    if options.command is None:
        parser.print_help()
        return 2
    try:
        status: int = module.run(options)
    except OpenbellError as error:
        from exchange.text import printable  # not before `claim_names`

        print(printable(f"openbell {options.command}: {error}"), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader has gone, as with `| head`. Keep the interpreter from flushing to it again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status
