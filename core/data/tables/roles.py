"""What a column can stand for, and how a heading or the user says so."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from ..columns.heading import read_heading, squeezed, words
from ..series import COUNTS
from .phrases import Phrase, read_phrase
from .spans import Span, as_age, as_year
from .vocabulary import KEY_WORDS, OTHER

FIGURES = "value"
USAGE = (
    "naming every column: year or cohort, age, sex, population, female, male, total, deaths, "
    "exposure, rate, probability, survivors, headcount, value or skip"
)
IN_A_YEAR = {"months": 12, "weeks": 365.25 / 7, "days": 365.25}
MULTIPLES = {1000: "thousands", 1_000_000: "millions"}

_ASIDE = re.compile(r"\s*[(\[][^)\]]{2,}[)\]]|\s+[a-c]$|\s*[*¹²³]+$")
_YEAR_IN_NAME = re.compile(
    r"(?<!\d)((?:1[5-9]|2[0-2])\d\d)(?:(?:[-–._]| to )(\d{4})|([-–/]\d\d(?:\d\d)?))?(?!\d)"
)
_AGE_NAME = re.compile(r"(?:x|age[ _.]?)(\d{1,3})(?:[._](\d{1,3})|([.+]))?", re.IGNORECASE)
_LATER = re.compile(r"(.*?) ?\bat age ?\+ ?(\d{1,2})")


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
    multiple: int = 1
    """1,000 for counts in thousands."""
    time: str = ""
    """A key of `IN_A_YEAR`, for exposures that are not in years."""
    later: int = 0
    """How many years older than its row's age a figure is, as an ultimate rate may be."""
    table: str = ""
    """The words that tell these figures from others of their kind."""

    def __str__(self) -> str:
        """Give the name by which `given_role` knows this role."""
        if self.key != FIGURES:
            return f"{self.ages} {self.key}".strip() or "skip"
        is_bare = not (self.sex or self.quantity or self.year or self.age)
        parts = (
            self.sex,
            "headcount" if self.quantity == "population" else self.quantity,
            FIGURES if is_bare or (self.per > 1 and not (self.sex or self.quantity)) else "",
            f"per {self.per}" if self.per > 1 else "",
            f"in {MULTIPLES[self.multiple]}" if self.multiple > 1 else "",
            f"in {self.time}" if self.time else "",
            str(self.year or ""),
            f"age {self.age}" if self.age else "",
            f"at age+{self.later}" if self.later else "",
        )
        return " ".join(filter(None, parts)) + f": {self.table}" * bool(self.table)


SKIP = Role()


def given_role(name: str) -> Role | None:
    """Read the user's name for a column."""
    name, colon, table = name.partition(":")
    if colon:
        rest = given_role(name)
        return rest and replace(rest, table=table.strip())
    if squeezed(name) in ("", "skip"):
        return SKIP
    if found := _LATER.fullmatch(name):
        rest = given_role(found[1] or FIGURES)
        return rest and replace(rest, later=int(found[2]))
    if (found := re.fullmatch(r"(.*?) ?age (\d\S*)", name)) and (age := as_age(found[2])):
        rest = given_role(found[1] or FIGURES)
        return rest and replace(rest, age=age)
    if (
        squeezed(name).removeprefix("male").removeprefix("female").removeprefix("total")
        == "expected"
    ):
        name += " deaths"
    role = headed_role(name)
    is_misspelled = role.table and not read_heading(name).asides
    return None if role == SKIP or is_misspelled else replace(role, table="")


def headed_role(name: str) -> Role:
    """Read a heading by itself, without its neighbours."""
    return read_or_skipped(worded_role(name))


def read_or_skipped(role: Role) -> Role:
    return role if role.key and role.quantity != OTHER else SKIP


@lru_cache(maxsize=4096)
def worded_role(name: str) -> Role:
    """Read a heading as far as it goes. With no key, it may still give a unit or name a table."""
    name = " ".join(name.split()).lstrip("# ")
    if len(name) > 160:
        return SKIP
    if key := _key(name):
        return key
    if year := as_year(name):
        return Role(FIGURES, year=year)
    if age := _age_named(name):
        return Role(FIGURES, age=age)
    year, rest = split_year(name)
    if year and not (phrase := read_phrase(rest)).rest:
        return replace(role_of(phrase), key=FIGURES, year=year)
    return role_of(read_phrase(name))


def split_year(name: str) -> tuple[Span | None, str]:
    if not (found := _YEAR_IN_NAME.search(name)):
        return None, name
    year = as_year(found[1] + (f"-{found[2]}" if found[2] else found[3] or ""))
    return year, _YEAR_IN_NAME.sub(" ", name, count=1)


def _key(name: str) -> Role | None:
    if (word := squeezed(name)) in ("singleage", "groupedage"):
        return Role("age", ages=word.removesuffix("age"))
    if key := KEY_WORDS.get(word) or KEY_WORDS.get(word := squeezed(_ASIDE.sub("", name))):
        heading = read_heading(name)
        if key == "age" and {"entry", "issue", "selection", "retirement"} & {*heading.asides}:
            key = "entry"
        elif key == "age" and heading.units.time in IN_A_YEAR:
            return Role(FIGURES, quantity=OTHER)
        elif key == "year" and {"birth", "born", "cohort"} & {*heading.asides}:
            key = "cohort"
        return Role(key, ages="grouped" if word.startswith(("agegr", "ageband")) else "")
    return None


def _age_named(name: str) -> Span | None:
    if found := _AGE_NAME.fullmatch(name):  # R writes 110+ as X110. and 1-4 as X1.4
        return as_age(f"{found[1]}-{found[2]}" if found[2] else found[1] + "+" * bool(found[3]))
    return as_age(name)


def role_of(phrase: Phrase) -> Role:
    units = phrase.units
    multiple = int(units.multiple or 1)
    is_by_amounts = units.currency and phrase.quantity in ("deaths", "exposure", "expected")
    is_foreign = (units.currency and not is_by_amounts) or (
        multiple != 1 and multiple not in MULTIPLES
    )
    role = Role(
        FIGURES if phrase.quantity is not None or phrase.sex else "",
        phrase.sex,
        OTHER if is_foreign else phrase.quantity or "",
        per=units.per or 1,
        ages="grouped" if phrase.term in ("nqx", "nmx", "qxn", "mxn") else "",
        multiple=1 if is_foreign else multiple,
        time=units.time if units.time in IN_A_YEAR else "",
        table=f"{phrase.rest} amounts".strip() if is_by_amounts else phrase.rest,
    )
    return _with_fitting_units(role)


def combined(role: Role, outer: Role) -> Role:
    """Fill in what a role leaves unsaid from a wider one, such as a band above it."""
    quantity = role.quantity or outer.quantity
    if outer.quantity == OTHER and (outer.table or not role.quantity):
        quantity = OTHER
    names = dict.fromkeys(filter(None, (outer.table, role.table)))
    sexes = [sex for sex in (role.sex, outer.sex) if sex]
    return _with_fitting_units(
        Role(
            role.key or outer.key,
            min(sexes, key=lambda sex: sex == "total", default=""),
            quantity,
            role.year or outer.year,
            role.age or outer.age,
            max(role.per, outer.per),
            role.ages or outer.ages,
            max(role.multiple, outer.multiple),
            role.time or outer.time,
            role.later,
            " ".join(names),
        )
    )


def _with_fitting_units(role: Role) -> Role:
    if role.quantity in ("rate", "probability") and role.multiple > 1:
        role = replace(role, per=max(role.per, role.multiple), multiple=1)  # As in "1000 qx".
    if role.quantity == "deaths" and role.per > 1:
        return replace(role, quantity="")  # Deaths per thousand are a rate of one kind or other.
    if (role.quantity in COUNTS and role.per > 1) or (
        role.time and role.quantity not in ("", "exposure")
    ):
        return replace(role, quantity=OTHER)
    return role


def has_words(text: str, among: frozenset[str]) -> bool:
    return not among.isdisjoint(words(text))


_QUANTITIES = {
    "deaths": "Deaths",
    "exposure": "Exposure",
    "rate": "Death rate m",
    "probability": "Probability q",
    "survivors": "Survivors l",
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
    "quantity": "Indicator",
    "value": "Figures",
    **{sex: sex.capitalize() for sex in ("female", "male", "total")},
    **_QUANTITIES,
    "exposure in months": "Exposure in months",
    **{
        f"{sex} {quantity}": f"{sex.capitalize()} {title[0].lower()}{title[1:]}"
        for sex in ("female", "male", "total")
        for quantity, title in _QUANTITIES.items()
    },
}


def role_title(role: str) -> str:
    return ROLE_TITLES.get(role, role[:1].upper() + role[1:])
