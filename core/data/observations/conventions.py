"""How a file was drawn up, where its figures alone may not say."""

from typing import NamedTuple

from ..age_basis import AGE_BASES


class Conventions(NamedTuple):
    """Each is a key of its `CHOICES`. None leaves it to the data, or says that it did not arise."""

    age_basis: str | None = None
    blank_deaths: str | None = None
    last_age: str | None = None


FROM_THE_DATA = Conventions()
TITLES = {"age_basis": "Ages are at", "blank_deaths": "Blank deaths", "last_age": "The last age is"}
CHOICES = {
    "age_basis": AGE_BASES,
    "blank_deaths": {"zero": "No deaths", "missing": "Unknown"},
    "last_age": {"open": "That age and over", "single": "One year of age"},
}


def way_out(key: str, choice: str) -> str:
    """Name the window's choice and the flag, as a stored warning is read in both."""
    return f'choose "{CHOICES[key][choice]}" (--{key.replace("_", "-")} {choice})'
