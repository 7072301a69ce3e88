"""What a retiree's spouse and estate get, in a retiree's words."""

from ...sharing import RULES
from ...study.illustrated import Member
from ...study.parts.options import Spouse
from ...study.promise import access_years
from ...words import counted
from .caveats import estates_get_a_share

_SMALL_POOL = 100


def rate(share: float) -> str:
    return f"{round(100 * share, 2):zg}%"


def years_text(years: float) -> str:
    return f"{round(years, 2):g} years" if years % 1 else counted(int(years), "year")


def spouse_sentence(spouse: Spouse) -> str:
    return (
        f"Your spouse is taken to be {spouse.age} when you join, and is priced on the life table "
        f'"{spouse.pricing}".'
    )


def _spouse(member: Member) -> str:
    if (spouse := member.terms.spouse) is None:
        return ""
    cohort = member.cohort
    waits = f" Nothing is paid before you would have been {cohort.paid_from}."
    return (
        f"If you die first, your spouse gets {rate(spouse.share)} of your income, with the same "
        f"rises and falls, for life or up to their own age {member.study.scheme.max_age}."
        f"{waits * (cohort.paid_from > cohort.age)} If your spouse dies first, that does not raise "
        f"your income. {spouse_sentence(spouse)}"
    )


def _guarantee(member: Member) -> str:
    terms = member.terms
    heir = "your spouse, or else your estate," if terms.spouse else "your estate"
    return (
        f"Your full income is paid for at least {years_text(terms.guarantee_years)} from age "
        f"{member.cohort.paid_from}. If you die sooner, {heir} gets the rest of those payments as "
        "they fall due. They still rise and fall. After that your estate gets nothing."
    )


def _refundable(member: Member) -> str:
    """Name the sum from which money back starts."""
    cohort = member.cohort
    if cohort.refund_due is None:
        return "what you put in"
    due = member.study.report.amount(f"{member.sum * cohort.refundable_share:,.0f}")
    return f"the {due} of money back that is still due" + ", and what you add," * bool(
        member.savings
    )


def _refund(member: Member) -> str:
    cohort, kind, start = member.cohort, member.terms.fixed_refund, _refundable(member)
    since = " from now on" * (cohort.refund_due is not None)
    if kind == "full":
        return f"{start} less all the income paid{since}, even if that is more than your account"
    if kind == "scheduled":
        return f"{start} less your starting income for each year paid{since}, whatever was paid"
    years = access_years(member.study, cohort, cohort.joins_in_year)
    whole = start if since else "all that you put in"
    return (
        f"{whole} until you would be about {cohort.age + years / 2:.0f}. That then "
        f"drops to half, and runs down to nothing by about {cohort.age + years:.0f}"
    )


def _of_account(member: Member) -> list[str]:
    scheme = member.scheme
    share = f"{rate(scheme.death_benefit)} of your account"
    if not (scheme.money_back and member.cohort.refundable_share):
        return [share] * bool(scheme.death_benefit)
    income = "you have had" if member.cohort.refund_due is None else "paid from now on"
    return [
        f"{_refundable(member)} less the income {income}, but no more than your account"
        + f" and no less than {share}" * bool(scheme.death_benefit)
    ]


def _estate(member: Member) -> str:
    terms, scheme = member.terms, member.scheme
    when = "When you have both died" if terms.spouse else "When you die"
    if terms.guarantee_years:
        return _guarantee(member)
    if terms.fixed_refund:
        shared = (
            " What you put in counts as the average for couples like you, some of whom die and "
            "stop paying in."
        ) * bool(terms.spouse and member.cohort.yearly_contribution)
        return (
            f"{when}, your estate gets {_refund(member)}.{shared} If the fund falls very far, this "
            "money back can be scaled down."
        )
    gets = _of_account(member)
    if estates_get_a_share(scheme):
        gets.append("a last share of what members who die at that time leave")
    if gets:
        return f"{when}, your estate gets {', and '.join(gets)}."
    size = sum(member.study.cohorts[index].members for index, _ in member.study.intakes())
    last = ", unless none is left" * (scheme.deaths == "random" and size <= _SMALL_POOL)
    return f"{when}, your account goes to the other members, not to your estate{last}."


def _cost(member: Member) -> str:
    terms, scheme = member.terms, member.scheme
    if terms.outlasts_member or terms.fixed_refund:
        what = "these terms" if terms.outlasts_member else "this"
        return f"You pay for {what} with a lower starting income."
    if not (terms.leaves_account and _of_account(member)) or scheme.withdrawal_rate is not None:
        return ""
    effect = "a lower starting income" if scheme.prices_estates else "a lower income later on"
    return f"You pay for this with {effect}."


def on_death(member: Member) -> str:
    return " ".join(filter(None, (_spouse(member), _estate(member), _cost(member))))


def refund_warning(member: Member) -> str:
    """A refund does not fall with the fund, so incomes bear its part of a fall too."""
    study, kind = member.study, member.terms.fixed_refund
    if RULES[study.scheme.sharing].reviews == "together":
        kinds, whose = {study.terms(each).fixed_refund for each in study.cohorts}, "Members'"
    else:
        kinds, whose = {kind}, "Your"
    if not any(kinds):
        return ""
    feeds = " A cut leaves more to be paid back, so further cuts can follow."
    return (
        f"{whose} money back does not fall with the markets, so a fall can cut your income by more "
        f"than the fund has lost.{feeds * ('full' in kinds)}"
    )
