"""Keeps the garbage collector from pausing the server. It acts on the whole process."""

import gc

from gateways.accounts.account import Account
from gateways.dispatcher import Dispatcher

_MANY_ORDERS = 10_000


class GcTuning:
    """Orders are hidden from the collector, but a table of them is not until it is frozen."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        self._accounts = dispatcher.accounts
        self._frozen: set[Account] = set()

    def __enter__(self) -> None:
        gc.freeze()  # what exists now lasts, so later collections need not look at it
        gc.callbacks.append(self._notice)

    def __exit__(self, *_: object) -> None:
        gc.callbacks.remove(self._notice)

    def _notice(self, phase: str, _: dict[str, int]) -> None:
        if phase != "start":
            return
        large = {each for each in self._accounts.values() if len(each.open_orders) > _MANY_ORDERS}
        if not large <= self._frozen:
            self._frozen |= large
            gc.freeze()  # with any garbage that there now is, so only once for each account
