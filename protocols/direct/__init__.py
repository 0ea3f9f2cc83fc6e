"""Readers and writers for the busiest messages. `scripts/direct_codecs.py` makes them."""
