"""Loads fixtures.py. `-p fixtures` would not: pytest has a plugin of its own by that name."""

import signal

import pytest

pytest.register_assert_rewrite("fixtures", "fix_transcripts", "fix_wire", "itch_rebuild")

from fixtures import *  # noqa: E402, F403

# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
