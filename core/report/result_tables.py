"""The tables of results."""

from collections.abc import Sequence

from core import __version__
from core.analysis.measures import BY_AGE, BY_CASE, COMPONENTS, WEIGHTINGS
from core.analysis.outset import cohort_outset
from core.analysis.results import FEW_PATHS, Results
from core.report.table import PERCENT, Cell, Column, Style, Table, style_for


def measure_style(results: Results, measure: str, cohort: int) -> Style:
    """Choose decimals by the size of the figures. Income's parts follow income."""
    if measure == "survivors":
        return Style(1)
    like = "income" if measure in COMPONENTS else measure
    return style_for(results.cases[0].cohorts[cohort].measures[like].value[:10, 0].tolist())


def run_line(results: Results) -> str:
    run = results.study.run
    return f"{run.paths:,} paths, seed {run.seed}, Lifepool {__version__}"


def reading_note(results: Results, measure: str, cohort: int) -> str:
    """Say how the figures are weighted, and where they get rough."""
    if measure == "survivors":
        return BY_AGE[measure].meaning
    note = WEIGHTINGS[results.study.run.weighting]
    ages = [age for case in results.cases if (age := case.cohorts[cohort].rough_from_age())]
    if ages:
        note += (
            f" From age {min(ages)} the figures are rough: they rest on under {FEW_PATHS} paths."
        )
    return note


def outset_table(results: Results) -> Table:
    study = results.study
    outsets = [cohort_outset(study, index) for index in range(len(study.cohorts))]
    columns = [
        Column("Cohort"),
        Column("Members", Style(0)),
        Column("Age at entry"),
        Column("Contribution", style_for(cohort.contribution for cohort in study.cohorts)),
        Column("Annuity factor", Style(3)),
        Column("Starting income a year", style_for(each.starting_income for each in outsets)),
    ]
    rows: list[list[Cell]] = [
        [c.name, c.members, c.age, c.contribution, outset.annuity_factor, outset.starting_income]
        for c, outset in zip(study.cohorts, outsets, strict=True)
    ]
    return Table("At the outset", columns, rows)


def fund_table(results: Results) -> Table:
    keys = ("equity_weight", "portfolio_volatility")
    columns = [Column("Strategy"), *(Column(BY_CASE[key].title, PERCENT) for key in keys)]
    rows: list[list[Cell]] = [
        [results.case_title(case), *(case.figures[key].value for key in keys)]
        for case in results.cases
    ]
    note = "A strategy that holds more equity on average earns more for that reason alone."
    return Table("What the strategies hold", columns, rows, note)


def percentile_table(
    results: Results, measure: str, cohort: int, ages: Sequence[int], intervals: bool = False
) -> Table:
    """A row for each age and case. With `intervals`, each figure has its interval's longer arm."""
    style = measure_style(results, measure, cohort)
    titles = results.cases[0].statistic_titles
    columns = [Column("Age"), Column("Strategy")]
    for title in titles:
        columns += [Column(title, style)] + [Column("± (95%)", style)] * intervals
    rows = []
    for age in ages:
        for case in results.cases:
            own = case.cohorts[cohort]
            row: list[Cell] = [age, results.case_title(case)]
            for statistic in range(len(titles)):
                value, low, high = own.measures[measure].at(age - own.ages[0], statistic)
                row += [value] + [max(high - value, value - low)] * intervals
            rows.append(row)
    title = f"{BY_AGE[measure].heading}: {results.cases[0].cohorts[cohort].name}"
    return Table(title, columns, rows, reading_note(results, measure, cohort))


def by_age_table(results: Results, measure: str, cohort: int) -> Table:
    """A row for each age, and a group of columns for each case."""
    style = measure_style(results, measure, cohort)
    first = results.cases[0].cohorts[cohort]
    columns = [Column("Age")]
    rows: list[list[Cell]] = [[age] for age in first.ages.tolist()]
    for case in results.cases:
        columns += [Column(t, style, results.case_title(case)) for t in case.statistic_titles]
        values = case.cohorts[cohort].measures[measure].value.tolist()
        for row, figures in zip(rows, values, strict=True):
            row += figures
    title = f"{BY_AGE[measure].heading}: {first.name}"
    return Table(title, columns, rows, reading_note(results, measure, cohort))


def shares_table(results: Results, cohort: int) -> Table:
    first = results.cases[0].cohorts[cohort]
    columns = [Column("Age")]
    rows: list[list[Cell]] = [[age] for age in first.ages.tolist()]
    for case in results.cases:
        for key, shares in case.cohorts[cohort].component_shares().items():
            columns.append(Column(COMPONENTS[key], PERCENT, results.case_title(case)))
            for row, share in zip(rows, shares.tolist(), strict=True):
                row.append(share)
    title = f"Where income comes from (share of mean income): {first.name}"
    return Table(title, columns, rows, reading_note(results, "income", cohort))


def summary_tables(results: Results) -> list[Table]:
    incomes = [
        percentile_table(results, "income", index, cohort.key_ages())
        for index, cohort in enumerate(results.cases[0].cohorts)
    ]
    return [outset_table(results), fund_table(results), *incomes]
