"""The spouses of each intake, as lives of their own."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...mortality.basis import MAX_HAZARD
from ...study.model import Study
from ...study.promise import life_hazards
from ..intakes import Intakes


class Spouses(NamedTuple):
    """A period runs from one review to the next. An intake with no spouses ends at −1."""

    intakes: Intakes
    hazards: Floats
    """By period and intake, for those whose basis is not simulated."""
    experience: Floats


def spouses_of(study: Study, members: Intakes, simulated: list[str], as_priced: bool) -> Spouses:
    """`members` go by review too. With `as_priced`, spouses die by the basis that prices them."""
    scheme, count = study.scheme, len(members.joins)
    born, (ends, basis) = np.zeros(count, np.int64), np.full((2, count), -1)
    hazards, experience = np.zeros((study.years * scheme.reviews + 1, count)), np.ones(count)
    for intake, (index, year) in enumerate(study.intakes()):
        if (spouse := study.terms(study.cohorts[index]).spouse) is None:
            continue
        name = spouse.pricing if as_priced else spouse.mortality
        born[intake] = spouse.age - year
        ends[intake] = (scheme.max_age - born[intake]) * scheme.reviews
        experience[intake] = 1.0 if as_priced else study.mortality[name].experience
        if name in simulated:
            basis[intake] = simulated.index(name)
            continue
        own = life_hazards(study, name, spouse.age, year).reshape(-1, scheme.payments_per_review)
        column = hazards[members.joins[intake] :, intake]
        column[: len(own)] = own.sum(axis=1)[: len(column)] * experience[intake]
    intakes = members._replace(born=born, ends=ends, basis=basis)
    return Spouses(intakes, np.minimum(hazards, MAX_HAZARD), experience)
