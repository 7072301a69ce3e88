"""Opening, pasting and correcting mortality data, by mouse and keys."""

import zipfile

import pytest
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel

from core.errors import InputError

HEADED = "Year,Age,Male\n2000,65,{}\n2000,66,{}\n"


@pytest.fixture
def data(user):
    """Return a function that gives the observations, once the reading is done."""
    user.go_to("Mortality calibrator")

    def data():
        user.wait()
        return user.window.mortality.sources.observations()

    return data


@pytest.fixture
def open_files(user, tmp_path):
    def open_files(**texts):
        for name, text in texts.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        user.will_pick(*(tmp_path / f"{name}.csv" for name in texts))
        user.click("Open files…")
        user.wait()

    return open_files


def click_and_wait(user, *texts):
    for text in texts:
        user.click(text)
        user.wait()


def test_the_sample_is_offered_by_sex_and_can_be_removed(user, data):
    assert data() is None
    click_and_wait(user, "Try the sample")
    women = data()
    user.choose("Sex", "Male")
    assert (women.sex, data().sex) == ("female", "male")
    user.click("Remove")
    with pytest.raises(InputError, match="Add the exposures"):
        data()
    user.click("Remove")
    assert data() is None


def test_each_unclear_file_asks_its_question_and_no_flag_is_mentioned(user, data, open_files):
    open_files(first=HEADED.format(10, 30), second=HEADED.format(1000, 1500))
    assert user.sees("Which does it hold?")
    assert not [label for label in user.window.findChildren(QLabel) if "--" in label.text()]
    assert not user.button("Use this").isEnabled()
    click_and_wait(user, "Deaths", "Use this", "Exposures", "Use this")
    assert data().rates.tolist() == [[0.01], [0.02]]


def test_a_question_that_was_put_off_can_be_answered_later(user, data, open_files):
    open_files(unclear=HEADED.format(0.01, 0.02))
    user.click("Cancel")
    with pytest.raises(InputError, match="could be read"):
        data()
    click_and_wait(user, "Preview…", "Probabilities of death, q", "Use this")
    assert data().probabilities.tolist() == [[0.01], [0.02]]


def test_corrections_outrank_the_file_and_count_only_once_accepted(user, data, open_files):
    open_files(table="Death rates, males\nYear,Age,mx,Other\n1930,65,0.01,0.03\n")
    for ending, expected in (
        ("Cancel", ("male", "period", 0.01)),
        ("Use this", ("female", "cohort", 0.03)),
    ):
        user.click("Preview…")
        for title, choice in (
            ("Column 3", "Leave out"),
            ("Column 4", "Death rate"),
            ("Sex of the table", "Female"),
            ("Years are", "Years of birth"),
        ):
            user.choose(title, choice)
            user.wait()
        user.click(ending)
        assert (data().sex, data().kind, data().rates.item()) == expected


def test_rows_are_picked_and_scaled_by_a_click_and_a_line_says_what_comes(user, data, open_files):
    rows = (f"{age},Plan {n},{n}{age}\n" for n in range(1, 9) for age in (65, 66))
    open_files(long="Age,Plan,qx\n" + "".join(rows))
    user.choose("Answer", "Plan 2")
    user.wait()
    click_and_wait(user, "Per 10,000")
    assert user.sees("Probabilities of death, ages 65-66; q(65) = 0.0265.")
    user.click("Use this")
    assert data().probabilities.tolist() == [[0.0265], [0.0266]]


def test_two_columns_that_could_be_the_deaths_are_offered_by_heading(user, data, open_files):
    open_files(fund="Age,Exposure,Deaths (registry),Deaths (payroll)\n70,1000,20,18\n")
    click_and_wait(user, "Deaths (payroll): deaths")
    assert user.sees("18 deaths in 1,000 years lived")
    user.click("Use this")
    assert data().deaths.item() == 18


def test_a_table_is_pasted_from_a_spreadsheet(user, data):
    QApplication.clipboard().clear()
    user.click("Paste")
    assert user.sees("nothing to paste")
    QApplication.clipboard().setText("Age\tqx\r\n65\t0,01\r\n66\t0,02\r\n")
    user.click("Paste")
    assert (data().dated, data().probabilities.tolist()) == (False, [[0.01], [0.02]])
    assert not user.sees("nothing to paste")


def test_a_folder_of_several_populations_offers_a_choice(user, data, tmp_path, monkeypatch):
    for name, rate in (("<b>North", 0.01), ("South", 0.02)):
        (tmp_path / f"{rate}.csv").write_text(
            f"Country,Year,Age,mx\n{name},2000,65,{rate}\n", encoding="utf-8"
        )
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    user.click("Folder…")
    assert data().population == "<b>North"
    user.choose("Population", "South")
    assert data().rates.item() == 0.02


def test_a_damaged_table_of_an_archive_can_be_left_out(user, data, tmp_path):
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        archive.writestr("a/mx.csv", HEADED.format(0.01, 0.02))
        archive.writestr("b/deaths.csv", HEADED.format(-1, 2))
    user.drop(tmp_path / "both.zip")
    user.wait()
    assert user.sees("deaths.csv, line 2: '-1' is negative")
    click_and_wait(user, "Preview…", "Leave this table out", "Use this")
    assert data().rates.tolist() == [[0.01], [0.02]]


def test_a_file_of_something_else_is_named_and_not_listed(user, data, open_files):
    open_files(download="<!DOCTYPE html><title>Sign in</title>")
    assert user.sees("download.csv: is a web page")
    assert data() is None
