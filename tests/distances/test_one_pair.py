"""Two diagrams, against bisection over `linear_sum_assignment`."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from skexterior import (
    CubicalPersistence,
    bottleneck_distance,
    bottleneck_matching,
    top_k_lengths,
)
from skexterior._diagrams.packed import Packed
from skexterior._distances import crowded, pairs
from skexterior._distances.sorting import sort_bars

from ..reference import EXTREME, SPREAD, TIED, diagrams, pair_costs, true_bottleneck
from ..topk.test_top_k import SHAPES

INF = np.inf
# Lengths round to the same, though the ends differ.
ROUNDED = st.sampled_from([-1e16, -1e16 - 2, 0, 0.25, 0.5, 1, 1.5, 1e16, 1e16 + 2])
TINY = st.integers(-4, 4).map(lambda n: n * 5e-324)
ENDS = TIED, SPREAD, EXTREME, ROUNDED, TINY, TIED | st.sampled_from([INF, -INF])
FINITE = TIED, SPREAD, ROUNDED, TINY
CROWDS = {
    "equal lengths": lambda rng, n: rng.random((n, 1)) + np.array([0, 1]),
    "far square": lambda rng, n: rng.random((n, 2)) + np.array([0, 10]),
    "integers": lambda rng, n: rng.integers(0, 30, (n, 2)) + np.array([0.0, 40]),
    "clusters": lambda rng, n: (
        rng.normal(rng.integers(0, 3, (n, 2)), 0.01) + np.array([0, 9])
    ),
}


def alike(ends, n=2):
    return st.one_of(st.tuples(*[diagrams([each])] * n) for each in ends)


def check_pair(a, b):
    expected = true_bottleneck(a, b)
    assert bottleneck_distance(a, b) == bottleneck_distance(b, a) == expected
    matching = bottleneck_matching(a, b)
    assert matching.dtype == np.int64
    assert (matching.max(axis=1, initial=-1) >= 0).all()
    for rows, bars in zip(matching.T, (a, b), strict=True):
        assert sorted(rows[rows != -1]) == list(range(len(bars)))
    assert pair_costs(a, b)[tuple(matching.T)].max(initial=0) == expected


@settings(max_examples=600)
@given(alike(ENDS))
def test_equals_the_reference(both):
    check_pair(*both)


@settings(max_examples=300)
@given(alike(FINITE))
def test_the_method_for_crowds_equals_the_reference(both):
    a, b = (sort_bars(Packed.of([bars]))[0].bars for bars in both)
    if len(a) and len(b):
        assert crowded.crowded_distance(a, b, 0.0, INF) == true_bottleneck(*both)


@settings(max_examples=300)
@given(alike(FINITE), st.sampled_from([(0, 0), (1, 1), (0, 1)]))
def test_diagrams_that_share_a_birth_or_a_death(both, ends):
    for bars, end in zip(both, ends, strict=True):
        bars[:, end] = bars.max(initial=0) if end else bars.min(initial=0)
    check_pair(*both)


@given(alike([TIED], 3))
def test_the_triangle_inequality(three):
    a, b, c = three
    assert bottleneck_distance(a, a[::-1]) == 0
    detour = bottleneck_distance(a, b) + bottleneck_distance(b, c)
    assert bottleneck_distance(a, c) <= detour


@given(alike([TIED]), st.integers(1, 4))
def test_no_top_k_length_moves_by_more_than_twice_the_distance(both, layer):
    first, second = (top_k_lengths(bars, 30, layer) for bars in both)
    assert abs(first - second).max() <= 2 * bottleneck_distance(*both)


@pytest.mark.parametrize("shape", SHAPES)
def test_larger_diagrams_and_their_noisy_copies(rng, shape):
    a, b = (rng.permutation(SHAPES[shape](rng, n)) for n in (90, 100))
    check_pair(a, b)
    check_pair(a, np.sort(a * rng.normal(1, 0.02, a.shape)))


@pytest.mark.parametrize("crowd", CROWDS)
def test_crowded_diagrams_change_the_method(rng, crowd, monkeypatch):
    calls = []
    monkeypatch.setattr(
        pairs,
        "crowded_distance",
        lambda *args: calls.append(args) or crowded.crowded_distance(*args),
    )
    a, b = (np.r_[CROWDS[crowd](rng, 700), [[0, INF]]] for _ in range(2))
    check_pair(a, b)
    assert calls


@pytest.mark.parametrize("noise", [0, 0.003])
@pytest.mark.parametrize("crowd", CROWDS)
def test_shortest_paths_in_calls_of_one_round(rng, crowd, noise, monkeypatch):
    monkeypatch.setattr(crowded, "_FREE_ROUNDS", 0)
    monkeypatch.setattr(crowded, "_BARS_A_CALL", 0)
    run_rounds, spans = crowded._run_rounds, []
    monkeypatch.setattr(
        crowded,
        "_run_rounds",
        lambda *args: spans.append(args[2:4]) or run_rounds(*args),
    )
    a = CROWDS[crowd](rng, 300)
    for b in CROWDS[crowd](rng, 300), rng.normal(a + 0.1, noise):
        first, second = (sort_bars(Packed.of([bars]))[0].bars for bars in (a, b))
        found = crowded.crowded_distance(first, second, 0.0, INF)
        assert found == true_bottleneck(a, b)
    assert (1, 2) in spans  # a threshold was taken up again in a second call


def test_noise_in_which_most_bars_need_partners(rng):
    X = CubicalPersistence(0).transform(rng.random((8, 500)))["H0"]
    for a, b in zip(X[::2], X[1::2], strict=True):
        check_pair(a, b)


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ([], [], 0),
        ([[0, 4]], [], 2),
        ([[1, 1], [INF, INF]], [], 0),
        ([[0, INF], [5, INF]], [[7, INF], [1, INF]], 2),
        ([[-INF, 3], [-INF, INF]], [[-INF, INF], [-INF, -1]], 4),
        ([[0, INF]], [[-INF, 0]], INF),
        ([[0, INF]], [[0, 1e300]], INF),
        ([[-1.7e308, -1e308]], [[1e308, 1.7e308]], (1.7e308 - 1e308) / 2),
        (  # GUDHI 3.13 gives 7
            [[15, 19], [22, 28], [12, 14], [14, 29]],
            [[5, 15], [1, 13], [18, 29], [10, 30]],
            6,
        ),
    ],
)
def test_known_distances(a, b, expected):
    distance = bottleneck_distance(a, b)
    assert type(distance) is float
    assert distance == expected
    check_pair(a, b)


def test_any_form_is_read_and_left_unchanged():
    a = np.array([[1, 2], [0, 6]], ">f4")
    a.flags.writeable = False
    b = pd.DataFrame({"death": [8], "birth": [0]})
    assert bottleneck_distance(a, b) == bottleneck_distance([(1, (0, 6))], b) == 2
    assert_array_equal(bottleneck_matching(a, b), [[0, -1], [1, 0]])


@pytest.mark.parametrize("function", [bottleneck_distance, bottleneck_matching])
@pytest.mark.parametrize(
    ("bad", "message"),
    [([[0, np.nan]], "NaN"), ([[2, 1]], "reversed"), ({0: [], 1: [[0, 1]]}, "several")],
)
def test_a_faulty_diagram_is_named(function, bad, message):
    with pytest.raises(ValueError, match=f"Diagram 'b'.*{message}"):
        function([[0, 1]], bad)
