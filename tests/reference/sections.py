"""Every comparison, in the order of the page."""

from tests.reference import (
    annuity_factors,
    calibration,
    fairness,
    fund,
    heston,
    insurer,
    intervals,
    lognormal_fund,
    natural_tontine,
    open_pool,
    target_volatility,
)

SECTIONS = tuple(
    module.SECTION
    for module in (
        target_volatility,
        open_pool,
        fairness,
        insurer,
        fund,
        natural_tontine,
        calibration,
        annuity_factors,
        lognormal_fund,
        heston,
        intervals,
    )
)
