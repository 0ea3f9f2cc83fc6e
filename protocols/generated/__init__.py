"""Readers and writers for the busiest messages. `scripts/generate_codecs.py` makes them."""
