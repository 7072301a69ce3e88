"""A declaration, for trustees. Nothing here is about one person."""

import numpy as np

from ...analysis.declaration.experience import Deaths, Experience
from ...analysis.declaration.outcome import CAUSE_TITLES, Declaration
from ...data.members.cells import SEXES
from ...sharing import RULES
from ...words import counted, listed
from ..exhibit import Exhibit, Headline
from ..figure import NEUTRAL, Bars, BarSeries
from ..table import PERCENT, Cell, Column, Style, Styled, Table

_CHANGE, _MONEY, _COUNT = Style(2, percent=True), Style(0), Style(0)
_NOTICED = 0.00005
_FEWEST_SHOWN = 5
"""Fewer members than this could be told apart by their incomes."""
_WHO = {"female": "Women", "male": "Men", "unspecified": "Sex not given", None: "All"}


def _signed(change: float) -> str:
    return f"{change:+z.2%}".replace("-", "−")


def _money(declaration: Declaration, amount: float) -> str:
    return declaration.request.study.report.amount(f"{amount:,.0f}")


def _causes(declaration: Declaration) -> dict[str, float]:
    """Leave out those that this pool cannot have."""
    request, found = declaration.request, declaration.causes._asdict()
    optional = {
        "brought_forward",
        "refunds",
        *["smoothing"] * (not request.study.scheme.is_steadied),
    }
    return {
        key: each for key, each in found.items() if key not in optional or abs(each - 1) > 1e-12
    }


def _meanings(declaration: Declaration) -> dict[str, str]:
    request = declaration.request
    has_own = not np.isnan(declaration.members.interests).all()
    assumed = (1 + request.earlier.interest) ** request.years - 1
    return {
        "brought_forward": "The surplus or deficit that the last declaration left.",
        "markets": f"A return of {request.net_return:z.2%}, against "
        + ("each member's assumed interest." if has_own else f"the {assumed:z.2%} assumed."),
        "deaths": "The value that deaths released, against what was expected.",
        "basis": "The change in annuity factors, as mortality or interest was revised.",
        "refunds": "Money back does not move with the fund, so incomes move further.",
        "smoothing": "What is held back for later years.",
        "other": "What remains: timing, expenses, and any errors in the data.",
    }


def _waterfall(declaration: Declaration) -> Bars:
    causes = _causes(declaration)
    ends = np.cumprod(list(causes.values())) - 1
    starts, nothing = np.append(np.insert(ends[:-1], 0, 0.0), 0.0), np.full(len(ends) + 1, np.nan)
    ends, is_cause = np.append(ends, declaration.adjustment), np.arange(len(nothing)) < len(causes)
    kinds = (
        ("Raises income", 2, is_cause & (ends >= starts)),
        ("Lowers income", 1, is_cause & (ends < starts)),
        ("Adjustment", 0, ~is_cause),
    )
    return Bars(
        "From the causes to the adjustment",
        "Change in income so far",
        [*(CAUSE_TITLES[key] for key in causes), "Adjustment"],
        [
            BarSeries(
                name, colour, np.where(own, ends, nothing), base=np.where(own, starts, nothing)
            )
            for name, colour, own in kinds
            if own.any()
        ],
        percent=True,
    )


def _cause_table(declaration: Declaration) -> Table:
    meanings, causes = _meanings(declaration), _causes(declaration)
    rows: list[list[Cell]] = [
        [CAUSE_TITLES[key], each - 1, meanings[key]] for key, each in causes.items()
    ]
    return Table(
        "Causes",
        [Column("Cause"), Column("Change", _CHANGE), Column("Meaning")],
        [*rows, ["Adjustment", declaration.adjustment, "One plus each cause, multiplied."]],
    )


def _position(declaration: Declaration) -> Table:
    request, members = declaration.request, declaration.members
    figures: dict[str, Cell] = {
        "Incomes in payment at the close": len(declaration.paid),
        "Yearly income before the adjustment": float(declaration.old_incomes.sum()),
        "Yearly income after it": float(declaration.new_incomes.sum()),
        "Assets": request.assets,
        "Value of the incomes before the adjustment": float(
            members.incomes @ declaration.owed.annuities
        ),
        "Value of the new incomes": declaration.value,
        **({"Refund reserve": declaration.reserve} if declaration.reserve else {}),
        "Funding ratio left for the next declaration": Styled(
            declaration.funding_ratio, Style(4, percent=True)
        ),
    }
    return Table("The position", [Column("Figure"), Column("Value", _MONEY)], list(figures.items()))


def _what_ifs(declaration: Declaration) -> Table:
    is_steadied, causes = declaration.request.study.scheme.is_steadied, declaration.causes
    full = (1 + declaration.adjustment) / causes.smoothing - 1
    rows = [("As declared", declaration.adjustment, full), *declaration.what_ifs]
    columns = [
        Column("With"),
        Column("Adjustment", _CHANGE),
        Column("With no smoothing or limit", _CHANGE),
    ]
    return Table(
        "What a change would do",
        columns[: 2 + is_steadied],
        [row[: 2 + is_steadied] for row in rows],
        "A higher assumed interest pays more now and less later. Less mortality is longer life.",
    )


def _group(each: Experience) -> str:
    return _WHO[each.sex] + (f" {each.ages[0]}–{each.ages[1]}" if each.ages else "")


def _deaths_table(declaration: Declaration, by_income: bool) -> Table:
    def cells(deaths: Deaths) -> list[Cell]:
        return [deaths.actual, deaths.expected, *deaths.ratio]

    def is_shown(each: Experience) -> bool:
        return not by_income or (each.members >= _FEWEST_SHOWN and not 0 < each.by_count.actual < 3)

    rows: list[list[Cell]] = [
        [
            _group(e),
            e.members,
            *(cells(e.by_income if by_income else e.by_count) if is_shown(e) else [None] * 5),
        ]
        for e in declaration.experience
    ]
    amounts = (_MONEY, _MONEY) if by_income else (_COUNT, Style(1))
    hidden = by_income and not all(map(is_shown, declaration.experience))
    return Table(
        "Deaths, by yearly income" if by_income else "Deaths, by count",
        [
            *(Column("Members aged"), Column("Members", _COUNT)),
            *(Column("Actual", amounts[0]), Column("Expected", amounts[1])),
            *(Column(title, PERCENT) for title in ("Actual / expected", "95% from", "95% to")),
        ],
        rows,
        "Ages are as the period opened, and spouses are not counted."
        + " A row is blank where it would show the income of one or two people." * hidden,
    )


def _deaths_chart(declaration: Declaration) -> Bars:
    bands = [each for each in declaration.experience if each.ages]
    actual, expected = np.array([each.by_count[:2] for each in bands]).T
    ends = np.nan_to_num([each.by_count.ratio[1:] for each in bands]).T * expected
    series = [
        BarSeries("Actual, with its 95% interval", 0, actual, *ends),
        BarSeries("Expected", NEUTRAL, expected),
    ]
    return Bars("Actual and expected deaths", "Deaths", list(map(_group, bands)), series)


def _deaths_finding(deaths: Deaths) -> str:
    lead = (
        f"{counted(round(deaths.actual), 'member')} died, against {deaths.expected:,.1f} expected."
    )
    if deaths.ratio.low > 1 or deaths.ratio.high < 1:
        return (
            f"{lead} That is further off than chance usually gives: look at the basis and the list."
        )
    return f"{lead} Chance alone can explain that."


def _findings(declaration: Declaration) -> list[str]:
    causes = {key: each - 1 for key, each in _causes(declaration).items() if key != "smoothing"}
    key = max(causes, key=lambda each: abs(causes[each]))
    found = [f'The largest cause is "{CAUSE_TITLES[key]}", at {_signed(causes[key])}.'] * (
        abs(causes[key]) > _NOTICED
    )
    if abs(declaration.causes.smoothing - 1) > _NOTICED:
        full = (1 + declaration.adjustment) / declaration.causes.smoothing - 1
        found.append(f"With no smoothing or limit, the adjustment would be {_signed(full)}.")
    return [*found, _deaths_finding(declaration.experience[0].by_count)]


def _adjustment(declaration: Declaration) -> Headline:
    members, paid = declaration.members, declaration.paid
    changes = (declaration.reviewed.incomes / members.incomes - 1)[paid]
    is_throughout = members.years[paid] == declaration.request.years
    meaning = "For every member." if is_throughout.all() else "For all who were members throughout."
    changes = changes[is_throughout] if is_throughout.any() else changes
    if np.ptp(changes) > _NOTICED or not is_throughout.any():
        low, high = _signed(changes.min()), _signed(changes.max())
        meaning = f"Averaged by income. It runs from {low} to {high}."
    return Headline("Adjustment", _signed(declaration.adjustment), meaning)


def _basis_notes(declaration: Declaration) -> list[str]:
    request, lives = declaration.request, declaration.members.lives
    study, used = request.study, {SEXES[each] for each in np.unique(lives.sexes[lives.were_alive])}
    bases = [f'"{name}" for {sex} lives' for sex, name in request.bases.items() if sex in used]
    rule = RULES[study.scheme.sharing].label
    previous = f' The last declaration was on the study "{request.earlier.name}".'
    return [
        f"The period runs from {request.opens} to {request.closes}, and the new incomes apply from "
        f'that day\'s payment. Gains and losses are shared by the rule "{rule}".',
        f"Incomes are valued at {round(100 * study.interest, 3):zg}% a year, on {listed(bases)}."
        + previous * (request.previous is not None),
    ]


def declaration_exhibit(declaration: Declaration) -> Exhibit:
    """The adjustment and its causes, on one page."""
    request, before = declaration.request, float(declaration.old_incomes.sum())
    paid = f"To {counted(len(declaration.paid), 'member')}. It was {_money(declaration, before)}."
    headlines = [
        _adjustment(declaration),
        Headline(
            "New yearly income", _money(declaration, float(declaration.new_incomes.sum())), paid
        ),
        Headline(
            "Funding ratio",
            f"{declaration.funding_ratio:.1%}",
            "Assets, less any refund reserve, over the value of the new incomes.",
        ),
    ]
    return Exhibit(
        f"{request.study.name}: the adjustment at {request.closes}",
        figures=[_waterfall(declaration)],
        tables=[_cause_table(declaration), _position(declaration), _what_ifs(declaration)],
        notes=[*_basis_notes(declaration), *declaration.notes],
        headlines=headlines,
        warnings=declaration.warnings,
        findings=_findings(declaration),
    )


def deaths_exhibit(declaration: Declaration) -> Exhibit:
    """Actual against expected deaths, on the previous basis."""
    return Exhibit(
        "Actual against expected deaths",
        figures=[_deaths_chart(declaration)] if declaration.experience[1:] else [],
        tables=[_deaths_table(declaration, by_income) for by_income in (False, True)],
        findings=[_deaths_finding(declaration.experience[0].by_count)],
    )
