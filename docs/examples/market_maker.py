"""A market maker on OUCH 4.2: it quotes both sides, and moves its prices against its position.

openbell serve --demo
python market_maker.py ZVZZT 9.96
"""

import argparse
import asyncio
from contextlib import suppress

from openbell import OpenbellError, OuchClient, dollars, ouch42, to_price

CENT = to_price("0.01")
LOT = 100
MOST_SHARES = 500  # long or short


async def make_market(client: OuchClient, symbol: str, fair: int) -> None:
    position = 0
    quotes: list[str] = []  # tokens

    def quote() -> None:
        # OUCH ignores a cancel for an order that has just filled, so there is no need to wait.
        while quotes:
            client.cancel(quotes.pop())
        middle = fair - position // LOT * CENT
        if position + LOT <= MOST_SHARES:
            quotes.append(client.enter("buy", LOT, symbol, middle - CENT).token)
        if position - LOT >= -MOST_SHARES:
            side = "sell" if position >= LOT else "short"
            quotes.append(client.enter(side, LOT, symbol, middle + CENT).token)

    signs: dict[str, int] = {}  # by token, of cancelled quotes too: a fill may cross the cancel
    quote()
    try:
        async for reply in client:
            match reply:
                case ouch42.Accepted(token=token, side=side, price=price):
                    signs[token] = 1 if side == "B" else -1
                    print(f"{'bid' if side == 'B' else 'offer'} {dollars(price)}")
                case ouch42.Executed(token=token, shares=shares, price=price) if token in signs:
                    position += signs[token] * shares
                    print(f"filled {shares} @ {dollars(price)}, position {position}")
                    quote()
                case ouch42.Rejected(reason=reason):
                    raise OpenbellError(f"a quote was rejected, with reason {reason}")
    except asyncio.CancelledError:  # Ctrl-C
        for token in quotes:
            client.cancel(token)


async def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("symbol")
    parser.add_argument("fair", type=to_price, help="the price to quote around")
    parser.add_argument("--port", type=int, default=15000)
    options = parser.parse_args()
    async with OuchClient("127.0.0.1", options.port, user="MAKER") as client:
        await make_market(client, options.symbol, options.fair)


if __name__ == "__main__":
    try:
        with suppress(KeyboardInterrupt):
            asyncio.run(main())
    except OpenbellError as error:
        raise SystemExit(error) from None
