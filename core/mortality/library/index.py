"""Listing the library, and searching it by words and their synonyms."""

import re
from functools import cache

from .catalogue import published_entries
from .entry import Entry
from .stored import stored_entries

_LONGEST_ABBREVIATION = 3
# An entry that holds a key also answers to the words of its value.
_SYNONYMS = {
    "female": "females woman women womens",
    "male": "males man men mens",
    "usa": "us united states of america american",
    "uk": "united kingdom gb gbr great britain british",
    "australia": "aus australian",
    "canada": "canadian",
    "leecarter": "lc",
    "cbd": "cairns blake dowd cairnsblakedowd m5",
    "hmd": "human mortality database",
    "soa": "society of actuaries",
    "annuitant": "annuitants annuity annuities",
    "pensioner": "pensioners retiree retirees",
    "gam94": "gam1994 1994gam",
    "up94": "up1994",
    "brière": "briere",
}


@cache
def entries() -> tuple[Entry, ...]:
    """List every basis, group by group."""
    return (*stored_entries(), *published_entries())


def search(text: str) -> list[Entry]:
    """List the entries in which each word of `text` begins a word, or one of its synonyms."""
    found = list(entries())
    vocabulary = frozenset[str]().union(*map(_words, found))
    for word in _compounds(text):
        # Otherwise "US" would find "use", and scale "G" would find "G2".
        if len(word) <= _LONGEST_ABBREVIATION and word in vocabulary:
            found = [entry for entry in found if word in _words(entry)]
        else:
            found = [entry for entry in found if any(w.startswith(word) for w in _words(entry))]
    return found


def _compounds(text: str) -> list[str]:
    """Split into words, taking "RP-2014" and "U.S." as one each."""
    return re.findall(r"[^\W_]+", re.sub(r"[-–.'’]", "", text.casefold()))


@cache
def _words(entry: Entry) -> frozenset[str]:
    text = f"{entry.name} {entry.title} {entry.group} {entry.description}"
    words = {*_compounds(text), *re.findall(r"[^\W_]+", text.casefold())}
    return frozenset(words.union(*(_SYNONYMS.get(word, "").split() for word in words)))
