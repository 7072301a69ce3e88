import math
from datetime import date
from pathlib import Path

import pytest

from core.data.dates import financial_year, is_date, parse_date, parse_parts, parse_span, read_dates
from core.data.grids.text import text_grid
from core.data.prices.reading import read_returns
from core.data.questions import Question
from core.errors import InputError


def read(lines, order="", **options):
    grid = text_grid(Path("index.csv"), "".join(f"{line};1\n" for line in lines))
    return read_dates(grid, grid.rows, 0, order, **options)


@pytest.mark.parametrize(
    "stamp",
    [
        "2011-03-31 00:00:00",
        "2011-03-31 16:00:00.000+10:00",
        "2011-03-31 16:00:00 -0500",
        "31/03/2011 9:30",
        "31.03.2011 4:00 PM",
        "Mar 31 2011",
        "March 31 2011 16:00",
        "31MAR2011:00:00:00",
    ],
)
def test_a_blank_within_a_date_does_not_part_two_columns(stamp):
    grid = text_grid(Path("index.csv"), "Day,Adj Close\n" + f"{stamp},412.5\n" * 3)
    assert grid.rows[1].cells == [stamp, "412.5"]
    assert parse_date(stamp, "dmy") == date(2011, 3, 31)


def test_timestamps_beside_one_column_of_prices_give_their_returns(tmp_path):
    prices = [100, 104] * 6
    rows = [f"2011-{month:02}-28 16:00:00,{price}.0" for month, price in enumerate(prices, 1)]
    (path := tmp_path / "index.csv").write_text("\n".join(["Date,Close", *rows]))
    found = read_returns(path, {})
    assert (found.frequency, found.start) == ("monthly", date(2011, 1, 28))
    assert found.log_returns.sum() == pytest.approx(math.log(1.04))


def test_timestamps_with_no_figure_beside_them_stay_whole():
    grid = text_grid(Path("index.csv"), "Day,Close\n" + "2011-03-31 16:00,\n" * 3)
    assert grid.rows[1].cells == ["2011-03-31 16:00", ""]


def test_a_comma_after_a_time_and_a_blank_is_a_decimal_mark():
    grid = text_grid(Path("index.txt"), "Day Time Close\n" + "2011-03-31 16:00 412,5\n" * 3)
    assert grid.rows[1].cells == ["2011-03-31", "16:00", "412,5"]


@pytest.mark.parametrize(
    ("cell", "order", "expected"),
    [
        ("4071948", "dmy", date(1948, 7, 4)),
        ("4071948", "mdy", date(1948, 4, 7)),
        ("04071948.0", "dmy", date(1948, 7, 4)),
        ("19072001", "dmy", date(2001, 7, 19)),
        ("19072001", "mdy", None),
        ("4071948", "ymd", None),
        ("19480704", "dmy", date(1948, 7, 4)),
        ("20011219", "mdy", date(2001, 12, 19)),
    ],
)
def test_digits_run_together_follow_the_order_even_without_their_first_zero(cell, order, expected):
    assert parse_date(cell, order) == expected


def test_the_order_of_digits_run_together_is_found_or_asked():
    assert read(["4071948", "7251948"])[0] == [date(1948, 4, 7), date(1948, 7, 25)]
    with pytest.raises(Question, match=r"line 2.*04 July 1948 or 07 April 1948.*--dates dmy"):
        read(["1011948", "4071948"])


@pytest.mark.parametrize("cell", ["02/1948", "2.1948", "Feb 1948", "1948-02", "febbraio 1948"])
def test_a_month_spans_its_days(cell):
    span = parse_span(cell, "dmy")
    assert span == (date(1948, 2, 1), date(1948, 2, 29))
    assert (span.middle, span.is_day) == (date(1948, 2, 15), False)


@pytest.mark.parametrize(
    "cell",
    [
        *("2009Q3", "2009-Q3", "Q3 2009", "3Q09", "Q3 '09", "09Q3", "2009 T3", "2009K3"),
        *("3rd quarter 2009", "3. Quartal 2009", "Jul-Sep 2009", "Sep Qtr 2009"),
    ],
)
def test_a_quarter_spans_its_months(cell):
    assert parse_span(cell, "dmy") == (date(2009, 7, 1), date(2009, 9, 30))


@pytest.mark.parametrize("cell", ["2009Q5", "Q0 2009", "Q1 FY09", "Jan-Jun 2009", "2012-14", "FY"])
def test_what_names_no_known_days_is_no_date(cell):
    assert not is_date(cell)


def test_numbers_that_start_again_after_four_are_quarters():
    dates, notes = read(["2009.1", "2009.2", "2009.3", "2009.4", "2010.1"])
    assert [day.month for day in dates] == [3, 6, 9, 12, 3]
    assert "quarters" in notes[0]
    assert [day.month for day in read([f"2009-{m}" for m in range(1, 6)])[0]] == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    "label", ["1999-00", "1999/00", "1999–2000", "FY2000", "FY00", "FY 1999/00", "FY99-00"]
)
def test_a_financial_year_is_known_by_the_year_of_its_end(label):
    assert financial_year(label) == 2000


def test_financial_years_that_could_each_be_a_month_are_years():
    labels = [f"{year}-{year - 1999:02}" for year in range(2001, 2011)]
    dates, notes = read(labels)
    assert dates == [date(year, 6, 30) for year in range(2002, 2012)]
    assert "'2001-02' was taken to end on 30 June 2002" in notes[0]
    assert read(labels, year_end=3)[0][0] == date(2002, 3, 31)


@pytest.mark.parametrize(
    "labels", [["2005-06"], ["2005-06", "2005-07"], ["2004-06", "2005-06", "2006-06"]]
)
def test_months_stay_months(labels):
    dates, notes = read(labels)
    assert ([f"{day:%Y-%m}" for day in dates], notes) == (labels, [])


def test_a_slip_turns_neither_financial_years_nor_months_into_the_other():
    with pytest.raises(InputError, match="line 3: '2005-07' is not a financial year"):
        read(["2003-04", "2004-05", "2005-07", "2006-07"])
    with pytest.raises(InputError, match="line 3: '2012-13' is not a date"):
        read(["2012-11", "2012-12", "2012-13"])


@pytest.mark.parametrize("month", ["3", "03", "3.0", "M03", "Mar", "März", "Q1"])
def test_a_year_and_a_month_come_from_two_cells(month):
    assert parse_parts("2014", month).last == date(2014, 3, 31)


@pytest.mark.parametrize(
    "parts",
    [("2014", ""), ("2014", "M13"), ("14", "3"), ("2014-15", "3"), ("2014", "Q1", "2")],
)
def test_parts_that_make_no_date_are_none(parts):
    assert parse_parts(*parts) is None


def test_a_year_written_once_serves_the_months_below_it():
    dates, _ = read(["2013;Nov", ";Dec", "2014;Jan"], month_column=1)
    assert dates == [date(2013, 11, 30), date(2013, 12, 31), date(2014, 1, 31)]
    assert read(["2013;Nov;5"], month_column=1, day_column=2)[0] == [date(2013, 11, 5)]
    with pytest.raises(InputError, match="line 2: '2013' with '13' is not a date"):
        read(["2013;12", "2013;13"], month_column=1)
