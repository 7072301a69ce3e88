import csv

import pytest

from core.commands import run_command
from core.data.synthetic import SAMPLE_FILES

HEADER = "population,sex,kind,quantity,year,age,value"
UNTITLED = "Year,Age,Male\n2000,109,3.5\n2000,110+,2\n2001,109,.\n"


def inspect(*arguments):
    return run_command(["inspect", *map(str, arguments)])


def test_the_summary_says_what_each_file_holds(capsys):
    assert inspect(*SAMPLE_FILES) == 0
    output = capsys.readouterr().out
    assert "Sampleland (synthetic): deaths, 1955-2019, ages 50-110+" in output
    assert "Sampleland (synthetic): exposures" in output


def test_the_csv_leaves_out_missing_cells_and_guards_text(tmp_path):
    source, output = tmp_path / "a.csv", tmp_path / "out.csv"
    source.write_text(UNTITLED, encoding="utf-8")
    assert inspect(source, "--quantity", "deaths", "--population", "=1+1", "--csv", output) == 0
    assert output.read_text(encoding="utf-8").splitlines() == [
        HEADER,
        "'=1+1,male,period,deaths,2000,109,3.5",
        "'=1+1,male,period,deaths,2000,110,2",
    ]


def test_the_csv_reads_back_as_itself(tmp_path):
    source, first, second = (tmp_path / name for name in ("a.csv", "b.csv", "c.csv"))
    source.write_text("Cohort,Age,Sex,Deaths,Exposure\n1920,70,f,3,99.5\n1920,70,m,4,80\n")
    assert inspect(source, "--csv", first) == inspect(first, "--csv", second) == 0
    assert "female,cohort,exposure,1920,70,99.5" in first.read_text(encoding="utf-8")
    assert second.read_text(encoding="utf-8") == first.read_text(encoding="utf-8")


def test_each_file_can_be_given_its_own_quantity(tmp_path, capsys):
    source = tmp_path / "a.csv"
    source.write_text(UNTITLED, encoding="utf-8")
    assert inspect(source, source, "--quantity", "exposure,deaths") == 0
    output = capsys.readouterr().out
    assert output.index("Exposures, ") < output.index("Deaths, ")


def test_an_unclear_file_exits_2_naming_the_flag_and_writes_nothing(tmp_path, capsys):
    source, output = tmp_path / "a.csv", tmp_path / "out.csv"
    source.write_text(UNTITLED, encoding="utf-8")
    assert inspect(source, "--csv", output) == 2
    assert "--quantity deaths" in capsys.readouterr().err
    assert not output.exists()


@pytest.mark.parametrize("name", ["deaths.csv", "link.csv"])
def test_a_data_file_is_never_overwritten(tmp_path, name):
    source = tmp_path / "deaths.csv"
    source.write_text(UNTITLED, encoding="utf-8")
    (tmp_path / "link.csv").hardlink_to(source)
    assert inspect(source, "--csv", tmp_path / name) == 2
    assert (tmp_path / name).read_text(encoding="utf-8") == UNTITLED


def test_a_name_that_the_system_rejects_is_refused(tmp_path, capsys):
    too_long = tmp_path / ("a" * 300)
    assert inspect(too_long) == 2
    assert "cannot be read" in capsys.readouterr().err
    assert inspect(SAMPLE_FILES[0], "--csv", too_long) == 2
    assert "cannot be written" in capsys.readouterr().err


def test_every_population_is_listed_and_an_undated_table_has_no_year(tmp_path):
    source, first, second = (tmp_path / name for name in ("a.csv", "b.csv", "c.csv"))
    source.write_text("Country,Age,qx\nA,65,0.01\nB,65,0.02\n")
    assert inspect(source, "--csv", first) == inspect(first, "--csv", second) == 0
    assert first.read_text(encoding="utf-8").splitlines()[1:] == [
        "A,unspecified,period,probability,,65,0.01",
        "B,unspecified,period,probability,,65,0.02",
    ]
    assert second.read_text(encoding="utf-8") == first.read_text(encoding="utf-8")


def test_real_files_give_the_known_cell_or_are_refused(real_data, tmp_path, capsys):
    with (real_data / "forms.tsv").open(encoding="utf-8") as listing:
        forms = list(csv.DictReader(listing, delimiter="\t"))
    assert forms
    output = tmp_path / "out.csv"
    for form in forms:
        status = inspect(
            real_data / "forms" / form["file"], *form["flags"].split(), "--csv", output
        )
        message = capsys.readouterr().err
        if form["quantity"] == "refused":
            assert status == 2, form["file"]
            assert form["value"] in message
            continue
        assert status == 0, message
        key = f",{form['quantity']},{form['year']},{form['age']},"
        rows = csv.reader(line for line in output.read_text("utf-8").splitlines() if key in line)
        found = [float(row[-1]) for row in rows if row[1] == form["sex"]]
        assert found == [float(form["value"])], form["file"]
