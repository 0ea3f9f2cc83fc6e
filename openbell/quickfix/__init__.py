"""Data dictionaries and an initiator config for QuickFIX. `openbell quickfix` copies them."""
