"""Putting a core back together from what was recorded. `openbell.store` does the reading."""
