"""The calendar year in which a pool starts."""

from datetime import date, timedelta

from ..mortality.basis import Basis
from ..words import listed
from .model import Study

_FRESH_YEARS = 2


def this_year() -> int:
    return date.today().year


def year_after(valuation_date: date) -> int:
    """A valuation on 31 December opens the next year."""
    return (valuation_date + timedelta(days=1)).year


def implied_years(study: Study) -> list[int]:
    """Return the years from which the bases start if the study names none."""
    bases = [study.mortality[name] for name in study.used_bases()]
    moving = {basis.year for basis in bases if basis.has_trend and basis.year}
    return sorted(moving or {basis.year for basis in bases if basis.year})


def starting_year(study: Study) -> int | None:
    """Return the year of the outset, unless the bases imply none or several."""
    implied = implied_years(study)
    return study.run.start_year or (implied[0] if len(implied) == 1 else None)


def proposed_start(study: Study, basis: Basis) -> int | None:
    """Return the present year, for an undated study that is given its first basis with a trend."""
    bases = [study.mortality[name] for name in study.used_bases()]
    is_first = basis.has_trend and not any(each.has_trend for each in bases)
    year = this_year()
    return year if is_first and study.run.start_year is None and basis.reaches(year) else None


def _listed(years: list[int]) -> str:
    return listed([str(year) for year in years])


def start_sentence(study: Study) -> str:
    if study.run.start_year:
        return f"The pool starts in {study.run.start_year}."
    if not (years := implied_years(study)):
        return "The pool has no starting year, as its mortality is undated."
    if len(years) > 1:
        return f"No starting year is set, so its mortality starts from {_listed(years)}."
    return f"The pool is taken to start in {years[0]}, the year of its mortality data."


def calendar_warnings(study: Study) -> list[str]:
    if study.run.start_year is not None:
        return []
    bases, years = [study.mortality[name] for name in study.used_bases()], implied_years(study)
    if any(basis.has_trend and basis.year for basis in bases):
        if len(years) > 1:
            return [
                f"The bases are dated {_listed(years)}, and each starts from its own year. Set "
                "the starting year to bring them to one date."
            ]
        if this_year() - years[0] > _FRESH_YEARS:
            return [
                f"No starting year is set, so the pool starts in {years[0]}, the year of its "
                f"mortality data, and misses the trend of the {this_year() - years[0]} years "
                "since. Set the starting year."
            ]
    old = {b.year for b in bases if b.year and this_year() - b.year > _FRESH_YEARS}
    return [
        f"No starting year is set, and mortality dated {_listed(sorted(old))} has no trend to "
        "bring it up to date. Set the starting year, or use a newer basis."
    ] * bool(old)
