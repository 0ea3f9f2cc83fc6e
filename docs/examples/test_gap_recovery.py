"""Does a feed handler recover from lost packets? Put your own in place of MoldFeed.

pytest test_gap_recovery.py
"""

import asyncio

from openbell import MoldFeed, itch50


async def next_order(feed):
    async for message in feed:
        if isinstance(message, itch50.AddOrder):
            return message.shares
    raise AssertionError("the session ended")


def test_lost_orders_are_asked_for_and_come_in_sequence(openbell):
    async def scenario():
        async with MoldFeed(openbell.address("mold"), openbell.address("rerequest")) as feed:
            openbell.place("buy", 100, "ZVZZT", "10.00")
            assert await next_order(feed) == 100  # the handler is now up to date

            openbell.drop_packets(2)
            for shares in (200, 300, 400):
                openbell.place("buy", shares, "ZVZZT", "10.00")
            assert openbell.faults() == []  # spent, so two packets were lost

            assert [await next_order(feed) for _ in range(3)] == [200, 300, 400]
            assert feed.market["ZVZZT"].best_bid.shares == openbell.book("ZVZZT").bids[0].shown

    asyncio.run(scenario())
