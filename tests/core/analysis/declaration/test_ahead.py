"""The declared position as a study."""

import random
from dataclasses import replace
from datetime import date, timedelta

import pytest

from core.analysis.declaration.ahead import look_ahead
from core.analysis.declaration.declaring import declare
from core.analysis.declaration.request import Request
from core.engine.valuation.best_estimate import value_intake
from core.study.editing.applying import with_settings
from core.study.storage.file import study_text
from core.study.warnings import pool_warnings
from tests.mixed_pools import AS_ASSUMED, cohort, played, pool
from tests.payrolls import payroll

OPENS, CLOSES = date(2027, 12, 31), date(2028, 12, 31)
BASES = {"male": "men", "female": "women"}


def mixed_rows(count):
    draw, rows = random.Random(1), []
    for number in range(count):
        born = CLOSES - timedelta(draw.uniform(66, 92) * 365.25)
        row = {"id": f"PENSIONER-{number}", "born": born, "sex": draw.choice(["male", "female"])}
        row |= {"income": (income := draw.lognormvariate(9, 0.5)), "start": "2026-01-01"}
        row["died"] = draw.choice([None] * 15 + ["2028-05-05"])
        if draw.random() < 0.3:
            row |= {"spouse_born": born + timedelta(draw.randrange(-900, 2000)), "share": 0.6}
        guarantee = {"guaranteed_to": CLOSES + timedelta(draw.randrange(2500))}
        rows.append(row | draw.choice([{}, {}, guarantee, {"refund": income * draw.uniform(0, 4)}]))
    return rows


def price_on_joining(study, row):
    age = round((CLOSES - row["born"]).days / 365.25) - 3
    life = {"age": age, "mortality": BASES[row["sex"]]}
    return value_intake(study, study.cohorts[0].model_copy(update=life), 0).annuity[0]


@pytest.mark.parametrize("rule", ["group", "common-adjustment"])
@pytest.mark.parametrize("kind", [True, "full", "capital-access"])
def test_the_study_opens_where_the_declaration_left_the_pool(rule, kind):
    changes = {"scheme.sharing": rule, "scheme.smoothing_years": 4, "scheme.money_back": kind}
    study, rows = pool([cohort("plain")], AS_ASSUMED | changes), mixed_rows(400)
    asked = Request(study, BASES, OPENS, CLOSES, 1e7, 0.2, trusts_assets=True)
    trial = declare(payroll(rows), asked)
    if kind is True:
        # It was priced on joining, so what is due must be about what three years' income has left.
        years = [max(price_on_joining(study, row) - 3, 0) for row in rows]
        plain = [not row.keys() & {"share", "guaranteed_to"} for row in rows]
        rows = [
            r | {"refund": r["income"] * y * p} for r, y, p in zip(rows, years, plain, strict=True)
        ]
        assert "cannot go with a spouse's pension" in trial.warnings[0]
    worth = trial.members.incomes @ trial.owed.annuities + trial.owed.reserves.sum()
    made = declare(payroll(rows), replace(asked, assets=1.15 * worth))
    ahead = look_ahead(made)
    totals = {key: each[:, 0] for key, each in played(ahead).totals.items()}
    assert totals["assets"][0] == pytest.approx(made.request.assets, rel=1e-12)
    assert totals["members"][0] == len(made.ids)
    assert totals["funding_ratio"][0] == pytest.approx(made.funding_ratio, rel=1e-9)
    assert totals["income_paid"][0] == pytest.approx(made.new_incomes.sum(), rel=0.015)
    assert made.funding_ratio > 1.08
    assert (totals["adjustment"][1:4] > 1.015).all()
    assert (ahead.run.start_year, ahead.years) == (2029, 20)
    text = study_text(ahead)
    assert "PENSIONER" not in text
    assert not any(str(row["born"]) in text for row in rows)


def test_a_guarantee_that_an_estate_draws_raises_no_warning_about_its_age():
    living = [{"born": "1955-01-01", "sex": "male", "income": 10, "start": "2026-01-01"}] * 50
    rows = [*living, living[0] | {"died": "2028-02-02", "guaranteed_to": "2031-12-31"}]
    study = pool([cohort("plain")], {"scheme.max_age": 110})
    ahead = look_ahead(declare(payroll(rows), Request(study, BASES, OPENS, CLOSES, 5000, 0.05)))
    assert [(each.name, each.guarantee_years) for each in ahead.cohorts] == [
        ("Men 74", 0),
        ("Estates under a guarantee", 3),
    ]
    assert pool_warnings(ahead) == []
    for_life = with_settings(ahead, [("cohorts.1.guarantee_years", 0)])
    assert len(pool_warnings(for_life)) == 2
