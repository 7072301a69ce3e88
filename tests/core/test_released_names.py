"""Programs written against a release keep importing what they used, with the same parameters."""

import csv
import inspect
import re
import subprocess
import sys
from enum import EnumMeta
from importlib import import_module

import pytest
from pydantic import BaseModel

from core.old_names import MOVED
from tests.children import ROOT

with (ROOT / "tests" / "formats" / "released-names.tsv").open(encoding="utf-8") as file:
    RELEASED = list(csv.DictReader(file, delimiter="\t"))


def imported(module, name):
    found = {}
    exec(f"from {module} import {name}", found)
    return found[name]


def test_every_released_name_imports_and_keeps_its_parameters_in_order():
    assert len(RELEASED) > 400
    for row in RELEASED:
        value, released = imported(row["module"], row["name"]), row["parameters"].split(",")
        # These have Python's or pydantic's own parameters, which vary by version.
        if released in ([""], ["data"], ["value"]) or isinstance(value, EnumMeta):
            continue
        parameters = list(inspect.signature(value).parameters.values())
        if [each.name for each in parameters] == ["data"]:
            parameters = [inspect.Parameter(name, 1, default=0) for name in value.model_fields]
        if isinstance(value, type) and issubclass(value, BaseModel):
            # A model takes keywords only, so a base class may gain a field.
            parameters.sort(key=lambda each: each.name not in released)
        assert [each.name for each in parameters[: len(released)]] == released, row
        assert all(each.default is not each.empty for each in parameters[len(released) :]), row


@pytest.mark.parametrize("old", MOVED)
def test_an_old_module_gives_the_very_objects_of_its_new_homes(old):
    module = import_module(f"core.{old}")
    for home in (import_module(f"core.{each}") for each in MOVED[old].split()):
        own = [k for k, v in vars(home).items() if getattr(v, "__module__", "") == home.__name__]
        for name in (each for each in own if not each.startswith("_")):
            assert getattr(module, name) is getattr(home, name)
    assert not hasattr(module, "no_such_name")


def test_old_names_work_in_a_fresh_process_by_every_form_of_import():
    program = (
        "import core.study.members.grouping, core.engine\n"
        "from core.study.pool import *\n"
        "from core.study.model import Study\n"
        "assert Study.model_fields['scheme'].annotation is Scheme and Cohort\n"
        "assert core.study.members.grouping.group_members and core.engine.lanes.LANES\n"
    )
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True)


def test_the_core_never_imports_itself_by_a_top_level_name():
    """Beside a user's own core.py, that name is theirs."""
    sources = {path: path.read_text(encoding="utf-8") for path in ROOT.glob("core/**/*.py")}
    assert len(sources) > 100
    assert not [p for p, text in sources.items() if re.search(r"(?m)^ *(from|import) core\b", text)]
