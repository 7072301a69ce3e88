"""The examples of docs/extending.md, installed as it says, in a process of their own."""

import ast
import importlib.util
import math
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

TOP = Path(__file__).resolve().parents[1]
EXAMPLE = re.compile(
    r"Save this as `(\S+)\.py`\.\s+Import `(\w+)`.*?to\s+`(\w+)`.*?```python\n(.*?)```", re.S
)


def test_each_example_needs_only_its_file_and_one_entry_in_a_list(tmp_path):
    examples = EXAMPLE.findall((TOP / "docs" / "extending.md").read_text(encoding="utf-8"))
    assert [listed for _, _, listed, _ in examples] == ["STRATEGIES", "MODELS", "RULES"]
    for path, name, listed, code in examples:
        module, package = path.replace("/", "."), Path(path).parent
        (tmp_path / f"{module}.py").write_text(code, encoding="utf-8")
        tree = ast.parse((TOP / package / "__init__.py").read_text(encoding="utf-8"))
        call = next(n.value for n in tree.body if ast.unparse(n).startswith(f"{listed} ="))
        members = getattr(call.args[-1], "elts", call.args)
        if name not in map(ast.unparse, members):  # A reader may have followed the page.
            members.append(ast.Name(name))
        (tmp_path / f"{'.'.join(package.parts)}.py").write_text(
            f"from {module} import {name}\n{ast.unparse(tree)}", encoding="utf-8"
        )
    command = [sys.executable, "-m", "tests.test_extending", str(tmp_path)]
    done = subprocess.run(command, cwd=TOP, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert done.stdout.strip() == "checked"


class Overlay:
    """Imports modules from a folder first. The checkout, and so the engine's cache, stay as is."""

    def __init__(self, folder):
        self.folder = folder

    def find_spec(self, name, *_):
        file, package = self.folder / f"{name}.py", TOP.joinpath(*name.split("."))
        if not file.exists():
            return None
        within = [str(package)] if package.is_dir() else None
        return importlib.util.spec_from_file_location(name, file, submodule_search_locations=within)


def check_figures(folder):
    """One year with expected deaths and a certain market, which can be worked out by hand."""
    import openpyxl

    from core.analysis.simulation import simulate
    from core.commands import run_command
    from core.study.storage.file import open_study, save_study
    from tests.studies import BASIS, example, figures, lognormal

    cohort = {"members": 100, "contribution": 100, "mortality": "us-male-1915"}
    sweep = {"key": "strategies.0.number", "low": 80, "high": 100, "steps": 3}
    study = example(
        {
            "run": {"paths": 64, "years": 1},
            "cohorts": [{"name": f"Aged {age}", "age": age, **cohort} for age in (60, 90)],
            BASIS: {"model": "kannisto", "level": -10, "slope": 0.1},
            "scheme": {"payments_per_year": 1, "withdrawal_rate": 0.05, "sharing": "half-way"},
            "scheme.deaths": "expected",
            "market": lognormal(volatility=0, cash=0, drift=0.05),
            "strategies": [{"name": "By age", "kind": "age-rule", "number": 100}],
            "analyses": [
                {
                    "name": "Which number?",
                    "kind": "sweep",
                    "outcome": {"measure": "equity_weight"},
                    "inputs": [sweep],
                }
            ],
        }
    )
    save_study(study, folder / "study.toml")
    assert open_study(folder / "study.toml") == study

    survival = np.exp(-1 / (1 + np.exp(10 - 0.1 * np.array([60.5, 90.5]))))
    claims = (1 + 1 / survival) / 2
    accounts = 95 * math.exp(0.4 * 0.05) * 2 * claims / (claims @ survival)
    (case,) = simulate(study).cases
    for place, age in enumerate((61, 91)):
        assert figures(case, "survivors", age, place)[0] == pytest.approx(100 * survival[place])
        assert figures(case, "account", age, place)[0] == pytest.approx(accounts[place])

    book, table = folder / "report.xlsx", folder / "sweep.csv"
    words = ["run", folder / "study.toml", "--xlsx", book, "--analyses-csv", table]
    assert run_command(list(map(str, words)), None) == 0
    weights = [
        float(line.split(",")[4]) for line in table.read_text(encoding="utf-8").splitlines()[1:]
    ]
    assert weights == pytest.approx([0.2, 0.3, 0.4])
    assumptions = str(list(openpyxl.load_workbook(book)["Assumptions"].values))
    for words in ("A number less age", "Number less age", "Kannisto", "Slope", "Half credit"):
        assert words in assumptions


def check_window(folder):
    from PySide6.QtWidgets import QApplication

    from gui.memory import Memory
    from gui.window import MainWindow
    from tests.gui.user import User

    def wait_until(done, timeout):
        while not done():
            application.processEvents()

    application = QApplication([])
    window = MainWindow(Memory(folder))
    window.engine.cancel()  # It would compile the new rule into the checkout's cache.
    window.show()
    user = User(window, SimpleNamespace(waitUntil=wait_until), None)
    try:
        user.choose("Sharing", "Half credit for age")
        assert user.study.scheme.sharing == "half-way"
        user.go_to("Mortality calibrator")
        user.click("Try the sample")
        user.wait()
        user.choose("Model", "Kannisto")
        user.wait()
        user.click("Use in scheme")
        basis = user.study.mortality[user.study.cohorts[0].mortality]
        assert (basis.model, basis.slope) == ("kannisto", pytest.approx(0.1, abs=0.015))
        user.go_to("Strategy")
        user.choose("Rule", "A number less age")
        assert user.field("Number less age").text() == "100"
        user.type("Number less age", "110")
        assert (user.study.strategies[0].kind, user.study.strategies[0].number) == ("age-rule", 110)
    finally:
        user.close()


if __name__ == "__main__":
    import contextlib
    import gc

    gc.disable()
    sys.meta_path.insert(0, Overlay(Path(sys.argv[1])))
    with contextlib.redirect_stdout(sys.stderr):
        check_figures(Path(sys.argv[1]))
        check_window(Path(sys.argv[1]))
    print("checked")
