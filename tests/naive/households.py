"""A pool whose members have their own terms, written out from the rules, on all paths at once.

Every member and spouse has a time of death, and each payment goes to those then alive. With
`deaths = "expected"`, the households in each state are instead the fractions expected.

It leaves out the rules that move incomes between reviews in the last years, and the one by which
other funds cover an overdrawn one. It says from when they could apply.
"""

from collections import defaultdict
from functools import partial

import numpy as np

from tests.naive.membership import STATES, Membership, after_deaths, root
from tests.naive.reviews import moved

MOST_FOR_REFUNDS = 0.75


def ratio(top, bottom, otherwise=0.0):
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), otherwise)


def living(census):
    """Count the memberships with anybody alive."""
    return census[:3].sum(axis=0)


def individual_censuses(terms, periods, paths, generator):
    """Give each life the period in which it ends, and count the households as each one opens."""

    def deaths(life):
        if life is None:
            return np.full((paths, terms.cohort.members), -1)
        alive = np.cumprod([terms.real_survival(life, period) for period in periods])
        luck = generator.random((paths, terms.cohort.members))
        return periods[0] + np.searchsorted(-alive, -luck)

    members, spouses = deaths(terms.cohort), deaths(terms.spouse)
    for period in range(periods.start, periods.stop + 1):
        member, spouse = members >= period, spouses >= period
        yield np.array([((member == m) & (spouse == s)).sum(axis=1) for m, s in STATES], float)


def expected_censuses(terms, periods, paths):
    """Those who die between two reviews are spread over the payments as the pricing has them."""
    span, census = terms.scheme.payments_per_review, np.zeros((4, paths))
    census[0 if terms.spouse else 1] = terms.cohort.members

    def lasting(life, review):
        dates = range(review, review + span)
        dying = 1 - np.prod([terms.real_survival(life, period) for period in dates])
        priced = 1 - np.cumprod([terms.priced_survival(life, period, review) for period in dates])
        return 1 - dying * (priced / priced[-1])

    yield census
    for review in periods[::span]:
        opening = census
        for chances in zip(
            lasting(terms.cohort, review), lasting(terms.spouse, review), strict=True
        ):
            yield (census := after_deaths(opening, *chances))


class Intake:
    """Money is for all its members together. The income and the sum owed are each one's."""

    def __init__(self, terms, growth, generator):
        self.terms, self.growth = terms, growth
        periods, paths = range(terms.joins, len(growth)), growth.shape[1]
        self.censuses = (
            individual_censuses(terms, periods, paths, generator)
            if terms.scheme.deaths == "random"
            else expected_censuses(terms, periods, paths)
        )
        self.census = self.expected = next(self.censuses)
        self.income = self.owed = self.money = self.rolled = self.reserve = np.zeros(paths)
        self.refund_scale = self.index = np.ones(paths)
        self.starting_income = None
        self.received = self.paid_in = np.zeros(paths)
        """Both discounted to the day of joining, at its own fund's return before fees."""
        self.incomes, self.members = {}, {}
        """By year from the outset. Before the first payment, the income is that bought so far."""

    def value(self, now):
        return self.terms.income_value(self.census, now, now)

    def refunds(self, now):
        return self.terms.refund_value(self.census, now, now, self.starting_income)

    def drawn(self, now):
        return self.terms.incomes_drawn(self.census, now)

    def liability(self, census, now, review):
        refunds = self.terms.refund_value(census, now, review, self.starting_income)
        incomes = self.income * self.terms.income_value(census, now, review)
        return incomes + self.refund_scale * refunds(self.income, self.owed)

    def buy(self, now, funding):
        """Let the living members pay in, and return how much."""
        paid = self.terms.paid_in(now) * self.census[:2].sum(axis=0)
        if paid.any():
            price, refunds = self.value(now) * funding, self.refunds(now)
            owed, before = (
                self.owed + ratio(paid, living(self.census)),
                refunds(self.income, self.owed),
            )
            worth = self.income * price + before + paid
            self.income = root(
                lambda income: income * price + refunds(income, owed) - worth,
                self.income,
                ratio(worth, price, self.income),
            )
            self.owed, self.money = owed, self.money + paid
            self.reserve = self.reserve + refunds(self.income, owed) - before
            self.paid_in = self.paid_in + paid / self.index
        return paid


def steadied(scheme, income, target, annuity):
    if not scheme.is_steadied:
        return target
    return np.vectorize(partial(moved, scheme), otypes=[float])(income, target, annuity)


def share_by_claims(intakes, now, review):
    assets = np.maximum(sum(each.money for each in intakes), 0)
    owed = [each.liability(each.census, now, review) for each in intakes]
    claims = [
        np.maximum(each.rolled, 0) * ratio(actual, each.liability(each.expected, now, review))
        for each, actual in zip(intakes, owed, strict=True)
    ]
    for each, claim, actual in zip(intakes, claims, owed, strict=True):
        each.money = assets * ratio(claim, sum(claims), ratio(actual, sum(owed)))


def review_apart(scheme, each, now):
    refunds, value = each.refunds(now)(each.income, each.owed), each.value(now)
    each.reserve = np.minimum(refunds, MOST_FOR_REFUNDS * each.money)
    each.refund_scale = ratio(each.reserve, refunds, 1)
    free, drawn = np.maximum(each.money - each.reserve, 0), each.drawn(now)
    planned = each.income * each.terms.drift * (now > each.terms.first)
    income = steadied(scheme, planned, ratio(free, value), ratio(value, drawn))
    each.income = np.minimum(income, ratio(free, drawn * each.terms.dt, np.inf))


def review_together(scheme, intakes, now):
    """Return the funding ratio that is left."""
    assets = np.maximum(sum(each.money for each in intakes), 0)
    for each in intakes:
        each.income = each.income * each.terms.drift
        each.reserve = each.refunds(now)(each.income, each.owed)
    refunds = sum(each.reserve for each in intakes)
    scale = np.minimum(ratio(MOST_FOR_REFUNDS * assets, refunds, 1), 1)
    value = sum(each.income * each.value(now) for each in intakes)
    yearly = sum(each.income * each.drawn(now) for each in intakes)
    free = assets - scale * refunds
    funding = ratio(free, value, 1)
    factor = steadied(scheme, 1, funding, ratio(value, yearly, np.inf))
    factor = np.minimum(factor, ratio(free * scheme.payments_per_year, yearly, np.inf))
    left = ratio(funding, factor, 1)
    for each in intakes:
        each.income, each.reserve = each.income * factor, each.reserve * scale
        each.refund_scale = scale
        each.money = each.reserve + each.income * each.value(now) * left
    return left


class Pool:
    """`growths` has, for each intake, what 1 in its fund becomes, by period and path."""

    def __init__(self, study, growths, states=(), seed=0):
        self.scheme, self.invests_apart = study.scheme, study.invests_apart
        generator = np.random.default_rng(seed)
        self.intakes = [
            Intake(Membership(study, study.cohorts[index], year, states), growth, generator)
            for (index, year), growth in zip(study.intakes(), growths, strict=True)
        ]
        periods, paths = growths[0].shape
        self.totals = defaultdict(lambda: np.zeros((study.years + 1, paths)))
        """The fund's figures, by year and path."""
        self.late_from = np.full(paths, study.years + 1)
        """The first year in which a rule that is left out could apply."""
        for period in range(periods + 1):
            self.year = period // self.scheme.payments_per_year
            if period % self.scheme.payments_per_review == 0:
                self._review(period)
            present = [each for each in self.intakes if each.terms.joins <= period]
            if period % self.scheme.payments_per_year == 0:
                self._record(present, period)
            if period < periods and present:
                self._pay(present, period)
                self._invest(present, period)
                self._bury(present, period, period - period % self.scheme.payments_per_review)
        for each in self.intakes:
            each.received = each.received + each.money / each.index

    def _review(self, now):
        scheme, funding = self.scheme, 1
        if earlier := [each for each in self.intakes if each.terms.joins < now]:
            has_ended = sum(each.value(now) for each in earlier) == 0
            for each in earlier:
                self._leave(each, each.money * has_ended, (now - 1) // scheme.payments_per_year)
            if scheme.sharing == "group":
                share_by_claims(earlier, now, now - scheme.payments_per_review)
            if scheme.sharing == "common-adjustment":
                funding = review_together(scheme, earlier, now)
            else:
                for each in earlier:
                    review_apart(scheme, each, now)
        for each in self.intakes:
            self.totals["contributions"][self.year] += each.buy(now, funding)
            each.rolled, each.expected = each.money, each.census
            if now == each.terms.first:
                each.starting_income = each.income
            if scheme.payments_per_review > 1 and each.terms.joins <= now:
                # ä can fall by up to a year before the next review.
                self._note_late(each.value(now) < 3 * each.drawn(now))

    def _note_late(self, is_late):
        self.late_from = np.where(is_late, np.minimum(self.late_from, self.year), self.late_from)

    def _record(self, present, now):
        totals, year = self.totals, self.year
        old = new = value = reserve = np.zeros(len(self.late_from))
        for each in present:
            each.incomes[year] = each.income
            each.members[year] = each.census[:2].sum(axis=0)
            totals["assets"][year] += each.money
            totals["members"][year] += living(each.census)
            bereaved = each.census[2] * each.terms.drawn(now, 0, 1)
            totals["spouse_income"][year] += each.income * bereaved
            value, reserve = value + each.income * each.value(now), reserve + each.reserve
            if now > each.terms.joins:
                old = old + each.drawn(now) * each.incomes[year - 1]
                new = new + each.drawn(now) * each.income
        totals["refund_reserve"][year] = reserve
        totals["refund_scale"][year] = np.min([e.refund_scale for e in self.intakes], axis=0)
        totals["funding_ratio"][year] = ratio(totals["assets"][year] - reserve, value, 1)
        totals["adjustment"][year] = ratio(new, old, 1)
        totals["income_index"][year] = totals["adjustment"][: year + 1].prod(axis=0)
        totals["lowest_index"][year] = totals["income_index"][: year + 1].min(axis=0)

    def _pay(self, present, period):
        dt, assets = 1 / self.scheme.payments_per_year, sum(each.money for each in present)
        due = [each.income * dt * each.drawn(period) for each in present]
        if self.scheme.payments_per_review > 1:
            self._note_late(assets < 2 * sum(due) / dt)
        met = np.minimum(ratio(assets, sum(due), 1), 1)
        for each, amount in zip(present, due, strict=True):
            terms = each.terms
            each.money, each.received = (
                each.money - amount * met,
                each.received + amount * met / each.index,
            )
            each.rolled = each.rolled - each.income * dt * terms.incomes_drawn(
                each.expected, period
            )
            self.totals["income_paid"][self.year] += amount * met
            if period >= terms.first and terms.money_back != "capital-access":
                is_scheduled = terms.money_back == "scheduled"
                each.owed = each.owed - dt * (each.starting_income if is_scheduled else each.income)

    def _invest(self, present, period):
        kept = (1 - self.scheme.fee_rate) ** (1 / self.scheme.payments_per_year)
        for each in present:
            growth = each.growth[period]
            if self.invests_apart:
                self._note_late(each.money < -1e-9)
            self.totals["fees"][self.year] += each.money * growth * (1 - kept)
            each.money, each.rolled = each.money * growth * kept, each.rolled * growth * kept
            each.index = each.index * growth

    def _leave(self, each, amount, year):
        each.money, each.received = each.money - amount, each.received + amount / each.index
        self.totals["estates_paid"][year] += amount

    def _bury(self, present, period, review):
        due, forfeits, stakes, dying = [], [], [], []
        for each in present:
            terms, before, expected = each.terms, living(each.census), living(each.expected)
            account = ratio(each.rolled, expected)
            estate = terms.estate_gets(period, each.owed, account, each.refund_scale)
            lives = terms.cohort, terms.spouse
            chances = [terms.priced_survival(life, period, review) for life in lives]
            each.census, each.expected = next(each.censuses), after_deaths(each.expected, *chances)
            each.rolled = each.rolled - estate * (expected - living(each.expected))
            deaths = before - living(each.census)
            due.append(estate * deaths)
            forfeits.append((account - estate) * deaths)
            stakes.append((account - estate) * before * (1 - chances[0]) * (period < terms.last))
            dying.append(ratio(deaths, before))
        if self.scheme.sharing == "overlay":
            for place, each in enumerate(present):
                credit = ratio(stakes[place], sum(stakes)) * sum(forfeits)
                each.money = each.money - forfeits[place] + credit
                self._leave(each, due[place] + credit * dying[place], self.year)
            return
        is_owed = (
            sum(each.terms.income_value(each.census, period + 1, review) for each in present) > 0
        )
        most = sum(each.money for each in present) * np.where(is_owed, MOST_FOR_REFUNDS, 1)
        met = np.minimum(ratio(most, sum(due), 1), 1)
        for each, amount in zip(present, due, strict=True):
            self._leave(each, amount * met, self.year)
