"""Who subsidises whom."""

from collections.abc import Callable, Sequence
from statistics import NormalDist

import numpy as np

from ....analysis.results.cases import CaseResults, CohortResults, Results
from ....arrays import Floats
from ....sharing import RULES
from ....statistics.estimates import Z95, Estimate
from ...exhibit import Exhibit
from ...figure import PALETTE, Bars, BarSeries, Figure, Line
from ...intervals import margin, margin_cells, margin_columns
from ...table import Cell, Column, Style, Table, style_for
from ..caveats import span

_GAIN = Style(3, percent=True)
_MOST_NAMED, _MOST_BARS = 3, 6
_SPREAD = 0.6
"""The years of the axis over which cohorts of one age stand."""
_MISPRICING = "From pricing on other mortality"
_CAUSES = {"mispricing": "Mispriced mortality", "fees": "Fees"}
_Transfer = Callable[[CohortResults], Estimate]


def _names(cohorts: Sequence[CohortResults], transfer: _Transfer) -> str:
    named = [f"{each.name} ({transfer(each).value:+.2%})" for each in cohorts[:_MOST_NAMED]]
    more = f" and {len(cohorts) - len(named)} more" * (len(cohorts) > len(named))
    return ", ".join(named) + more or "the rest of the pool"


def _movement(cohorts: Sequence[CohortResults], transfer: _Transfer) -> str:
    """Say who pays whom. Among n cohorts, each transfer must be significant at 5% / n."""
    widening = NormalDist().inv_cdf(1 - 0.025 / len(cohorts)) / Z95
    ranked = sorted(cohorts, key=lambda each: (-abs(transfer(each).value), each.name))
    sure = [c for c in ranked if abs(transfer(c).value) > widening * margin(transfer(c))]
    payers = [each for each in sure if transfer(each).value < 0]
    payees = [each for each in sure if transfer(each).value > 0]
    moved = f"money moves from {_names(payers, transfer)} to {_names(payees, transfer)}"
    return moved * bool(payers or payees)


def verdict(case: CaseResults, rule: str) -> str:
    finding = _movement(case.cohorts, lambda each: each.gains[rule].by_rule)
    none = "no subsidy shows in the sharing itself: its transfers are within simulation error"
    is_cut = case.study.years < case.study.lifetime_years
    return f'Under "{RULES[rule].label}", {f"{span(case.study)}, " * is_cut}{finding or none}.'


def _table(title: str, case: CaseResults, rules: list[str]) -> Table:
    pairs = [(cohort, rule) for cohort in case.cohorts for rule in rules]
    gains = [cohort.gains[rule] for cohort, rule in pairs]
    causes = {
        key: name for key, name in _CAUSES.items() if any(any(getattr(g, key)) for g in gains)
    }
    if causes:
        causes = {"by_rule": "Between members"} | causes
    has_estates = any(gain.to_estates.value for gain in gains)
    money = style_for((cohort.contribution for cohort in case.cohorts), digits=6)
    columns = [Column("Cohort"), Column("Sharing"), *margin_columns("Gain", _GAIN)]
    columns += margin_columns("Each, in money", money)
    for name in causes.values():
        columns += margin_columns(name, _GAIN, "Of which")
    columns += [Column("To estates", Style(2, percent=True))] * has_estates
    rows = []
    for (cohort, rule), gain in zip(pairs, gains, strict=True):
        row: list[Cell] = [cohort.name, RULES[rule].label, *margin_cells(gain.total)]
        row += margin_cells(gain.total.scaled(cohort.contribution))
        for key in causes:
            row += margin_cells(getattr(gain, key))
        rows.append(row + [gain.to_estates.value] * has_estates)
    note = (
        "The expected value of all that a member and the estate receive, discounted at the fund's "
        "own return before fees, less the contribution. Percentages are of the contribution, "
        f"and money is as on joining. Transfers are counted {span(case.study)}."
    )
    return Table(title, columns, rows, note)


def _side_by_side(ages: Floats) -> Floats:
    places = ages.copy()
    for age in np.unique(ages):
        alike = np.flatnonzero(ages == age)
        places[alike] += _SPREAD * ((np.arange(len(alike)) + 0.5) / len(alike) - 0.5)
    return places


def _against_age(title: str, case: CaseResults, transfers: BarSeries) -> Figure:
    """Draw a point and its whiskers for each cohort, where there are too many to name."""
    study = case.study
    by_name = {c.intake_name(year): c for c in study.cohorts for year in c.followed_years()}
    cohorts = [by_name[each.name] for each in case.cohorts]
    bases = np.array([each.mortality for each in cohorts])
    if len(set(bases)) > len(PALETTE):
        bases = np.full(len(cohorts), "Cohorts")
    places = _side_by_side(np.array([each.age for each in cohorts], np.float64))
    order, gap = np.argsort(places), np.full(len(cohorts), np.nan)

    def strokes(basis: str, start: Floats | None, end: Floats) -> Floats:
        """Each cohort has three rows: a stroke's start, its end, and a gap."""
        assert start is not None
        rows = np.where((bases == basis)[:, None], np.column_stack([start, end, gap]), np.nan)
        return rows[order].ravel()

    keys, lines = [(name, n) for n, name in enumerate(sorted(set(bases.tolist())))], []
    for name, colour in keys:
        lines.append(Line(name, strokes(name, transfers.value, gap), colour, "points"))
        for end, y in (("from", transfers.low), ("to", transfers.high)):
            lines.append(
                Line(f"{name}: 95% {end}", strokes(name, y, transfers.value), colour, "thin")
            )
    return Figure(
        title,
        "Age on joining" if any(each.year for each in case.cohorts) else "Age at the outset",
        "Of the contribution",
        np.repeat(places[order], 3),
        lines,
        percent=True,
        from_zero=True,
        keys=keys,
        caption="A point for each cohort. Those of one age stand side by side.",
    )


def _charts(case: CaseResults, series: list[BarSeries], whose: str) -> list[Figure | Bars]:
    title, names = "Transfers between members, with 95% intervals", [c.name for c in case.cohorts]
    if len(names) <= _MOST_BARS:
        return [Bars(title + whose, "Of the contribution", names, series, percent=True)]
    return [
        _against_age(title + whose + f". {each.name}" * (len(series) > 1), case, each)
        for each in series
    ]


def fairness_exhibit(results: Results, case: CaseResults) -> Exhibit:
    rules, cohorts = list(case.cohorts[0].gains), case.cohorts
    series = [
        BarSeries(
            RULES[rule].label,
            list(RULES).index(rule),
            *np.array([c.gains[rule].by_rule for c in cohorts]).T,
        )
        for rule in rules
    ]
    own = case.study.scheme.sharing
    mispriced = [c for c in case.cohorts if any(c.gains[own].mispricing)]
    if mispriced:
        ends = np.array([c.gains[own].mispricing for c in cohorts]).T
        series.append(BarSeries(_MISPRICING, len(RULES), *ends))
    name = results.case_title(case) * (len(results.cases) > 1)
    whose = f": {name}" * bool(name)
    findings = [f"{name}. " * bool(name) + verdict(case, rule) for rule in rules]
    if mispriced and (moved := _movement(case.cohorts, lambda c: c.gains[own].mispricing)):
        findings.append(f"Because members do not die by the basis that prices them, {moved}.")
    if len(case.study.intakes()) == 1:
        is_general = all(len(each.study.intakes()) == 1 for each in results.cases)
        alike = "All members are alike, so none can subsidise another."
        findings = [alike if is_general else f"{name}. {alike}"]
    table = _table(f"Actuarial gain{whose}", case, rules)
    notes = []
    if len(case.cohorts) > 1:
        notes.append(
            f"Among {len(case.cohorts)} cohorts, chance alone can put an interval clear of zero. "
            f"So a subsidy is claimed only at the level 5% / {len(case.cohorts)}."
        )
        scheme = case.study.scheme
        # Under the other rules, a lag stays in each cohort's own account.
        is_shared = RULES[own].reviews == "together" and scheme.withdrawal_rate is None
        if is_shared and (scheme.payments_per_review > 1 or scheme.is_steadied):
            notes.append(
                "Income lags the fund's returns. What it has not yet passed on, gain or loss, "
                "goes to those who are paid longest."
            )
    return Exhibit("Fairness", _charts(case, series, whose), [table], notes, findings=findings)
