import os

import pytest

from bench.images import NO_IMAGE, find_images

IMAGES = find_images()


def pytest_generate_tests(metafunc):
    """`image` is the newest MicroPython; `each_image` is every one in turn.

    ALL_IMAGES=1 runs every test on every image, which takes twice as long.
    """
    for name in {"image", "each_image"} & set(metafunc.fixturenames):
        images = IMAGES if name == "each_image" or os.environ.get("ALL_IMAGES") else IMAGES[-1:]
        cases = [pytest.param(path, id=path.stem) for path in images]
        metafunc.parametrize(name, cases or [pytest.param(None, marks=pytest.mark.skip(NO_IMAGE))])
