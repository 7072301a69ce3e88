"""Charts that need no run: the scheme at its outset, and one sample path."""

from core.analysis.outset import Outset
from core.analysis.sample_path import STAKE, SamplePath
from core.report.figure import NEUTRAL, Figure, Line


def survivors_figure(outset: Outset) -> Figure:
    lines = [Line("Expected", outset.expected_survivors, 0)]
    if (outset.expected_survivors != outset.priced_survivors).any():
        lines.append(Line("As priced", outset.priced_survivors, NEUTRAL, "dashed"))
    return Figure("Expected survivors", "Age", "Members", outset.ages, lines, from_zero=True)


def annuity_figure(outset: Outset) -> Figure:
    lines = [Line("Annuity factor", outset.annuity_factors, 2)]
    title = "Annuity factor: income is the account divided by this"
    return Figure(title, "Age", "Value of 1 a year", outset.ages, lines, from_zero=True)


def sample_path_figures(path: SamplePath, years: int) -> list[Figure]:
    """Draw the path's first `years` years."""
    shown = path.ages < path.ages[0] + years
    values, weights, volatilities = [], [], []
    for colour, strategy in enumerate(path.strategies):
        values.append(Line(strategy.name, strategy.value[shown], colour))
        weights.append(Line(strategy.name, strategy.weight[shown], colour, "thin"))
        if strategy.estimated_volatility is not None:
            name = f"Estimated by {strategy.name}"
            volatilities.append(Line(name, strategy.estimated_volatility[shown], colour, "thin"))
    volatilities.append(Line("True", path.volatility[shown], NEUTRAL))
    ages, value_title = path.ages[shown], f"Fund value of {STAKE:g} invested, with nothing paid out"
    return [
        Figure(value_title, "", "Value", ages, values),
        Figure("Equity weight", "", "Share of fund", ages, weights, percent=True, from_zero=True),
        Figure(
            "Equity volatility", "Age", "A year", ages, volatilities, percent=True, from_zero=True
        ),
    ]
