"""The words by which files name their columns, sexes and quantities."""

import re
from collections.abc import Mapping


def _table(**spellings: str) -> Mapping[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


SEX_WORDS = _table(
    female="f female females women woman",
    male="m male males men man",
    total="b t both bothsexes total all persons",
    unspecified="unspecified",
)
QUANTITY_WORDS = _table(
    deaths="deaths death d dxt numberofdeaths deathcount deathcounts",
    exposure="exposure exposures exposuretorisk exposedtorisk centralexposure personyears ext",
    rate="rate rates m mx mxt deathrate deathrates centralrate centraldeathrate",
)
KIND_WORDS = _table(period="period", cohort="cohort")
KEY_WORDS = _table(
    year="year years calendaryear",
    cohort="cohort birthyear yearofbirth birthcohort",
    age="age ages x",
    sex="sex gender",
    population="population popname country countrycode",
    quantity="quantity",
    kind="kind",
)


def squeezed(text: str) -> str:
    """Reduce a label to its letters and digits, so that "m(x)" and "MX" are one word."""
    return re.sub(r"[\W_]", "", text.casefold())


def words(text: str) -> list[str]:
    """Split a label or a file's name into lower-case words, at capitals too."""
    return re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).lower())
