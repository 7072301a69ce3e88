"""A fund's inputs in the Scheme designer."""

import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from core.spec import parameters
from core.study.editing.applying import with_settings
from core.study.new_fund import new_fund
from core.study.parts.cohort import Cohort
from core.study.storage.file import open_study
from gui.widgets.editors import number_text, parse_number
from tests.gui.test_cohort_table import type_in_cell

MEAN = 142866.47896551725


@pytest.fixture
def designer(user):
    imported = {"cohorts.0.contribution": MEAN, "cohorts.0.contribution_spread": 0.412345678}
    user.window.document.replace(with_settings(new_fund(), imported.items()), None)
    return user


def test_money_is_shown_to_the_cent_and_changes_only_when_edited(designer):
    cells, field = designer.field("Cohorts").model(), designer.field("Contribution")
    assert [cells.index(0, n).data() for n in (3, 8)] == ["142,866.48", "41.2"]
    assert field.text() == "142,866.48"
    assert not designer.sees("Spread of contributions")
    for typed, key in (("", Qt.Key.Key_Return), ("7", Qt.Key.Key_Escape)):
        QTest.keyClick(type_in_cell(designer, 0, 3, typed), key)
        designer.wait()
        QTest.qWait(0)
        assert designer.study.cohorts[0].contribution == MEAN
    designer.type("Contribution", "250000.125")
    assert (designer.study.cohorts[0].contribution, field.text()) == (250000.125, "250000.125")


@pytest.mark.parametrize("locale", ["en_GB", "de_DE", "fr_FR", "de_CH"])
def test_money_reads_back_as_it_is_shown(locale):
    shown, before = next(p.shown for p in parameters(Cohort) if p.shown.is_money), QLocale()
    QLocale.setDefault(QLocale(locale))
    try:
        read = [parse_number(number_text(n, shown), shown) for n in (MEAN, 240000.0, 0.001, 1e12)]
    finally:
        QLocale.setDefault(before)
    assert read == [142866.48, 240000, 0.001, 1e12]


def test_the_review_the_limits_and_the_spread_are_saved_and_undone(designer, tmp_path):
    before = designer.study
    designer.choose("Income is reviewed", "At every payment")
    designer.click("More settings", 1)
    designer.click("More settings", 0)
    for title, text in (
        ("Greatest rise", "6"),
        ("Greatest cut", "4"),
        ("No change within", "1"),
        ("Spread of contributions", "80"),
    ):
        designer.type(title, text)
    designer.will_pick(path := tmp_path / "fund.toml")
    designer.click("Save")
    scheme, cohort = open_study(path).scheme, open_study(path).cohorts[0]
    assert (scheme.reviews, scheme.max_rise, scheme.max_cut) == (12, 0.06, 0.04)
    assert (scheme.dead_band, cohort.contribution_spread, cohort.contribution) == (0.01, 0.8, MEAN)
    while designer.button("Undo").isEnabled():
        designer.click("Undo")
    assert designer.study == before
    assert designer.field("Income is reviewed").currentText() == "Yearly"
    assert designer.field("Spread of contributions").text() == "41.2"


def test_a_clash_with_the_review_is_explained_beside_the_edit(designer):
    def places(words):
        labels = designer.window.scheme.findChildren(QLabel)
        return sum(words in each.text() for each in labels if each.isVisible())

    designer.choose("Sharing", "Overlay")
    assert places('"Income is reviewed" must be at every payment under "Overlay') == 2
    designer.click("Undo")
    assert places("must be at every payment") == 0
    designer.choose("Income is reviewed", "Quarterly")
    designer.choose("Payments", "Half-yearly")
    assert places("is 4 times a year, which does not divide the 2 payments of a year") == 1
