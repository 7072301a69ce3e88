"""A retiree's choices, side by side."""

from ...analysis.choices import Offer
from ...sharing import RULES
from ...study.choices import Kind, offered_kinds
from ...study.illustrated import Member
from ...words import counted
from ..table import Cell, Column, Style, Table
from .illustration_estate import rate, spouse_sentence, years_text
from .run.series import money_title

_YEARS_ON = 10
_MONEY_BACK: dict[bool | str, str] = {
    True: "money back, up to your account",
    "full": "money back in full",
    "scheduled": "money back on a fixed schedule",
    "capital-access": "money back in the early years",
}


def choice_name(kind: Kind, usual_interest: float) -> str:
    words = []
    if kind.spouse_share:
        words.append(f"{rate(kind.spouse_share)} to your spouse")
    if kind.guarantee_years:
        words.append(f"paid for at least {years_text(kind.guarantee_years)}")
    if kind.money_back:
        words.append(_MONEY_BACK[kind.money_back])
    if kind.death_benefit:
        words.append(f"{rate(kind.death_benefit)} of your account to your estate")
    if (own := kind.own_interest) is not None:
        start = "higher" if own > usual_interest else "lower"
        words.append(f"{start} start ({rate(own)} assumed)")
    name = ", ".join(words) or "for your life only"
    return name[0].upper() + name[1:]


def shown_rows(member: Member) -> tuple[int, int, int]:
    """Return the years from joining to the first payment, to an early death and to some years on.

    The last birthday is no year on: its payment empties the account.
    """
    cohort = member.cohort
    first = cohort.paid_from - cohort.age
    return first, first + 1, min(first + _YEARS_ON, member.study.scheme.max_age - cohort.age - 1)


def _pays_estate(kind: Kind) -> bool:
    return bool(kind.guarantee_years or kind.money_back or kind.death_benefit)


def _until(offer: Offer) -> str | None:
    if not _pays_estate(offer.kind):
        return None
    when = "Not while you are paid" if offer.runs_out is None else f"By age {offer.runs_out}"
    return when + ". Paid only once you have both died" * bool(offer.kind.spouse_share)


def _rough(amount: float) -> float:
    return float(f"{amount:.3g}")


def _note(member: Member, offers: tuple[Offer, ...]) -> str:
    study, kinds = member.study, [each.kind for each in offers if each.bar is None]
    sentences = [
        f"These figures take the fund to earn {rate(study.interest)} a year after charges, and "
        "members to die as expected. They are for comparing: under every choice your income can "
        "go down as well as up."
    ]
    if any(kind.own_interest is not None for kind in kinds):
        sentences.append("A choice that starts higher grows less, or falls.")
    if member.spouse and any(each.kind.spouse_share for each in offers):
        sentences.append(spouse_sentence(member.spouse))
    if any(kind.guarantee_years for kind in kinds):
        sentences.append(
            "Where income is paid for at least some years, your estate gets it as it falls due, "
            "not as one sum."
        )
    if any(kind.guarantee_years and kind.spouse_share for kind in kinds):
        sentences.append("During those years a spouse gets all of it, and after them the share.")
    if any(kind.money_back == "full" for kind in kinds):
        sentences.append("Money back in full makes cuts deeper and longer after markets fall.")
    if RULES[study.scheme.sharing].estates_share:
        sentences.append("Estates also get a last share of what others leave, which is not shown.")
    sentences += [
        f'"{choice_name(each.kind, study.interest)}" is not offered, as {each.bar.value}.'
        for each in offers
        if each.bar
    ]
    if more := len(offered_kinds(study)) - len(offers):
        sentences.append(f"The table leaves out {counted(more, 'less common choice')}.")
    return " ".join(sentences)


def choices_table(member: Member, offers: tuple[Offer, ...], money: Style, sums: Style) -> Table:
    (first, early, later), age, study = shown_rows(member), member.cohort.age, member.study
    paid, dying = money_title("Your yearly income", study.report), f"If you die at {age + early}"
    kinds = [each.kind for each in offers if each.bar is None]
    has_estates = any(map(_pays_estate, kinds))
    wanted = {
        Column("Choice"): True,
        Column(f"To start, at {age + first}", money, paid): True,
        Column(f"At {age + later}", money, paid): later > first,
        Column(money_title("Your spouse gets, a year", study.report), money, dying): any(
            kind.spouse_share for kind in kinds
        ),
        Column(money_title("Your estate gets", study.report), sums, dying): has_estates,
        Column("Estate's money runs out"): has_estates,
    }

    def row(offer: Offer) -> list[Cell]:
        name = choice_name(offer.kind, study.interest) + " (illustrated)" * offer.is_own
        if offer.bar:
            return [name, "Not offered", None, None, None, None]
        start = float(offer.income[first])
        amounts = offer.income[later], offer.spouse_income[early], offer.estate[early]
        # A level income must look level, so the start is rounded as the rest are.
        return [name, _rough(start), *map(_rough, amounts), _until(offer)]

    rows = [
        [cell for cell, shown in zip(row(offer), wanted.values(), strict=True) if shown]
        for offer in offers
    ]
    columns = [column for column, shown in wanted.items() if shown]
    return Table("Your choices, side by side", columns, rows, _note(member, offers))
