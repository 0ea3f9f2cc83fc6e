"""GLIMPSE 5.0: the state of the feed at one moment, in ITCH's own messages."""

from exchange.book.book import Book
from feeds.itch import ItchFeed, ItchWriter
from protocols.schemas import codec
from protocols.schemas.itch50 import EndOfSnapshot
from protocols.stream import Outbox, Stream, record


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
            writer.add(order, part.ref, part.shares, abs(part.displayed), order.type.attribution)
    stream.append(record(codec.encode(EndOfSnapshot(feed.stream.count + 1))))
    stream.end()
    outbox.release()
    return stream
