"""What the scheme's fees and smoothing do to members."""

from dataclasses import replace

import numpy as np

from ....analysis.results.cases import CaseResults, Results
from ...exhibit import Exhibit
from ...intervals import margin_cells, margin_columns
from ...table import PERCENT, Cell, Column, Table, style_for
from ..caveats import as_paid, span
from ..options import SAVINGS_NOTE, has_savers, has_spouses
from .figures import fan_figure
from .series import Series, View
from .tables import percentile_table


def has_terms(case: CaseResults) -> bool:
    return bool(case.study.scheme.fee_rate) or case.study.scheme.smoothing_years > 1


def _fees(case: CaseResults, is_real: bool) -> Table:
    rows: list[list[Cell]] = []
    for cohort in case.cohorts:
        fees, gain = cohort.figures["lifetime_fees"], cohort.gains[case.study.scheme.sharing]
        rows.append([cohort.name, *margin_cells(fees), -gain.fees.value])
    money = style_for(cohort.figures["lifetime_fees"].value for cohort in case.cohorts)
    columns = [Column("Cohort"), *margin_columns(as_paid("Fees for each member", is_real), money)]
    note = (
        f"The mean {span(case.study)}, added up as paid. The present value is at the fund's own "
        "return, as a share of the contribution."
    )
    note += " A couple's fees run until the last death." * has_spouses(case.study)
    note += f" {SAVINGS_NOTE}" * has_savers(case.study)
    title = "Lifetime fees" if case.study.years >= case.study.lifetime_years else "Fees so far"
    return Table(title, [*columns, Column("Present value", PERCENT)], rows, note)


def _smoothing(results: Results, case: CaseResults, place: int) -> Exhibit:
    assert case.unsmoothed is not None
    pairs = ("Smoothed", case), ("Not smoothed", case.unsmoothed)
    view = View(
        results, [Series(name, n, c, c.cohorts[place]) for n, (name, c) in enumerate(pairs)]
    )
    ages = view.charted_ages()
    cuts = np.array([each.at_ages("cut_probability", ages).value[:, 0] for each in view.series])
    findings = []
    if np.isfinite(cuts).any(axis=1).all():
        smooth, rough = np.nanmean(cuts, axis=1)
        late = [each.at_ages("income", ages[-1:]).value[0, 1] for each in view.series]
        style, low = style_for(late), case.statistic_titles[1].lower()
        amounts = [results.study.report.amount(style.text(each)) for each in late]
        whose = f" for {case.cohorts[place].name}" * (len(case.cohorts) > 1)
        real, paid = "real " * results.is_real, " as paid" * results.is_real
        findings = [
            f"With smoothing, the chance of a cut of over {100 * case.study.run.cut:g}%{paid} "
            f"averages {smooth:.1%} a year, against {rough:.1%} without, up to age {ages[-1]}"
            f"{whose}. At {ages[-1]} the {low} of {real}income is {amounts[0]}, against "
            f"{amounts[1]}."
        ]
    keys = ("cut_probability", "income")
    figures = [fan_figure(view, key) for key in keys]
    tables = [percentile_table(view, key, view.key_ages()) for key in keys]
    return Exhibit("", figures, tables, findings=findings)


def terms_exhibit(results: Results, case: CaseResults, cohort: str = "") -> Exhibit:
    names = [each.name for each in case.cohorts]
    exhibit, leading = Exhibit(""), case.study.cohorts[case.study.leading_cohort].name
    if case.unsmoothed is not None:
        exhibit = _smoothing(results, case, names.index(cohort if cohort in names else leading))
    fees = [_fees(case, results.is_real)] if case.study.scheme.fee_rate else []
    notes = ["This scheme has no fee and no smoothing. Both are among the benefit rules."]
    return replace(
        exhibit,
        title=f"Fees and smoothing: {results.case_title(case)}",
        tables=[*fees, *exhibit.tables],
        notes=exhibit.notes if has_terms(case) else notes,
    )
