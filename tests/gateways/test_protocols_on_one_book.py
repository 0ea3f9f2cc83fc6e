"""OUCH 4.2, OUCH 5.0 and RASH together, over real sockets."""

from itertools import permutations

import pytest
import raw_ouch50
import raw_rash
import raw_wire
from raw_wire import LOGOUT, TEN, RawClient, like, login

# Each service's account protocol, and its messages.
SERVICES = {
    "ouch": ("ouch", raw_wire.enter, raw_wire.read_ouch),
    "ouch5": ("ouch", raw_ouch50.enter, raw_ouch50.read),
    "rash": ("rash", raw_rash.enter, raw_rash.read),
}


class Trader:
    def __init__(self, server, service):
        self.port = server.ports[service]
        _, self._enter, self._read = SERVICES[service]

    async def __aenter__(self):
        self.client = await RawClient.connect(self.port)
        self.client.send(login())
        assert (await self.client.packet())[:1] == b"A"
        assert await self.replies(1) == [like("S", code="S")]
        return self

    async def __aexit__(self, *_):
        self.client.send(LOGOUT)
        await self.client.rest()
        self.client.writer.close()

    def enter(self, *values, **fields):
        self.client.send(self._enter(*values, **fields))

    async def replies(self, count):
        return [self._read(message) for message in await self.client.messages(count)]


def account(service, **settings):
    return [{"name": "ALICE", "protocol": SERVICES[service][0], **settings}]


@pytest.mark.parametrize(("buying", "selling"), list(permutations(SERVICES, 2)))
async def test_a_trade_across_protocols(server, buying, selling):
    async with Trader(server, buying) as buyer, Trader(server, selling) as seller:
        buyer.enter(1, "B", 300)
        assert await buyer.replies(1) == [like("A", ref=1)]
        seller.enter(1, "S", 200, TEN - 100)
        trade = {"shares": 200, "price": TEN, "match": 1}
        assert await seller.replies(2) == [like("A", ref=2), like("E", flag="R", **trade)]
        assert await buyer.replies(1) == [like("E", flag="A", **trade)]


@pytest.mark.parametrize("service", ["ouch5", "rash"])
@pytest.mark.parametrize("cancels", [True, False])
async def test_cancel_on_disconnect(start_server, service, cancels):
    server = await start_server(account=account(service, cancel_on_disconnect=cancels))
    async with Trader(server, service) as alice:
        alice.enter(1)
        accepted = await alice.replies(1)
    async with Trader(server, service) as alice:
        alice.enter(1)  # a resend
        alice.enter(2, "S")
        missed = [like("C", shares=100, reason="Z"), like("A")]
        assert await alice.replies(3) == accepted + (missed if cancels else [like("A"), like("E")])


@pytest.mark.parametrize(("service", "reasons"), [("ouch5", [30, 31, 12]), ("rash", "ZnL")])
async def test_size_notional_and_firm_limits(start_server, service, reasons):
    limits = {"max_shares": 500, "max_notional": "5000", "mpid": "ALCE"}
    server = await start_server(account=account(service, **limits))
    async with Trader(server, service) as alice:
        alice.enter(1, "B", 501, 100)
        alice.enter(2, "B", 500, TEN + 100)
        alice.enter(3, firm="ELSE")
        alice.enter(4, "B", 500, firm="ALCE")
        assert await alice.replies(4) == [*(like("J", reason=r) for r in reasons), like("A")]
