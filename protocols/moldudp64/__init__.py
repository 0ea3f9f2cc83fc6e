"""MoldUDP64: its packets, and the receiver's gap recovery. `feeds/mold.py` is the sender."""

from protocols.moldudp64.framing import END_OF_SESSION, HEADER_BYTES, header, packets, parse

__all__ = ["END_OF_SESSION", "HEADER_BYTES", "header", "packets", "parse"]
