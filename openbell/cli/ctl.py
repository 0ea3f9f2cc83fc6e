"""Control a running exchange, through its control API.

examples:
  openbell ctl away ZVZZT 10.90 x 11.00
  openbell ctl sell 500 ZVZZT @ 10.95 show=100
  openbell ctl book ZVZZT
  openbell ctl halt ZVZZT
  openbell ctl clock 16:00
  openbell ctl fault drop-packets count=3
"""

import argparse
import os

import msgspec

from openbell.cli import ctl_text
from openbell.cli.ctl_verbs import VERBS, carry_out
from openbell.cli.json_text import printable_json
from openbell.cli.options import port_number
from openbell.clients.control import PORT_OFFSET, TOKEN_VARIABLE, encoding, views
from openbell.clients.control.client import ControlClient
from openbell.clients.soup import BASE_PORT, HOST
from openbell.errors import OpenbellError


def configure(parser: argparse.ArgumentParser) -> None:
    forms = "\n".join(f"  {verb.form}\n      {verb.summary}" for verb in VERBS.values())
    parser.epilog = f"verbs:\n{forms}"
    add = parser.add_argument
    add("words", nargs="*", metavar="VERB ...", help="see below (default: status)")
    add("--json", action="store_true", help="print the API's answer")
    add("--host", default=HOST, help="default: %(default)s")
    add("--base-port", type=port_number, default=BASE_PORT, metavar="PORT", help="as for serve")
    add("--port", type=port_number, help="the control port itself, in place of --base-port")
    add("--control-token", metavar="TOKEN", help=f"default: ${TOKEN_VARIABLE}")


def run(options: argparse.Namespace) -> int:
    port = options.port or options.base_port + PORT_OFFSET
    if port > 65_535:
        raise OpenbellError(f"--base-port: the control port would be {port}")
    token = options.control_token or os.environ.get(TOKEN_VARIABLE, "")
    client = ControlClient(options.host, port, token=token)
    answer = carry_out(client, options.words or ["status"])
    if options.json:
        print(printable_json(msgspec.json.format(encoding.encode(answer))))
    else:
        print(ctl_text.render(answer))
    placed = options.words[:1] != ["order"] and isinstance(answer, views.Order)
    return 1 if placed and getattr(answer, "state", "") == "rejected" else 0
