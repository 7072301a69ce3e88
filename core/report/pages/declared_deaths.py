"""A declaration's actual against expected deaths. No figure gives away one person's income."""

import math
from collections.abc import Sequence

import numpy as np

from ...analysis.declaration.experience import Deaths, Experience
from ...analysis.declaration.outcome import Declaration
from ...words import counted
from ..exhibit import Exhibit
from ..figure import NEUTRAL, Bars, BarSeries
from ..table import PERCENT, Cell, Column, Style, Table

FEWEST_SHOWN = 5
"""A total over fewer members than this could give away someone's income."""
_FEWEST_DEATHS = 3
_WHO = {"female": "Women", "male": "Men", "unspecified": "Sex not given", None: "All"}


def _group(each: Experience) -> str:
    return _WHO[each.sex] + (f" {each.ages[0]}–{each.ages[1]}" if each.ages else "")


def _is_telling(groups: Sequence[Experience]) -> bool:
    """Say whether these groups' totals, taken together, are about too few people."""
    members, deaths = sum(e.members for e in groups), sum(e.by_count.actual for e in groups)
    return 0 < members < FEWEST_SHOWN or 0 < deaths < _FEWEST_DEATHS


def _safe_parts(parts: Sequence[Experience]) -> list[Experience]:
    """Return the parts of a total to show. Subtraction gives the rest, so that must be safe too."""
    hidden = [each for each in parts if _is_telling([each])]
    shown = [each for each in parts if not _is_telling([each])]
    shown.sort(key=lambda each: (not each.by_count.actual, each.members))
    while shown and _is_telling(hidden):
        hidden.append(shown.pop(0))
    return shown


def _shown_by_income(experience: Sequence[Experience]) -> set[str]:
    everybody, *groups = experience
    if _is_telling([everybody]):
        return set()
    shown = [everybody]
    for sex in _safe_parts([each for each in groups if not each.ages]):
        shown += [sex, *_safe_parts([e for e in groups if e.ages and e.sex == sex.sex])]
    return set(map(_group, shown))


def _cells(deaths: Deaths) -> list[Cell]:
    return [deaths.actual, deaths.expected, *deaths.ratio]


def _columns(expected: Style) -> list[Column]:
    return [
        *(Column("Sex and age"), Column("Members", Style(0))),
        *(Column("Actual", Style(0)), Column("Expected", expected)),
        *(Column(title, PERCENT) for title in ("Actual / expected", "95% from", "95% to")),
    ]


def _by_count(experience: Sequence[Experience]) -> Table:
    rows: list[list[Cell]] = [[_group(e), e.members, *_cells(e.by_count)] for e in experience]
    return Table("Deaths, by count", _columns(Style(1)), rows)


def _by_income(experience: Sequence[Experience], shown: set[str]) -> Table:
    rows: list[list[Cell]] = [
        [_group(e), e.members, *_cells(e.by_income)] for e in experience if _group(e) in shown
    ]
    note = "Rows are left out where they could give away a person's income, even by subtraction."
    return Table(
        "Deaths, by yearly income", _columns(Style(0)), rows, note * (len(rows) < len(experience))
    )


def _chart(bands: Sequence[Experience]) -> Bars:
    actual, expected = np.array([each.by_count[:2] for each in bands]).T
    low, high = np.array([each.by_count.ratio[1:] for each in bands]).T * expected
    series = [
        BarSeries("Actual, with its 95% interval", 0, actual, low, high),
        BarSeries("Expected", NEUTRAL, expected),
    ]
    return Bars("Deaths by sex and age", "Deaths", list(map(_group, bands)), series)


def deaths_finding(declaration: Declaration) -> str:
    actual, expected, ratio = declaration.experience[0].by_count
    died = f"{counted(round(actual), 'member') if actual else 'No member'} died"
    if math.isnan(ratio.low):
        return f"{died}, and no death was expected."
    lead = (
        f"{died}, against {expected:,.1f} expected."
        if expected >= 0.1
        else (f"{died}, against under 0.1 expected.")
    )
    if ratio.low > 1 or ratio.high < 1:
        return f"{lead} Chance seldom gives such a gap: look at the basis and the list."
    return f"{lead} Chance alone can explain that."


def deaths_exhibit(declaration: Declaration) -> Exhibit:
    """Actual against expected deaths, on the previous basis."""
    experience = declaration.experience
    bands, shown = [each for each in experience if each.ages], _shown_by_income(experience)
    notes = [
        "Expected deaths are on the previous basis, for each member's time in the period. Ages are "
        "as the period opened, or on joining."
        + " Spouses' deaths are not counted here."
        * bool(declaration.members.shares.any()),
        *["Deaths by income are left out: with so few, they could give away a person's income."]
        * (not shown),
    ]
    return Exhibit(
        "Actual against expected deaths",
        figures=[_chart(bands)] if bands else [],
        tables=[_by_count(experience), *[_by_income(experience, shown)] * bool(shown)],
        notes=notes,
        findings=[deaths_finding(declaration)],
    )
