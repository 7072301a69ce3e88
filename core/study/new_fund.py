"""A fund to start from, with the terms that real pools commonly have."""

from typing import NamedTuple

from ..errors import InputError
from ..mortality.library.stored import fitted_entry
from .calendar import this_year
from .editing.applying import check_study
from .model import Study


class Country(NamedTuple):
    title: str
    currency: str
    inflation: float


COUNTRIES = {
    "australia": Country("Australia", "$", 0.025),
    "uk": Country("United Kingdom", "£", 0.02),
    "usa": Country("United States", "$", 0.02),
}
"""By the word that begins the names of their fits in the library."""
DEFAULT_COUNTRY = "uk"

_SEXES = {"Women": "female", "Men": "male"}
# Who, their age, how many, and what each pays in.
_MEMBERS = (
    ("Women", 65, 300, 240_000),
    ("Men", 65, 300, 280_000),
    ("Women", 70, 150, 210_000),
    ("Men", 70, 150, 250_000),
    ("Women", 75, 50, 170_000),
    ("Men", 75, 50, 200_000),
)


def new_fund(country: str = DEFAULT_COUNTRY, year: int | None = None) -> Study:
    """Start in `year`, or else this one. The members and the market are invented."""
    if country not in COUNTRIES:
        raise InputError(f'There is no country "{country}". Use: {", ".join(COUNTRIES)}.')
    # These fits reach down to age 20, and so suit deferred members too.
    bases = {who: fitted_entry(f"{country}-{sex}-lee-carter") for who, sex in _SEXES.items()}
    cohorts = [
        {
            "name": f"{who} aged {age}",
            "members": members,
            "age": age,
            "contribution": contribution,
            "mortality": bases[who].name,
        }
        for who, age, members, contribution in _MEMBERS
    ]
    start = this_year() if year is None else year
    return check_study(
        {
            "format": 1,
            "name": "New fund",
            "run": {"paths": 10_000, "start_year": start, "weighting": "member"},
            "cohorts": cohorts,
            "mortality": {
                entry.name: entry.load().model_dump(mode="json", exclude_none=True)
                for entry in bases.values()
            },
            "scheme": {
                "payments_per_year": 12,
                "reviews_per_year": 1,
                "sharing": "common-adjustment",
                "assumed_interest": 0.03,
                "max_age": 110,
            },
            "market": {
                "model": "lognormal",
                "cash_rate": 0.03,
                "drift": 0.07,
                "volatility": 0.16,
                "steps_per_year": 12,
                "inflation_rate": COUNTRIES[country].inflation,
            },
            "strategies": [
                {"name": "Balanced", "kind": "constant", "equity": 0.5},
                {"name": "Cautious", "kind": "constant", "equity": 0.25},
            ],
            "report": {"currency": COUNTRIES[country].currency},
        }
    )
