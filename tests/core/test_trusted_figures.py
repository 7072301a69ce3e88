"""Ordinary studies on which a plausible figure or sentence would be wrong, with what is right."""

import math
import re
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from core.analysis.exploring.methods import explore
from core.analysis.illustration import illustrate
from core.analysis.outset import cohort_outset
from core.analysis.results.presentation import presented
from core.analysis.simulation import simulate
from core.analysis.variants import Job, run_variants
from core.commands import run_command
from core.data.members.reading import MemberList
from core.mortality.library import entries
from core.report.pages.illustration import illustration_exhibit
from core.report.pages.run.fairness import verdict
from core.report.pages.run.findings import finding_exhibit
from core.report.pages.run.insurer import insurer_exhibit
from core.report.pages.run.tables import outset_table, welfare_table
from core.report.pages.summary import summary_exhibit
from core.report.terminal import exhibit_text
from core.study.editing.applying import with_settings
from core.study.editing.proposals import proposed_preferences
from core.study.member_lists.grouping import Choices
from core.study.member_lists.proposal import propose
from core.study.outline import MAX_PAYMENT_DATES
from core.study.storage.file import save_study
from core.study.warnings import pool_warnings
from tests.core.analysis.folding.test_welfare_intervals import (
    EQUIVALENT,
    exact_equivalent,
    exact_start,
    exact_survival,
    plain_pool,
    tastes,
)
from tests.studies import BASIS, figures, static

STEEP = {BASIS: {"model": "gompertz-makeham", "a": 0.0005, "b1": -12.0, "b2": 0.113}}
GENTLE = {BASIS: {"model": "gompertz-makeham", "a": 0.0003, "b1": -11.3, "b2": 0.105}}
ENDLESS, MONTHLY = {"scheme.deaths": "expected"}, {"scheme.payments_per_year": 12}
EMPTIED_AT_95 = {"scheme.withdrawal_rate": [[90, 0.1], [95, 1.0]]}


def from_library(name):
    [entry] = [each for each in entries() if each.name == name]
    return {BASIS: entry.load().model_dump(mode="json", exclude_none=True)}


def cohort(age, members=1000, **more):
    terms = {"members": members, "age": age, "contribution": 100_000, "mortality": "us-male-1915"}
    return {"name": f"Aged {age}"} | terms | more


def changed(study, settings):
    return with_settings(study, settings.items())


def only_case(study):
    return simulate(study).cases[0]


def holds(estimate, right, rounding=0.0):
    """Allow twice the margin, so that a right figure passes on any seed but one in 10,000."""
    return abs(estimate.value - right) <= estimate.high - estimate.low + rounding


def words(exhibit):
    headlines = (" ".join(each) for each in exhibit.headlines)
    return "\n".join([exhibit_text(exhibit), *exhibit.warnings, *headlines])


def summary(study):
    return words(summary_exhibit(presented(simulate(study))))


def member_page(study):
    return words(illustration_exhibit(illustrate(study)))


def has_line(text, *parts):
    return any(all(part in line for part in parts) for line in text.splitlines())


def analysis(kind, outcome, **terms):
    return {"analyses": [{"name": "Question", "kind": kind, "outcome": outcome, **terms}]}


def answer(study):
    return explore(study, study.analyses[0])


def interest_up_to(high, steps):
    return [{"key": "scheme.assumed_interest", "low": 0, "high": high, "steps": steps}]


def test_an_equivalent_that_lone_survivors_decide_is_withheld_with_an_age_that_works():
    study = plain_pool({"scheme.max_age": 120, "run.paths": 2000} | tastes(3))
    assert exact_equivalent(study) == pytest.approx(2.99, abs=0.005)
    results = simulate(study)
    [found] = results.cases[0].cohorts
    assert EQUIVALENT not in found.figures
    assert has_line("\n".join(results.warnings), "withheld", str(found.withheld.last_age))
    assert found.withheld.last_age >= 95
    shorter = changed(study, {"preferences.last_age": found.withheld.last_age})
    assert holds(only_case(shorter).cohorts[0].figures[EQUIVALENT], exact_equivalent(shorter))


def test_the_insurer_gets_no_verdict_from_unseen_ages():
    study = plain_pool({"insurer": {"capital": 0.1}, "run.paths": 4000} | tastes(5))
    assert exact_equivalent(study) == pytest.approx(714, abs=0.5)
    results = simulate(study)
    [case] = results.cases
    assert not {"certainty_equivalent_loading", "insurer_advantage"} & case.figures.keys()
    assert not re.search("prefer the", " ".join(insurer_exhibit(results, case).findings))
    shorter = changed(study, {"scheme.max_age": 100})
    assert exact_equivalent(shorter) == pytest.approx(8633, abs=0.5)
    loading = exact_start(shorter) / exact_equivalent(shorter) - 1  # It all but never defaults.
    assert loading == pytest.approx(0.0029, abs=5e-5)
    assert holds(only_case(shorter).figures["certainty_equivalent_loading"], loading)


def test_the_verdict_is_on_the_annuity_as_it_is_sold():
    terms = {"cohorts.0.members": 100, "scheme.max_age": 100, "run.paths": 200_000}
    insurer = {"insurer": {"capital": 0.07, "loading": 0.03}}
    results = simulate(plain_pool(GENTLE | terms | insurer | tastes(8)))
    [case] = results.cases
    assert holds(case.figures["default_probability"], 0.0044, 5e-5)
    assert holds(case.figures["insurer_advantage"], 0.038, 5e-4)
    assert "prefer the insurer" in insurer_exhibit(results, case).findings[0]


@pytest.mark.parametrize("place", [0, 1])
def test_the_best_interest_and_lifetime_fees_do_not_hang_on_the_first_cohort(place):
    cohorts = [cohort(85, 200)]
    cohorts.insert(place, cohort(65))
    terms = STEEP | tastes(4) | {"scheme.max_age": 100, "scheme.fee_rate": 0.01, "run.paths": 2000}
    aim = {"measure": EQUIVALENT, "cohort": place}
    search = analysis("search", aim, inputs=interest_up_to(0.06, 7))
    study = plain_pool(terms | search | {"cohorts": cohorts}, 0.5)
    assert answer(study).winner.settings["scheme.assumed_interest"] == pytest.approx(
        0.024, abs=0.0021
    )
    assert holds(only_case(study).cohorts[place].figures["lifetime_fees"], 13_286)


def test_a_chance_of_default_that_the_horizon_cuts_short_says_so():
    terms = {"scheme.max_age": 105, "insurer": {"capital": 0.03}, "run.paths": 5000}
    study = plain_pool(from_library("uk-male-lee-carter") | terms)
    for years, chance in ((10, 0.0255), (None, 0.0582)):
        results = simulate(changed(study, {"run.years": years}))
        [case] = results.cases
        assert holds(case.figures["default_probability"], chance)
        assert has_line(words(insurer_exhibit(results, case)), "default", "10 years") == bool(years)
        assert ("10 years" in words(summary_exhibit(results))) == bool(years)


def walking_pool(below_zero, years):
    terms = {"scheme.max_age": 120, "scheme.assumed_interest": 0.05, "market.cash_rate": 0.05}
    terms |= {f"{BASIS}.below_zero": below_zero, "run.years": years, "run.paths": 4000}
    return plain_pool(from_library("australia-male-2007") | terms)


@pytest.mark.parametrize("years", [20, None])
def test_a_floored_force_gives_one_percentile_at_any_horizon(years):
    results = simulate(walking_pool("floor", years))
    assert holds(results.cases[0].cohorts[0].measures["income"].at(20, 1), 5828)
    assert "longest-lived" not in " ".join(results.warnings)


def test_redrawing_warns_and_its_illustration_agrees_with_the_run():
    study = walking_pool("redraw", 20)
    results = simulate(study)
    assert "longest-lived" in " ".join(results.warnings)
    low = figures(results.cases[0], "income", 85)[1]
    assert illustrate(study).income[20, 0] == pytest.approx(low)


@pytest.mark.parametrize(("start", "year", "income"), [(None, 2019, 6639), (2026, 2026, 6427)])
def test_the_starting_year_is_shown_with_the_income_that_it_gives(start, year, income):
    study = plain_pool(from_library("uk-male-lee-carter") | {"run.start_year": start})
    assert cohort_outset(study, 0).starting_income == pytest.approx(income, abs=0.5)
    assert has_line(summary(study), "start", str(year))
    assert has_line(member_page(study), "start", str(year))
    assert any("2019" in warning for warning in pool_warnings(study)) == (start is None)


@pytest.mark.parametrize(
    ("day", "year"),
    [(date(2026, 12, 30), 2026), (date(2026, 12, 31), 2027), (date(2027, 1, 1), 2027)],
)
def test_an_imported_list_starts_the_pool_on_the_day_after_its_valuation(day, year):
    one = np.ones(1, np.int64)
    members = MemberList("list", one, 65.0 * one, one, 1e5 * one, 65.0 * one, [], [], [], None)
    choices = Choices(dict.fromkeys(("female", "male", "unspecified"), "us-male-1915"))
    proposal = propose(replace(members, valuation_date=day), plain_pool(), choices)
    assert proposal.study.run.start_year == year


def test_average_equity_is_weighted_by_money():
    glide = {"name": "Glide", "kind": "glide-path", "points": [[65, 0.8], [90, 0.1]]}
    study = plain_pool(STEEP | {"scheme.max_age": 120, "strategies": [glide, static(0.35)]})
    results = simulate(study)
    found = [case.figures["equity_weight_by_money"].value for case in results.cases]
    assert found == pytest.approx([0.572, 0.35], abs=5e-4)
    assert has_line(words(summary_exhibit(results)), "Glide", "57.2%")


def promised(results):
    return outset_table(results).rows[0][-1]


def test_on_joining_promises_what_an_overlay_pays_and_its_fall_is_told():
    terms = {"cohorts.0.first_payment_age": 85, "scheme.sharing": "overlay"}
    results = simulate(plain_pool(STEEP | ENDLESS | terms))
    paid = [figures(results.cases[0], "income", age)[0] for age in (85, 100)]
    assert [promised(results), *paid] == pytest.approx([61_909, 61_909, 27_872], abs=0.5)
    assert has_line(words(summary_exhibit(results)), f"{1 - 27_872 / 61_909:.0%}", "100")


def test_on_joining_promises_what_a_common_adjustment_pays():
    terms = {"scheme.sharing": "common-adjustment", "scheme.money_back": True}
    terms |= {"cohorts": [cohort(50, first_payment_age=67), cohort(80)]}
    results = simulate(plain_pool(GENTLE | ENDLESS | MONTHLY | terms))
    paid = figures(results.cases[0], "income", 67)[0]
    assert [promised(results), paid] == pytest.approx([11_673, 11_673], abs=0.5)


def test_a_search_holds_its_floor_against_the_income_that_is_paid():
    aim = {"percentile": 0.5, "age": 90}
    search = analysis("search", aim, inputs=interest_up_to(0.08, 5), least_income=20_000)
    study = plain_pool(GENTLE | search | {"cohorts": [cohort(50, first_payment_age=67)]})
    alive = exact_survival(study)[17:]

    def first_income(interest):
        """Cash earns 3% until then, whatever the interest that is assumed."""
        return 100_000 * 1.03**17 / (alive @ (1 + interest) ** -np.arange(len(alive)))

    finding = answer(study)
    for trial in finding.trials:
        exact = first_income(trial.settings["scheme.assumed_interest"])
        assert trial.starting_income == pytest.approx(exact, rel=0.003)
    best = finding.winner.settings["scheme.assumed_interest"]
    assert first_income(best - 0.005) < 20_000 <= first_income(best)


def test_a_subsidy_is_not_found_by_chance_among_many_cohorts():
    cohorts = [cohort(age, 75, contribution=50_000 + 7000 * (age % 7)) for age in range(55, 91)]
    study = plain_pool(
        STEEP | {"cohorts": cohorts, "scheme.max_age": 95, "scheme.sharing": "overlay"}
    )
    seeded = {seed: changed(study, {"run.seed": seed}) for seed in range(10)}
    cases = [each[0] for each in run_variants(seeded, frozenset(), Job()).values()]
    gains = [[each.gains["overlay"].by_rule for each in case.cohorts] for case in cases]
    assert sum(any(not g.low <= 0 <= g.high for g in each) for each in gains) >= 6
    assert sum("Aged" in verdict(case, "overlay") for case in cases) <= 2
    unfair = changed(study, {"scheme.sharing": "common-adjustment", "scheme.death_benefit": 0.5})
    assert "Aged" in verdict(only_case(unfair), "common-adjustment")


def test_a_pool_size_counts_every_cohort():
    size = analysis("pool-size", {"percentile": 0.1, "age": 85})
    finding = answer(plain_pool(STEEP | size | {"cohorts": [cohort(60, 50), cohort(70, 2950)]}))
    few, many = (finding.winner.settings[f"cohorts.{place}.members"] for place in (0, 1))
    assert many / few == pytest.approx(59, rel=0.05)
    assert f"{few + many:,} members" in finding_exhibit(finding).findings[0]


def test_in_real_terms_whatever_keeps_inflation_is_marked():
    real = {"market.inflation_rate": 0.06, "report.real_terms": True}
    study = plain_pool(STEEP | ENDLESS | real | tastes(3))
    results = presented(simulate(study))
    [case] = results.cases
    assert figures(case, "income", 66)[0] == pytest.approx(exact_start(study) / 1.06)
    assert case.cohorts[0].figures[EQUIVALENT].value == pytest.approx(exact_start(study))
    assert has_line(words(summary_exhibit(results)), "cut", "as paid", "0.0%", "5.7%")
    assert has_line(welfare_table(results).as_text(), "Certainty equivalent", "as paid")


def test_smoothing_does_not_empty_accounts():
    terms = {"scheme.smoothing_years": 10, "scheme.assumed_interest": 0.045, "run.start_year": 2026}
    case = only_case(plain_pool(from_library("uk-female-lee-carter") | MONTHLY | terms, 0.5))
    for age in (95, 100, 105):
        assert figures(case, "no_income_probability", age)[0] == 0
        assert figures(case, "income", age)[1] > 0


def test_no_income_is_shown_to_the_member_and_counts_as_a_cut():
    study = plain_pool(STEEP | EMPTIED_AT_95)
    case = only_case(study)
    assert [figures(case, "no_income_probability", age)[0] for age in (95, 96, 97)] == [0, 1, 1]
    assert figures(case, "cut_probability", 97)[0] == 1
    assert has_line(member_page(study), "96", "nothing")


def test_warnings_look_at_every_cohort():
    terms = STEEP | {"cohorts": [cohort(60), cohort(85, 500)], "run.years": 20}
    smoothed = only_case(plain_pool(terms | MONTHLY | {"scheme.smoothing_years": 5}, 0.5))
    assert figures(smoothed, "income", 100, cohort=1)[1] > 0
    warnings = "\n".join(simulate(plain_pool(terms | EMPTIED_AT_95)).warnings)
    assert has_line(warnings, "no income", "Aged 85", "96")
    assert "Aged 60" not in warnings


@pytest.mark.parametrize("is_priced", [False, True])
def test_an_income_that_falls_by_design_is_explained(is_priced):
    benefit = {"scheme.death_benefit": 0.3, "scheme.price_death_benefit": is_priced}
    study = plain_pool(GENTLE | ENDLESS | MONTHLY | benefit)
    case = only_case(study)
    start, *later = (figures(case, "income", age)[0] for age in (65, 85, 100))
    falls = [0, 0] if is_priced else [0.21, 0.71]
    assert 1 - np.array(later) / start == pytest.approx(falls, abs=0.005)
    for page in (summary(study), member_page(study)):
        assert has_line(page, "21%", "71%", "estate") != is_priced


def test_the_illustration_states_the_climb_of_the_cash_rate():
    rate = {"speed": 0.3, "mean": 0.05, "volatility": 0.03}
    page = member_page(plain_pool({"market.cash_rate": 0.01, "market.short_rate": rate}))
    assert has_line(page, "1.0%", "climb", f"{math.expm1(0.05):.1%}")


def test_the_member_and_the_designer_are_told_who_outlives_the_last_payment():
    terms = {"scheme.max_age": 95, "run.start_year": 2026}
    study = plain_pool(from_library("uk-female-lee-carter") | terms)
    assert has_line(member_page(study), "95", "23%")
    assert has_line("\n".join(pool_warnings(study)), "95", "23%")


def test_asking_only_for_the_pdf_prints_the_warnings_of_the_run(tmp_path, capsys):
    study, pages = plain_pool(STEEP | EMPTIED_AT_95 | {"run.paths": 40}), []
    save_study(study, tmp_path / "study.toml")
    command = ["run", str(tmp_path / "study.toml"), "--pdf", str(tmp_path / "page.pdf")]
    assert run_command(command, lambda page, _: pages.append(page)) == 0
    printed, warnings = capsys.readouterr().err, simulate(study).warnings
    assert len(pages) == 1
    assert "no income" in printed
    assert [printed.count(warning) for warning in warnings] == [1] * len(warnings)


def last_age_search(low, high):
    ages = [{"key": "scheme.max_age", "low": low, "high": high, "steps": 4}]
    return plain_pool(tastes(5) | analysis("search", {"measure": EQUIVALENT}, inputs=ages))


def test_a_search_never_ranks_on_a_withheld_figure():
    study = last_age_search(90, 120)
    finding = answer(study)
    assert any("withheld" in warning for warning in finding.warnings)
    assert 0 < max(trial.settings["scheme.max_age"] for trial in finding.trials) < 110
    for trial in finding.trials:
        assert holds(trial.outcome, exact_equivalent(changed(study, trial.settings)))


def test_a_run_succeeds_when_every_design_is_withheld(tmp_path, capsys):
    study = last_age_search(114, 120)
    finding = answer(study)
    assert (finding.trials, finding.winner) == ((), None)
    save_study(study, tmp_path / "study.toml")
    command = ["run", str(tmp_path / "study.toml")]
    assert run_command(command) == 0
    assert "withheld" in capsys.readouterr().out.partition("Question")[2]
    files = ["--xlsx", str(tmp_path / "a.xlsx"), "--analyses-csv", str(tmp_path / "a.csv")]
    assert run_command(command + files) == 0
    assert len((tmp_path / "a.csv").read_text(encoding="utf-8").splitlines()) == 1


@pytest.mark.parametrize("equity", [0, 0.5])
@pytest.mark.parametrize("members", [3, 30, 1000, 20_000])
def test_proposed_preferences_give_an_equivalent_that_holds(members, equity):
    terms = {"cohorts.0.members": members, "scheme.max_age": 120, "run.paths": 2000}
    study = plain_pool(terms, equity)
    study = changed(study, {"preferences": proposed_preferences(study)})
    assert study.preferences.last_age >= 80
    if members < 10_000:
        assert holds(only_case(study).cohorts[0].figures[EQUIVALENT], exact_equivalent(study))
    else:
        assert EQUIVALENT in only_case(study).cohorts[0].figures


def test_other_income_counts_inside_utility_and_is_taken_off_the_result():
    terms = {"cohorts.0.members": 30, "run.paths": 4000}
    alone, helped = (
        plain_pool(terms | tastes(3, last_age=90, other_income=other)) for other in (0, 10_000)
    )
    found = only_case(helped).cohorts[0].figures[EQUIVALENT]
    assert holds(found, exact_equivalent(helped))
    assert not holds(found, exact_equivalent(alone))


def test_a_study_whose_lifetimes_would_have_too_many_results_runs_and_says_where_it_ends(
    monkeypatch,
):
    monkeypatch.setattr("core.analysis.variants.MAX_RESULT_ROWS", 100)  # The real one is slow.
    cohorts = [cohort(105), cohort(20), cohort(30)]
    results = simulate(plain_pool({"cohorts": cohorts, "scheme.fee_rate": 0.01}))
    years = results.cases[0].study.years
    assert 5 <= years < 90
    assert has_line("\n".join(results.warnings), f"{years} years", "fees")


def test_a_study_whose_lifetimes_would_have_too_many_payments_is_accepted():
    joining = [cohort(age, repeats_every=1) for age in range(20, 26)]
    study = plain_pool({"cohorts": [cohort(105), *joining], "scheme.payments_per_year": 52})
    assert study.payment_dates(study.lifetime_years) > MAX_PAYMENT_DATES
    assert study.years >= 5
    assert study.payment_dates(study.years) <= MAX_PAYMENT_DATES


@pytest.mark.parametrize("volatility", [0.3, 0.6])
def test_the_mean_income_of_a_very_volatile_fund_has_an_interval_that_holds(volatility):
    study = plain_pool(ENDLESS | {"market.volatility": volatility}, 1.0)
    seeded = {seed: changed(study, {"run.seed": seed}) for seed in range(60)}
    found = run_variants(seeded, frozenset({"income"}), Job()).values()
    for years in (10, 25, 45):
        exact = exact_start(study) * (math.exp(0.07) / 1.03) ** years
        means = [cases[0].cohorts[0].measures["income"].at(years, 0) for cases in found]
        assert sum(each.low <= exact <= each.high for each in means) >= 51  # 95% gives 57.
