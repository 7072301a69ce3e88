"""One batch of paths through every case.

In each period the market, the funds, mortality, the valuation and the pools advance in turn, as
stages of a tape. Cases that would compute the same thing share the stage.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..arrays import Floats, Ints
from ..compiled.lanes import LANES, rows
from ..compiled.random import Seeding
from ..compiled.tape import Tape
from ..sharing import RULES
from ..sharing.rule import SharingRule
from ..strategies.constant import Constant
from ..strategies.strategy import Strategy
from .insurer.annuity import Annuities, add_insurer
from .insurer.utility import add_utility
from .longevity.deaths import Survivors, add_deaths
from .longevity.futures import Futures, add_futures
from .longevity.hazards import add_hazards
from .longevity.stakes import add_stakes
from .markets import add_market, typical_growth
from .markets.fund import Fund, add_equity_by_money
from .markets.growth import add_known_growth
from .plan import Plan
from .pool.accounts import Pool, Terms, add_pool, new_pool
from .pool.drawdown import Drawdown, add_drawdown
from .pool.estates import add_death_benefits
from .pool.ledger import add_ledger
from .pool.own_terms import add_estates_shares, add_payments, blank_terms, new_own_terms
from .pool.record import Record, add_record
from .pool.totals import add_tally, add_totals
from .reviews.books import add_books
from .reviews.review import (
    Review,
    add_expected_heads,
    add_reviews,
    needs_reviews,
    new_reviewed_pool,
)
from .valuation.claims import add_claims
from .valuation.revaluation import add_revaluation
from .valuation.reviews import ReviewPrices, add_review_prices

T = TypeVar("T")

_ALL_EQUITY = Constant(name="The equity index", equity=1.0)
_ROWS_BETWEEN_CHECKS = 20_000
"""A row of lanes takes about a microsecond, so a stop is seen within some 20 ms."""


class Ledgers(NamedTuple):
    actual: Floats
    if_priced_rightly: Floats


class CaseBatch(NamedTuple):
    """Where a batch leaves its results for one scenario with one strategy."""

    record: Record
    fund: Fund
    alive: Floats
    futures: Futures | None
    calmer: tuple[Record, Record] | None
    """The same pool in a calm market: with expected deaths, and with its own."""
    ledgers: dict[str, Ledgers]
    """By sharing rule. Empty where nobody can gain or lose."""
    death_benefits: Floats | None
    utility: Floats | None
    pool: Pool
    insured: tuple[Annuities, Floats | None] | None = None
    """The insurer's annuity, and the utility of one with no loading."""
    loaded_utility: Floats | None = None
    """That of the annuity as it is sold."""
    equity_by_money: Floats | None = None
    totals: Floats | None = None
    drawdown: Drawdown | None = None


class _Added(NamedTuple):
    """A pool on the tape."""

    pool: Pool
    death_benefits: Floats | None
    review: Review | None
    """Set if its incomes are fixed between reviews, or steadied together."""


class Timeline:
    """The stages of the plans that have one seed, horizon and period."""

    def __init__(self, seed: int, periods: int, batch: Ints) -> None:
        self._periods = periods
        self._tape = self.tape = Tape()
        self._seeding = Seeding(self._tape, seed, batch)
        self._shared: dict[Hashable, Any] = {}
        self._rows_a_period = 0
        self._paths = 0

    def _once(self, key: Hashable, add: Callable[[], T]) -> T:
        if key not in self._shared:
            self._shared[key] = add()
        result: T = self._shared[key]
        return result

    def _fund(self, plan: Plan, strategy: Strategy) -> Fund:
        study, age = plan.study, plan.study.age_at_outset
        steps = study.market.steps_per_period(study.scheme.payments_per_year)
        source = study.market, study.history
        market = self._once(source, lambda: add_market(study, steps, self._seeding))
        return self._once(
            (source, strategy, age, study.investor), lambda: market.add_fund(strategy, study)
        )[0]

    def _futures(self, plan: Plan) -> Futures | None:
        if not len(plan.models.links):
            return None
        return self._once(
            plan.futures_key, lambda: add_futures(plan.models, plan.study, self._seeding)
        )

    def _survivors(self, plan: Plan, random: bool) -> Survivors:
        """Deaths are drawn once from each review to the next."""
        futures, payments = self._futures(plan), plan.study.scheme.payments_per_review
        plan, seeding = plan.by_review, self._seeding._replace(tape=self._tape.slower(payments))
        hazards, key = plan.hazards, (plan.hazards_key, payments)
        if futures is not None:
            inputs = plan.intakes, plan.models, futures.states, plan.hazards, plan.experience
            hazards = self._once(key, lambda: add_hazards(*inputs, seeding))
        equals = self._once(
            (key, random), lambda: add_deaths(plan.intakes, hazards, random, plan.labels, seeding)
        )
        if not (random and plan.spreads.any()):
            return equals
        return self._once(
            (key, plan.spreads.tobytes()),
            lambda: add_stakes(plan.intakes, plan.spreads, equals, plan.labels, seeding),
        )

    def _review_prices(self, plan: Plan, payments: int, by_payment: bool) -> ReviewPrices:
        key, futures = (plan.prices_key, payments), self._futures(plan)
        states = rows(0, 0, 2) if futures is None else futures.states
        inputs = *plan.review_valuer, states, plan.best_estimate, payments, self._tape
        by_payment |= (key, True) in self._shared
        return self._once((key, by_payment), lambda: add_review_prices(*inputs, by_payment))

    def _terms(self, plan: Plan, rule: SharingRule, benefit: float) -> Terms:
        futures, valuer, prices, tape = self._futures(plan), plan.valuer, plan.prices, self._tape
        intakes, key = plan.priced_intakes, (plan.prices_key, rule, benefit)
        if valuer is None or futures is None:
            claims = self._once(key, lambda: rule.claim(prices.survival, prices.repricing, benefit))
        else:
            prices = self._once(
                plan.prices_key,
                lambda: add_revaluation(intakes, valuer, plan.prices, futures.states, tape),
            )
            claims = self._once(key, lambda: add_claims(intakes, prices, rule, benefit, tape))
        return Terms(
            prices.income_rate, prices.retained, claims, np.full((1, len(plan.labels)), benefit)
        )

    def _pool(
        self, plan: Plan, growth: Floats, rule: SharingRule, *, random: bool, ledger: bool = False
    ) -> _Added:
        """Add a pool's stages. With `ledger`, also its death benefits if they vary."""
        scheme, tape, own, benefits = plan.study.scheme, self._tape, None, None
        has_benefits = ledger and plan.benefit_varies and rule.key == scheme.sharing
        self._rows_a_period += (10 if scheme.has_own_terms else 4) * len(plan.labels)
        if needs_reviews(plan, rule):
            prices = self._review_prices(plan, scheme.payments_per_review, True)
            lives = self._survivors(plan, random)
            pool = new_reviewed_pool(plan, growth)
            if has_benefits:
                benefits = add_death_benefits(plan, pool, pool.terms.benefit, tape)
            review = add_reviews(plan, rule, pool, lives, prices, ledger, tape)
            return _Added(pool, benefits, review)
        terms = self._terms(plan, rule, scheme.death_benefit)
        survivors = self._survivors(plan, random)
        pool = new_pool(plan, terms, growth, survivors, rule.estates_share, ledger)
        if scheme.has_own_terms:
            none, full = (self._terms(plan, rule, benefit).claim for benefit in (0.0, 1.0))
            pool = pool._replace(terms=blank_terms(plan))
            own = new_own_terms(plan, pool, terms._replace(claim=none), full)
            add_estates_shares(own, tape)
        if has_benefits:
            benefits = add_death_benefits(
                plan, pool, own.benefit_now if own else terms.benefit, tape
            )
        add_pool(pool, plan.contributions, survivors, tape)
        if own is not None:
            add_payments(own, tape)
        return _Added(pool, benefits, None)

    def _ledgers(self, plan: Plan, own: _Added) -> dict[str, Ledgers]:
        """Keep the books of a pool, and of its likes under the other rules and right pricing."""
        scheme, ledgers = plan.study.scheme, {}

        def books(variant: Plan, rule: SharingRule) -> Floats:
            pool, _, review = own
            if variant is not plan or rule.key != scheme.sharing:
                random = scheme.deaths == "random"
                pool, _, review = self._pool(variant, pool.growth, rule, random=random, ledger=True)
            if review is None:
                return add_ledger(pool, self._tape)
            return add_books(review, len(plan.followed), self._tape)

        possible = [k for k, r in RULES.items() if r.reviews or scheme.payments_per_review == 1]
        for key in possible if plan.study.run.compare_sharing else [scheme.sharing]:
            actual, fair = books(plan, RULES[key]), plan.priced_rightly
            same = fair is plan or len(plan.labels) == 1
            ledgers[key] = Ledgers(actual, actual if same else books(fair, RULES[key]))
        return ledgers

    def _totals(self, plan: Plan, added: _Added) -> Floats:
        prices = self._review_prices(plan, plan.study.scheme.payments_per_year, False)
        if added.review is None:
            add_tally(added.pool, self._tape)
        return add_totals(plan, added.pool, prices, self._tape)

    def add_case(self, plan: Plan, strategy: Strategy) -> CaseBatch:
        study, tape = plan.study, self._tape
        self._paths = max(self._paths, study.run.paths)
        apart = {"name", "strategies", "insurer", "scenarios", "report"}
        wanted = plan.has_totals, plan.first_rows().tobytes()
        key = study.model_dump_json(exclude=apart, serialize_as_any=True), strategy, wanted
        case = self._once(key, lambda: self._add_pool_case(plan, strategy))
        if plan.illustrated is not None and plan.illustrated[0] == strategy.name:
            member, per_year = plan.followed[plan.illustrated[1]], study.scheme.payments_per_year
            case = case._replace(drawdown=add_drawdown(case.pool, member, per_year, tape))
        if (invested := plan.invested) is not None:
            by_money = self._once(
                (id(case.fund), invested.tobytes()),
                lambda: add_equity_by_money(case.fund, invested, tape),
            )
            case = case._replace(equity_by_money=by_money)
        if study.insurer is None:
            return case
        equity = self._fund(plan, _ALL_EQUITY).growth
        sold = add_insurer(plan, case.pool, equity, study.insurer.loading, tape)
        if study.preferences is None:
            return case._replace(insured=(sold, None))

        def utility(annuities: Annuities) -> Floats:
            return add_utility(plan, annuities.income, np.ones((1, 1)), case.pool.heads, tape)

        loaded = unloaded = utility(sold)
        if study.insurer.loading:
            unloaded = utility(add_insurer(plan, case.pool, equity, 0.0, tape))
        return case._replace(insured=(sold, unloaded), loaded_utility=loaded)

    def add_endless_pool(self, plan: Plan, growth: Floats) -> Pool:
        """Add a pool that has deaths as expected, and this growth in each period."""
        known, rule = add_known_growth(growth, self._tape), RULES[plan.study.scheme.sharing]
        return self._pool(plan, known, rule, random=False)[0]

    def _add_pool_case(self, plan: Plan, strategy: Strategy) -> CaseBatch:
        study, tape, calmer = plan.study, self._tape, None
        fund, rule = self._fund(plan, strategy), RULES[study.scheme.sharing]
        random = study.scheme.deaths == "random"
        if study.run.risk_sources:
            calm = add_known_growth(typical_growth(study, strategy), tape)
            endless, finite = (
                add_record(plan, self._pool(plan, calm, rule, random=each)[0], tape)
                for each in (False, random)
            )
            calmer = endless, finite
        moves_money = plan.benefit_varies or study.scheme.fee_rate > 0
        keeps_books = len(plan.labels) > 1 or moves_money or study.run.compare_sharing
        added = self._pool(plan, fund.growth, rule, random=random, ledger=keeps_books)
        pool, benefits, review = added
        record = add_record(plan, pool, tape)
        ledgers = self._ledgers(plan, added) if keeps_books else {}
        self._rows_a_period += study.market.steps_per_period(study.scheme.payments_per_year)
        utility = None
        if study.preferences is not None:
            heads = pool.heads if review is None else add_expected_heads(review, tape)
            utility = add_utility(plan, pool.accounts, pool.terms.income_rate, heads, tape)
        case = CaseBatch(
            record, fund, pool.alive, self._futures(plan), calmer, ledgers, benefits, utility, pool
        )
        return case._replace(totals=self._totals(plan, added)) if plan.has_totals else case

    def run(self, check_stop: Callable[[], None]) -> None:
        if self._seeding.batch[0] * LANES < self._paths:
            stride = max(1, _ROWS_BETWEEN_CHECKS // self._rows_a_period)
            for start in range(0, self._periods, stride):
                check_stop()
                self._tape.play(start, min(start + stride, self._periods))


class Simulator:
    """The arrays and stages of one batch, used again for the next."""

    def __init__(self, plans: Sequence[Plan]) -> None:
        self._batch = np.zeros(1, np.int64)
        self._timelines: dict[tuple[int, int, int], Timeline] = {}
        self.cases = [self._add(plan) for plan in plans]
        """By plan and strategy, the results of the latest batch."""

    def _add(self, plan: Plan) -> list[CaseBatch]:
        study = plan.study
        seed, years, per_year = study.run.seed, study.years, study.scheme.payments_per_year
        timeline = self._timelines.setdefault(
            (seed, years, per_year), Timeline(seed, years * per_year, self._batch)
        )
        return [timeline.add_case(plan, strategy) for strategy in study.strategies]

    def tape(self, plan: Plan) -> Tape:
        """Return the tape that plays a plan, for stages that follow its own."""
        study = plan.study
        return self._timelines[study.run.seed, study.years, study.scheme.payments_per_year].tape

    def run(self, batch: int, check_stop: Callable[[], None] = lambda: None) -> None:
        """Simulate a batch. `check_stop` is called now and then, and may raise."""
        self._batch[0] = batch
        for timeline in self._timelines.values():
            timeline.run(check_stop)
