import os

import pytest

from bench.images import NO_IMAGE, find_images

IMAGES = find_images()
IS_THOROUGH = os.environ.get("CHIP_TESTS") == "all"


def pytest_generate_tests(metafunc):
    """`image` is the newest MicroPython, and `each_image` every one in turn."""
    for name in {"image", "each_image"} & set(metafunc.fixturenames):
        images = IMAGES if name == "each_image" or IS_THOROUGH else IMAGES[-1:]
        cases = [pytest.param(path, id=path.stem) for path in images]
        metafunc.parametrize(name, cases or [pytest.param(None, marks=pytest.mark.skip(NO_IMAGE))])


def pytest_runtest_setup(item):
    if item.get_closest_marker("long") and not IS_THOROUGH:
        pytest.skip("takes minutes; make test-chip runs it")
