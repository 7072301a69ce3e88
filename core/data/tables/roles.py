"""What a column can stand for, and how a heading or the user says so."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from ..columns.heading import squeezed, words
from .spans import Span, as_age, as_year
from .vocabulary import KEY_WORDS, QUANTITY_WORDS, SEX_WORDS, UNNAMED_FIGURES

FIGURES = "value"
USAGE = (
    "naming every column: year or cohort, age, sex, population, female, male, total, deaths, "
    "exposure, rate, probability, headcount, value or skip"
)

_ASIDE = re.compile(r"\s*[(\[][^)\]]{2,}[)\]]|\s+[a-c]$|[*¹²³]+$")
_SCALE = re.compile(
    r"(?:per|[x×*])[ _]?(10{2,5}|1[, ]000|100[, ]000)\b|^(10{3,5}|1,000)[ *×]*(?=[qm])"
    r"|(%|per ?cent)|(‰|per ?(?:mille|thousand))"
)
_YEAR_IN_NAME = re.compile(r"(?<!\d)((?:1[5-9]|2[0-2])\d\d)(?:(?:[-–._]| to )(\d{4}))?(?!\d)")
_AGE_NAME = re.compile(r"(?:x|age[ _.]?)(\d{1,3})(?:[._](\d{1,3})|([.+]))?", re.IGNORECASE)


@dataclass(frozen=True)
class Role:
    """A key such as `age`, or `FIGURES` with all that the heading says of them, or nothing."""

    key: str = ""
    sex: str = ""
    quantity: str = ""
    year: Span | None = None
    age: Span | None = None
    per: int = 1
    ages: str = ""
    """`single` or `grouped`, where the heading says how to take ages that go up in steps."""

    def __str__(self) -> str:
        """Give the name by which `given_role` knows this role."""
        if self.key != FIGURES:
            return f"{self.ages} {self.key}".strip() or "skip"
        parts = (
            self.sex,
            "headcount" if self.quantity == "population" else self.quantity,
            FIGURES if self.per > 1 and not (self.sex or self.quantity) else "",
            f"per {self.per}" if self.per > 1 else "",
            str(self.year or ""),
            f"age {self.age}" if self.age else "",
        )
        return " ".join(filter(None, parts)) or FIGURES


SKIP = Role()


def given_role(name: str) -> Role | None:
    """Read the user's name for a column."""
    word = squeezed(name)
    if word in ("", "skip"):
        return SKIP
    if (found := re.fullmatch(r"(.*?) ?age (\d\S*)", name)) and (age := as_age(found[2])):
        rest = _figures(found[1] or FIGURES)
        return rest and replace(rest, age=age)
    role = headed_role(name)
    return None if role == SKIP else role


@lru_cache(maxsize=4096)
def headed_role(name: str) -> Role:
    """Read a heading by itself, without its neighbours."""
    name = " ".join(name.split()).lstrip("# ")
    if len(name) > 120:
        return SKIP
    if (word := squeezed(name)) in ("singleage", "groupedage"):
        return Role("age", ages=word.removesuffix("age"))
    for text in (name, _ASIDE.sub("", name)):
        if key := KEY_WORDS.get(word := squeezed(text)):
            return Role(key, ages="grouped" if word.startswith(("agegr", "ageband")) else "")
    if year := as_year(name):
        return Role(FIGURES, year=year)
    if age := _age_named(name):
        return Role(FIGURES, age=age)
    if found := _YEAR_IN_NAME.search(name):
        year = as_year("-".join(filter(None, found.groups())))
        rest = _YEAR_IN_NAME.sub(" ", name, count=1)
        role = _figures(FIGURES if squeezed(rest) in ("x", "y", "year") else rest)
        if year and role:
            return replace(role, year=year)
    return _figures(name) or SKIP


def _age_named(name: str) -> Span | None:
    if found := _AGE_NAME.fullmatch(name):  # R writes 110+ as X110. and 1-4 as X1.4
        return as_age(f"{found[1]}-{found[2]}" if found[2] else found[1] + "+" * bool(found[3]))
    return as_age(name)


def _figures(name: str) -> Role | None:
    """Read a heading such as "Male", "mx", "female_deaths" or "qx per 1000"."""
    per = 1
    if scale := _SCALE.search(name.lower()):
        digits = scale[1] or scale[2]
        per = int(re.sub(r"\D", "", digits)) if digits else 100 if scale[3] else 1000
        name = name[: scale.start()] + name[scale.end() :]
    role = _unscaled(name)
    if role is None and not re.search(
        r"[(\[].*(000|thousand|million|log|ln|initial)", name.lower()
    ):
        role = _unscaled(_ASIDE.sub("", name.strip()))
    if role is None or (per > 1 and role.quantity in ("exposure", "population")):
        return None
    if per > 1 and role.quantity == "deaths":
        role = replace(role, quantity="")  # Deaths per thousand are a rate of one kind or other.
    return replace(role, per=per)


def _unscaled(name: str) -> Role | None:
    word = squeezed(name)
    if role := _sexless(word):
        return role
    if word in SEX_WORDS and len(word) > 1:
        return Role(FIGURES, SEX_WORDS[word])
    for sex in words(name):
        if sex in SEX_WORDS and sex not in ("t", "b"):
            for rest in (word.removeprefix(sex), word.removesuffix(sex)):
                if role := _sexless(rest):
                    return replace(role, sex=SEX_WORDS[sex])
    return None


def _sexless(word: str) -> Role | None:
    if word.startswith("probabilityofdying"):
        return Role(FIGURES, quantity="probability")
    if word in QUANTITY_WORDS:
        grouped = "grouped" if word in ("nqx", "nmx") else ""
        return Role(FIGURES, quantity=QUANTITY_WORDS[word], ages=grouped)
    return Role(FIGURES) if word in UNNAMED_FIGURES else None


_QUANTITIES = {
    "deaths": "Deaths",
    "exposure": "Exposure",
    "rate": "Death rate m",
    "probability": "Probability q",
    "headcount": "Head count",
    "expected": "Expected deaths",
}
ROLE_TITLES = {
    "age": "Age",
    "year": "Year",
    "cohort": "Year of birth",
    "triangle": "Lexis triangle",
    "sex": "Sex",
    "population": "Population name",
    "value": "Figures",
    **{sex: sex.capitalize() for sex in ("female", "male", "total")},
    **_QUANTITIES,
    **{
        f"{sex} {quantity}": f"{sex.capitalize()} {title[0].lower()}{title[1:]}"
        for sex in ("female", "male", "total")
        for quantity, title in _QUANTITIES.items()
    },
}


def role_title(role: str) -> str:
    return ROLE_TITLES.get(role, role.capitalize())
