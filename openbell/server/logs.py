"""Keeps each record of the server's logs to one line, whatever a client has put in it."""

import logging

from exchange.text import printable


def quote_logs() -> None:
    """Filter the loggers, since a program that embeds the server has its own handlers."""
    for name in ("openbell", "openbell.trace"):
        logging.getLogger(name).addFilter(_quote)


def _quote(record: logging.LogRecord) -> bool:
    record.msg, record.args = printable(record.getMessage()), ()
    return True
