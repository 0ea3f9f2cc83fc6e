"""How often each host may ask for something."""

from collections import OrderedDict

from protocols.session import SECOND_NS


class Rates:
    """A host may use up a second's allowance at once. A full table forgets the longest silent."""

    def __init__(self, per_second: int, most_hosts: int) -> None:
        self._cost_ns = SECOND_NS // per_second
        self._allowance_ns = self._cost_ns * per_second
        self._most_hosts = most_hosts
        self._whole_at_ns: OrderedDict[str, int] = OrderedDict()  # when its allowance is back

    def allows(self, host: str, now_ns: int) -> bool:
        whole_at_ns = max(self._whole_at_ns.pop(host, 0), now_ns)
        allowed = whole_at_ns + self._cost_ns - now_ns <= self._allowance_ns
        self._whole_at_ns[host] = whole_at_ns + self._cost_ns if allowed else whole_at_ns
        if len(self._whole_at_ns) > self._most_hosts:
            self._whole_at_ns.popitem(last=False)
        return allowed
