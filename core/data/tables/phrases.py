"""A heading or a label in words, taken apart so that each word is accounted for."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from ..columns.heading import Units, squeezed, units_in
from .vocabulary import (
    DERIVED_WORDS,
    FILLERS,
    LOOSE_WORDS,
    OTHER,
    OTHER_FUNCTIONS,
    QUANTITY_WORDS,
    SEX_WORDS,
    SURVIVORS,
    SYMBOLS,
    UNNAMED_FIGURES,
)

_TOKEN = re.compile(r"[^\W\d_]+|\d+")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_NOISE = re.compile(r"\bx ?\+ ?[1n]\b|[*¹²³†]|[(\[](?:notes? ?\d+|\d|[a-z])[)\]]$(?<![(\[][xy].)")
_POWER = re.compile(r"10 ?\^ ?([2-6])|^(10{3,5}) ?(?=[qm]\(?x)")
_RESPELLED = (
    (re.compile(r"\(k\)", re.IGNORECASE), " thousands"),
    (re.compile(r"\bx(?=10)"), "x "),
    (re.compile(r"\ball[ -]causes?\b", re.IGNORECASE), " "),
    (re.compile(r"^1 ?[-−] ?q\(?x\)?"), "px"),
    (re.compile(r"\bexp\.? ?(?=deaths)|(?<=deaths) \((e|exp)\.?\)", re.IGNORECASE), " expected "),
    (re.compile(r"(?<=exposure) \(m\)", re.IGNORECASE), " (mm)"),  # Months, millions or men.
)
_YEARS_LIVED = re.compile(r"(?<![A-Za-z])n? ?L ?[(_]?x")
_OF_WOMEN = {"qy": "probability", "ly": SURVIVORS}
_FUNCTIONS = {
    **dict.fromkeys(UNNAMED_FIGURES, ""),
    **dict.fromkeys(OTHER_FUNCTIONS, OTHER),
    **QUANTITY_WORDS,
    **_OF_WOMEN,
}
del _FUNCTIONS["expected"]  # It may qualify a rate as well as deaths.
_LONGEST_TERM = 5
_LETTER_PAIRS = (("m", "f"), ("m", "w"), ("h", "f"))
_LETTER = re.compile(r"(?<![^\W_])[mfwht](?![^\W_]|[(\[]x)", re.IGNORECASE)


class Phrase(NamedTuple):
    quantity: str | None
    """Empty for figures of no stated kind, and None where no word speaks of figures."""
    term: str
    """The words that gave the quantity, squeezed."""
    sex: str
    units: Units
    rest: str
    """The words that are not understood, as they are written. They may name a table."""


@lru_cache(maxsize=4096)
def read_phrase(text: str) -> Phrase:
    text = _CAMEL.sub(" ", text[:200])
    for pattern, spelling in _RESPELLED:
        text = pattern.sub(spelling, text)
    text = _POWER.sub(_as_per, _NOISE.sub(" ", text))
    tokens = list(_TOKEN.finditer(text))
    folded = [squeezed(token[0]) for token in tokens]
    units, left = _without_units(text, folded)
    terms, sexes = [], set()
    for term, places in _terms(folded):
        left -= set(places)
        if term in _FUNCTIONS:
            terms.append(term)
        else:
            sexes.add(SEX_WORDS[term])
    for at in sorted(left):
        if folded[at] in ("m", "f") and terms:
            sexes.add(SEX_WORDS[folded[at]])
            left.remove(at)
    unknown = [at for at in sorted(left) if folded[at] not in FILLERS]
    for at in unknown if not terms else ():
        if folded[at] == "q" or (folded[at] in ("m", "d") and len(unknown) == 1):
            terms.append(folded[at])
            left.remove(at)
    unknown = [at for at in unknown if at in left]
    # A lone letter or digit is a footnote's mark.
    rest = _written(text, tokens, left, unknown) if any(folded[at][1:] for at in unknown) else ""
    term = min(terms, key=_vagueness, default="")
    quantity = _FUNCTIONS.get(term)
    if term in ("lx", "nlx") and _YEARS_LIVED.search(text):
        quantity = OTHER
    elif DERIVED_WORDS & {folded[at] for at in unknown} or {"a", "e"} <= {*folded}:
        quantity, term = OTHER, ""
    elif rest and term in LOOSE_WORDS and not sexes and not re.search(r"[(\[]", text):
        quantity, term = None, ""
    elif quantity == "deaths" and ({"rate", "rates", "probability"} & {*terms}):
        term = min(set(terms) & LOOSE_WORDS)
        quantity = _FUNCTIONS[term]
    return Phrase(quantity, term, _one_sex(sexes, term), units, rest)


def _as_per(found: re.Match[str]) -> str:
    return f" per {found[2] or 10 ** int(found[1])} "


def _without_units(text: str, folded: list[str]) -> tuple[Units, set[int]]:
    """Return the units, and the places of the words that are no part of them."""
    if re.search(r"\d+[ -](months|weeks|days)", text.lower()):
        return Units(), set(range(len(folded)))  # "12 months to June" is a period.
    units, rest = units_in(re.sub(r"[()\[\]]", " ", text))
    remaining, left = [squeezed(word) for word in _TOKEN.findall(rest)], set()
    for at, word in enumerate(folded):
        if remaining[:1] == [word]:
            left.add(at)
            del remaining[0]
    return replace(units, as_at=None), left


def _terms(folded: list[str]) -> Iterator[tuple[str, range]]:
    """Yield the longest runs of words that are known as one term."""
    start = 0
    while start < len(folded):
        end = start + 1
        for stop in range(min(start + _LONGEST_TERM, len(folded)), start, -1):
            term = "".join(folded[start:stop])
            if term[1:] and (term in _FUNCTIONS or term in SEX_WORDS):
                yield term, range(start, end := stop)
                break
        start = end


def _vagueness(term: str) -> tuple[int, str]:
    if term in ("dx", "ex"):
        return 3, term  # Beside "Deaths" or "Exposure" they are the field's Dx and Ex.
    if term in SYMBOLS or term in _OF_WOMEN:
        return 0, term
    if term in LOOSE_WORDS or not _FUNCTIONS[term]:
        return 4 + (not _FUNCTIONS[term]), term
    return 1 + (_FUNCTIONS[term] == "deaths"), term


def _one_sex(sexes: set[str], term: str) -> str:
    named = sexes & {"female", "male"} or sexes
    if not named:
        return "female" if term in _OF_WOMEN else ""
    return "total" if len(named) > 1 else min(named)


def _written(text: str, tokens: list[re.Match[str]], left: set[int], unknown: list[int]) -> str:
    kept = [at for at in range(unknown[0], unknown[-1] + 1) if at in left]
    parts = []
    for at in kept:
        gap = text[tokens[at - 1].end() : tokens[at].start()] if at - 1 in kept else " "
        parts += [gap if gap in ("", "-", ".", "/") else " ", tokens[at][0]]
    return "".join(parts).strip()


def with_sexes_spelled(names: Sequence[str]) -> list[str]:
    """Spell out M and F where each has the other for a twin. By itself, M may be a rate."""
    stems: dict[str, dict[str, int]] = {}
    for at, name in enumerate(names):
        if len(letters := _LETTER.findall(name)) == 1:
            stems.setdefault(_LETTER.sub("", name).lower(), {})[letters[0].lower()] = at
    spelled = {}
    for twins in stems.values():
        for male, female in _LETTER_PAIRS:
            if male in twins and female in twins:
                for letter, sex in ((male, "male"), (female, "female"), ("t", "total")):
                    if letter in twins:
                        name = names[twins[letter]]
                        spelled[name.lower()] = _LETTER.sub(sex, name)
    return [spelled.get(name.lower(), name) for name in names]
