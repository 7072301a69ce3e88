"""The assumptions of a member illustration, in a retiree's words."""

import math

from ...strategies.strategy import SteadyStrategy
from ...study.calendar import start_sentence
from ...study.illustrated import Member
from ...study.model import Study
from ...study.parts.scheme import FREQUENCIES
from ...words import counted
from .caveats import cash_climbs, cash_path, estates_get_a_share
from .reviews import limits_sentence, review_sentence, smoothing_sentence

_MUCH_YOUNGER = 5
_SMALL_POOL = 100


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


def _holds_cash(study: Study) -> bool:
    strategy = study.strategies[0]
    if isinstance(strategy, SteadyStrategy):
        return strategy.weight(study.investor) < 1
    return strategy.highest_weight(study.investor) <= 1


def _fund(member: Member) -> str:
    study, cohort = member.study, member.cohort
    strategy, market = study.strategies[0], study.market
    mix, in_cash = "a changing mix of shares and cash", False
    if isinstance(strategy, SteadyStrategy):
        equity = strategy.weight(study.investor)
        rest = "the rest in cash" if equity <= 1 else "borrows to do so"
        mix, in_cash = f"{_rate(equity)} in shares and {rest}", not equity
    if strategy.cash_from_age is not None:
        # The fund keeps time by the first cohort, whose age need not be the member's.
        age = strategy.cash_from_age - study.age_at_outset + cohort.age - cohort.joins_in_year
        mix, in_cash = f"{mix}, then only cash once you are {age}", in_cash or age <= cohort.age
    fund = f'The fund ("{strategy.name}") holds'
    cash = f"is taken to earn {cash_path(market)}."
    if cash_climbs(market) and (in_cash or strategy.cash_from_age or _holds_cash(study)):
        cash += " If it does not climb, your income will be lower than shown."
    if in_cash:
        return f"{fund} only cash, which {cash}"
    return (
        f"{fund} {mix}. Shares are taken to earn about {math.expm1(market.drift):z.1%} a year on "
        f"average, with large ups and downs. Cash {cash}"
    )


def _income(member: Member) -> str:
    study, scheme = member.study, member.study.scheme
    paid = (
        f"Income is paid {FREQUENCIES[scheme.payments_per_year].lower()} while you live, but stops "
        f"after age {scheme.max_age}."
    )
    if scheme.withdrawal_rate is not None:
        moves = "It is a set share of your account, so it rises and falls with the account."
    else:
        is_savings = scheme.death_benefit == 1 and scheme.prices_estates
        longer = ", or members living longer," * (not is_savings)
        moves = (
            f"It allows for the fund earning {_rate(study.interest)} a year after charges. Better "
            f"returns push it up. Worse returns{longer} push it down."
        )
    sentences = [
        f"{paid} {moves}",
        review_sentence(scheme) * (scheme.payments_per_review > 1),
        smoothing_sentence(scheme, "Rises and falls"),
        limits_sentence(scheme),
    ]
    return " ".join(filter(None, sentences))


def _charges(member: Member) -> str:
    fee = member.study.scheme.fee_rate
    if not fee:
        return "No management charge is allowed for. Any charge would lower these figures."
    return f"The figures are after a charge of {_rate(fee)} of your account each year."


def _estate(member: Member) -> str:
    scheme, gets = member.study.scheme, []
    share = f"{_rate(scheme.death_benefit)} of your account"
    if scheme.money_back:
        gets.append(
            "what you put in less the income you have had, but no more than your account"
            + f" and no less than {share}" * bool(scheme.death_benefit)
        )
    elif scheme.death_benefit:
        gets.append(share)
    cost = ""
    if gets and scheme.withdrawal_rate is None:
        effect = "a lower starting income" if scheme.prices_estates else "a lower income later on"
        cost = f" You pay for this with {effect}."
    if estates_get_a_share(scheme):
        gets.append("a last share of what members who die at that time leave")
    if not gets:
        size = sum(member.study.cohorts[index].members for index, _ in member.study.intakes())
        last = ", unless none is left" * (scheme.deaths == "random" and size <= _SMALL_POOL)
        return f"When you die, your account goes to the other members, not to your estate{last}."
    return f"When you die, your estate gets {', and '.join(gets)}.{cost}"


def _pool(member: Member) -> str:
    study, like = member.study, member.like
    size = sum(each.members for each in study.cohorts if each.joins_in_year <= like.joins_in_year)
    later = any(c.repeats_every or c.joins_in_year > like.joins_in_year for c in study.cohorts)
    if study.scheme.deaths == "expected":
        pool = "It is taken to be very large"
    elif like.joins_in_year:
        pool = f"You join {counted(like.joins_in_year, 'year')} after it opens"
    else:
        pool = f"It opens with {counted(size, 'member')}"
    others = [each.age - each.joins_in_year for each in study.cohorts if each != member.cohort]
    younger = min(others, default=0) - (member.cohort.age - like.joins_in_year)
    lonely = not later and member.cohort.members == 1 and younger >= _MUCH_YOUNGER
    lonely &= bool(others) and study.scheme.deaths == "random" and study.scheme.death_benefit < 1
    outlives = " You are the youngest, so late in life few others may be left to share with."
    priced = f' Your income is worked out from the life table "{like.pricing}".'
    return (
        f"{start_sentence(study)} {pool}, and {'others join' if later else 'nobody joins'} later."
        f"{outlives * lonely} Your health and the size "
        f'of your stake are taken to be typical of "{like.name}".'
        f"{priced * (like.pricing != like.mortality)}"
    )


def plain_terms(member: Member) -> list[str]:
    return [each(member) for each in (_money, _income, _charges, _estate, _fund, _pool)]
