from datetime import date, datetime

import numpy as np
import pytest
from openpyxl import Workbook

from core.data.prices.reading import read_returns
from core.data.questions import Question
from core.errors import InputError

DAYS = np.busday_offset("2021-01-04", np.arange(40)).tolist()
FIRSTS = [date(2019 + n // 12, n % 12 + 1, 1) for n in range(40)]
PRICES = (1500 * np.exp(np.random.default_rng(1).normal(0, 0.01, 40).cumsum())).round(2)
RETURNS = np.diff(np.log(PRICES))


@pytest.fixture
def read(tmp_path):
    def reader(heading, lines, **answers):
        path = tmp_path / "index.csv"
        path.write_text("\n".join([heading, *lines]), encoding="utf-8")
        return read_returns(path, {key.replace("_", "-"): a for key, a in answers.items()})

    return reader


def rows(pattern, days=DAYS, values=PRICES):
    return [pattern.format(d=d, p=p) for d, p in zip(days, values, strict=True)]


LAYOUTS = {
    "Yahoo": ("Date,Open,High,Low,Close,Adj Close,Volume", "{d},1,2,1,{p},{p},100"),
    "yfinance": ("Price,Close,High\nTicker,^X,^X\nDate,,", "{d} 00:00:00-05:00,{p},9"),
    "Stooq": ("<TICKER>,<PER>,<DATE>,<TIME>,<CLOSE>", "^SPX,D,{d:%Y%m%d},000000,{p}"),
    "FRED": ("observation_date,SP500", "{d},{p}"),
    "Nasdaq": ("Date,Close/Last,Open", "{d:%m/%d/%Y},${p},$1.00"),
    "investing.com": ('"Date","Price","Vol.","Change %"', '"{d:%b %d, %Y}","{p:,}","1M","0.1%"'),
    "currency code": ("Date,NAV (per unit)", "{d},CHF {p}"),
    "date last": ("My index\n\nClose\tDate", "{p}\t{d:%d-%b-%y}"),
    "weekday": ("Date;Close", "{d:%A, %d %B %Y};{p}"),
}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_usual_layouts_give_the_same_returns(read, layout, order):
    heading, pattern = LAYOUTS[layout]
    found = read(heading, rows(pattern)[::order])
    assert found.log_returns == pytest.approx(RETURNS)
    assert (found.start, found.days.sum(), found.frequency) == (DAYS[0], 53, "daily")
    assert found.dividends == "unknown"


def test_decimal_commas_and_a_chosen_sheet_give_the_same_returns(read, tmp_path):
    lines = [line.replace(".", ",").replace("/", ".") for line in rows("{d:%d/%m/%Y};{p}")]
    assert read("Datum;Schlusskurs", lines).log_returns == pytest.approx(RETURNS)
    book = Workbook()
    for sheet, power in ((book.active, 1), (book.create_sheet("Squared"), 2)):
        sheet.append(["Date", "Close"])
        for day, price in zip(DAYS, PRICES, strict=True):
            sheet.append([datetime(day.year, day.month, day.day), price**power])
    book.save(path := tmp_path / "two.xlsx")
    with pytest.raises(Question, match="several tables"):
        read_returns(path, {})
    assert read_returns(path, {"table": "Squared"}).log_returns == pytest.approx(2 * RETURNS)


def test_day_and_month_are_asked_for(read):
    lines = rows("{d:%d/%m/%Y},{p}", FIRSTS)
    with pytest.raises(Question, match=r"line 3.*01 February 2019 or 02 January 2019"):
        read("Date,Close", lines)
    assert read("Date,Close", lines, dates="dmy").frequency == "monthly"
    with pytest.raises(InputError, match="order of day and month"):
        read("Date,Close", lines, dates="mdy")


def test_percent_or_fraction_is_asked_for(read):
    simple = np.expm1(RETURNS)
    lines = rows("{d},{p}", DAYS[1:], simple * 10)
    with pytest.raises(Question, match="percent, or fractions"):
        read("Date,Return", lines)
    for unit, scale in (("fraction", 10), ("percent", 0.1)):
        found = read("Date,Return", lines, unit=unit)
        assert found.log_returns == pytest.approx(np.log1p(simple * scale))
    signed = read("Date,Return %", rows("{d},{p}%", DAYS[1:], simple * 100))
    assert signed.log_returns == pytest.approx(RETURNS)
    assert signed.start == DAYS[0]


def test_an_unknown_column_is_asked_about(read):
    lines = rows("{d},7,{p}")
    with pytest.raises(Question, match="Which column"):
        read("Date,A,B", lines)
    with pytest.raises(Question, match="hold"):
        read("Date,A,B", lines, column="b")
    assert read("Date,A,B", lines, column="b", holds="prices").log_returns == pytest.approx(RETURNS)


def test_dividends_are_found_or_added(read):
    lines = [
        f"{d},{p * (1.01 if d < DAYS[9] else 1)},{p}" for d, p in zip(DAYS, PRICES, strict=True)
    ]
    assert read("Date,Close,Adj Close", lines).dividends == "included"
    lines = rows("{d},{p},24", FIRSTS)
    with pytest.raises(Question, match="Dividend"):
        read("Date,Close,Dividend", lines)
    for meaning, paid in (("yearly", 2), ("paid", 24), ("ignore", 0)):
        found = read("Date,Close,Dividend", lines, dividend_column=meaning)
        assert found.log_returns == pytest.approx(np.log((PRICES[1:] + paid) / PRICES[:-1]))


def test_a_dividend_on_a_row_of_its_own_counts_once_in_its_period(read):
    days = np.busday_offset("2021-01-04", np.arange(200)).tolist()
    lines = [f"{day},100.0," for day in days]
    lines[1:1] = ["2021-01-09,,2.0"] * 2  # A Saturday.
    found = read("Date,Close,Dividend", lines, dividend_column="paid")
    assert found.log_returns == pytest.approx(np.log(1.02) * (np.arange(199) == 4))


@pytest.mark.parametrize(("heading", "cell"), [("Dividend (%)", "2.1"), ("Dividend", "2.1%")])
def test_dividend_yields_are_not_taken_for_amounts(read, heading, cell):
    with pytest.raises(InputError, match="holds yields"):
        read(f"Date,Close,{heading}", rows("{d},{p}," + cell, FIRSTS), dividend_column="yearly")


def test_an_aside_changes_a_headings_meaning(read):
    found = read("Date,Return (log)", rows("{d},{p}", DAYS[1:], RETURNS), unit="fraction")
    assert found.log_returns == pytest.approx(RETURNS)


def test_nulls_repeats_and_footers_are_noted(read):
    lines = rows("{d},{p}")
    lines[5] = f"{DAYS[5]},null"
    found = read("Date,Close", [*lines, lines[7], "Copyright 2021 Somebody"])
    assert found.log_returns == pytest.approx(np.diff(np.log(np.delete(PRICES, 5))))
    for words in ("no figure were left out: 1, the first on line 7", "Repeated", "Copyright"):
        assert words in " ".join(found.notes)


def test_monthly_factors_end_where_the_yearly_ones_begin(read):
    heading = ",Mkt-RF,SMB,RF"
    lines = [*rows("{d:%Y%m},-2.0,9,0.5", FIRSTS), "Annual Factors", heading, "2019,20,1,2"]
    found = read(heading, lines)
    assert found.log_returns == pytest.approx([np.log(0.985)] * 40)
    assert found.cash_log_returns == pytest.approx([np.log(1.005)] * 40)
    assert found.start == date(2018, 12, 31)
    with pytest.raises(InputError, match="Fill in the missing rows"):
        read(heading, lines[:9] + lines[10:])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("2021-01-04,9.5", "also on line 2"),
        ("2021-02-30,9.5", "not a date"),
        ("2021-01-11,0", "above zero"),
        ("2021-01-11,12x", "not a number"),
        ("2021-01-11,1,500.2", "3 cells under 2"),
        ("2021-01-11,1.5", "twentyfold"),
        (",1500.5", "no date"),
    ],
)
def test_a_faulty_row_is_refused_by_its_line(read, line, words):
    lines = rows("{d},{p}")
    lines[5] = line
    with pytest.raises(InputError, match=rf"index.csv, line [78].*{words}"):
        read("Date,Close", lines)


def test_fama_and_frenchs_daily_file_gives_total_returns(real_data):
    found = read_returns(real_data / "market/F-F_Research_Data_Factors_daily.CSV", {})
    assert (len(found.days), found.frequency, found.dividends) == (24412, "daily", "included")
    assert np.expm1(found.log_returns[[0, -1]]) == pytest.approx([0.00109, 0.0093])


def test_shillers_monthly_file_gains_a_twelfth_of_its_dividend(real_data):
    found = read_returns(real_data / "market/shiller_monthly_datahub.csv", {})
    assert (len(found.days), found.averaged, found.dividends) == (1829, True, "included")
    assert np.exp(found.log_returns[0]) == pytest.approx((4.5 + 0.26 / 12) / 4.44)


def test_a_faulty_first_date_is_not_taken_for_a_title(read):
    with pytest.raises(InputError, match=r"line 2.*not a date"):
        read(",Close", ["2021013,1500.5", *rows("{d:%Y%m%d}.0,{p}")])


def test_a_faulty_first_figure_is_not_taken_for_a_title(read):
    with pytest.raises(InputError, match=r"line 2, Close: '#DIV/0!' is not a number"):
        read("Date,Close", ["2021-01-01,#DIV/0!", *rows("{d},{p}")])
