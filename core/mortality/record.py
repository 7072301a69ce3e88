"""The provenance that a fitted basis carries in a study."""

from core.spec import Number, Spec, Switch, Whole, param


class FitRecord(Spec):
    label = "Fit"

    source: str | None = param(None, title="Source", help="The files that the basis was fitted to.")
    population: str | None = param(None, title="Population", help="Whose deaths were observed.")
    sex: str | None = param(None, title="Sex", help="Female, male, or the total of both.")
    edition: str | None = param(None, title="Edition", help="When the data was last revised.")
    method: str | None = param(None, title="Method", help="How the parameters were estimated.")
    ages: tuple[Whole, Whole] | None = param(
        None, title="Ages", help="The first and last age fitted."
    )
    years: tuple[Whole, Whole] | None = param(
        None, title="Years", help="The first and last calendar year fitted."
    )
    cohort: Whole | None = param(None, title="Year of birth", help="The birth cohort fitted.")
    deviance: Number | None = param(
        None,
        title="Deviance",
        help="The Poisson deviance of the cells used, those with no deaths included.",
    )
    log_likelihood: Number | None = param(
        None, title="Log-likelihood", help="The Poisson log-likelihood of the cells used."
    )
    aic: Number | None = param(
        None, title="AIC", help="Akaike's criterion. Lower is better, on the same cells."
    )
    bic: Number | None = param(
        None, title="BIC", help="The Bayesian criterion. Lower is better, on the same cells."
    )
    converged: Switch | None = param(
        None, title="Converged", help="Whether the search for the best parameters settled."
    )
    cells_used: Whole | None = param(
        None, title="Cells used", ge=0, help="How many cells of age and year entered the fit."
    )
    cells_dropped: Whole | None = param(
        None,
        title="Cells dropped",
        ge=0,
        help="How many cells in the chosen ranges were missing or of no use to the method.",
    )
