"""OUCH 5.0: an order, which its owner names by a channel (UserRefIdx) and a UserRefNum."""

from typing import Any

from mypy_extensions import mypyc_attr

from exchange.book.book import Book
from exchange.prices import MAX_PRICE
from gateways.accounts.account import ClientOrder
from gateways.ouch50.attributes import Ouch50Attributes
from gateways.soup.account import SoupAccount


def token_for(channel: int, number: int) -> bytes:
    """The order's token, as the control API shows it: `7`, or `2.7` on channel 2."""
    return (f"{channel}.{number}" if channel else str(number)).encode()


@mypyc_attr(acyclic=True, free_list_len=1)
class Ouch50Order(ClientOrder):
    def __init__(
        self,
        account: SoupAccount,
        number: int,
        book: Book,
        shares: int,
        price: int,
        attributes: Ouch50Attributes,
        cl_ord_id: bytes,
    ) -> None:
        token, limit = token_for(attributes.channel, number), price if price <= MAX_PRICE else 0
        super().__init__(account, token, book, attributes.side, shares, limit, attributes)
        self.channel = attributes.channel
        self.number = number
        self.cl_ord_id = cl_ord_id
        # The order reference and the displayed price that its owner was last sent.
        self.reported_ref = 0
        self.reported_displayed = 0

    def dump(self) -> list[Any]:
        return [self.number, self.cl_ord_id, self.reported_ref, self.reported_displayed]
