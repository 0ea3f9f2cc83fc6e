"""Prometheus metrics. Each is read from state that the exchange keeps anyway."""

import time
from collections import Counter
from collections.abc import Mapping

from exchange.day import SECOND_NS
from gateways.fix.session_account import SessionAccount
from gateways.soup.account import SoupAccount
from openbell.server.api.routing import Text, route
from openbell.server.server import Server


@route("GET", "/metrics")
def metrics(server: Server) -> Text:
    """Counters and gauges, in Prometheus's text format."""
    core = server.core
    exchange, engine = core.exchange, core.exchange.engine
    connections = Counter({service.name: 0 for service in core.services})
    connections.update(connection.service.name for connection in server.connections)
    live: Counter[str] = Counter()
    sent: Counter[str] = Counter()
    for (service, _), account in core.dispatcher.accounts.items():
        live[service] += len(account.open_orders)
        if isinstance(account, SoupAccount):
            sent[service] += account.stream.count
        elif isinstance(account, SessionAccount):
            sent[service] += account.store.sent.count
    halted = sum(book.halted for book in exchange.books.values())
    time_of_day_s = core.dispatcher.timestamp_ns / SECOND_NS
    families = [
        _family("order_references_total", "Reference numbers given to orders", int(engine.refs)),
        _family("matches_total", "Match numbers given to trades", int(engine.matches)),
        _family("feed_messages_total", "ITCH messages of this session", core.feed.stream.count),
        _family("replies_total", "Sequenced messages of the accounts' sessions", sent),
        _family("live_orders", "Orders with open shares", live),
        _family("connections", "Open TCP connections", connections),
        _family("symbols", "Listed symbols", len(exchange.books)),
        _family("halted_symbols", "Halted symbols", halted),
        _family("faults", "Faults that are set", len(server.faults.listed())),
        _family("market_hours", "1 during market hours", int(exchange.day.market_hours)),
        _family("market_time_seconds", "The market's clock, from midnight", time_of_day_s),
        _family("cpu_seconds_total", "Processor time used", time.process_time()),
    ]
    return Text("".join(families))


def _family(name: str, meaning: str, value: float | Mapping[str, int]) -> str:
    """A mapping is by service."""
    name = f"openbell_{name}"
    kind = "counter" if name.endswith("_total") else "gauge"
    if isinstance(value, Mapping):
        samples = [f'{name}{{service="{service}"}} {n}\n' for service, n in value.items()]
    else:
        samples = [f"{name} {value}\n"]
    return "".join([f"# HELP {name} {meaning}.\n# TYPE {name} {kind}\n", *samples])
