import pytest
from hypothesis import settings

from soco_bms import clock, startup

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def real_clock():
    """A virtual board takes over the firmware's clock; give it back."""
    saved = dict(vars(clock))
    yield
    while startup._started:
        startup._started.pop().stop()
    vars(clock).update(saved)
