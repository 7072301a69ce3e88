"""The uncertain mortality bases as arrays, and the hazards that a state gives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...compiled.fastmath import exp_double, softplus_double
from ...compiled.jit import helper
from ...compiled.lanes import LANES
from ...mortality.basis import MAX_HAZARD, OLDEST_AGE, Link
from ...study.model import Study

# Survival through such a period is 1e-100: as good as none, yet still safe to divide by.


class Models(NamedTuple):
    """The bases whose state is simulated, an entry each. A state is padded to two numbers."""

    links: Ints
    widths: Ints
    """How many different forces a year of age has: 1, or one for each period."""
    noisy: Ints
    predictors: Floats
    """By basis, age and period: the offset and the two loadings."""
    start: Floats
    drift: Floats
    shock_weights: Floats
    drift_errors: Floats
    edges: Floats
    """By basis, two pairs of loadings. A state that makes either negative is redrawn."""
    noise: Floats
    """By basis and age."""
    period_length: float


def edges_of(study: Study, name: str) -> Floats:
    """Return the loadings that decide whether a path is redrawn: zeros if none ever is."""
    basis = study.mortality[name]
    return basis.edges(study.youngest_on(name), study.scheme.max_age) * basis.redraws


def describe_models(study: Study, names: Sequence[str], per_year: int) -> Models:
    count = len(names)
    models = Models(
        links=np.zeros(count, np.int64),
        widths=np.zeros(count, np.int64),
        noisy=np.zeros(count, np.int64),
        predictors=np.zeros((count, OLDEST_AGE, per_year, 3)),
        start=np.zeros((count, 2)),
        drift=np.zeros((count, 2)),
        shock_weights=np.zeros((count, 2, 2)),
        drift_errors=np.zeros((count, 2)),
        edges=np.zeros((count, 2, 2)),
        noise=np.zeros((count, OLDEST_AGE)),
        period_length=1 / per_year,
    )
    for index, name in enumerate(names):
        basis = study.mortality[name]
        youngest = study.youngest_on(name)
        ages, walk = np.arange(youngest, study.scheme.max_age), basis.walk()
        link, offset, loadings = basis.predictor(ages, 0 * ages, per_year)
        size = len(walk.state)
        models.links[index], models.widths[index] = link, offset.shape[1]
        models.predictors[index, ages, :, 0] = offset
        models.predictors[index, ages, :, 1 : 1 + size] = loadings
        models.start[index, :size] = walk.state + study.elapsed(basis) * walk.drift
        models.drift[index, :size] = walk.drift
        models.shock_weights[index, :size, :size] = (
            walk.shock_weights() * study.run.longevity_volatility
        )
        models.drift_errors[index, :size] = basis.drift_errors()
        models.edges[index, :, :size] = edges_of(study, name)
        models.noise[index, ages] = basis.hidden_noise(ages)
        models.noisy[index] = models.noise[index].any()
    return models


@helper
def fill_hazards(
    models: Models, basis: int, age: int, period: int, state: Floats, ahead: float, out: Floats
) -> None:
    """Integrate the force over a period of a year of age, with the state `ahead` years on."""
    terms, length, link = (
        models.predictors[basis, age, period],
        models.period_length,
        models.links[basis],
    )
    first, second = terms[1], terms[2]
    offset = terms[0] + ahead * (first * models.drift[basis, 0] + second * models.drift[basis, 1])
    for lane in range(LANES):
        out[lane] = offset + first * state[0, lane] + second * state[1, lane]
    if link == Link.LOG.value:
        for lane in range(LANES):
            out[lane] = exp_double(out[lane])
    elif link == Link.LOGIT.value:
        for lane in range(LANES):
            out[lane] = softplus_double(out[lane])
    for lane in range(LANES):
        out[lane] = min(max(out[lane], 0.0) * length, MAX_HAZARD)
