import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

from gui.fonts import point_to_system_fonts

os.environ["QT_QPA_PLATFORM"] = "offscreen"
point_to_system_fonts()

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

gc.set_threshold(100_000)  # As the commands do. Collecting more often only takes time.

# Started last, one of these would keep a process busy long after the others had finished.
LONGEST_FILES = ("test_importing.py", "test_comparisons.py", "test_random_walk.py")


def pytest_configure(config):
    config.option.loadscopereorder = False  # xdist would start with the files of most tests.


def pytest_collection_modifyitems(items):
    items.sort(
        key=lambda item: (item.path.name not in LONGEST_FILES, item.path.parent.name != "gui")
    )


def pytest_collection_finish():
    gc.freeze()  # What is imported stays, and need never be searched.


@pytest.fixture(scope="session")
def real_data():
    """The folder of real HMD and other files, which are not ours to ship."""
    folder = os.environ.get("LIFEPOOL_TEST_DATA")
    if not folder:
        pytest.skip("set LIFEPOOL_TEST_DATA to the folder of real data files")
    return Path(folder)
