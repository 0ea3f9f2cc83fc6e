"""Loads fixtures.py. `-p fixtures` would not: pytest has a plugin of its own by that name."""

import pytest

pytest.register_assert_rewrite("fixtures", "fix_transcripts", "fix_wire", "itch_rebuild")

from fixtures import *  # noqa: E402, F403
