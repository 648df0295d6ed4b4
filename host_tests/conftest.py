import gc
import inspect
import signal
from functools import cache

import pytest
from hypothesis import settings

from soco_bms import _started, clock

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# In a shell's background job Ctrl-C is ignored, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def real_clock():
    """A virtual board takes over the firmware's clock; give it back."""
    saved = dict(vars(clock))
    yield
    while _started:
        _started.pop().stop()
    vars(clock).update(saved)


_WAITING_CALLS = ("Wire(", "served(", "emulator_port(", "peer_for(", "process(")
_SLOW_CALLS = (*_WAITING_CALLS, "soak(", "soco(", "Flash(", "@given")
_SLOW_FILES = ("test_packaging.py", "test_build.py", "test_bundle.py", "test_image.py")


@cache
def _makes_a_slow_call(function):
    return any(call in inspect.getsource(function) for call in _SLOW_CALLS)


def pytest_collection_modifyitems(items):
    """By what a test uses, so that a new one needs no mark."""
    for item in items:
        if (
            _makes_a_slow_call(item.function)
            or "chip" in item.path.parts[-2:]
            or item.path.name in _SLOW_FILES
            or (item.originalname == "test_case" and "on_micropython" in item.name)
        ):
            item.add_marker("slow")
    # Begun late, these would leave one core idle at the end.
    items.sort(key=lambda item: item.path.name != "test_packaging.py")
    # No collection needs to look at the modules and tests again.
    gc.freeze()
