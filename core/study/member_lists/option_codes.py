"""The terms that an option code stands for, as they are typed and as they are told."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from pydantic import ValidationError

from ...data.grids.grid import quoted
from ...data.members.stated import plain_code
from ...errors import InputError
from ...words import counted
from ..parts.member_import import OptionTerms
from ..parts.options import MONEY_BACK

NO_TERMS = "none"
USAGE = 'once for each code, as in --option "J60:spouse_share=60%,guarantee_years=10" or "S:none"'


def typed_value(text: str) -> Any:
    """Read a number, a percentage, a ratio, true or false. Other text is left as it is."""
    text = text.strip().lower()
    if found := re.fullmatch(r"(-?(?:\d{1,9}\.?\d*|\.\d+))\s?(%?)", text):
        return float(Decimal(found[1]).scaleb(-2 * len(found[2])))
    if found := re.fullmatch(r"(\d)/([1-9])", text):
        return int(found[1]) / int(found[2])
    return {"true": True, "false": False, NO_TERMS: False}.get(text, text)


def option_terms(code: str, values: Mapping[str, Any]) -> OptionTerms:
    place = f"The option code {quoted(code)}"
    try:
        terms = OptionTerms(**values)
    except ValidationError as error:
        first = error.errors()[0]
        if (field := OptionTerms.model_fields.get(str(first["loc"][0]))) is None:
            known = ", ".join(OptionTerms.model_fields)
            raise InputError(f"{place} has no term {first['loc'][0]}. Use: {known}.") from error
        allowed = {
            "guarantee_years": "from 0 to 50 years",
            "money_back": "true, false, full, scheduled or capital-access",
            "assumed_interest": "from -20% to 50%",
        }.get(str(first["loc"][0]), "from 0% to 100%")
        raise InputError(f"{place}: {str(field.title).lower()} must be {allowed}.") from error
    if cause := clash(terms):
        raise InputError(f"{place} gives {cause}. Keep one of them.")
    return terms


def clash(terms: OptionTerms) -> str:
    """Name terms that no member can have together."""
    benefits = {
        "a guarantee": terms.guarantee_years,
        "money back": terms.money_back,
        "a death benefit": terms.death_benefit,
    }
    if len(held := [name for name, value in benefits.items() if value]) > 1:
        return f"both {held[0]} and {held[1]}, but an estate can have only one"
    if terms.spouse_share and (terms.money_back is True or terms.death_benefit):
        return "both a spouse's pension and part of the account to the estate"
    return ""


def typed_options(texts: list[str]) -> dict[str, OptionTerms]:
    """Read flags of the form CODE:TERM=VALUE,TERM=VALUE."""
    options = {}
    for text in texts:
        code, _, terms = text.rpartition(":")
        pairs = [] if terms.strip().lower() == NO_TERMS else terms.split(",")
        if not code.strip() or not all("=" in pair for pair in pairs):
            raise InputError(f"--option is {quoted(text)}. Give it {USAGE}.")
        split = (pair.partition("=") for pair in pairs)
        values = {key.strip().replace("-", "_"): typed_value(value) for key, _, value in split}
        if plain_code(code) in options:
            raise InputError(f"--option gives the code {quoted(code)} twice. Give it once.")
        options[plain_code(code)] = option_terms(code, values)
    return options


def _percent(share: float) -> str:
    return f"{share * 100:.4g}%"


def terms_in_words(terms: OptionTerms) -> list[str]:
    """Say briefly how terms depart from a single life on the scheme's."""
    words = []
    if terms.spouse_share:
        words.append(f"spouse {_percent(terms.spouse_share)}")
    if years := terms.guarantee_years:
        whole = counted(int(years), "year") if years.is_integer() else f"{years:.3g} years"
        words.append(f"{whole} guaranteed")
    if (kind := terms.money_back) == "capital-access":
        words.append("capital access")
    elif kind is not None:
        words.append(f"money back {MONEY_BACK[kind].lower()}" if kind else "no money back")
    if (benefit := terms.death_benefit) is not None:
        words.append(f"death benefit {_percent(benefit)}" if benefit else "no death benefit")
    if terms.assumed_interest is not None:
        words.append(f"interest {_percent(terms.assumed_interest)}")
    return words
