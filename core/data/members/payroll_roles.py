"""What a payroll's columns may hold, and how their headings are spelled.

Patterns are matched against headings in lower case, without accents, blanks or marks.
"""

import re
from collections.abc import Sequence
from functools import lru_cache

from ..columns.heading import read_heading, squeezed, words
from . import roles
from .dated import split_date
from .days import is_whole_date
from .labels import NO, YES, is_blank, plain_label, standing_of
from .vocabulary import Fit, Meaning, Vocabulary

MAIN_ROLES = {
    "id": "Identifier",
    "birth": "Date of birth",
    "sex": "Sex",
    "income": "Yearly income",
    "start": "Start date",
    "death": "Date of death",
}
TERM_ROLES = {
    "spouse-birth": "Spouse's date of birth",
    "spouse-sex": "Spouse's sex",
    "spouse-death": "Spouse's date of death",
    "spouse-share": "Spouse's share",
    "guarantee-end": "End of the guarantee",
    "refund": "Refund still due",
    "starting-income": "Starting income",
    "account": "Account",
    "interest": "Assumed interest",
}
ROW_ROLES = {
    "status": "Status",
    "leaving": "Date of leaving",
    "frequency": "Frequency",
    "currency": "Currency",
    "section": "Scheme or section",
}
"""They may change what a row means."""

PERIODS = {
    "year": r"annual(ly|i[sz]ed)?|yearly|(per|a) ?(year|annum)|p ?a|jahrlich|annuel(le)?|anual",
    "quarter": r"quarterly|(per|a) ?quarter",
    "month": r"monthly|mthly|(per|a) ?month|p ?c? ?m|monatlich|mensu[ae]l(le)?",
    "fortnight": r"fortnightly|(bi|two) ?weekly|(per|a) ?fortnight|p ?f",
    "week": r"(?<!bi )(?<!two )(?<!four )weekly|(per|a) ?week|p ?w",
}
"""Matched against whole words."""
_PERIOD = "|".join(PERIODS.values()) + "|year|yr|month|mth|week|fortnight|quarter"
_INCOME = (
    r"(income|pension|annuity|benefit|payment|payout|instal+ment|rente|pensioen|uitkering){1,2}"
    r"(amount|amt)?|(jahres|monats|alters)rente"
)
_PRESENT = (
    rf"{_PERIOD}|members?|current|present|old|existing|gross|total|lifetime|retirement|inpayment"
    r"|payable|paid|(before|pre)(the)?(adjustment|review|increase|tax)|as(at|of)|at"
)
_UNSURE = r"new|net|previous|prior|last|lastyears?|next|revised|adjusted|basic|base|aftertax"
_FIRST = r"starting|start|initial|original|first|commencing|at(start|outset|commencement|entry)"
_WHEN = r"date|dt|day|datum|on|from"
_GUARANTEE = r"(guaranteed?|gtee|certain)(period|term)?"
_ENDS = r"(ends?|ending|expiry|expires|expiration|until|till|to|through|date|dt|of|the|on)"
_DUE = r"(still|due|outstanding|remaining|left|owed|owing|amount|balance|unpaid|payable)*"
_STATE_NUMBER = r"(ni|socialsecurity)(no|number)|ssn|nino|sin|tfn|bsn|dni|nif|cpf|pesel|member"

_SPELLINGS = {
    Meaning("spouse-death"): roles.of_spouse(f"dod|{roles.day_of(roles.DEATH)}"),
    Meaning("spouse-birth"): roles.of_spouse("birth|born"),
    Meaning("spouse-share", Fit.UNUSUAL): r"share|continuation(pct|percent(age)?|rate)?",
    Meaning("starting-income"): rf"(?=.*({_FIRST}))(?!.*(start|first\w*payment)$)"
    rf"({_FIRST}|{_PERIOD})*({_INCOME})({_FIRST}|{_PERIOD})*|({_PERIOD})?({_INCOME})atstart",
    Meaning("start"): rf"(members?(hip)?|pension|annuity|income|payment|benefit|pool|policy)?"
    rf"(({_WHEN})(of)?)?(start(ed|ing|s)?|commence(ment|d)?|join(ed|ing)?|entry|entered|inception"
    rf"|purchased?|enrol+(ed|ment))(pool|fund|scheme|plan)?({_WHEN})?|membersince|do[cje]|djs"
    r"|eintritts?(datum)?|datedentree|ingangsdatum|firstpayment",
    Meaning("death"): r"death",
    Meaning("income"): rf"({_PRESENT})*({_INCOME})({_PRESENT})*|(annual|yearly|monthly)amount",
    Meaning("income", Fit.QUALIFIED): rf"({_PRESENT}|{_UNSURE})*({_INCOME}|amount)"
    rf"({_PRESENT}|{_UNSURE})*",
    Meaning("guarantee-end"): rf"{_ENDS}*{_GUARANTEE}{_ENDS}*",
    Meaning("refund"): rf"{_DUE}((cash|capital)?refund|moneyback|valueprotection){_DUE}",
    Meaning("account"): r"(opening|members?|notional)?account(balance|value)?|openingbalance",
    Meaning("account", Fit.QUALIFIED): r"(new|old)account",
    Meaning(
        "interest"
    ): r"(own|members?)?(assumed(interest|investment)?(rate|return)?|hurdle(rate)?"
    r"|air)",
    Meaning("interest", Fit.UNUSUAL): r"(own)?interest(rate)?",
    Meaning("frequency"): r"(pay(ment)?|income|pension)?freq(uency)?",
    Meaning("id", Fit.UNUSUAL): f"{_STATE_NUMBER}|account(no|number|id)",
    Meaning("id"): r"(pension|annuity|contract|record|life|payee)(id|no|number|ref(erence)?)",
}
_AS_IN_MEMBER_LISTS = {
    **{role: role for role in ("id", "birth", "sex", "death", *ROW_ROLES, *TERM_ROLES)},
    "retirement-date": "start",
}
_HARMLESS = re.compile(
    rf"{_PRESENT}|{_DUE}|per|annum|before|adjustment|[a-z]|[dmy]{{2,8}}|if|any|optional|iso|text"
    r"|dollars|pounds|euros?"
)


def periods_in(text: str) -> list[str]:
    """List the periods of payment that a heading, a title or a label speaks of."""
    spaced = " ".join(words(re.sub(r"/\s*(?=year|month|week|fortnight|quarter)", " per ", text)))
    spaced = re.sub(r"\b(jahres)\B", "annual ", re.sub(r"\bmonats\B", "monthly ", spaced))
    # A heading may be run together, as MONTHLYPENSION is.
    spaced = re.sub(r"(annual(?!ly|i[sz]ed)|(?:year|quarter|month|fortnight)ly)", r" \1 ", spaced)
    spaced = re.sub(
        r"(?<!bi)(?<!two)(?<!four)(weekly)|(per(?:annum|year|month|week))", r" \g<0> ", spaced
    )
    spaced = " ".join(spaced.split())
    return [period for period, each in PERIODS.items() if re.search(rf"\b({each})\b", spaced)]


@lru_cache(maxsize=4096)
def _meaning(text: str) -> Meaning:
    undated = split_date(text[:100])[0]
    heading, whole = read_heading(undated), squeezed(undated)
    if re.fullmatch(_SPELLINGS[Meaning("spouse-death")], whole):
        return Meaning("spouse-death")
    own = next((m for m, each in _SPELLINGS.items() if re.fullmatch(each, heading.name)), None)
    if own is None:
        role, fit = roles.meaning_of(text)
        return Meaning(_AS_IN_MEMBER_LISTS[role], fit) if role in _AS_IN_MEMBER_LISTS else Meaning()
    if roles.OTHER_PERSON.search(whole) and not own.role.startswith("spouse"):
        return own._replace(fit=Fit.OTHER)
    return own if all(map(_HARMLESS.fullmatch, heading.asides)) else own._replace(fit=Fit.QUALIFIED)


def _refined(meaning: Meaning, heading: str, labels: Sequence[str] | None) -> Meaning:
    """A column of deaths may hold marks, and one of guarantees years, in place of dates."""
    filled = [label for label in labels or () if not is_blank(label)]
    if filled and meaning.role == "death":
        are_marks = (plain_label(c) in YES | NO or standing_of(c) is not None for c in filled)
        if all(are_marks) and not re.search("date|dod", squeezed(heading)):
            return Meaning("status")
    if filled and meaning.role == "guarantee-end" and not any(map(is_whole_date, filled)):
        return meaning._replace(fit=Fit.OTHER)
    return roles.MEMBER_LIST.refined(meaning, heading, labels)


PAYROLL = Vocabulary(
    titles=MAIN_ROLES | TERM_ROLES | ROW_ROLES,
    telling=frozenset(MAIN_ROLES.keys() - {"death"}),
    needs="an identifier, date of birth, sex, yearly income, start date and any date of death",
    meaning=_meaning,
    refined=_refined,
    shared=frozenset(ROW_ROLES.keys() - {"frequency"}),
)
