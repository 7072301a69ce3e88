"""What a member list's columns may hold, and how their headings are spelled."""

import re

MEMBER_ROLES = {
    "age": "Age",
    "birth": "Date of birth",
    "sex": "Sex",
    "balance": "Balance",
    "retirement": "Retirement age",
}
TERM_ROLES = {
    "spouse-age": "Spouse's age",
    "spouse-birth": "Spouse's date of birth",
    "spouse-sex": "Spouse's sex",
    "spouse-share": "Spouse's share",
    "guarantee": "Guarantee",
    "option": "Option code",
}

_OF_MEMBER = {
    "retirement": r".*(retire(ment)?|ret|pension|vesting|firstpayment)age.*|nra|npa|tra"
    r"|age(at|of)(retirement|firstpayment)|rentenalter|[aâ]gede(la)?retraite",
    "age": r"(members?|current|attained|exact)?age(in)?(years|yrs|now|exact|(last|next|nearest)"
    r"(birthday)?|(as)?(at|on|of)(valuation(date)?|\d+))?|anb|alb|alter|âge|edad|leeftijd",
    "birth": r"(members?)?(dob|yob|born|(date|year)(of)?birth|birth(date|day|dt|year)?)"
    r"|geburts(datum|tag|jahr)|date(de)?naissance|fecha(de)?nacimiento|geboortedatum",
    "sex": r"(members?)?(sex|gender)(code|mf)?|mf|geschlecht|sexe|sexo|geslacht",
    "balance": r".*balance.*|(current|total)?(account|acct|fund|pot|savings|assets)(value|size|bal)"
    r"(gbp|usd|eur|aud|cad|chf|000s?|k)?|pot|bal|savings|amount|capital|kapital|guthaben|solde|saldo",
}
_SPOUSE = (
    r"spous(e|al)|partner|wife|husband|widow(er)?|r[eé]version(ary|er)?|(?<!in)depend[ae]nt"
    r"|survivor|joint(life|annuitant)?|contingent(annuitant)?|(second(ary)?|2nd)(life|annuitant)"
    r"|life2|ehegatten?|ehepartner|conjoint|c[oó]nyuge"
)
_WHOSE = rf"(({_SPOUSE})s?(beneficiary)?){{1,2}}|sps?|rev"
_SHARE = r"(share|pct|percent(age)?|proportion|fraction|rate|anteil)+"
_BENEFIT = r"pension|benefit|income|annuity"
_GUARANTEE = r"guaranteed?|gtee|certain|garantie(zeit)?"
_SPAN = (
    r"(period|term|length|in|of|years?|yrs|months?|mths|remaining|outstanding|left"
    r"|ends?|expiry|expires|until|to|date|jahre|monate)*"
)


def _of_spouse(what: str) -> str:
    return rf"({_WHOSE})({what})|({what})(of|du|del)?({_WHOSE})"


_OF_TERMS = {
    **{f"spouse-{role}": _of_spouse(_OF_MEMBER[role]) for role in ("age", "birth", "sex")},
    "spouse-share": _of_spouse(rf"({_BENEFIT})?{_SHARE}|{_BENEFIT}") + "|reversion(ary)?",
    "guarantee": rf"{_SPAN}({_GUARANTEE}){_SPAN}",
    "option": r"((pension|benefit|annuity|payment|income)?option|product|plan)(code|type|name)?"
    r"|(pension|benefit|annuity)(type|form)|formof(payment|benefit|annuity)",
}
_BRACKETS = r"\(.*?\)|\[.*?\]"
_OTHER_MEANING = re.compile(r"diff|gap|retire|start|commence|amount|[£$€]")
"""In brackets, these make a heading something else than it is without them."""
_OTHER_PERSON = re.compile(f"{_SPOUSE}|beneficiary|nominee|child")
_IDENTIFIES = re.compile(r"name|address|(id|no|number|ref)$")


def _plain(heading: str, dropped: str = "") -> str:
    text = re.sub(dropped, "", heading[:100].lower())
    return re.sub(r"[\W_]", "", text)


def _match(spellings: dict[str, str], plain: str) -> str:
    return next((role for role, names in spellings.items() if re.fullmatch(names, plain)), "")


def role_of(heading: str) -> str:
    """Return "" for a heading that is not known. Another person's is never the member's."""
    spelled = heading.replace("%", "pct")
    if not _OTHER_MEANING.search(heading.lower()):
        for plain in (_plain(spelled), _plain(spelled, _BRACKETS)):
            if role := _match(_OF_TERMS, plain):
                return role
    role = _match(_OF_MEMBER, _plain(heading, _BRACKETS))
    return "" if role != "balance" and _OTHER_PERSON.search(_plain(heading)) else role


def hints_at_terms(heading: str) -> bool:
    """Whether a column that has no role may yet bear on a spouse's pension or a guarantee."""
    plain = _plain(heading)
    return bool(re.search(f"{_SPOUSE}|guarantee", plain)) and not _IDENTIFIES.search(plain)
