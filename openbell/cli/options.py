"""The flags that say where a server is and how to log in to it."""

import argparse
from typing import NamedTuple

from openbell.clients.soup import BASE_PORT, HOST, PASSWORD


class Login(NamedTuple):
    host: str
    port: int
    user: str
    password: str


def port_number(text: str) -> int:
    if not (text.isascii() and text.isdigit() and 0 < int(text) < 65536):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 1 to 65535")
    return int(text)


def add_login_flags(parser: argparse.ArgumentParser, service: str, default_user: str) -> None:
    add = parser.add_argument_group("the server").add_argument
    add("--host", default=HOST, help="default: %(default)s")
    add(
        "--base-port",
        type=port_number,
        default=BASE_PORT,
        metavar="PORT",
        help="as given to openbell serve (default: %(default)s)",
    )
    add("--port", type=port_number, help=f"the {service} port itself, in place of --base-port")
    add("--user", help=f"default: {default_user}")
    add("--password", default=PASSWORD, help="default: %(default)s")


def login(options: argparse.Namespace, port_offset: int, default_user: str) -> Login:
    port = options.port or options.base_port + port_offset
    return Login(options.host, port, options.user or default_user, options.password)
