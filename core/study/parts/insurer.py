"""The insurer that members could turn to."""

from ...spec import Number, Spec, Switch, param


class Insurer(Spec):
    label = "Compare with an insurer"

    capital: Number = param(
        title="Capital",
        unit="% of liability",
        ge=0,
        le=10,
        start=0.1,
        help="What shareholders put in at the outset, over the best-estimate liability.",
    )
    loading: Number = param(
        0.0,
        title="Loading",
        unit="%",
        gt=-0.5,
        le=1,
        help="The annuity pays what the pool would on the outset's projection, over 1 + this.",
    )
    default_target: Number = param(
        0.005,
        title="Find capital for default of",
        unit="%",
        gt=0,
        lt=1,
        help="Results give the capital that holds the chance of a default within the horizon to "
        "this.",
    )
    curves: Switch = param(
        False,
        title="Vary capital and volatility",
        help="Also chart the loading against the chance of default. The run takes longer.",
        advanced=True,
    )
