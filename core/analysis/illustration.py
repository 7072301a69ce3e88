"""What one member can expect, in the pool and drawing the same income alone."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..arrays import Floats, Ints
from ..compiled.lanes import LANES
from ..engine.batch import Simulator
from ..engine.plan import Followed, Plan, plan_scenario
from ..engine.pool.drawdown import add_drawdown
from ..engine.pool.record import RECORDED
from ..engine.runner import BatchRunner, available_threads
from ..statistics.chances import Chances
from ..statistics.distribution import Distributions
from ..statistics.weighting import Weighting
from ..study.illustrated import LEVELS, Member, member_of
from ..study.model import Study
from ..study.parts.scenario import BASE_SCENARIO
from .variants import Job

_AMOUNTS = ("income", "estate", "estate_alone")
_CHANCES = ("cut", "any_cut", "run_out", "no_income")


@dataclass(frozen=True)
class Outlook:
    """By birthday, for a member who is alive then. NaN where no path has one.

    Amounts are for the member's sum, with a column each for the 10th, 50th and 90th percentiles.
    """

    member: Member
    ages: Ints
    alive: Floats
    """The chance of reaching each age."""
    effective_paths: Floats
    income: Floats
    estate: Floats
    estate_alone: Floats
    cut: Floats
    any_cut: Floats
    run_out: Floats
    """The chance that the account drawn alone has failed to pay in full."""
    no_income: Floats | None = None
    """The chance that the pool pays nothing, from the first payment on."""

    def typical_run_out(self) -> int | None:
        """Return the first birthday by which the account has more likely run out than not."""
        likely = self.run_out >= 0.5
        return int(self.ages[likely.argmax()]) if likely.any() else None


class _Follower:
    """A simulator, with the member's own account added."""

    def __init__(self, plan: Plan, followed: Followed) -> None:
        self._scheme, self._rows = plan.study.scheme, followed.rows
        self._simulator = Simulator([plan])
        self._case = self._simulator.cases[0][0]
        self._alone = add_drawdown(
            self._case.pool, followed, self._scheme.payments_per_year, self._simulator.tape(plan)
        )

    def run(self, batch: int, check_stop: Callable[[], None]) -> None:
        self._simulator.run(batch, check_stop)

    def survivors(self) -> Floats:
        return self._case.record.survivors[self._rows]

    def values(self) -> dict[str, Floats]:
        record, benefits = self._case.record, self._case.death_benefits
        own = dict(zip(RECORDED, (each[self._rows] for each in record.money), strict=True))
        return {
            "income": own["income"],
            "estate": (
                own["account"] * self._scheme.death_benefit
                if benefits is None
                else benefits[self._rows]
            ),
            "estate_alone": self._alone.balances,
            "cut": own["cut_probability"],
            "any_cut": own["any_cut_probability"],
            "run_out": self._alone.run_out,
            "no_income": 1.0 * (own["income"] == 0),
        }


def illustrate(study: Study, job: Job | None = None) -> Outlook:
    """Follow the study's illustrated member through the base scenario. Raises InputError."""
    job, member = job or Job(), member_of(study)
    plan, cohort = plan_scenario(BASE_SCENARIO, member.study), member.cohort
    intake = member.study.intakes().index((member.place, cohort.joins_in_year))
    followed = next(each for each in plan.followed if each.intake == intake)
    count, total = len(followed.ages), member.study.run.paths
    amounts = {key: Distributions(count, Weighting.MEMBER, LEVELS) for key in _AMOUNTS}
    chances = {key: Chances(count, Weighting.MEMBER) for key in _CHANCES}
    alive = np.zeros(count)

    def fold(batch: int, follower: _Follower) -> None:
        paths = min(LANES, total - batch * LANES)
        survivors, values = follower.survivors(), follower.values()
        alive[:] += survivors[:, :paths].sum(axis=1)
        for key, summary in (amounts | chances).items():
            summary.add(values[key], survivors, paths)

    runner = BatchRunner(partial(_Follower, plan, followed), [fold], job.stop)
    runner.run(-(-total // LANES), job.threads or available_threads())
    # The member's "today" is the day of joining, so that the sum is what was typed.
    prices = (1 + study.market.inflation_rate * study.report.real_terms) ** np.arange(count)
    scale = (member.sum / cohort.contribution / prices)[:, None]
    return Outlook(
        member,
        followed.ages,
        alive / alive[0],
        amounts["income"].effective_paths(),
        **{key: each.estimates().value[:, 1:] * scale for key, each in amounts.items()},
        **{key: each.estimates(1).value[:, 0] for key, each in chances.items()},
    )
