"""What the labels in a list's cells say, in the commoner languages."""

import re
from collections.abc import Sequence
from enum import IntEnum

from ..columns.heading import squeezed
from ..grids.numbers import MISSING


class Standing(IntEnum):
    MEMBER = 0
    LEFT = 1
    DECEASED = 2


YES = frozenset({"y", "yes", "true", "1", "x", "j", "ja", "o", "oui", "s", "si", "sim", "wahr"})
NO = frozenset({"n", "no", "false", "0", "nee", "nein", "nej", "nei", "non", "nao", "falsch"})
TOTAL = re.compile(
    r"((grand|sub)[ -]?)?(total(s|es?|t)?|totaal|totaux|sum|summ[ae]|(ins)?gesamt|average|mean)\b",
    re.IGNORECASE,
)
_DECEASED = re.compile(
    r"(member|pensioner)?(deceased|dead|died|decd|dcd|(ver|ge)storben|decedee?|fallecid[oa]"
    r"|difunt[oa]|overleden|decedut[oa]|falecid[oa]|avliden|(af|av)?død|zmar[lł][ya]?|kuollut)"
    r"(member|pensioner|inservice|inretirement|on|am|le|el)?\d*"
)
_DEATH = re.compile(r"death(inservice|inretirement|claim)?|tod|tot|dod|deces|mort[eoa]?|obito")
_LEFT = re.compile(
    r"(full)?(transfer(red)?|trf|tv|xfer|rolled|cashed|paid|bought)out|transferred|exit(ed)?"
    r"|withdrawn|(account)?closed|(fully|trivial)?commut(ed|ation)|refund(ed)?|surrendered|ceased"
    r"|cancell?ed|noliability|left(the)?(scheme|fund|plan)|ausgetreten|abgefunden|sortie?|radiee?"
    r"|transfere+|baja|traspasad[oa]|uitgetreden|afgekocht|uscit[oa]|cessat[oa]|trasferit[oa]"
)
_LIVING = re.compile(
    r"((a|c)?(ctive?|live)|living|current|open|inforce|inpay(ment)?|paying|retired|retiree|member"
    r"|pension(er)?|annuitant|deferred|preserved|paidup|contribut(ing|or)|(in)?drawdown|vested"
    r"|accumulation|transferredin|spouse|widow(er|ed)?|depend[ae]nt|survivor|beneficiary|disabled"
    r"|terminatedvested|married|single|divorced|aktive?r?|rentner(in)?|lebend|beitragsfrei|actif"
    r"|retraitee?|vivante?|[ai]c?t+iv[oa]|jubilad[oa]|pensionista|viv[oa]|actief|gepensioneerde?"
    r"|slaper|pensionat[oa]|aposentad[oa]|reformad[oa]|pensionist){1,3}"
)
_SIGNS = {"£": "GBP", "€": "EUR"}
_CURRENCY = re.compile(
    r"[A-Z]{0,2}\$|[¥₹]|GB[PX]|USD|EUR|CHF|AUD|CAD|NZD|ZAR|JPY|[SN][EO]K|DKK|PLN|CZK|HUF|HKD|SGD"
    r"|CNY|INR|BRL|MXN|CLP|ILS|AED|KRW"
)


def is_blank(label: str) -> bool:
    return label.lower() in MISSING


def plain_label(label: str) -> str:
    return squeezed(label[:60].removesuffix(".0"))


def says_deceased(label: str) -> bool:
    """The bare noun will not do here: "Death" is a kind of insurance cover too."""
    return _DECEASED.fullmatch(plain_label(label)) is not None


def standing_of(label: str) -> Standing | None:
    """Return None for a status that is not known, or that may mean either, as "Leaver" does."""
    plain = plain_label(label)
    if is_blank(label) or _LIVING.fullmatch(plain):
        return Standing.MEMBER
    if says_deceased(label) or _DEATH.fullmatch(plain):
        return Standing.DECEASED
    return Standing.LEFT if _LEFT.fullmatch(plain) else None


def currency_of(label: str) -> str:
    return "GBX" if label == "GBp" else _SIGNS.get(label, label.upper())


def are_currencies(labels: Sequence[str]) -> bool:
    filled = [currency_of(label) for label in labels if not is_blank(label)]
    return bool(filled) and all(map(_CURRENCY.fullmatch, filled))
