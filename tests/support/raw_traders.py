"""One interface to a bare client of each order-entry protocol, over a real socket."""

import asyncio
from time import time_ns

import raw_ouch50
import raw_rash
import raw_wire
from fix_wire import first_message, stamp, wire
from raw_wire import TEN

ORDER_ENTRY = ["ouch", "ouch5", "rash", "fix", "flite"]
_SOUP = {
    "ouch": (raw_wire, raw_wire.read_ouch),
    "ouch5": (raw_ouch50, raw_ouch50.read),
    "rash": (raw_rash, raw_rash.read),
}


class SoupTrader:
    def __init__(self, client, service):
        self.client, (self.wire, self._read) = client, _SOUP[service]

    async def reply(self):
        return self._read((await self.client.messages(1))[0])

    async def enter(self, number, side="B", price=TEN, **fields):
        """Gives the reject's code, or None if the order is accepted."""
        self.client.send(self.wire.enter(number, side, price=price, **fields))
        reply = await self.reply()
        assert reply.type in "AJ", reply
        return reply.get("reason")

    def cancel(self, number):
        self.client.send(self.wire.cancel(number))


class FixTrader:
    def __init__(self, client, user, version="FIX.4.2"):
        self.client, self.user, self.version = client, user, version
        self.number, self._unread = 1, b""

    def encode(self, kind, body=""):
        header = f"35={kind}|34={self.number}|49={self.user}|52={stamp(time_ns())}|56=OPENBELL|"
        self.number += 1
        return wire(self.version, header + body)

    def send(self, kind, body=""):
        self.client.send(self.encode(kind, body))

    async def reply(self):
        """None once the server has closed."""
        async with asyncio.timeout(30):
            while True:
                fields, self._unread = first_message(self._unread)
                if fields is not None and fields[35] != "h":
                    return fields
                if fields is None:
                    if not (more := await self.client.reader.read(65_536)):
                        return None
                    self._unread += more

    async def ask(self, kind, body=""):
        self.send(kind, body)
        return await self.reply()

    async def enter(self, number, side="B", price=TEN, firm=""):
        named = f"109={firm}|" if firm else ""
        fields = f"55=ZVZZT|54={'BS'.index(side) + 1}|38=100|40=2|44={price / 10_000:.2f}|"
        reply = await self.ask("D", f"11={number}|{fields}{named}")
        assert reply[150] in "08", reply
        return reply.get(20204)

    def cancel(self, number, extra=""):
        self.send("F", f"11=X{self.number}|41={number}|55=ZVZZT|54=1|{extra}")


async def log_in(raw, server, service, user="ALICE", password="openbell", version="FIX.4.2"):
    """None if the login is refused."""
    if service in ("fix", "flite", "drop"):
        trader = FixTrader(await raw(server, None, service), user, version)
        secret = (
            f"554={password}|" if version == "FIX.4.4" else f"95={len(password)}|96={password}|"
        )
        answer = await trader.ask("A", f"98=0|108=0|141=Y|{secret}")
        return trader if answer and answer[35] == "A" else None
    client = await raw(server, user, service, password=password)
    if client.accepted[:1] != b"A":
        return None
    if service not in _SOUP:
        return client
    trader = SoupTrader(client, service)
    assert (await trader.reply()).type == "S"
    return trader


async def until(condition):
    async with asyncio.timeout(30):
        while not condition():
            await asyncio.sleep(0.005)
