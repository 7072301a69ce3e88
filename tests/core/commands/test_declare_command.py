"""`lifepool declare`, and `lifepool.declare`, on the list that ships."""

import math
import shutil
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import load_workbook

import lifepool
from core.commands import run_command
from core.study.storage.sample_declaration import SAMPLE

FLAGS = {
    "--study": "pool.toml",
    "--from": SAMPLE.opens,
    "--to": SAMPLE.closes,
    "--assets": SAMPLE.assets,
    "--return": SAMPLE.net_return,
    "--csv": "new.csv",
}
FIGURES = {name: getattr(SAMPLE, name) for name in ("opens", "closes", "assets", "net_return")}


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(SAMPLE.path, "list.csv")
    example = lifepool.open_example(SAMPLE.example)
    lifepool.save_study(example, "pool.toml")
    return example


def command(*more):
    usual = [str(word) for pair in FLAGS.items() for word in pair]
    return run_command(["declare", "list.csv", *usual, *more])


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def test_the_sample_is_declared_with_no_warning_and_all_is_written(capsys):
    assert command("--xlsx", "book.xlsx", "--ahead", "ahead.toml", "--bom") == 0
    said = capsys.readouterr()
    assert said.err == ""
    for words in ("Adjustment: +", "Markets", "6 members died", "Deaths, by count", "'Member ID'"):
        assert words in said.out
    assert Path("new.csv").read_text("utf-8").startswith("\ufeffid,old_income,new_income")
    assert "Deaths" in load_workbook("book.xlsx").sheetnames
    paid = len(pd.read_csv("new.csv"))
    assert sum(each.members for each in lifepool.open_study("ahead.toml").cohorts) == paid == 146


def test_python_gives_what_the_command_does_from_a_file_or_a_frame(study):
    assert command() == 0
    declared = lifepool.declare(
        study, pd.read_csv("list.csv", dtype=str), **FIGURES, **SAMPLE.bases
    )
    pd.testing.assert_frame_equal(declared.to_frame(), pd.read_csv("new.csv", dtype={"id": str}))
    assert declared.to_frame()["id"][0].startswith("000")
    assert math.prod(declared.causes.values()) == pytest.approx(1 + declared.adjustment)
    assert abs(declared.causes["other"] - 1) < 0.005
    assert declared.deaths_frame().query("by == 'count'")["actual"][0] == 6
    assert declared.look_ahead().scheme.opening_funding_ratio == pytest.approx(
        declared.funding_ratio
    )
    assert "<table>" in declared._repr_html_()
    from_file = lifepool.declare(study, "list.csv", **FIGURES)
    from_file.write_csv("again.csv")
    assert files()["again.csv"] == files()["new.csv"]
    with pytest.raises(lifepool.InputError, match="overwritten"):
        from_file.write_workbook("list.csv")


@pytest.mark.parametrize("rate", ["-0.05", "-5%", "-5e-2", "-.05"])
def test_a_loss_may_be_typed_in_any_usual_way(rate, capsys):
    assert command("--return", rate, "--assets", "14,500,000") == 0
    assert "A return of -5.00%" in capsys.readouterr().out.replace("−", "-")


def test_the_previous_study_and_funding_ratio_are_causes(study):
    previous = study.with_changes({"scheme.assumed_interest": 0.025})
    lifepool.save_study(previous, "last.toml")
    assert command("--previous-study", "last.toml", "--funding-ratio", "97%") == 0
    declared = lifepool.declare(
        study, "list.csv", **FIGURES, previous_study=previous, funding_ratio=0.97
    )
    assert declared.causes["basis"] > 1.03
    assert declared.causes["brought_forward"] < 0.98
    assert (
        declared.to_frame()["new_income"].tolist() == pd.read_csv("new.csv")["new_income"].tolist()
    )


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (["--return", "7"], "give 0.07"),
        (["--assets", "16395"], "--trust-assets yes"),
        (["--to", "2025-06-30"], "must be mended first"),
        (["--male", "men"], 'no basis "men"'),
        (["--checking-sheet"], "Add --xlsx"),
        (["--csv", "list.csv"], "overwritten"),
        (["--ahead", "pool.toml"], "overwritten"),
        (["--xlsx", "new.csv"], "overwritten"),
        (["--xlsx", "nowhere/book.xlsx"], "folder does not exist"),
    ],
)
def test_refused_input_writes_nothing(more, cause, capsys):
    before = files()
    assert command(*more) == 2
    assert cause in capsys.readouterr().err
    assert files() == before


def test_a_sex_with_no_basis_is_asked_for(capsys):
    listed = Path("list.csv")
    listed.write_text(listed.read_text("utf-8").replace(",F,", ",X,", 1), "utf-8")
    assert command() == 2
    assert "--unspecified uk-female-cbd" in capsys.readouterr().err
    assert command("--unspecified", "uk-female-cbd") == 0


def test_women_on_a_basis_for_men_are_warned_of(study):
    with pytest.warns(lifepool.LifepoolWarning) as caught:
        lifepool.declare(study, "list.csv", **FIGURES, female="uk-male-cbd", trust_assets=True)
    assert "a basis for men" in str(caught[0].message)
