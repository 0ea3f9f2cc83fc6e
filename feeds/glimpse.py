"""GLIMPSE 5.0: the state of the feed at one moment, in ITCH's own messages."""

from typing import Final

from exchange.book.book import Book
from exchange.prices import unsigned
from feeds.itch import ItchFeed, ItchWriter
from protocols.schemas import codec
from protocols.schemas.itch50 import EndOfSnapshot
from protocols.session import SECOND_NS
from protocols.stream import Outbox, Stream, record

_BURST_NS: Final = 4 * SECOND_NS


class Glimpse:
    """Matching waits while a snapshot is made, so past `messages_per_s` logins share the last."""

    def __init__(self, feed: ItchFeed, messages_per_s: int) -> None:
        self._feed = feed
        self._messages_per_s = messages_per_s
        self._paid_ns = 0  # when the rate will have covered all that has been made
        self._shared: Stream | None = None

    def stream(self, books: list[Book], now_ns: int) -> Stream:
        shared = self._shared
        if shared and shared.session == self._feed.stream.session and self._is_over(now_ns):
            return shared
        made = snapshot(self._feed, books)
        self._paid_ns = max(self._paid_ns, now_ns) + made.count * SECOND_NS // self._messages_per_s
        self._shared = made if self._is_over(now_ns) else None
        return made

    def _is_over(self, now_ns: int) -> bool:
        return self._paid_ns - now_ns > _BURST_NS


def snapshot(feed: ItchFeed, books: list[Book]) -> Stream:
    """The feed must have published every event so far."""
    outbox = Outbox()
    stream = Stream(feed.stream.session, outbox)
    writer = ItchWriter(stream)
    for writer.timestamp, code in feed.system_events:
        writer.system_event(code)
    writer.timestamp = feed.timestamp
    writer.directory(books, feed.reg_sho_actions)
    for book in books:
        if book.retail_bids or book.retail_offers:
            writer.retail_interest(book, book.retail_bids, book.retail_offers)
    for book in books:
        for part in book.displayed_parts():
            order = part.order
            writer.add(
                order, part.ref, part.shares, unsigned(part.displayed), order.type.attribution
            )
    stream.append(record(codec.encode(EndOfSnapshot(feed.stream.count + 1))))
    stream.end()
    outbox.release()
    return stream
