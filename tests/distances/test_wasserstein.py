"""Two diagrams, against `linear_sum_assignment` with copies of the diagonal."""

import tracemalloc
from bisect import bisect_left

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linear_sum_assignment

from skexterior import (
    bottleneck_distance,
    bottleneck_matching,
    wasserstein_distance,
    wasserstein_matching,
)
from skexterior._distances import wasserstein

from ..conftest import interpreting
from ..reference import TIED, random_bars
from ..topk.test_top_k import SHAPES
from .test_one_pair import CROWDS, ENDS, FINITE, TINY, alike

INF = np.inf
NORMS = 1, 2, INF
orders, norms = st.sampled_from([1, 2, 1.5, 3, 40, 1e4, 1e300]), st.sampled_from(NORMS)
each_norm = pytest.mark.parametrize("internal_p", NORMS)
each_order = pytest.mark.parametrize("order", [1, 2, 3.5])


def gaps_of(a, b, internal_p):
    """Return the distances between bars, with the diagonal last on both axes."""
    a, b = (np.asarray(bars, float).reshape(-1, 2) for bars in (a, b))
    steps = np.zeros((len(a) + 1, len(b) + 1, 2))
    with np.errstate(invalid="ignore", over="ignore"):
        steps[:-1, :-1] = np.where(a[:, None] == b, 0, abs(a[:, None] - b))
        for edge, bars in (steps[:-1, -1], a), (steps[-1, :-1], b):
            edge[:] = np.where(bars[:, :1] == bars[:, 1:], 0, np.diff(bars) / 2)
        return {1: np.add, 2: np.hypot, INF: np.maximum}[internal_p].reduce(steps, 2)


def total_of(gaps, order):
    widest = gaps.max(initial=0)
    if widest in (0, INF):
        return widest
    return float(widest) * float(np.sum((gaps / widest) ** order) ** (1 / order))


def true_wasserstein(a, b, order=1, internal_p=INF):
    """Solve in units of the least widest gap, so that no power which counts is lost."""
    gaps = gaps_of(a, b, internal_p)
    n, m = len(gaps) - 1, len(gaps.T) - 1
    square = gaps[np.ix_(np.arange(n + m).clip(max=n), np.arange(n + m).clip(max=m))]

    def suffices(gap):
        return not (square > gap)[linear_sum_assignment(square > gap)].any()

    values = np.unique(gaps)
    unit = values[bisect_left(values, True, key=suffices)]
    if unit in (0, INF):
        return unit
    with np.errstate(over="ignore"):
        costs = np.minimum((square / unit) ** order, n + m + 1)
    return total_of(square[linear_sum_assignment(costs)], order)


def check_pair(a, b, order, internal_p):
    how = {"order": order, "internal_p": internal_p}
    expected = pytest.approx(true_wasserstein(a, b, **how), rel=1e-12, abs=1e-322)
    distance = wasserstein_distance(a, b, **how)
    assert distance == expected
    assert distance == wasserstein_distance(b[::-1], a, **how)
    matching = wasserstein_matching(a, b, **how)
    assert matching.dtype == np.int64
    assert matching[: len(a), 0].tolist() == list(range(len(a)))
    assert (matching[len(a) :] @ [1, 0] == -1).all()
    assert sorted(matching[matching[:, 1] != -1, 1]) == list(range(len(b)))
    assert total_of(gaps_of(a, b, internal_p)[tuple(matching.T)], order) == expected


@settings(max_examples=500)
@given(alike(ENDS), orders, norms)
def test_equals_the_reference(both, order, internal_p):
    check_pair(*both, order, internal_p)


@settings(max_examples=250)
@given(alike(FINITE), st.sampled_from([(0, 0), (1, 1), (0, 1)]), orders, norms)
def test_diagrams_that_share_a_birth_or_a_death(both, ends, order, internal_p):
    for bars, end in zip(both, ends, strict=True):
        bars[:, end] = bars.max(initial=0) if end else bars.min(initial=0)
    check_pair(*both, order, internal_p)


@given(alike([TIED], 3), orders, norms)
def test_the_triangle_inequality(three, order, internal_p):
    def distance(a, b):
        return wasserstein_distance(a, b, order=order, internal_p=internal_p)

    a, b, c = three
    assert distance(a, a[::-1]) == 0
    assert distance(a, c) <= (distance(a, b) + distance(b, c)) * (1 + 1e-14)


@given(alike([each for each in FINITE if each is not TINY]))
def test_the_highest_orders_give_the_bottleneck_distance(both):
    assert_allclose(wasserstein_distance(*both, order=1e18), bottleneck_distance(*both))


@each_order
@each_norm
@pytest.mark.parametrize("shape", [*SHAPES, *CROWDS])
def test_larger_diagrams_and_their_noisy_copies(rng, shape, order, internal_p):
    a, b = (rng.permutation((SHAPES | CROWDS)[shape](rng, n)) for n in (50, 70))
    check_pair(a, b, order, internal_p)
    check_pair(b, np.sort(b * rng.normal(1, 0.02, b.shape)), order, internal_p)


@each_order
def test_many_copies_of_few_bars(rng, order):
    a, b = (np.sort(rng.integers(0, 8, (n, 2))) for n in (150, 200))
    check_pair(a, b, order, INF)
    check_pair(a, np.sort(rng.normal(b, 0.1)), order, INF)


@each_order
@each_norm
def test_short_bars_stay_exact_beside_bars_that_end_at_1e16(rng, order, internal_p):
    a, b = (random_bars(rng, 30) for _ in range(2))
    how, found = {"order": order, "internal_p": internal_p}, []
    for end in INF, 1e16, 1e300:
        a[:5, 1] = b[:5, 1] = end
        found.append(wasserstein_distance(a, b, **how))
        check_pair(a, b, **how)
    assert_allclose(found, found[0], rtol=1e-13)


@pytest.mark.parametrize(
    ("a", "b", "how", "expected"),
    [
        ([], [], {}, 0),
        ([[0, 4], [0, 4]], [], {}, 4),
        ([[0, 6], [1, 9]], [], {"order": 2}, 5),
        ([[0, 4]], [], {"internal_p": 1}, 4),
        ([[0, 40]], [[3, 44]], {"internal_p": 2}, 5),
        ([[1, 1], [INF, INF]], [], {}, 0),
        ([[0, INF], [5, INF]], [[7, INF], [1, INF]], {"internal_p": 1}, 3),
        ([[0, INF]], [[-INF, 0]], {}, INF),
        ([[0, 10], [0, 4]], [[0, 5], [0, 3]], {}, 6),
        ([[0, 10], [0, 4]], [[0, 4]], {}, 5),  # the longest bar is the one left alone
    ],
)
def test_known_distances(a, b, how, expected):
    distance = wasserstein_distance(a, b, **how)
    assert type(distance) is float
    assert distance == expected


@pytest.mark.parametrize("function", [wasserstein_distance, wasserstein_matching])
@pytest.mark.parametrize(
    ("b", "how", "error", "message"),
    [
        ([], {"order": 0.5}, ValueError, "order must be at least 1"),
        ([], {"order": INF}, ValueError, "Use the bottleneck distance"),
        ([], {"order": np.nan}, ValueError, "order cannot be nan"),
        ([], {"order": "2"}, TypeError, "order must be a number"),
        ([], {"internal_p": 3}, ValueError, "internal_p must be 1, 2 or inf"),
        ([[2, 1]], {}, ValueError, "Diagram 'b'.*reversed"),
    ],
)
def test_bad_arguments(function, b, how, error, message):
    with pytest.raises(error, match=message):
        function([[0, 1]], b, **how)


@pytest.mark.parametrize(
    "function",
    [
        bottleneck_distance,
        bottleneck_matching,
        wasserstein_distance,
        wasserstein_matching,
    ],
)
def test_a_giotto_batch_of_one_diagram(function):
    batch, other = np.array([[[0, 6, 1], [1, 2, 1]]], float), [[0, 8]]
    assert_array_equal(function(batch, other), function(batch[0, :, :2], other))
    with pytest.raises(ValueError, match=r"Diagram 'a'.*batch of 2 samples"):
        function(batch.repeat(2, axis=0), other)


@pytest.mark.parametrize("born_together", [False, True])
@pytest.mark.parametrize("steps", [1, 150])
def test_a_pair_goes_on_where_a_call_left_it(rng, monkeypatch, born_together, steps):
    a, b = (random_bars(rng, n) * [not born_together, 1] for n in (40, 30))
    expected = wasserstein_distance(a, b), wasserstein_matching(a, b)
    calls = []
    monkeypatch.setattr(wasserstein, "_STEPS_A_CALL", steps)
    monkeypatch.setattr(wasserstein, "stop_if_abandoned", lambda: calls.append(1))
    with interpreting():  # compiled code has its constants built in
        assert wasserstein_distance(a, b) == expected[0]
        assert len(calls) > 2
        assert_array_equal(wasserstein_matching(a, b), expected[1])


def test_a_large_pair_takes_many_calls_and_linear_memory(rng, monkeypatch):
    a, calls = CROWDS["far square"](rng, 1500), []
    wasserstein_distance(a[:9], a[9:18])
    monkeypatch.setattr(wasserstein, "stop_if_abandoned", lambda: calls.append(1))
    tracemalloc.start()
    distance = wasserstein_distance(a, a + 1 / 16, order=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_allclose(distance, 1500**0.5 / 16)  # their means are that far apart
    assert len(calls) > 2
    assert peak < 300 * 2 * len(a)
