import tracemalloc
from collections import Counter
from itertools import islice
from math import comb

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from skexterior import (
    count_intervals,
    distinct_intervals,
    exterior_barcode,
    iter_intervals,
    top_k_intervals,
    top_k_lengths,
)

from .reference import (
    EXTREME,
    SPREAD,
    TIED,
    all_intervals,
    brute_top_k,
    diagrams,
    random_bars,
)

any_diagram = diagrams((TIED, SPREAD, EXTREME))
layers = st.integers(1, 6)


@given(any_diagram, layers)
def test_iter_intervals_gives_each_set_once_longest_first(bars, layer):
    found = list(iter_intervals(bars, layer))
    expected = all_intervals(bars, layer)
    assert len(found) == len(expected)
    assert {members: (birth, death) for birth, death, members in found} == expected
    lengths = [death - birth for birth, death, _ in found]
    assert lengths == sorted(lengths, reverse=True)


@given(any_diagram, st.integers(1, 40), layers)
def test_top_k_intervals(bars, k, layer):
    intervals, members = top_k_intervals(bars, k, layer)
    expected = all_intervals(bars, layer)
    n = min(k, len(expected))
    assert (intervals.shape, members.shape) == ((n, 2), (n, layer))
    assert len(set(map(tuple, members))) == n
    assert [expected[tuple(rows)] for rows in members] == list(map(tuple, intervals))
    assert_array_equal(
        intervals[:, 1] - intervals[:, 0], brute_top_k(bars, k, layer)[:n]
    )


@given(any_diagram, layers)
def test_exterior_barcode(bars, layer):
    found = exterior_barcode(bars, layer)
    assert sorted(map(tuple, found)) == sorted(all_intervals(bars, layer).values())


@given(any_diagram, st.integers(1, 9), st.lists(layers, min_size=1, unique=True))
def test_several_layers_get_a_row_each(bars, k, chosen):
    expected = np.array([brute_top_k(bars, k, layer) for layer in chosen])
    assert_array_equal(top_k_lengths(bars, k, chosen), expected, strict=True)


def assert_longest_distinct(found, expected, k):
    """Compare with a Counter of all intervals. Ties may come in any order."""
    intervals = list(map(tuple, found.intervals.tolist()))
    assert found.intervals.shape == (len(set(intervals)), 2)
    assert [expected[each] for each in intervals] == list(found.multiplicities)
    assert {type(each) for each in found.multiplicities} <= {int}
    lengths = sorted((death - birth for birth, death in expected), reverse=True)
    assert [death - birth for birth, death in intervals] == lengths[:k]


@given(any_diagram, layers, st.none() | st.integers(1, 12))
def test_distinct_intervals(bars, layer, k):
    expected = Counter(all_intervals(bars, layer).values())
    assert_longest_distinct(distinct_intervals(bars, layer, k=k), expected, k)


@pytest.mark.parametrize("layer", [1, 2, 3])
@pytest.mark.parametrize("decimals", [0, 1, 2, 15])
@pytest.mark.parametrize("n_infinite", [0, 2, 9])
def test_distinct_intervals_among_many_short_bars(rng, layer, decimals, n_infinite):
    bars = random_bars(rng, 70, 0.3).round(decimals)
    bars[:n_infinite, 1], bars[n_infinite // 2 : n_infinite + 1, 0] = np.inf, -np.inf
    bars[-1] = np.inf
    expected = Counter(all_intervals(bars, layer).values())
    for k in None, 1, 2, 5, 300:
        assert_longest_distinct(distinct_intervals(bars, layer, k=k), expected, k)


@pytest.mark.parametrize(("layer", "decimals"), [(2, 15), (20, 2), (200, 15)])
def test_multiplicities_sum_to_the_size_of_the_layer(rng, layer, decimals):
    bars = random_bars(rng, 1100, 0.5).round(decimals)
    intervals, multiplicities = distinct_intervals(bars, layer)
    assert multiplicities.sum() == count_intervals(bars, layer)
    assert multiplicities.min() > 0
    assert len(np.unique(intervals.view(complex))) == len(intervals)


def test_copies_and_ties_are_not_visited():
    n = 100_000  # 5 * 10**9 groups, and far more copies
    intervals, multiplicities = distinct_intervals(np.c_[[0] * n, n:0:-1], 4)
    assert intervals[:, 1].tolist() == list(range(n - 3, 0, -1))
    assert multiplicities.tolist() == [comb(older, 3) for older in range(3, n)]


def test_too_many_distinct_intervals_are_refused():
    n = 20_000
    with pytest.raises(ValueError, match=f"{3 * comb(n, 2):,} values.*Set k"):
        distinct_intervals(np.c_[:n, n : 2 * n])
    bars = [[0, 6], [1, 7], [3, 8]]
    assert len(distinct_intervals(bars, k=10**30, max_output_size=9).intervals) == 3
    with pytest.raises(ValueError, match=r"max_output_size=5\. Lower k"):
        distinct_intervals(bars, k=2, max_output_size=5)
    with pytest.raises(ValueError, match="18 values"):  # 995 bits take 16 words
        distinct_intervals([[0, 1]] * 1000, 500, max_output_size=17)
    with pytest.raises(ValueError, match="k must be at least 1"):
        distinct_intervals(bars, k=0)


def test_search_resumes_over_many_groups(rng):
    bars = random_bars(rng, 90, 0.5)
    expected = all_intervals(bars, 3)
    assert {rows: (b, d) for b, d, rows in iter_intervals(bars, 3)} == expected
    assert_array_equal(
        np.diff(exterior_barcode(bars, 3))[:, 0], brute_top_k(bars, len(expected), 3)
    )


def test_a_group_is_expanded_in_colex_order():
    # The last bar anchors the shortest sets, in which the bar before it dies first.
    bars = [[0, 20], [1, 19], [2, 18], [3, 17], [4, 16], [10, 30]]
    group = [rows[:2] for _, _, rows in iter_intervals(bars, 4) if rows[2:] == (4, 5)]
    assert group == [(0, 1), (0, 2), (1, 2), (0, 3), (1, 3), (2, 3)]


def test_iteration_is_lazy_even_within_a_group():
    radius = np.arange(10_000, 0, -1)
    first = list(islice(iter_intervals(np.c_[-radius, radius], 30), 2000))
    assert len({members for _, _, members in first}) == 2000
    assert first[0] == (-9971, 9971, tuple(range(30)))


def test_iteration_checks_and_copies_at_the_call():
    with pytest.raises(ValueError, match="bar 0"):
        iter_intervals([[1, 0]])
    bars = np.array([[0.0, 2], [1, 3]])
    intervals = iter_intervals(bars)
    bars[:] = 0
    assert list(intervals) == [(1, 2, (0, 1))]


def test_infinite_bars_are_kept():
    assert_array_equal(
        top_k_lengths([[0, np.inf], [1, np.inf], [2, 5]], 4), [np.inf, 3, 3, 0]
    )


def test_a_labelled_diagram_is_taken():
    frame = pd.DataFrame({"Death": [4, 3], "Birth": [0, 1], "dim": 1})
    assert top_k_lengths(frame, 1) == 2


def test_sizes_are_refused_before_allocating():
    with pytest.raises(ValueError, match=r"max_output_size.*Lower k"):
        top_k_lengths([[0, 1]], 10**12)
    with pytest.raises(ValueError, match=r"max_output_size.*Lower k"):
        top_k_intervals([[0, 1]], 10**12)
    with pytest.raises(ValueError, match="max_output_size=5"):
        top_k_lengths([[0, 1]], 2, [1, 2, 3], max_output_size=5)
    with pytest.raises(ValueError, match=r"10\^\d+ values.*top_k_intervals"):
        exterior_barcode([[0, 1]] * 20_000, 10_000)
    with pytest.raises(ValueError, match="max_output_size=5"):
        exterior_barcode([[0, 1]] * 3, max_output_size=5)
    assert len(exterior_barcode([[0, 1]] * 3, max_output_size=6)) == 3


@pytest.mark.parametrize(
    "function",
    [
        count_intervals,
        distinct_intervals,
        exterior_barcode,
        iter_intervals,
        lambda d, layer: top_k_lengths(d, 1, layer),
        lambda d, layer: top_k_intervals(d, 1, layer),
    ],
)
@pytest.mark.parametrize(
    ("diagram", "layer", "message"),
    [
        ([[0, 1]], 0, "layer must be at least 1"),
        ([[0, 1]], 2.0, "layer must be an integer"),
        ([[0, 1], [0, np.nan]], 2, "bar 1.*NaN"),
        ([[0, 1], [2, 1]], 2, "bar 1.*reversed"),
        ([[-1e308, 1e308]], 2, "bar 0.*too long"),
        ({0: [[0, 1]], 1: [[0, 1]]}, 2, r"several diagrams \(H0, H1\)"),
    ],
)
def test_bad_input(function, diagram, layer, message):
    with pytest.raises((TypeError, ValueError), match=message):
        function(diagram, layer)


def test_a_very_long_top_k_takes_little_more_than_its_output():
    radius, k = np.arange(1.0, 2001), 2**20 + 1
    top_k_lengths([[0, 1]], 1, 17)  # compiles
    tracemalloc.start()
    lengths = top_k_lengths(np.c_[-radius, radius], k)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.2 * lengths.nbytes
    assert (lengths == 2 * radius[::-1].repeat(np.arange(2000))[:k]).all()


def test_a_high_layer_of_many_bars_is_counted():
    assert count_intervals([[0, 1]] * 20_000, 5000) == comb(20_000, 5000)
