import csv
import os
import subprocess
import sys

import openpyxl
import pytest

from core.commands import run_command
from core.study.storage.file import save_study
from tests.children import ROOT
from tests.studies import example

MAIN = ROOT / "main.py"
RUN = ["run", "--example", "target-volatility", "--paths", "600"]


def test_without_an_output_file_it_prints_a_summary(capsys):
    assert run_command(RUN) == 0
    printed = capsys.readouterr().out
    assert all(word in printed for word in ("600 paths", "7.643", "Target 12%", "Weighted by path"))


def test_the_csv_has_the_public_columns_and_measures(tmp_path):
    save_study(example({"run.quantiles": [0.5, 0.025], "run.years": 5}), tmp_path / "s.toml")
    outputs = ["--csv", str(tmp_path / "o.csv"), "--xlsx", str(tmp_path / "o.xlsx")]
    flags = ["--paths", "700", "--seed", "3", "--threads", "1", "--set", "cohorts.0.members=500"]
    assert run_command(["run", str(tmp_path / "s.toml"), *flags, *outputs]) == 0
    lines = (tmp_path / "o.csv").read_text(encoding="utf-8").splitlines()
    assert lines[0] == "scenario,strategy,cohort,age,measure,statistic,value,low,high"
    assert "Base,Static 70%,Men aged 65,65,survivors,p2.5,500.0,500.0,500.0" in lines
    rows = list(csv.DictReader(lines))
    assert {row["measure"] for row in rows if row["age"]} >= {
        *("income", "income_principal", "income_interest", "income_credits"),
        *("account", "survivors", "death_benefit"),
    }
    assert {row["measure"] for row in rows if not row["cohort"]} >= {
        *("equity_weight", "portfolio_volatility", "turnover", "assumed_interest")
    }
    assert all(float(row["low"]) <= float(row["value"]) <= float(row["high"]) for row in rows)
    assert (
        "700 paths, seed 3"
        in openpyxl.load_workbook(tmp_path / "o.xlsx", read_only=True)["Summary"]["A2"].value
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "absent.toml"], "absent.toml: cannot be read"),
        (["run", "--example", "x"], "target-volatility"),
        ([*RUN, "--paths", "0"], "at least 1"),
        ([*RUN, "--threads", "0"], "--threads"),
        ([*RUN, "--set", "scheme.max_ag=100"], "max_age"),
        ([*RUN, "--csv", "absent/out.csv"], "folder does not exist"),
    ],
)
def test_refused_input_exits_2_with_a_message(arguments, words, capsys):
    assert run_command(arguments) == 2
    assert words in capsys.readouterr().err


def test_an_output_never_replaces_the_study(tmp_path):
    path = tmp_path / "s.toml"
    save_study(example(), path)
    assert run_command(["run", str(path), "--csv", str(path)]) == 2
    assert path.read_text(encoding="utf-8").startswith("format = 1")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize("display", [{}, {"QT_QPA_PLATFORM": "xcb"}, {"QT_QPA_PLATFORM": "absent"}])
def test_with_no_display_it_says_what_to_run_instead_of_aborting(display):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {key: value for key, value in os.environ.items() if key not in hidden} | display
    ended = subprocess.run(
        [sys.executable, MAIN], env=environment, capture_output=True, text=True, timeout=60
    )
    assert ended.returncode == 2
    assert "run --example target-volatility" in ended.stderr
