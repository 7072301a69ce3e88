from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

from core.data.mortality import MortalityFile, Series
from core.data.observations import available_sexes, observe
from core.errors import InputError

TABLES = {
    "deaths": np.array([[100.0, 120], [200, 180], [50, 60]]),
    "exposure": np.array([[1000.0, 1500], [1000, 1200], [100, 150]]),
    "rate": np.array([[0.1, 0.08], [0.2, 0.15], [0.5, 0.4]]),
}


def file(quantity, values=None, years=(2000, 2001), **changes):
    fields = {"population": "Here", "sex": "male", "kind": "period", "open_age": 82} | changes
    series = Series(
        quantity=quantity,
        ages=np.arange(80, 83),
        years=np.array(years),
        values=TABLES[quantity] if values is None else values,
        **fields,
    )
    return MortalityFile(Path(f"{quantity}.txt"), (series,))


@pytest.mark.parametrize("pair", list(permutations(TABLES, 2)))
def test_any_two_quantities_give_the_third_without_the_open_age(pair):
    found = observe([file(quantity) for quantity in pair], "male")
    assert (found.ages.tolist(), found.open_age, found.warnings) == ([80, 81], 82, ())
    for table, quantity in zip((found.deaths, found.exposure, found.rates), TABLES, strict=True):
        np.testing.assert_allclose(table, TABLES[quantity][:2], rtol=1e-14)


def test_rates_may_stand_alone():
    found = observe([file("rate")], "male")
    assert (found.deaths, found.exposure) == (None, None)
    np.testing.assert_array_equal(found.rates, TABLES["rate"][:2])


def test_files_are_matched_by_year_and_not_by_position():
    found = observe([file("deaths"), file("exposure", years=(2001, 2002))], "male")
    assert (found.years.tolist(), found.rates[0, 0]) == ([2001], 120 / 1000)
    assert "different years" in found.warnings[0]


def test_a_skipped_year_and_a_cell_with_no_exposure_are_missing():
    exposure = TABLES["exposure"] * [[0, 1], [1, 1], [1, 1]]
    years = (2000, 2002)
    found = observe([file("deaths", years=years), file("exposure", exposure, years)], "male")
    np.testing.assert_array_equal(found.deaths, [[np.nan, np.nan, 120], [200, np.nan, 180]])


@pytest.mark.parametrize(
    ("files", "warning"),
    [
        ([file("deaths"), file("exposure", population="There")], "different populations"),
        ([file("deaths", edition="2020"), file("exposure", edition="2024")], "different editions"),
        ([file("deaths"), file("exposure"), file("rate", TABLES["rate"] * 1.1)], "differ from"),
        ([file("deaths"), file("rate", TABLES["rate"] * [0, 1])], "rate of zero"),
        ([file("rate"), file("exposure", sex="female")], "was not used"),
    ],
)
def test_a_doubtful_pairing_is_warned_of(files, warning):
    (found,) = observe(files, "male").warnings
    assert warning in found


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ([], "no data"),
        ([file("deaths")], "Add the exposures"),
        ([file("rate", sex="female")], "Choose female"),
        ([file("deaths"), file("exposure", kind="cohort")], "cannot be paired"),
        ([file("rate"), file("rate", TABLES["rate"] / 2)], "both hold death rates"),
        ([file("deaths"), file("exposure", years=(1990, 1991))], "no single year"),
        ([file("deaths", TABLES["exposure"]), file("exposure", TABLES["deaths"])], "swapped"),
    ],
)
def test_files_that_are_no_pair_are_refused(files, cause):
    with pytest.raises(InputError, match=cause):
        observe(files, "male")


def test_sexes_are_listed_once_in_a_fixed_order():
    files = [file("deaths"), file("exposure"), file("rate", sex="female")]
    assert available_sexes(files) == ("female", "male")
