"""The date within a heading or a title."""

import re

from ..dates import is_date

_WORD = r"[^\W\d_]{3,10}\.?"
_SPELLINGS = (
    r"\d{1,4}[-/. _]\d\d?[-/. _]\d{2,4}",
    rf"\d\d?(?:st|nd|rd|th|er|\.)?[- _]?(?:de )?{_WORD}[- _]?(?:de )?(?:\d{{4}}|\d\d)",
    rf"{_WORD} \d\d?(?:st|nd|rd|th)?,? \d{{4}}",
    rf"(?<![^\W\d_]){_WORD}[- _]\d{{4}}",
    r"\d\d?[-/.]\d{4}|\d{4}[-/]\d\d|\d{8}",
    r"(?:19|20)\d\d",
)
_DATES = [re.compile(rf"(?<!\d)(?:{each})(?!\d)") for each in _SPELLINGS]
_AS_AT = re.compile(
    r"\b(?:as[ _]?(?:at|of|on)|(?:ages?|members|balances|values|valued|position) (?:at|on)"
    r"|valuation(?: date| at)?|effective(?: date)?|(?:bewertungs)?stichtag|stand(?: vom| am)?"
    r"|per|zum|peildatum|au|al)\b[:,; ]*",
    re.IGNORECASE,
)


def split_date(heading: str) -> tuple[str, str]:
    """Return a heading without its date, and that date or ""."""
    heading = heading[:200]
    for spelling in _DATES:
        for found in spelling.finditer(heading):
            if is_date(day := found[0].replace("_", "-")):
                return f"{heading[: found.start()]} {heading[found.end() :]}", day
    return heading, ""


def as_at_in(title: str) -> str:
    """Return the date that a title gives for the figures, and not that of its printing."""
    for lead in _AS_AT.finditer(title):
        following = title[lead.end() : lead.end() + 30]
        rest, day = split_date(following)
        if day and rest.startswith(" "):
            return day
    return ""
