"""The validation command's verdicts, page and refusals, on made-up rows."""

import math

import pytest

from core.statistics.estimates import Estimate
from tests.reference.command import main
from tests.reference.comparison import (
    Difference,
    Row,
    Section,
    Table,
    Verdict,
    as_printed,
    below,
    between,
    within,
    within_error,
    within_share,
)

KNOWN = Difference("An old edition", "The data has changed.")


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.setenv("LIFEPOOL_TEST_DATA", str(tmp_path))

    def run(*rows, files=()):
        section = Section("Made up", "About it.", (Table("Rows", lambda _: rows, files=files),))
        status = main(["--out", str(tmp_path / "page.md")], [section])
        return status, (tmp_path / "page.md").read_text(encoding="utf-8")

    return run


@pytest.mark.parametrize(
    ("target", "inside", "outside"),
    [
        (as_printed("-2.4%"), -0.02449, -0.02451),
        (within_share("-200", "1.5%"), -197.1, -196.9),
        (within("0.042%", "0.03"), 0.00071, 0.00073),
        (between("1.24", "1.27"), 1.241, 1.239),
        (below("1e-7"), 9e-8, 2e-7),
        (within_error("10.000", Estimate.around(0, 0.196), allowance=0.1), 10.49, 10.51),
    ],
)
def test_a_verdict_turns_at_the_edge_of_the_tolerance(target, inside, outside):
    assert [target.verdict(inside), target.verdict(outside)] == [Verdict.AGREES, Verdict.FAILS]
    excused = target.unless(KNOWN)
    assert [excused.verdict(each) for each in (inside, outside, math.nan)] == list(Verdict)


def test_a_known_difference_is_shown_with_its_note_and_is_no_failure(write):
    ours = Estimate(-1.112, -1.2, -1.0)
    status, text = write(Row("Drift", ours, as_printed("-1.11"), as_printed("-1.05").unless(KNOWN)))
    assert status == 0
    assert (
        "| Drift | −1.112 | −1.200 to −1.000 | −1.11 | agrees | −1.05 | differs (note 1) |" in text
    )
    assert "**Note 1. An old edition.** The data has changed." in text
    assert "| [Made up](#made-up) | 1 | 1 | 0 | An old edition |" in text


def test_a_difference_that_has_gone_loses_its_note(write):
    _, text = write(Row("Drift", 1.0, published=as_printed("1.0").unless(KNOWN)))
    assert KNOWN.title not in text


def test_a_value_that_should_be_met_and_is_not_fails_the_command(write, capsys):
    status, text = write(Row("Income", 7.7, as_printed("7.6")))
    assert status == 1
    assert "| Income | 7.70 | 7.6 | **FAILS** |" in text
    assert "Income: ours is 7.7, against 7.6" in capsys.readouterr().err


@pytest.mark.parametrize(("is_set", "words"), [(False, "is not set"), (True, "lacks deaths.txt")])
def test_without_the_data_nothing_is_written(write, monkeypatch, capsys, tmp_path, is_set, words):
    if not is_set:
        monkeypatch.delenv("LIFEPOOL_TEST_DATA")
    with pytest.raises(SystemExit, match="2"):
        write(files=("deaths.txt",))
    assert words in capsys.readouterr().err
    assert not (tmp_path / "page.md").exists()
