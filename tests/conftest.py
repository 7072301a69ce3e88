import os
from pathlib import Path

import pytest
from hypothesis import settings

from gui.fonts import point_to_system_fonts

os.environ["QT_QPA_PLATFORM"] = "offscreen"
point_to_system_fonts()

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real HMD and other files, which are not ours to ship."""
    folder = os.environ.get("LIFEPOOL_TEST_DATA")
    if not folder:
        pytest.skip("set LIFEPOOL_TEST_DATA to the folder of real data files")
    return Path(folder)
