"""The functions of `lifepool` give what the commands give."""

import pickle
import re
import tomllib

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

import lifepool
from core.analysis.results.presentation import presented
from core.analysis.simulation import simulate
from core.commands import run_command
from core.resources import DOCS
from core.study.storage.file import open_study

pytestmark = pytest.mark.filterwarnings("ignore::core.api.LifepoolWarning")

PAGE = (DOCS / "python.md").read_text(encoding="utf-8")
SWEEP = {
    "kind": "sweep",
    "name": "Interest",
    "outcome": {"age": 68},
    "inputs": [{"key": "scheme.assumed_interest", "low": 0.0, "high": 0.04, "steps": 3}],
}
MEMBERS = pd.DataFrame(
    {
        "Date of birth": pd.to_datetime(["1960-01-02", "1959-03-04", "1958-05-06"]),
        "Sex": [1, 2, 1],
        "Balance": [100.125, 200.375, np.nan],
    }
)


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def study(_in_scratch_folder):
    small = {"run.paths": 200, "run.years": 5, "scheme.payments_per_year": 1, "analyses": [SWEEP]}
    real = {"report.real_terms": True, "market.inflation_rate": 0.03, "name": "Cuts & <rises>"}
    study = lifepool.open_example().with_changes(small | real)
    lifepool.save_study(study, "pool.toml")
    return study


def read_csv(name, **types):
    exact = dict.fromkeys(("value", "low", "high"), float)  # pandas may round the last digit.
    return pd.read_csv(name, converters=exact, dtype=types)


def test_every_example_of_the_manual_runs(tmp_path):
    names = {}
    for example in re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL):
        exec(example, names)
    assert lifepool.open_study("report.xlsx").scheme.fee_rate == 0.004
    assert names["again"].basis.k == names["fit"].basis.k
    assert sum(cohort.members for cohort in names["imported"].study.cohorts) == 4
    for name in ("results", "fit", "imported"):
        assert "<table>" in names[name]._repr_html_()
    assert all(len(repr(names[n])) < 200 for n in ("study", "results", "data", "fit", "imported"))


def test_the_manual_names_all_that_is_offered():
    assert "simulate" in dir(lifepool)
    assert [name for name in lifepool.__all__ if f"`{name}`" not in PAGE] == []
    assert not hasattr(lifepool, "simulation")


def test_the_funds_frame_and_file_are_those_of_the_command(study, tmp_path):
    assert run_command(["run", "pool.toml", "--fund-csv", "a.csv"]) == 0
    results = lifepool.simulate(study, fund=True)
    pd.testing.assert_frame_equal(results.fund_frame(), read_csv("a.csv"), check_exact=True)
    lifepool.write_fund_csv(results, "b.csv")
    assert (tmp_path / "b.csv").read_bytes() == (tmp_path / "a.csv").read_bytes()
    with pytest.raises(lifepool.InputError, match="fund=True"):
        lifepool.simulate(study).fund_frame()


def test_frames_and_files_are_those_of_the_command_in_real_terms(study, tmp_path):
    outputs = ["--csv", "a.csv", "--xlsx", "a.xlsx", "--analyses-csv", "designs.csv"]
    assert run_command(["run", "pool.toml", *outputs]) == 0
    seen = []
    results = lifepool.simulate(study, threads=1, progress=seen.append)
    assert results.is_real
    assert seen[-1].done == seen[-1].total == 200
    expected = read_csv("a.csv", age="Int64").fillna({"cohort": ""})
    pd.testing.assert_frame_equal(results.to_frame(), expected, check_exact=True)
    for each in (results, simulate(open_study(tmp_path / "pool.toml"))):
        lifepool.write_csv(each, "b.csv")
        assert (tmp_path / "b.csv").read_bytes() == (tmp_path / "a.csv").read_bytes()
    lifepool.write_workbook(results, "b.xlsx")
    books = [{s.title: list(s.values) for s in load_workbook(n)} for n in ("a.xlsx", "b.xlsx")]
    assert books[0] == books[1]
    finding = lifepool.run_analysis(study, "Interest")
    designs = read_csv("designs.csv")[["setting", "value", "low", "high", "winner"]]
    assert finding.to_frame().to_numpy().tolist() == designs.to_numpy().tolist()
    assert "<table>" in finding._repr_html_()
    assert "Cuts &amp; &lt;rises&gt;" in results._repr_html_()


def test_a_study_is_interchangeable_with_a_plain_one(study, tmp_path):
    plain = open_study(tmp_path / "pool.toml")
    assert study == plain
    assert plain == study == pickle.loads(pickle.dumps(study))
    assert plain != study.with_changes({"run.seed": np.int64(77)})
    assert (
        lifepool.Study(**tomllib.loads((tmp_path / "pool.toml").read_text(encoding="utf-8")))
        == plain
    )
    nominal = lifepool.simulate(plain.model_copy(update={"report": type(plain.report)()}))
    real = presented(nominal, plain.report)
    assert real.to_frame().equals(lifepool.simulate(plain).to_frame())
    assert real.study.with_changes({}) == study


def test_a_basis_replaces_the_whole_of_its_namesake(study):
    name, basis = study.cohorts[0].mortality, lifepool.library_basis("uk-male-cbd")
    assert study.with_basis(name, basis).mortality == {name: basis}
    assert study.with_basis("v1.2", basis).mortality["v1.2"] == basis


def test_mortality_is_read_and_fitted_as_by_the_commands(tmp_path):
    files = list(map(str, lifepool.SAMPLE_FILES))
    assert run_command(["inspect", *files, "--csv", "cells.csv"]) == 0
    cells = lifepool.read_mortality(*files).to_frame()
    pd.testing.assert_frame_equal(cells, read_csv("cells.csv", year="Int64"), check_exact=True)
    year = int(cells.year.max()) - 3
    flags = ["--model", "cbd", "--sex", "m", "--ages", "60-80", "--leave-out", str(year)]
    assert run_command(["calibrate", *files, *flags, "--name", "own", "--toml", "fit.toml"]) == 0
    table = tomllib.loads((tmp_path / "fit.toml").read_text(encoding="utf-8"))["mortality"]["own"]
    asked = {"model": "cbd", "sex": "m", "ages": (60, 80), "leave_out": [year]}
    basis = lifepool.fit_mortality(*files, **asked).basis
    assert basis == type(basis)(**table)

    cells = cells.query("age < 100")
    long = cells.pivot(index=["sex", "year", "age"], columns="quantity", values="value")
    by_sex = [long[quantity].unstack("sex") for quantity in ("deaths", "exposure")]
    assert lifepool.fit_mortality(long, **asked).basis.drift == basis.drift
    twin = lifepool.fit_mortality(*by_sex, quantity="deaths,exposure", **asked)
    assert twin.basis.drift == basis.drift


@pytest.mark.parametrize(("heading", "quantity"), [("qx", "probability"), ("mx", "rate")])
def test_a_frame_of_rates_keeps_every_digit(heading, quantity):
    frame = pd.DataFrame({"age": range(60, 90), heading: np.geomspace(5e-5, 0.2, 30)})
    cells = lifepool.read_mortality(frame).to_frame()
    assert set(cells.quantity) == {quantity}
    assert cells.value.tolist() == frame[heading].tolist()


def test_members_of_a_frame_are_those_of_its_file_and_a_rejected_row_is_warned_of(study):
    MEMBERS.to_csv("members.csv", index=False)
    flags = ["--valuation-date", "2025-12-31", "--male-code", "1", "--decimal", "point"]
    command = ["members", "members.csv", "--study", "pool.toml", *flags, "--toml", "fund.toml"]
    assert run_command(command) == 0
    day = pd.Timestamp("2025-12-31")
    with pytest.warns(lifepool.LifepoolWarning, match="in no cohort: 1") as caught:
        imported = lifepool.import_members(study, MEMBERS, valuation_date=day, male_code=1)
    assert caught[0].filename == __file__
    assert imported.study == lifepool.open_study("fund.toml")
    assert imported.rejected.line.tolist() == [4]


def fit_sample(**keywords):
    return lifepool.fit_mortality(*lifepool.SAMPLE_FILES, **{"model": "cbd"} | keywords)


def import_dated(study, **keywords):
    return lifepool.import_members(study, MEMBERS, valuation_date="2025-12-31", **keywords)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: s.with_changes({"scheme.fee_rate": "high"}), "fee_rate .* a number"),
        (lambda s: lifepool.Study(format=1), "cohorts"),
        (lambda s: lifepool.open_study("none.toml"), "none.toml: cannot be read"),
        (lambda s: lifepool.save_study(s, "report.xlsx"), "name of a workbook"),
        (lambda s: lifepool.simulate("pool.toml"), "not a study"),
        (lambda s: lifepool.simulate(s, threads=0), "from 1 to 256"),
        (lambda s: lifepool.write_csv(s, "a.csv"), "holds no results"),
        (lambda s: lifepool.run_analysis(s, "Other"), 'It has: "Interest"'),
        (lambda s: lifepool.run_analysis(s, SWEEP | {"inputs": []}), "lists 0 inputs"),
        (lambda s: lifepool.library_basis("uk-male"), "uk-male-cbd"),
        (lambda s: lifepool.read_mortality(pd.DataFrame()), "is empty"),
        (lambda s: fit_sample(), "more than one sex.*--sex"),
        (lambda s: fit_sample(ages=(89, 60)), "runs backwards"),
        (lambda s: fit_sample(leave_out=(2010, 2012)), "two years or a range"),
        (lambda s: fit_sample(model="gam"), "gompertz-makeham"),
        (lambda s: import_dated(s), "--male-code"),
        (lambda s: import_dated(s, male_code=1, age_band=0), "--age-band is 0"),
        (lambda s: import_dated(s, mail_code=1), "no keyword mail_code.*male_code"),
        (lambda s: import_dated(s, toml="a.toml"), "no keyword toml"),
    ],
)
def test_refused_input_raises_the_one_exception(study, call, message):
    with pytest.raises(lifepool.InputError, match=message):
        call(study)
