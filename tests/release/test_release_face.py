"""The public face may only grow."""

import pytest
from face_listing import broken, listed, present


def test_the_face_covers_all_that_was_released(base_port):
    faults = broken(listed(), present(base_port))
    assert not faults, "\n".join(faults)


PROMISED = ["f() :: call; needs a", "f(a) :: position 1; by name", "f(b) :: position 2; default 0"]


@pytest.mark.parametrize(
    ("face", "count"),
    [
        pytest.param([*PROMISED, "f(c) :: position 3; default 0"], 0, id="a new option"),
        pytest.param(["f() :: call; needs nothing", *PROMISED[1:]], 0, id="no longer required"),
        pytest.param(["f() :: call; needs a, c", *PROMISED[1:]], 1, id="newly required"),
        pytest.param(PROMISED[:2], 1, id="removed"),
        pytest.param([*PROMISED[:2], "f(b) :: position 3; default 0"], 1, id="moved"),
        pytest.param([*PROMISED[:2], "f(b) :: position 2; default 1"], 1, id="a new default"),
    ],
)
def test_only_growth_is_allowed(face, count):
    assert len(broken(PROMISED, face)) == count
