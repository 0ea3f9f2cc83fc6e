"""How often each host may ask for something."""

from collections import OrderedDict

from protocols.session import SECOND_NS


class RateLimiter:
    """A host may spend a second's allowance at once. When full, it forgets the longest idle."""

    def __init__(self, per_second: int, most_hosts: int) -> None:
        self._cost_ns = SECOND_NS // per_second
        self._allowance_ns = self._cost_ns * per_second
        self._most_hosts = most_hosts
        self._full_at_ns: OrderedDict[str, int] = OrderedDict()  # when each allowance is full

    def allows(self, host: str, now_ns: int) -> bool:
        full_at_ns = max(self._full_at_ns.pop(host, 0), now_ns)
        allowed = full_at_ns + self._cost_ns - now_ns <= self._allowance_ns
        self._full_at_ns[host] = full_at_ns + self._cost_ns if allowed else full_at_ns
        if len(self._full_at_ns) > self._most_hosts:
            self._full_at_ns.popitem(last=False)
        return allowed
