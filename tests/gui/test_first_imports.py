import sys
from importlib import import_module

from tests.children import in_child


def slow_imports():
    for name in ("gui.app", "gui.start_page", "gui.tabs.scheme.tab"):
        import_module(name)
    return {"numba", "scipy", "pandas", "openpyxl", "python_calamine"} & set(sys.modules)


def test_the_first_screen_waits_for_no_slow_library():
    assert in_child(slow_imports) == set()
