"""Turning an auction's two lists of fills into trades."""

from exchange.book.order import Order
from exchange.engine import Pair


def pair_off(buys: list[tuple[Order, int]], sells: list[tuple[Order, int]]) -> list[Pair]:
    """Pair the lists from the top, until one runs out."""
    pairs: list[Pair] = []
    index = sold = 0
    for buy, wanted in buys:
        while wanted and index < len(sells):
            sell, offered = sells[index]
            shares = min(wanted, offered - sold)
            if shares:
                pairs.append((buy, sell, shares))
            wanted -= shares
            sold += shares
            if sold == offered:
                index, sold = index + 1, 0
    return pairs
