import pytest

from core.commands import run_command
from core.report.pages.inputs.assumptions import assumption_tables
from core.study.storage.file import open_study, save_study
from tests.core.study.member_lists.test_member_import import with_bases
from tests.member_lists import write_members


def test_the_saved_study_has_a_record_and_no_identifier(tmp_path, capsys):
    path, out = write_members(tmp_path / "payroll.csv", 300), tmp_path / "out.toml"
    path.write_text(path.read_text(encoding="utf-8") + "ID-9999,ID-9999,F,5,65\n", encoding="utf-8")
    arguments = ["members", str(path), "--toml", str(out)]
    assert run_command(arguments) == 2
    assert run_command([*arguments, "--valuation-date", "2025-12-31"]) == 0
    assert "302  The date of birth" in capsys.readouterr().out
    assert not any(
        word in out.read_text(encoding="utf-8") for word in ("ID-", "payroll", tmp_path.name)
    )
    study = open_study(out)
    assert len(study.cohorts) <= 45
    assert (study.member_imports[0].members, study.member_imports[0].rejected) == (300, 1)
    assert any(table.title.startswith("Member list") for table in assumption_tables(study))


def test_a_country_puts_the_list_in_a_new_fund_with_a_basis_for_each_sex(tmp_path):
    path, out = write_members(tmp_path / "list.csv", 40), tmp_path / "out.toml"
    flags = ["--country", "usa", "--valuation-date", "2030-01-01", "--toml", str(out)]
    assert run_command(["members", str(path), *flags]) == 0
    study = open_study(out)
    assert (study.scheme.reviews, study.run.start_year) == (1, 2030)
    assert {(each.name.split()[0], each.mortality) for each in study.cohorts} == {
        ("Women", "usa-female-lee-carter"),
        ("Men", "usa-male-lee-carter"),
    }


def test_a_question_names_its_flag_and_what_each_code_means(tmp_path, capsys):
    (path := tmp_path / "list.csv").write_text("age,sex,balance\n65,1,5\n")
    assert run_command(["members", str(path)]) == 2
    assert "--male-code 1 (1 is male, 2 is female) or" in capsys.readouterr().err


@pytest.mark.parametrize("day", ["31/12/2025", "9999-12-31"])
def test_a_faulty_valuation_date_is_shown_how_to_write_one(day, capsys):
    with pytest.raises(SystemExit, match="2"):
        run_command(["members", "list.csv", "--valuation-date", day])
    assert "as in 2025-12-31" in capsys.readouterr().err


def test_bases_are_matched_by_sex_unless_a_flag_names_one(tmp_path, capsys):
    (path := tmp_path / "list.csv").write_text("age,sex,balance\n65,F,5\n70,M,5\n")
    save_study(with_bases(women=None), out := tmp_path / "pool.toml")
    arguments = ["members", str(path), "--study", str(out), "--toml", str(tmp_path / "new.toml")]
    for flags, men in (([], "us-male-1915"), (["--male", "women"], "women")):
        assert run_command([*arguments, *flags]) == 0
        assert [c.mortality for c in open_study(tmp_path / "new.toml").cohorts] == ["women", men]
        assert ("a basis for women" in capsys.readouterr().err) == bool(flags)
