"""An actuary's first look at some files: how long their people live, and what is absurd."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...data.mortality import MortalityFile
from ...data.mortality.populations import is_enough
from ...data.observations import Conventions, Observations, available_populations, available_sexes
from ...data.observations.observing import observe_alone
from ...data.observations.plausibility import absurdities, swapped_sexes
from ...data.observations.standard import actual_to_expected
from ...data.series import UNSPECIFIED, span_text
from ...errors import InputError
from .calibration import FitRequest, calibrate
from .warnings import expectancy

_DEATHS_FOR_A_TABLE = 1000
"""In a year. With fewer, a law gives a steadier life expectancy than the crude rates."""
_MOST_FINDINGS = 6


class Review(NamedTuple):
    findings: list[str]
    doubts: list[str]


def review(files: Sequence[MortalityFile], *, doubts_only: bool = False) -> Review:
    """Look at each population and sex that has death rates. The rest are passed over."""
    populations, found = list(_populations(files)), Review([], [])
    for sexes in populations:
        for data in sexes.values():
            lead = _lead(data.population, data.sex)
            found.doubts.extend(
                lead + each for each in (*data.doubts, *absurdities(data.as_rates()))
            )
            if not doubts_only and sum(map(len, populations)) <= _MOST_FINDINGS:
                found.findings.extend(lead + each for each in _findings(data))
        if (female := sexes.get("female")) and (male := sexes.get("male")):
            swapped = swapped_sexes(female.as_rates(), male.as_rates())
            found.doubts.extend(_lead(male.population) + each for each in swapped)
    return found


def _lead(*labels: str) -> str:
    who = ", ".join(label for label in labels if label != UNSPECIFIED)
    return f"{who[:1].upper()}{who[1:]}: " * bool(who)


def _populations(files: Sequence[MortalityFile]) -> Iterator[dict[str, Observations]]:
    """Take each file that is enough by itself, and then the rest together."""
    whole = [file for file in files if is_enough(one.quantity for one in file.series)]
    for group in (*([file] for file in whole), [file for file in files if file not in whole]):
        for population in available_populations(group) or (None,):
            sexes = {}
            for sex in available_sexes(group, population):
                with suppress(InputError):
                    sexes[sex] = observe_alone(group, sex, population, None, Conventions())
            yield sexes


def _findings(data: Observations) -> Iterator[str]:
    few = data.deaths is not None and np.nansum(data.deaths, axis=0).max() < _DEATHS_FOR_A_TABLE
    model = "gompertz-makeham" if few or data.age_widths.max() > 1 else "life-table"
    with suppress(InputError):
        basis = calibrate(data, FitRequest(model, projection=False)).basis
        if (found := expectancy(basis)) and basis.fit:
            when = f" in {span_text(basis.fit.years)}" if basis.fit.years else ""
            when = f" for those born in {basis.fit.cohort}" if basis.fit.cohort else when
            yield f"Life expectancy at {found[0]} is about {found[1]:.1f} years{when}."
    if data.deaths is not None and data.expected is not None:
        ratio = actual_to_expected(data.deaths, data.expected)
        yield from [f"Actual deaths are {ratio:.1%} of those expected."] if ratio else []
