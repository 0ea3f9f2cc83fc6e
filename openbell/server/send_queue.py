"""Asks the kernel how much of what was written to a TCP socket it still holds."""

import asyncio
import fcntl
import sys
import termios


def unacknowledged_bytes(transport: asyncio.Transport) -> int:
    """A FIN counts as one byte. Only Linux can tell; elsewhere the answer is 0."""
    try:
        descriptor = transport.get_extra_info("socket").fileno()
        count = fcntl.ioctl(descriptor, termios.TIOCOUTQ, bytes(4))
    except OSError:
        return 0
    return int.from_bytes(count, sys.byteorder)
