"""Loads fixtures.py. `-p fixtures` would not: pytest has a plugin of its own by that name."""

from fixtures import *  # noqa: F403
