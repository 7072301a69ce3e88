"""Files laid out as their publishers do. Each is read right, or asked about and then read right."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

import lifepool
from core.data.dates import month_end
from core.data.prices.reading import read_returns
from core.data.questions import Question
from core.errors import InputError
from core.study.parts.history import History, history_table

COUNT = 49
_SHOCKS = np.random.default_rng(7).standard_normal((3, COUNT))
LOGS = 0.006 + 0.04 * (_SHOCKS[0] - _SHOCKS[0].mean())
ENDS = [month_end(2015 + (n + 11) // 12, (n + 11) % 12 + 1) for n in range(COUNT)]
STEPS = np.arange(COUNT)
SERIES = {
    "p": 1000 * np.exp(LOGS.cumsum()),
    "tr": 1000 * np.exp((LOGS + 0.003).cumsum()),
    "r": np.expm1(LOGS),
    "pc": 100 * np.expm1(LOGS),
    "factor": np.exp(LOGS),
    "annual": 100 * np.expm1(12 * LOGS),
    "ytd": np.expm1([LOGS[n - (d.month - 1) * (n > 0) : n + 1].sum() for n, d in enumerate(ENDS)]),
    "since": np.expm1(LOGS.cumsum() - LOGS[0]),
    "other": 500 * np.exp((0.005 + 0.04 * _SHOCKS[1]).cumsum()),
    "bond": 100 * np.exp((0.002 + 0.006 * _SHOCKS[2]).cumsum()),
    "fx": 1.2 * np.exp((0.025 * _SHOCKS[2]).cumsum()),
    "cpi": 100 * 1.002**STEPS,
    "n": STEPS,
    "y": 1970 + STEPS,
    "next": (71 + STEPS) % 100,
}
PRICE, TOTAL = LOGS[1:], LOGS[1:] + 0.003


def lines(pattern, first=0):
    values = ({name: each[n] for name, each in SERIES.items()} for n in range(first, COUNT))
    return "".join(
        pattern.format(d=day, q=(day.month + 2) // 3, **each) + "\n"
        for day, each in zip(ENDS[first:], values, strict=True)
    )


def by_month():
    cells = [f"{each:.8f}" for each in SERIES["pc"][1:]]
    years = (f"{2016 + n},{','.join(cells[12 * n : 12 * n + 12])},9.9\n" for n in range(4))
    months = ",".join(f"{day:%b}" for day in ENDS[1:13])
    return f"Monthly returns (%)\nYear,{months},YTD\n{''.join(years)}"


# The text, the answers in the order that they are asked for, and the log returns.
FILES = {
    "a bond index beside equities": (
        "Date,Shares,Gilt TR Index\n" + lines("{d},{p},{bond}"),
        {"column": "Shares"},
        PRICE,
    ),
    "consumer prices beside equities": (
        "Date,Price index (RPI),Top 40\n" + lines("{d},{cpi},{p}"),
        {"column": "Top 40", "holds": "prices"},
        PRICE,
    ),
    "a calm index beside an unknown series": (
        "Date,Level,Kospi\n" + lines("{d},{bond},{p}"),
        {"column": "Kospi", "holds": "prices"},
        PRICE,
    ),
    "an exchange rate and cash beside equities": (
        "Date,EUR/USD,Aktien,Cash\n" + lines("{d},{fx},{p},{cpi}"),
        {},
        PRICE,
    ),
    "a fund whose name has a quotation's word": (
        "Date,Equity Income Fund,Balanced fund price\n" + lines("{d},{p},{other}"),
        {"column": "Equity Income Fund"},
        PRICE,
    ),
    "year to date in French": (
        "Date,Rendement depuis janvier\n" + lines("{d},{ytd:.8%}", 1),
        {"holds": "year-to-date"},
        PRICE,
    ),
    "two equity indices": (
        "Date,Close,Benchmark TR Index\n" + lines("{d},{p},{other}"),
        {"column": "Close"},
        PRICE,
    ),
    **{
        f"a total return headed {name}": (f"Date,Price,{name}\n" + lines("{d},{p},{tr}"), {}, TOTAL)
        for name in (
            "Total Return",
            "Accumulation Index",
            "Net Return",
            "XJOTRIndex",
            "Performanceindex",
        )
    },
    "a total return under an unknown name": (
        "Date,Price,Bruto\n" + lines("{d},{p},{tr}"),
        {"column": "Bruto", "holds": "prices"},
        TOTAL,
    ),
    "fractions under a percent sign": (
        "Date,Return (%)\n" + lines("{d},{r}"),
        {"unit": "fraction"},
        LOGS,
    ),
    "year to date": (
        "Date,Return (YTD)\n" + lines("{d},{ytd:.8%}", 1),
        {"holds": "year-to-date"},
        PRICE,
    ),
    "year to date from April": (
        "Date,YTD return\n" + lines("{d},{ytd:.8%}", 4),
        {"holds": "year-to-date"},
        LOGS[5:],
    ),
    "each month beside the year to date": (
        "Date,YTD Return,MTD Return,1Y Return\n" + lines("{d},{ytd:.4%},{r:.8%},{since:.4%}"),
        {},
        LOGS,
    ),
    "annualised": (
        "Date,Return (% p.a.)\n" + lines("{d},{annual}"),
        {"holds": "annualised"},
        LOGS,
    ),
    "cumulative": (
        "Date,Cumulative return\n" + lines("{d},{since:.8%}"),
        {"holds": "cumulative"},
        PRICE,
    ),
    "growth factors": ("Date,Return\n" + lines("{d},{factor}"), {}, LOGS),
    "real beside nominal": ("Date,Real price,Price\n" + lines("{d},{other},{p}"), {}, PRICE),
    "Damodaran": (
        "Annual Returns on Investments in,,,\nYear,S&P 500 (includes dividends),T.Bill,Spread\n"
        + lines("{y},{r:.8%},1.5%,")
        + ",,,\nArithmetic Average,,,\n1970-2018,7%,1.5%,5.5%\n,,,1%\n",
        {},
        LOGS,
    ),
    "financial years": ("Year,Return\n" + lines("{y}-{next:02},{r:.8%}"), {}, LOGS),
    "year and month": ("Month,Year,Close\n" + lines("{d.month},{d.year},{p}"), {}, PRICE),
    "years stored as decimals": ("year,return\n" + lines("{y}.0,{pc}"), {}, LOGS),
    "months stored as decimals": (
        "Year,Month,Close\n" + lines("{d.year}.0,{d.month}.0,{p}"),
        {},
        PRICE,
    ),
    "a column for each month": (by_month(), {}, PRICE),
    "time stamps": ("Date,Close\n" + lines("{d} 00:00:00,{p}"), {}, PRICE),
    "JST": (
        "year,country,iso,ifs,cpi,eq_tr,bond_tr\n"
        + lines("{y},Alba,ALB,1,{cpi},{since},0.02")
        + lines("{y},Erin,ERI,2,{cpi},{r},0.03"),
        {"where": "country=Erin", "unit": "fraction"},
        LOGS,
    ),
    "yfinance": (
        "Price,Close,Close,High,High,Low,Low\nTicker,EFA,VT,EFA,VT,EFA,VT\nDate,,,,,,\n"
        + lines("{d},{other},{p},{other},{tr},{other},{tr}"),
        {"column": "VT"},
        PRICE,
    ),
    "tickers in rows": (
        "date,symbol,close\n" + lines("{d},AAA,{other}\n{d},BBB,{p}"),
        {"where": "symbol=BBB"},
        PRICE,
    ),
    "CRSP": (
        "PERMNO,date,RET\n" + lines("10107,{d:%Y%m%d},{since}\n14593,{d:%Y%m%d},{r}"),
        {"where": "PERMNO=14593", "unit": "fraction"},
        LOGS,
    ),
    "FRED": (
        "observation_date,CPIAUCSL,DEXUSEU,DGS10,NASDAQCOM\n" + lines("{d},{cpi},{fx},{fx},{p}"),
        {},
        PRICE,
    ),
    "Stooq": (
        "Data,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie,Wolumen\n"
        + lines("{d},{tr},{tr},{tr},{p},{n}"),
        {},
        PRICE,
    ),
    "MSCI": (
        "Index Level :,Net\nCurrency :,USD\n\nDate,MSCI WORLD Standard (Large+Mid Cap)\n"
        + lines('"{d:%b %d, %Y}","{p:,.6f}"')
        + "\nCopyright 2020, all rights reserved.\n",
        {},
        PRICE,
    ),
    "Bloomberg": (
        "Security,UKX Index,\nStart Date,2015-12-31,\nPeriod,M,\n\n"
        "Date,PX_LAST,TOT_RETURN_INDEX_GROSS_DVDS\n" + lines("{d},{p},{tr}"),
        {},
        TOTAL,
    ),
    "Bloomberg, side by side": (
        "AS51 Index,,,NKY Index,\nDate,PX_LAST,,Date,PX_LAST\n"
        + lines("{d},{other},,{d:%Y-%m}-15,{p}"),
        {"table": "NKY Index"},
        PRICE,
    ),
    "OECD": (
        "LOCATION,INDICATOR,FREQUENCY,TIME,Value\n"
        + lines("AUS,Share prices,M,{d:%Y-%m},{p}\nAUS,CPI,M,{d:%Y-%m},{cpi}")
        + lines("NZL,Share prices,M,{d:%Y-%m},{other}"),
        {"where": "LOCATION=AUS\nINDICATOR=Share prices"},
        PRICE,
    ),
    "a central bank": (
        "F7 SHARE MARKET,,,\nTitle,Cash rate,Share price index,Share accumulation index\n"
        "Description,Interbank,Excludes bonds,Excludes bonds\nFrequency,Monthly,Monthly,Monthly\n"
        "Units,Per cent,Index,Index\n\nSource,Bank,Exchange,Exchange\n"
        "Publication date,02-Jan-2020,02-Jan-2020,02-Jan-2020\nSeries ID,FCR,FSP,FSA\n"
        + lines("{d:%d-%b-%Y},{fx},{p},{tr}"),
        {"column": "FSA"},
        TOTAL,
    ),
    "merged headings": (
        ",Bonds,,Equities,\nDate,Price,Total return,Price,Total return\n"
        + lines("{d},{bond},{bond},{p},{tr}"),
        {},
        TOTAL,
    ),
    "one table under another": (
        "Fund A\nDate,NAV\n" + lines("{d},{other}") + "\nFund B\nDate,NAV\n" + lines("{d},{p}"),
        {"table": "Fund B"},
        PRICE,
    ),
    "pages": (
        "Date,Close\n" + lines("{d},{p}").replace("2018-01", "Page 2\nDate,Close\n2018-01"),
        {},
        PRICE,
    ),
    "excess returns": (
        "Date,Excess return,Bills\n" + lines("{d},{pc},0"),
        {"cash-from": "Bills"},
        LOGS,
    ),
}


@pytest.fixture
def read(tmp_path):
    def reader(text, answers=None):
        (path := tmp_path / "index.csv").write_text(text, encoding="utf-8")
        return read_returns(path, answers or {})

    return reader


def warnings_of(returns):
    return " ".join(History(**history_table(returns)).warnings())


@pytest.mark.parametrize("name", FILES)
def test_a_file_asks_only_what_it_leaves_open_and_is_then_read_right(read, name):
    text, answers, expected = FILES[name]
    given = {}
    for key, answer in answers.items():
        with pytest.raises(Question, match=f"--{key} "):
            read(text, given)
        given[key] = answer
    assert read(text, given).log_returns == pytest.approx(expected, abs=1e-7)


def test_every_column_is_named_as_read_or_passed_over(read):
    assert read(FILES["Bloomberg"][0]).notes[:2] == (
        "Read: date from 'Date' and equity from 'TOT_RETURN_INDEX_GROSS_DVDS'.",
        "Passed over: 'PX_LAST'.",
    )


def test_financial_years_end_in_the_month_given(read):
    text = FILES["financial years"][0]
    assert read(text).start == date(1970, 6, 30)
    assert read(text, {"year-end": "3"}).start == date(1970, 3, 31)


def test_a_year_and_a_quarter_make_a_date(read):
    rows = (f"{2000 + n // 4},Q{n % 4 + 1},{p}\n" for n, p in enumerate(SERIES["p"]))
    found = read("Year,Quarter,Close\n" + "".join(rows))
    assert (found.frequency, found.start) == ("quarterly", date(2000, 3, 31))


def test_dates_across_the_columns_are_refused_with_a_way_out(read):
    years, levels = (",".join(map(str, SERIES[name].astype(int))) for name in ("y", "p"))
    with pytest.raises(InputError, match=r"line 1: the dates run across.*transposed"):
        read(f"Country,{years}\nAlba,{levels}\n")


def test_a_year_to_date_that_starts_in_july_is_not_taken_from_january(read):
    days = (month_end(2016 + (n + 6) // 12, (n + 6) % 12 + 1) for n in range(COUNT - 1))
    rows = (f"{day},{each:.6%}\n" for day, each in zip(days, SERIES["ytd"][1:], strict=True))
    with pytest.raises(InputError, match="afresh each January"):
        read("Date,Return YTD\n" + "".join(rows), {"holds": "year-to-date"})


@pytest.mark.parametrize(
    ("heading", "cell", "answers", "words"),
    [
        ("Return", "{factor}", {"unit": "percent"}, "growth factors were not read as percentages"),
        ("Close", "{cpi}", {}, "volatility is 0.0% a year"),
        ("Close", "{factor}", {}, "undoes the one before"),
        ("Return", "{since:.4%}", {}, "follows the one before"),
        ("Return", "{factor:.4%}", {}, "far from any lasting return"),
        ("Gold price", "{other}", {}, "seems to be another asset"),
        ("Close (real)", "{p}", {}, "in real terms"),
        ("Excess return", "{pc}", {"holds": "returns"}, "in excess of cash"),
    ],
)
def test_what_is_absurd_for_equity_is_warned_of(read, heading, cell, answers, words):
    assert words in warnings_of(read(f"Date,{heading}\n" + lines("{d}," + cell), answers))


def test_a_sound_total_return_draws_no_warning(read):
    assert warnings_of(read(FILES["Bloomberg"][0])) == ""


def workbook(path, **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_shillers_workbook_gives_the_price_with_its_dividend(tmp_path):
    head = [
        ["Stock market data", None, None, None, None, None, None, None, None, "Cyclically"],
        [None, None, None, None, "Consumer", None, None, None, "Real", "Adjusted"],
        [None, "S&P", None, None, "Price", None, "Long", None, "Total", "Ratio"],
        [None, "Comp.", "Dividend", "Earnings", "Index", "Date", "Interest", "Real", "Return"],
        ["Date", "P", "D", "E", "CPI", "Fraction", "Rate GS10", "Price", "Price", "CAPE"],
    ]
    rows = [
        [round(d.year + d.month / 100, 2), p, 24, 50, 99, d.year + d.month / 12, 3, real, real, 20]
        for d, p, real in zip(ENDS, SERIES["p"], SERIES["tr"], strict=True)
    ]
    foot = [[None, "The last price is a close"]]
    path = workbook(tmp_path / "ie.xlsx", Disclaimer=[["No advice"]], Data=head + rows + foot)
    for answers in ({}, {"column": "P"}):
        found = read_returns(path, answers)
        assert found.log_returns == pytest.approx(np.log((SERIES["p"][1:] + 2) / SERIES["p"][:-1]))
        assert found.averaged
    assert "no dated figures: 'Disclaimer'" in " ".join(found.notes)


def test_series_that_start_late_keep_their_headings(tmp_path):
    rows = [[1970 + n, r, *[-r] * (n >= 30)] for n, r in enumerate(SERIES["r"])]
    path = workbook(
        tmp_path / "late.xlsx",
        Contents=[["Sheet", "From", "Series"], ["Data", 1970, 2]],
        Data=[["Returns"], ["Year", "Large Caps", "Small Caps"], *rows],
    )
    large = read_returns(path, {"column": "Large Caps", "unit": "fraction"})
    small = read_returns(path, {"column": "Small Caps", "unit": "fraction"})
    assert large.log_returns == pytest.approx(LOGS)
    assert small.log_returns == pytest.approx(np.log1p(-SERIES["r"][30:]))
    assert "runs from 2000-12-31" in " ".join(small.notes)


UNRELATED = {
    "Volume": "{n}000",
    "Comment": "checked",
    "index": "{n}",
    "Sentiment index": "{y}",
    "CPI": "{cpi}",
    "Bond index": "{bond}",
    "GBP/USD": "{fx}",
    "Downloaded": "2020-02-03",
    "Xyz": "7.5",
    "Currency": "USD",
}
PLAIN = [
    {"Date": "{d}", "Close": "{p}"},
    {"Date": "{d}", "Price": "{p}", "Total Return": "{tr}"},
    {"Year": "{d.year}", "Month": "{d.month}", "Return (%)": "{pc}"},
    {"Date": "{d}", "Open": "{other}", "Close": "{p}", "Adj Close": "{tr}"},
    {"Period": "{d:%Y%m}", "Mkt-RF": "{pc}", "SMB": "{annual}", "RF": "0.1"},
]


@pytest.mark.parametrize("columns", PLAIN, ids=lambda columns: ",".join(columns))
def test_unrelated_columns_and_the_order_of_columns_change_no_reading(read, columns):
    def reading(pairs):
        headings, cells = zip(*pairs, strict=True)
        found = read(",".join(headings) + "\n" + lines(",".join(cells)))
        return found.source, found.start, found.dividends, found.log_returns.tolist()

    random, unrelated = np.random.default_rng(19), list(UNRELATED.items())
    expected = reading(columns.items())
    for count in [0, 1, 1, 1, 2, 2, 3, 3, 5, len(unrelated)]:
        pairs = [*columns.items(), *random.permutation(unrelated)[:count].tolist()]
        assert reading(random.permutation(pairs).tolist()) == expected


def test_python_reads_a_frame_with_the_commands_flags():
    days = pd.to_datetime(ENDS)
    frame = pd.concat(
        pd.DataFrame({"ticker": name, "close": SERIES[name]}, days) for name in ("p", "other")
    )
    study = lifepool.open_example("open-pool")
    with pytest.warns(lifepool.LifepoolWarning, match="say little about the drift"):
        past = lifepool.import_history(study, frame, where="ticker=p", dividends="included")
    assert past.returns["equity"].to_numpy() == pytest.approx(np.expm1(PRICE))
    assert past.study.history.source == "DataFrame, p: close"
