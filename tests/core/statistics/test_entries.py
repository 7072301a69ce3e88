import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.statistics import entries
from core.statistics.ranks import count_in_bins, find_values, new_work

VALUES = st.lists(
    st.floats(-(2.0**100), 2.0**100, width=32) | st.integers(0, 1200).map(float),
    min_size=1,
    max_size=300,
)


@numba.njit
def packed(values, weights):
    return np.array([entries.entry_of(values[i], weights[i]) for i in range(len(values))])


def unpacked(found):
    keys = (found >> 32).astype(np.int32)
    values = np.where(keys < 0, keys ^ 0x7FFFFFFF, keys).view(np.float32)
    return values, found.astype(np.int32).view(np.float32)


@numba.njit
def sort_and_find(listed, work, shares):
    count_in_bins(work, listed)
    find_values(work, listed, shares)
    ordered = np.empty_like(listed)
    entries.sort(listed, ordered, work.places)
    return ordered


@given(VALUES, st.randoms(use_true_random=False))
def test_sorting_and_ranks_match_numpys(values, random):
    values, levels = np.array(values), [0.001, 0.27183, 0.50001, 0.999]
    weights, shares = np.array([random.randint(1, 9) for _ in values], float), np.array(levels)
    ordered, own = unpacked(sort_and_find(packed(values, weights), new_work(300), shares))
    assert sorted(zip(ordered, own, strict=True)) == sorted(zip(values, weights, strict=True))
    assert ordered.tolist() == sorted(values)
    assert (
        shares.tolist()
        == np.quantile(values, levels, weights=weights, method="inverted_cdf").tolist()
    )


@pytest.mark.parametrize("wanted", [1, 3000])
def test_merging_keeps_the_weight_and_moves_no_value_by_a_thousandth(wanted):
    values = np.sort(np.random.default_rng(1).normal(1, 0.4, 9000)).astype("f4")
    listed = packed(values, np.ones(9000))
    left, _ = numba.njit(lambda own: entries.merge(own.copy(), own, wanted))(listed)
    merged, weights = unpacked(listed[:left])
    assert left < 4000
    assert merged.repeat(weights.astype(int)) == pytest.approx(values, rel=1 / 1024)
