"""The RASH and OUCH 5.0 clients against a real server."""

import pytest

from openbell import NoAnswerError, Ouch5Client, RashClient, ouch50, rash


def ouch5(server, **settings):
    return Ouch5Client(port=server.ports["ouch5"], user="ALICE", **settings)


async def test_rash_orders(server):
    async with RashClient(port=server.ports["rash"], user="BOB") as bob:
        offer = await bob.enter("sell", 900, "AAPL", "10.00", max_floor=200, customer_id="DESK")
        assert (offer.max_floor, offer.customer_id) == (200, "DESK")
        peg = await bob.enter("buy", 100, "AAPL", 0, peg_type="P", peg_difference="-0.05")
        assert (peg.peg_sign, peg.peg_difference) == ("-", 500)
        await bob.cancel(peg.token)
        sweep = await bob.enter("buy", 100, "AAPL", "10.00", iso=True)
        assert isinstance(sweep, rash.AcceptedWithCross)
        assert (await bob.cancel(offer.token)).decrement == 800
        assert (await bob.enter("buy", 100, "NONE", "1")).reason == "S"
    assert b"".join([reply.TYPE async for reply in bob]) == b"AACREECJ"


@pytest.mark.parametrize("channel", [0, 4])
async def test_ouch5_requests(server, channel):
    async with ouch5(server, channel=channel) as alice:
        first = alice.enter("sell", 500, "AAPL", "10.00", options=ouch50.Options(group_id=2))
        second = alice.replace(first.token, 400, "10.01")
        assert ((await first).user_ref_num, (await second).user_ref_num) == (1, 2)
        assert (await second).options.user_ref_idx == (channel or None)
        assert (await alice.modify(2, "short", 300)).side == "T"
        assert (await alice.cancel(2, 200)).decrement == 100
        assert isinstance(await alice.disable(), ouch50.DisableResponse)
        assert (await alice.enter("buy", 100, "AAPL", "9")).reason == 12
        assert isinstance(await alice.enable(), ouch50.EnableResponse)
        assert isinstance(await alice.mass_cancel(group_id=2), ouch50.MassCancelResponse)
        assert (await alice.account_query()).next_user_ref_num == 7
        late = alice.cancel(2)
        await alice.enter("buy", 100, "AAPL", "9")
        with pytest.raises(NoAnswerError):
            await late
        assert isinstance(await alice.replace(7, 100, 0), ouch50.Canceled)


@pytest.mark.parametrize("sequence", [0, 1])
async def test_ouch5_numbers_go_on_after_a_restart(server, sequence):
    for number in (1, 2, 3):
        async with ouch5(server, sequence=sequence) as alice:
            accepted = await alice.enter("buy", 100, "AAPL", "10.00")
            assert (accepted.user_ref_num, accepted.order_ref) == (number, number)


async def test_ouch5_resends_after_a_drop(server):
    async with ouch5(server) as alice:
        ticket = alice.enter("buy", 100, "AAPL", "10.00")
        await alice.abort()
        await alice.connect()
        assert (await ticket).order_ref == 1
        assert (await alice.enter("buy", 100, "AAPL", "10.00")).order_ref == 2
