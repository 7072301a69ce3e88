"""Small random studies that mix every feature of a pool."""

from hypothesis import strategies as st

from core.sharing import RULES
from tests.studies import CASH, example, lognormal, static, targeted

OLD_AGES = range(90, 112)
BASES = {
    "gompertz": {"model": "gompertz-makeham", "a": 0.005, "b1": -9.6, "b2": 0.089},
    "walking": {
        "model": "stochastic-gompertz-makeham", "year": 2020, "y1": 0.004, "y2": 3e-5, "c": 1.1,
        "a1": -1e-5, "a2": -4e-7, "sigma1": 5e-4, "sigma2": 2e-6, "rho": 0.3,
    },
    "lee-carter": {
        "model": "lee-carter", "year": 2018, "first_age": 90, "k": -1.0, "drift": -0.8,
        "volatility": 2.0,
        "ax": [-1.8 + 0.07 * (age - 90) for age in OLD_AGES], "bx": [0.03] * len(OLD_AGES),
        "noise": [0.05] * len(OLD_AGES), "drift_error": 0.3,
    },
    "cbd": {
        "model": "cbd", "year": 2020, "mean_age": 75, "k": [-3.2, 0.11], "drift": [-0.02, 0.0003],
        "covariance": [[8e-4, 2e-5], [2e-5, 2e-6]],
    },
    "table": {
        "model": "life-table", "year": 2015, "first_age": 90, "improvement": 0.02,
        "qx": [0.15 + 0.02 * (age - 90) for age in OLD_AGES],
    },
}  # fmt: skip
STRATEGIES = [
    CASH,
    static(0.7),
    static(3),
    targeted(0.1),
    {"name": "Glide", "kind": "glide-path", "points": [[95, 0.8], [105, 0.1]]},
]


@st.composite
def small_pools(draw, frequencies=(1, 2, 4, 12)):
    per_year, max_age = draw(st.sampled_from(frequencies)), draw(st.integers(97, 110))
    years, cohorts = draw(st.integers(2, 6 if per_year < 12 else 2)), []
    for number in range(draw(st.integers(1, 3))):
        age = max_age - draw(st.integers(1, 6))
        joins, repeats = (
            draw(st.integers(0, years - 1)) * (number > 0),
            draw(st.sampled_from([None, 1, 2])),
        )
        cohorts.append(
            {
                "name": f"Cohort {number}",
                "members": draw(st.sampled_from([1, 2, 5, 5000])),
                "age": age,
                "contribution": draw(st.sampled_from([1, 100, 2.5e4])),
                "mortality": draw(st.sampled_from(list(BASES))),
                "priced_on": draw(st.sampled_from([None, None, None, *BASES])),
                "first_payment_age": min(age + draw(st.sampled_from([0, 0, 1, 6])), max_age),
                "joins_in_year": joins,
                "repeats_every": repeats,
                "also_follow": list(range(joins, years, repeats)) if repeats else [],
            }
        )
    settings = {
        "cohorts": cohorts,
        "mortality": BASES,
        "mortality.cbd.experience": draw(st.floats(0.5, 2)),
        "scheme.max_age": max_age,
        "scheme.payments_per_year": per_year,
        "scheme.assumed_interest": draw(st.floats(-0.03, 0.08)),
        "scheme.death_benefit": draw(st.sampled_from([0, 0.3, 1])),
        "scheme.deaths": draw(st.sampled_from(["random", "random", "expected"])),
        "scheme.valuation": draw(st.sampled_from(["projected", "current", "fixed"])),
        "scheme.sharing": draw(st.sampled_from(list(RULES))),
        "scheme.withdrawal_rate": draw(
            st.sampled_from([None, None, None, 0.2, [[95, 0.1], [105, 0.6]]])
        ),
        "scheme.fee_rate": draw(st.sampled_from([0, 0.02])),
        "scheme.price_death_benefit": draw(st.booleans()),
        "scheme.money_back": draw(st.booleans()),
        "scheme.smoothing_years": draw(st.sampled_from([1, 1, 3])),
        "strategies": [draw(st.sampled_from(STRATEGIES))],
        "run.years": years,
        "run.start_year": draw(st.sampled_from([None, 2026])),
        "run.seed": draw(st.integers(0, 1000)),
    }
    return example(settings | draw(st.sampled_from([{}, {"market": lognormal()}])))
