import csv
import sys
import threading
from datetime import date

import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLabel, QLineEdit

from core.analysis.declaration.declaring import declare
from core.analysis.declaration.request import Request
from core.data.members.payroll_reading import find_payroll, read_payroll
from core.data.members.table import open_grids
from core.study.editing.applying import check_study
from core.study.editing.tables import as_table
from core.study.member_lists.sexes import matched_bases
from core.study.new_fund import new_fund
from core.study.storage.file import save_study
from gui.faults import Faults
from gui.tab_set import RESULTS

HEADINGS = "Member ID,Date of birth,Sex,Yearly income,Start date,Date of death"
ROWS = [
    f"00{7310 + n},{1951 + n % 3}-03-17,{'FM'[n % 2]},{10_000 + 100 * n},2020-01-01,"
    + "2026-06-30" * (n == 5)
    for n in range(24)
]
OPENS, CLOSES, ASSETS = date(2025, 12, 31), date(2026, 12, 31), 3_000_000
OUTPUTS = ("Save new incomes…", "Save workbook…", "Look ahead")


def small_fund(**scheme):
    table = as_table(new_fund("uk", 2026))
    table["scheme"] |= {"payments_per_year": 1, **scheme}
    table["run"] |= {"paths": 100}
    return check_study(table | {"name": "<b>Our</b> pool", "strategies": table["strategies"][:1]})


def written(folder, rows=ROWS, headings=HEADINGS):
    path = folder / "payroll.csv"
    path.write_text("\n".join([headings, *rows]), "utf-8")
    return path


def open_dialog(user):
    actions = user.window.findChildren(QAction)
    next(each for each in actions if each.text() == "&Declare an adjustment…").trigger()
    return user.window.declaration


def declare_list(user, path):
    user.window.document.replace(small_fund(), None)
    dialog = open_dialog(user)
    user.will_pick(path)
    user.click("Open list…")
    user.type("Opening date", str(OPENS))
    user.type("Closing date", str(CLOSES))
    user.type("Assets", f"{ASSETS:,}")
    user.type("Net return", "7")
    user.wait()
    return dialog


def declared(path, assets=ASSETS, **more):
    study = small_fund()
    payroll = read_payroll(find_payroll(open_grids(path), {}), {}, CLOSES)
    bases = {sex: name for sex, name in matched_bases(study).items() if name}
    return declare(payroll, Request(study, bases, OPENS, CLOSES, assets, 0.07, **more))


def shows(user, declaration):
    return user.sees(f"{declaration.adjustment:+.2%}".replace("-", "−"))


def can_save(user):
    states = {user.button(text).isEnabled() for text in OUTPUTS}
    assert len(states) == 1
    return states.pop()


@pytest.fixture
def user(user):
    yield user
    if "declaration" in vars(user.window):
        user.window.declaration.reject()


def test_a_list_and_four_figures_give_the_adjustment_and_its_files(user, tmp_path):
    path = written(tmp_path)
    dialog, expected = declare_list(user, path), declared(path)
    assert user.sees('the open study, "<b>Our</b> pool"')
    assert shows(user, expected)
    user.click("Deaths")
    assert user.sees("1 member died")
    user.click("File")
    assert user.sees("24 members: 1 died")
    user.export(tmp_path / "new.csv", "Save new incomes…")
    assert (tmp_path / "new.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    rows = list(csv.DictReader((tmp_path / "new.csv").read_text("utf-8-sig").splitlines()))
    assert rows[0]["id"].endswith("007310")
    assert [float(each["new_income"]) for each in rows] == expected.new_incomes.tolist()

    def names_a_member():
        user.export(tmp_path / "book.xlsx", "Save workbook…")
        book = openpyxl.load_workbook(tmp_path / "book.xlsx")
        return any("007310" in line for sheet in book for line in sheet.values)

    assert not names_a_member()
    user.click("Add the checking sheet, with personal data")
    assert names_a_member()
    user.export(path, "Save new incomes…")
    assert "would be overwritten" in user.dismiss()
    user.click("The last declaration")
    for each in dialog.findChildren(QLabel):
        assert "<b>" not in each.text() or each.textFormat() == Qt.TextFormat.PlainText
    for kind in (QAbstractButton, QComboBox, QLineEdit):
        for each in filter(kind.isVisible, dialog.findChildren(kind)):
            is_named = each.accessibleName() or (kind is QAbstractButton and each.text())
            assert is_named
            # Arrows move along a switch.
            assert each.focusPolicy() & Qt.FocusPolicy.TabFocus or each.autoExclusive()


def test_an_edit_withdraws_the_result_until_the_next_is_ready(user, tmp_path, monkeypatch):
    path, gate = written(tmp_path), threading.Event()
    declare_list(user, path)
    monkeypatch.setattr("gui.declaration.work.declare", lambda *a: gate.wait(60) and declare(*a))
    user.type("Assets", "3100000")
    is_offered = can_save(user) or shows(user, declared(path))
    gate.set()
    assert not is_offered
    user.wait()
    assert can_save(user)
    assert shows(user, declared(path, 3_100_000))
    for text, refusal in (("seven", "'seven' is not a number"), ("700", "For 7%, type 7.")):
        user.type("Net return", text)
        user.wait()
        assert user.sees(refusal)
        assert not can_save(user)


def test_the_last_funding_ratio_and_a_previous_study_change_the_causes(user, tmp_path):
    path, previous = written(tmp_path), small_fund(assumed_interest=0.04)
    save_study(previous, tmp_path / "last.toml")
    dialog = declare_list(user, path)
    user.click("The last declaration")
    user.type("Last funding ratio", "103")
    user.will_pick(tmp_path / "last.toml")
    user.click("Previous study…")
    user.wait()
    causes = {row[0]: row[1] + 1 for row in dialog.view.exhibit.tables[0].rows}
    expected = declared(path, funding_ratio=1.03, previous=previous).causes
    assert expected.basis < 1 < expected.brought_forward
    assert causes["Basis"] == pytest.approx(expected.basis)
    assert causes["Brought forward"] == pytest.approx(expected.brought_forward)


def test_the_result_follows_the_study_and_is_worked_out_anew_on_reopening(user, tmp_path):
    path = written(tmp_path)
    save_study(small_fund(assumed_interest=0.05), tmp_path / "other.toml")
    declare_list(user, path)
    user.will_pick(tmp_path / "other.toml")
    user.click("Open another study…")
    user.wait()
    assert user.sees("the open study (other.toml)")
    assert user.sees("valued at 5% a year")
    user.click("Close")
    user.window.document.set(("scheme", "assumed_interest"), 0.03)
    written(tmp_path, ROWS[1:])
    open_dialog(user)
    user.wait()
    assert shows(user, declared(path))


def test_assets_are_vouched_for_only_until_they_are_edited(user, tmp_path):
    declare_list(user, written(tmp_path))
    for assets in ("36000000", "37000000"):
        user.type("Assets", assets)
        user.wait()
        assert user.sees("The incomes look monthly")
        assert not can_save(user)
        user.choose("Answer", "Yes")
        user.wait()
        assert can_save(user)


def test_every_faulty_row_is_listed_until_the_file_is_mended(user, tmp_path):
    faulty = [*ROWS, ROWS[0], "9,1950-01-20,F,-5,2020-01-01,"]
    dialog = declare_list(user, written(tmp_path, faulty))
    assert user.sees("3 rows must be mended first.")
    assert dialog.faulty_rows.isVisible()
    assert [line for line, _ in dialog.faulty_rows.table.rows] == ["2", "26", "27"]
    assert not can_save(user)
    path = written(tmp_path)
    user.click("Read again")
    user.wait()
    assert shows(user, declared(path))


def test_a_column_takes_its_role_from_a_click(user, tmp_path):
    expected = declared(written(tmp_path))
    title = find_payroll(open_grids(written(tmp_path)), {}).vocabulary.titles["income"]
    rows = [
        f"{row},{row.split(',')[3]}".replace(f",{row.split(',')[3]},", ",9999,") for row in ROWS
    ]
    dialog = declare_list(user, written(tmp_path, rows, f"{HEADINGS},Q7"))
    assert not shows(user, expected)
    user.click("File")
    user.choose("Column 7", title)
    user.wait()
    assert dialog.cells.isVisible()
    user.click("Adjustment")
    assert shows(user, expected)


def test_a_question_with_no_choices_is_answered_by_typing(user, tmp_path):
    rows = [f"{row},1955-04-20,F" for row in ROWS]
    declare_list(user, written(tmp_path, rows, f"{HEADINGS},Spouse date of birth,Spouse sex"))
    assert user.sees("what share of the income does a spouse draw")
    user.type("Answer", "60%")
    user.click("Answer")
    user.wait()
    assert can_save(user)
    user.click("File")
    assert user.sees("share is taken as 60.0%")


def test_the_sample_is_a_click_from_the_start_and_leaves_nothing_behind(user, tmp_path):
    user.click("New")
    study = user.study
    user.click("Declare an adjustment…")
    user.click("Try the sample")
    user.wait()
    assert user.sees("the sample's own study")
    assert can_save(user)
    assert user.study == study
    user.will_pick(written(tmp_path))
    user.click("Open list…")
    user.wait()
    assert user.sees("the open study")
    assert user.sees("Type the opening date, the closing date, the assets and the net return")


def test_looking_ahead_keeps_unsaved_work_and_no_personal_data(user, tmp_path, monkeypatch):
    window, state = user.window, tmp_path / "state"
    dialog = declare_list(user, written(tmp_path))
    window.document.set(("name",), "Unsaved")
    faults = Faults(window, state / "lifepool.log")

    def fail(payroll, _):
        raise TypeError(payroll.ids, date.fromordinal(int(payroll.births[0])).isoformat())

    with monkeypatch.context() as patch:
        patch.setattr(sys, "excepthook", lambda _kind, error, _trace: faults.report(error))
        patch.setattr("gui.declaration.work.declare", fail)
        user.type("Net return", "6")
        user.wait()
    assert "did not expect" in user.dismiss()
    assert not can_save(user)
    user.type("Net return", "7")
    user.wait()
    user.will_answer("Cancel")
    user.click("Look ahead")
    user.wait()
    assert dialog.isVisible()
    assert user.study.name == "Unsaved"
    user.will_answer("Discard changes")
    user.click("Look ahead")
    user.wait()
    assert not dialog.isVisible()
    assert window.tabs.currentIndex() == RESULTS
    assert user.button("Adjustments").isChecked()
    assert window.results.view.exhibit.figures
    assert sum(each.members for each in window.document.results.study.cohorts) == 23
    user.wait(lambda: any("from 2026-12-31" in p.read_text() for p in state.glob("*/*.json")))
    kept = [path.read_text() for path in state.rglob("*.json")]
    user.will_pick(state / "ahead.toml")
    user.click("Save")
    kept += [(state / name).read_text() for name in ("ahead.toml", "settings.ini", "lifepool.log")]
    assert "RuntimeError: TypeError" in kept[-1]
    private = {cell for row in ROWS for cell in row.split(",")[:2]}
    assert not [cell for cell in private for text in kept if cell in text]


def test_money_back_still_due_is_asked_only_with_money_back(user):
    user.window.document.replace(small_fund(), None)
    for index in (0, 1):
        user.click("More settings", -index)
    assert user.sees("Funding ratio at the outset")
    assert not user.sees("Money back still due")
    user.click("Money back")
    user.type("Money back still due", "50000")
    assert user.study.cohorts[0].refund_due == 50_000
