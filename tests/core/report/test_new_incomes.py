"""The administrator's file."""

import csv

import pytest

from core.report.new_incomes import write_new_incomes
from tests.declarations import APART, SMOOTHED, WITH_TERMS, declared, member, members


def written(made, tmp_path):
    write_new_incomes(made, tmp_path / "new.csv")
    with (tmp_path / "new.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_the_living_have_a_row_to_the_cent_with_their_identifiers_as_given(tmp_path):
    ids = ["007", "=1+1", 'a,"b"']
    made = declared([member(died="2028-05-01"), *(member(id=each, income=1234.5) for each in ids)])
    new = f"{1234.5 * (1 + made.adjustment):.2f}"
    assert written(made, tmp_path) == [
        {"id": each, "old_income": "1234.50", "new_income": new}
        for each in ("007", "'=1+1", 'a,"b"')
    ]


def test_it_says_who_is_paid_once_a_spouse_or_an_estate_is(tmp_path):
    rows = written(declared(WITH_TERMS[:3]), tmp_path)
    assert [(row["paid_to"], row["old_income"]) for row in rows] == [
        ("member", "1000.00"),
        ("spouse", "600.00"),
        ("estate", "1000.00"),
    ]


def test_accounts_are_given_only_where_each_member_smooths_alone(tmp_path):
    made = declared(members(dead=1), APART | SMOOTHED)
    total = sum(float(row["account"]) for row in written(made, tmp_path))
    assert total == pytest.approx(made.request.assets, abs=11 * 0.005)
    for changes in (APART, SMOOTHED):
        assert "account" not in written(declared(members(), changes), tmp_path)[0]


def test_a_byte_order_mark_comes_on_request(tmp_path):
    write_new_incomes(declared(members()), tmp_path / "new.csv", bom=True)
    assert (tmp_path / "new.csv").read_bytes().startswith(b"\xef\xbb\xbfid,")
