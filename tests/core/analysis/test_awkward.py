"""Studies at the edges of what is valid, whose answers are known by reasoning."""

import csv
import math
import re
import threading
from collections import defaultdict
from itertools import combinations, cycle

import numpy as np
import openpyxl
import pytest
from scipy.stats import norm

from core.analysis.results.measures import COMPONENTS
from core.analysis.simulation import simulate
from core.report.excel.workbook import write_workbook
from core.report.tidy import write_csv
from core.sharing import RULES
from core.statistics.estimates import Z95, Estimate
from tests.histories import weekly
from tests.reference.plain_study import level_mortality, plain_study
from tests.studies import example, lognormal, static, targeted

PATIENCE = 600  # In seconds, which must allow for compiling.
SURVIVAL = 0.9
FINITE_POOL = {"run.paths": 2000, "scheme.deaths": "random", "scheme.max_age": 110}
HESTON = example().market.model_dump(exclude_none=True) | {"steps_per_year": 12, "drift": 0.07}
MARKETS = {
    "lognormal": {"market": lognormal()},
    "heston": {"market": HESTON},
    "bootstrap": {"market": lognormal(steps=12) | {"model": "bootstrap"}, "history": weekly(10)},
}
BASES = {
    "life-table": level_mortality(1 - SURVIVAL),
    "gompertz-makeham": example().mortality["us-male-1915"].model_dump(),
    "stochastic-gompertz-makeham": example(name="open-pool")
    .mortality["australia-male-2007"]
    .model_dump(),
    "cbd": example(name="pool-or-insurer").mortality["us-female-2013-cbd"].model_dump(),
    "lee-carter": {
        "model": "lee-carter",
        "first_age": 65,
        "ax": np.linspace(-4.3, -0.3, 46).tolist(),
        "bx": [0.02] * 46,
        "k": 0,
        "drift": -1,
        "volatility": 2,
    },
}
CRASHING = {
    "strategies": [static(5, rebalances_per_year=1)],
    "market": lognormal(0.01, drift=-0.5),
}


class Outcome:
    """A study of one case as its CSV tells it, checked for what must hold of any study."""

    def __init__(self, study, folder):
        stop = threading.Event()
        alarm = threading.Timer(PATIENCE, stop.set)
        alarm.start()
        try:
            self.results = simulate(study, stop=stop)
        finally:
            alarm.cancel()
            alarm.join()
        write_csv(self.results, folder / "results.csv")
        self._rows = defaultdict(dict)
        with (folder / "results.csv").open(encoding="utf-8") as file:
            for _, _, cohort, age, measure, statistic, *ends in list(csv.reader(file))[1:]:
                key = measure, int(age) if age else None, cohort
                self._rows[key][statistic] = Estimate(*map(float, ends))
        for key, statistics in self._rows.items():
            self._check_figures(key, statistics)
            if key[0] == "survivors":
                self._check_age(*key[1:])

    @staticmethod
    def _check_figures(key, statistics):
        for value, low, high in statistics.values():
            assert -math.inf < low <= value <= high < math.inf, key
            if key[0] in ("income", "account", "death_benefit", "survivors"):
                assert value >= 0, key
            if key[0].endswith("probability"):
                assert 0 <= low <= high <= 1, key
        percentiles = [each.value for name, each in statistics.items() if name != "mean"]
        assert percentiles == sorted(percentiles), key

    def _check_age(self, age, cohort):
        """The CSV leaves out NaN, so a missing row is one too."""
        anyone = self.mean("survivors", age, cohort) > 0
        for measure in ("income", "account", *COMPONENTS):
            assert len(self._rows.get((measure, age, cohort), ())) == 4 * anyone, (measure, age)
        if anyone:
            parts = [self.mean(part, age, cohort) for part in COMPONENTS]
            rounding = 1e-9 * sum(map(abs, parts))
            assert sum(parts) == pytest.approx(self.mean("income", age, cohort), abs=rounding)

    def estimate(self, measure, age=None, cohort="Members"):
        return self._rows[measure, age, cohort]["mean"]

    def mean(self, measure, age=None, cohort="Members"):
        return self.estimate(measure, age, cohort).value

    def is_surely(self, measure, age, value, cohort="Members"):
        """Say whether the mean, the percentiles and their intervals are all this value."""
        found = np.array(list(self._rows[measure, age, cohort].values()))
        return found.size and found == pytest.approx(value, rel=2e-5, abs=1e-12)

    def is_near(self, measure, age, value, cohort="Members"):
        ours, low, high = self.estimate(measure, age, cohort)
        return abs(ours - value) <= 4 * (high - low) / 2 / Z95


@pytest.fixture
def run(tmp_path):
    return lambda changes, basis=None: Outcome(plain_study(FINITE_POOL | changes, basis), tmp_path)


def first_income(age=65, interest=0.0, payments=1):
    carried = (SURVIVAL / (1 + interest)) ** (1 / payments)
    return 100 * payments / sum(carried**n for n in range((110 - age) * payments + 1))


@pytest.mark.parametrize("payments", [1, 52])
@pytest.mark.parametrize("sharing", RULES)
def test_one_member_gets_no_credits_so_income_falls_with_survival(run, sharing, payments):
    scheme = {"sharing": sharing, "payments_per_year": payments, "assumed_interest": 0.02}
    found = run({"cohorts.0.members": 1, "scheme": scheme, "run.years": 20})
    for years in (0, 1, 20):
        income = first_income(65, 0.02, payments) * SURVIVAL**years
        assert found.is_surely("income", 65 + years, income)
        assert found.is_surely("income_credits", 65 + years, 0)
    assert found.is_near("extinction_probability", 85, 1 - SURVIVAL**20)
    assert found.mean("actuarial_gain") == 0


@pytest.mark.parametrize("sharing", RULES)
def test_lone_members_who_never_meet_leave_each_other_nothing(run, sharing):
    cohort = {"members": 1, "age": 105, "repeats_every": 10, "also_follow": [10]}
    found = run({"cohorts.0": cohort, "scheme.sharing": sharing, "run.years": 20})
    for name in ("Members", "Members (joining in year 10)"):
        income = first_income(105) * (1.02 * SURVIVAL) ** 5
        assert found.is_surely("income", 110, income, name)
        assert found.mean("actuarial_gain", cohort=name) == 0


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize("sharing", RULES)
def test_estates_that_take_everything_leave_a_closed_pool_no_credits(run, sharing, basis):
    scheme = {"death_benefit": 1, "sharing": sharing}
    found = run({"scheme": scheme, "run.years": 10, "run.paths": 200}, BASES[basis])
    assert found.is_surely("income_credits", 75, 0)
    assert found.mean("death_benefit", 74) == pytest.approx(found.mean("account", 74))
    assert found.mean("income", 75) < found.mean("income", 65) * 1.02**10


@pytest.mark.parametrize("sharing", ["group", "overlay"])
def test_a_whole_death_benefit_once_priced_is_an_annuity_certain_in_an_open_pool(run, sharing):
    scheme = {"death_benefit": 1, "price_death_benefit": True, "assumed_interest": 0.02}
    found = run(
        {"scheme": scheme | {"sharing": sharing}, "cohorts.0.repeats_every": 5, "run.years": 30}
    )
    for age in (65, 95):
        assert found.is_surely("income", age, 100 / sum(1.02**-year for year in range(46)))


@pytest.mark.parametrize(
    "still",
    [
        {"market": lognormal(0)},
        {"market": HESTON | {"theta": 0, "sigma": 0}},
        {"market": HESTON | {"theta": 0, "sigma": 5}},
        MARKETS["bootstrap"] | {"market.volatility": 0},
    ],
    ids=["lognormal", "heston", "heston with σ", "bootstrap"],
)
@pytest.mark.parametrize("strategy", [static(1), targeted(0.12)], ids=["static", "targeted"])
def test_without_volatility_income_grows_surely_at_the_drift(run, still, strategy):
    found = run(still | {"strategies": [strategy], "scheme.deaths": "expected", "run.years": 10})
    assert found.is_surely("income", 75, first_income() * math.exp(0.07 * 10))
    assert found.is_surely("portfolio_volatility", None, 0, cohort="")
    assert found.mean("equity_weight", cohort="") == pytest.approx(1)
    assert found.mean("any_cut_probability", 75) == 0


def test_without_any_risk_the_pool_and_the_insurer_are_one_contract(run):
    choice = {"preferences": {"risk_aversion": 5, "time_preference": 0}, "insurer.capital": 0.1}
    found = run(choice | {"scheme.deaths": "expected", "scheme.assumed_interest": 0.02})
    assert found.mean("certainty_equivalent_income") == pytest.approx(first_income(65, 0.02))
    for measure in (
        "certainty_equivalent_loading",
        "default_probability",
        "shareholder_volatility",
    ):
        assert found.mean(measure, cohort="") == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    "variance",
    [{"sigma": 1, "rho": -0.7}, {"sigma": 5, "rho": -1}, {"sigma": 0.5, "kappa": 0}],
    ids=["rough", "wildest", "never reverting"],
)
def test_equity_still_earns_its_drift_when_fellers_condition_fails(run, variance):
    settings = {"strategies": [static(1)], "scheme.deaths": "expected", "run.years": 2}
    found = run(
        settings | {"market": HESTON | variance | {"steps_per_year": 52}, "run.paths": 9999}
    )
    assert found.is_near("income", 67, first_income() * math.exp(0.07 * 2))
    assert any("Feller" in warning for warning in found.results.warnings)


@pytest.mark.parametrize("interest", [-0.01, -0.1, -0.2])
@pytest.mark.parametrize("sharing", ["group", "common-adjustment"])
def test_negative_interest_once_assumed_gives_a_lower_level_income(run, sharing, interest):
    scheme = {"assumed_interest": interest, "deaths": "expected", "sharing": sharing}
    found = run({"scheme": scheme, "market.cash_rate": interest, "cohorts.0.repeats_every": 10})
    for age in (65, 90, 110):
        assert found.is_surely("income", age, first_income(65, interest))
    assert found.mean("income_interest", 90) < 0


def test_negative_interest_that_is_not_assumed_cuts_income_every_year(run):
    found = run({"scheme.deaths": "expected", "market.cash_rate": -0.06})
    assert found.is_surely("income", 85, first_income() * 0.94**20)
    assert found.mean("cut_probability", 66) == found.mean("cut_probability", 110) == 1


@pytest.mark.parametrize("payments", [1, 12])
@pytest.mark.parametrize("basis", BASES)
def test_at_105_an_endless_pool_pays_a_level_income_and_then_empties(run, basis, payments):
    settings = {"cohorts.0.age": 105, "market.cash_rate": 0, "run.longevity_volatility": 0}
    settings |= {"scheme": {"deaths": "expected", "payments_per_year": payments}, "run.paths": 50}
    found = run(settings, BASES[basis])
    income = found.mean("income", 105)
    assert 100 / (5 + 1 / payments) < income < 100 * payments
    assert found.is_surely("income", 110, income)
    assert found.is_surely("account", 110, income / payments)


@pytest.mark.parametrize("sharing", RULES)
def test_members_sure_to_die_within_the_year_take_everything_at_once(run, sharing):
    doomed = {"model": "life-table", "first_age": 105, "qx": [1] * 6}
    found = run({"cohorts.0.age": 105, "scheme.sharing": sharing}, doomed)
    assert found.is_surely("income", 105, 100)
    assert found.is_surely("survivors", 106, 0)
    assert found.mean("extinction_probability", 106) == 1


@pytest.mark.parametrize("sharing", RULES)
@pytest.mark.parametrize("market", MARKETS)
def test_a_fund_that_loses_everything_pays_nothing_ever_after(run, market, sharing):
    crash = {"market.drift": -0.5, "market.theta" if market == "heston" else "market.volatility": 0}
    settings = {"strategies": CRASHING["strategies"], "scheme.sharing": sharing, "run.years": 5}
    found = run(MARKETS[market] | crash | settings | {"cohorts.0.repeats_every": 2})
    assert found.is_surely("income", 65, first_income())
    for age in (66, 70):
        assert found.is_surely("income", age, 0)
        assert found.is_surely("account", age, 0)
    assert found.mean("cut_probability", 66) == 1
    assert found.is_near("survivors", 70, 1000 * SURVIVAL**5)


def test_leverage_ruins_the_paths_on_which_equity_falls_far_enough(run):
    settings = {"strategies": CRASHING["strategies"], "run.cut": 0.999999, "run.paths": 20_000}
    found = run(settings | {"scheme.deaths": "expected", "run.years": 3})
    ruin = norm.cdf(math.log(1.02 * 4 / 5), 0.07 - 0.16**2 / 2, 0.16)
    assert found.is_near("any_cut_probability", 68, 1 - (1 - ruin) ** 3)
    assert any("loses everything" in warning for warning in found.results.warnings)


def test_a_chance_of_ruin_makes_the_income_worthless_to_the_risk_averse(run):
    settings = {"strategies": CRASHING["strategies"], "run.years": 3}
    found = run(settings | {"preferences": {"risk_aversion": 3, "time_preference": 0}})
    assert found.mean("certainty_equivalent_income") == pytest.approx(0, abs=1e-6)


AWKWARD = {
    "one member": {"cohorts.0.members": 1},
    "β = 1": {"scheme.death_benefit": 1},
    "no volatility": {"market": lognormal(0), "run.longevity_volatility": 0},
    "failed Feller": {"market": HESTON | {"sigma": 2}},
    "negative interest": {"market.cash_rate": -0.05, "scheme.assumed_interest": -0.05},
    "age 105": {"cohorts.0.age": 105},
    "leverage": {"strategies": CRASHING["strategies"]},
}
MIXES = [*combinations(AWKWARD, 2), *combinations(AWKWARD, 6)]


def mixed(names):
    settings = {"strategies": [targeted(0.12)], "run.years": 8, "run.paths": 300}
    for name in names:
        settings |= AWKWARD[name]
    return settings


@pytest.mark.parametrize(
    ("names", "sharing", "basis", "market"),
    list(zip(MIXES, cycle(RULES), cycle(BASES), cycle([*MARKETS, "heston"]))),
    ids=lambda each: each if isinstance(each, str) else ", ".join(each),
)
def test_awkwardness_combined_still_starts_at_the_annuity_and_is_fair(
    run, names, sharing, basis, market
):
    """Two intakes of one size: what one gains, the other must lose."""
    settings = MARKETS[market] | mixed(names) | {"scheme.sharing": sharing}
    study = plain_study(FINITE_POOL | settings, BASES[basis])
    cohort = study.cohorts[0].model_dump()
    others = cohort | {"name": "Others", "age": cohort["age"] - 2 * (cohort["age"] > 65)}
    found = run(settings | {"cohorts": [cohort, others]}, BASES[basis])
    assert found.is_surely("account", cohort["age"], 100)
    assert 0 < found.mean("income", cohort["age"]) < 100
    gains = [found.mean("actuarial_gain", cohort=name) for name in ("Members", "Others")]
    assert sum(gains) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    "settings", [mixed(AWKWARD), CRASHING | {"run.years": 2}], ids=["all at once", "ruined"]
)
def test_the_workbook_of_an_awkward_study_has_its_figures_and_no_nan(run, tmp_path, settings):
    found = run(settings | {"run.years": 2})
    write_workbook(found.results, tmp_path / "report.xlsx")
    book = openpyxl.load_workbook(tmp_path / "report.xlsx", read_only=True)
    sheets = {sheet.title: list(sheet.values) for sheet in book}
    book.close()
    texts = [str(cell) for rows in sheets.values() for row in rows for cell in row]
    assert [text for text in texts if re.search(r"\b(nan|inf)\b", text, re.IGNORECASE)] == []
    incomes = {row[3]: row[6] for row in sheets["Data"] if row[4:6] == ("Income", "mean")}
    assert incomes == pytest.approx({age: found.mean("income", age) for age in incomes})
    assert len(incomes) == 3
