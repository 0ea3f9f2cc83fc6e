import pytest

pytest.register_assert_rewrite("fix_venue")

from fix_venue import Venue  # noqa: E402


@pytest.fixture(params=["FIX.4.2", "FIX.4.4"])
def version(request):
    return request.param


@pytest.fixture
def venue(version):
    return Venue(version)


@pytest.fixture
def client(venue):
    """Logged on, so both sides' next number is 2."""
    return venue.log_on()
