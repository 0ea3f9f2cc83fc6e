"""A feed handler: it joins ITCH 5.0 by a GLIMPSE snapshot, and prints each new best bid and offer.

openbell serve --demo
python feed_handler.py AAPL
"""

import argparse
import asyncio
from contextlib import suppress

from openbell import Book, MoldFeed, OpenbellError, dollars


def top(book: Book) -> str:
    levels = (book.best_bid, book.best_offer)
    bid, offer = (f"{best.shares} @ {dollars(best.price)}" if best else "-" for best in levels)
    return f"{book.symbol} {bid} x {offer}{' halted' if book.halted else ''}"


async def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("symbol")
    parser.add_argument("--mold-port", type=int, default=15012)
    parser.add_argument("--rerequest-port", type=int, default=15013)
    parser.add_argument("--glimpse-port", type=int, default=15011)
    options = parser.parse_args()
    async with MoldFeed(
        ("127.0.0.1", options.mold_port),
        requests=("127.0.0.1", options.rerequest_port),  # lost packets are asked for here
        snapshot=("127.0.0.1", options.glimpse_port),
    ) as feed:
        if options.symbol not in feed.market.books:
            raise OpenbellError(f"{options.symbol} is not listed")
        book = feed.market[options.symbol]
        print(shown := top(book))
        async for _ in feed:  # each message is in the book by the time it is given
            if top(book) != shown:
                print(shown := top(book))


if __name__ == "__main__":
    try:
        with suppress(KeyboardInterrupt):
            asyncio.run(main())
    except OpenbellError as error:
        raise SystemExit(error) from None
