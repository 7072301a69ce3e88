"""The assumptions of a member illustration, in a retiree's words."""

import math

from core.sharing import RULES
from core.strategies.constant import Constant
from core.study.member import Member
from core.study.pool import FREQUENCIES


def _rate(share: float) -> str:
    return f"{round(100 * share, 2):zg}%"


def _money(member: Member) -> str:
    inflation = member.study.market.inflation_rate
    if not member.study.report.real_terms or not inflation:
        return (
            "Amounts are as they would be paid, before any tax. They are not in today's money: "
            "if prices rise, they will buy less."
        )
    return (
        "Amounts are in today's money (that of the day you join), before any tax. Prices are "
        f"taken to change by {_rate(inflation)} a year. Cuts are counted in the money as paid."
    )


def _fund(member: Member) -> str:
    study, cohort = member.study, member.cohort
    strategy, market = study.strategies[0], study.market
    mix = "a changing mix of shares and cash"
    if isinstance(strategy, Constant):
        rest = "the rest in cash" if strategy.equity <= 1 else "borrows to do so"
        mix = f"{_rate(strategy.equity)} in shares and {rest}"
    to_cash = ""
    if strategy.cash_from_age is not None:
        # The fund keeps time by the first cohort, whose age need not be the member's.
        age = strategy.cash_from_age - study.age_at_outset + cohort.age - cohort.joins_in_year
        mix, to_cash = (mix, f", then only cash once you are {age}")
        if age <= cohort.age:
            mix, to_cash = "only cash", ""
    return (
        f'The fund ("{strategy.name}") holds {mix}{to_cash}. Shares are taken to earn about '
        f"{math.expm1(market.drift):z.1%} a year on average, with large ups and downs, and cash "
        f"{market.cash_rate:z.1%}{' at first' * bool(market.short_rate)}."
    )


def _income(member: Member) -> str:
    study, scheme = member.study, member.study.scheme
    paid = (
        f"Income is paid {FREQUENCIES[scheme.payments_per_year].lower()} while you live, up to "
        f"age {scheme.max_age}."
    )
    if scheme.withdrawal_rate is not None:
        return f"{paid} It is a set share of your account, so it rises and falls with the account."
    return (
        f"{paid} It tends to rise when the fund earns more than {_rate(study.interest)} a year, "
        "and to fall when it earns less or members live longer than expected."
    )


def _estate(member: Member) -> str:
    scheme = member.study.scheme
    gets = [f"{_rate(scheme.death_benefit)} of your account"] * bool(scheme.death_benefit)
    if RULES[scheme.sharing].estates_share:
        gets.append("a last share of what members who die at that time leave")
    if not gets:
        return (
            "When you die, your account goes to the other members. You cannot leave it to anyone."
        )
    return f"When you die, your estate gets {', and '.join(gets)}. The rest stays in the pool."


def _pool(member: Member) -> str:
    study, like = member.study, member.like
    size = sum(each.members for each in study.cohorts if each.joins_in_year <= like.joins_in_year)
    later = any(c.repeats_every or c.joins_in_year > like.joins_in_year for c in study.cohorts)
    if study.scheme.deaths == "expected":
        pool = "The pool is taken to be very large"
    elif like.joins_in_year:
        pool = f"You join in the pool's year {like.joins_in_year}"
    else:
        pool = f"The pool starts with {size:,} member{'s' * (size != 1)}"
    return (
        f"{pool}, and {'others join' if later else 'nobody joins'} later. Your lifespan and your "
        f'share of the pool are taken to be like those of "{like.name}".'
    )


def plain_terms(member: Member) -> list[str]:
    return [each(member) for each in (_money, _income, _estate, _fund, _pool)]
