"""Market data: events to ITCH, fan-out, retransmission and snapshots."""
