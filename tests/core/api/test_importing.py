"""`import lifepool` in a fresh process, as a user's script meets it."""

import os
import subprocess
import sys

import pytest
from openpyxl import load_workbook

from core.resources import README

ROOT = README.parent


def run_script(folder, text):
    (folder / "script.py").write_text(text, encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    subprocess.run([sys.executable, "script.py"], cwd=folder, env=environment, check=True)


def test_a_script_beside_its_own_core_writes_a_workbook_without_qt(tmp_path):
    (tmp_path / "core.py").write_text("MINE = True\n")
    script = """
import sys
import lifepool
assert not {"numpy", "pydantic", "lifepool.core"} & set(sys.modules)
study = lifepool.open_example("rich-and-poor")
study = study.with_changes({"run.paths": 8, "run.compare_sharing": False, "scenarios": []})
lifepool.write_workbook(lifepool.simulate(study), "report.xlsx")
loaded = {name.partition(".")[0] for name in sys.modules}
assert not loaded & {"core", "gui", "main", "PySide6", "shiboken6", "pyqtgraph"}
import core
assert core.MINE
"""
    run_script(tmp_path, script)
    assert load_workbook(tmp_path / "report.xlsx", read_only=True)["Data"].max_row > 10


@pytest.mark.parametrize("names", [("core", "lifepool.core"), ("lifepool.core", "core")])
def test_the_core_is_one_package_whichever_name_comes_first(tmp_path, names):
    first, second = names
    script = f"""
import {first}.errors, {second}.errors, {second}.study.parts.scheme
from {second}.study.pool import Scheme as by_old_name
from {first}.study.parts.scheme import Scheme
from {second} import words
import lifepool
assert core is lifepool.core and lifepool.__version__ == core.__version__
assert {second}.errors is {first}.errors and words is {first}.words
assert by_old_name is Scheme is {second}.study.parts.scheme.Scheme
assert Scheme.__module__ == "{first}.study.parts.scheme"
"""
    run_script(tmp_path, script)
