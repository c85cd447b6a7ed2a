"""The kernel for series and the route through CubicalRipser, against GUDHI."""

import cripser
import numpy as np
import pytest
from gudhi import CubicalComplex
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from skexterior import CubicalPersistence
from skexterior._front_ends import cubical_ripser

from ..reference import assert_same

LARGEST = np.finfo(float).max
VALUES = st.sampled_from([-np.inf, -LARGEST, -0.0, 0, 1, 2, LARGEST, np.inf])
VALUES |= st.floats(allow_nan=False)


def by_gudhi(array):
    complex = CubicalComplex(top_dimensional_cells=array)
    complex.compute_persistence(min_persistence=-np.inf)
    diagrams = map(complex.persistence_intervals_in_dimension, range(array.ndim))
    return [[bar for bar in bars.tolist() if bar[0] < bar[1]] for bars in diagrams]


@given(st.lists(arrays(float, st.integers(1, 40), elements=VALUES), min_size=1))
def test_series_equal_gudhi(X):
    found = CubicalPersistence().fit_transform(X)["H0"]
    assert_same(found, [by_gudhi(series)[0] for series in X], 0)


def test_series_that_fill_the_stack_or_the_bars():
    shrinking = np.arange(501.0)[::-1] * np.resize([-1, 1], 501)
    X = np.array([shrinking, shrinking[::-1], -shrinking, np.resize([0, 1], 501)])
    found = CubicalPersistence().fit_transform(X)["H0"]
    assert_same(found, [by_gudhi(series)[0] for series in X], 0)


@given(arrays(float, array_shapes(min_dims=3, max_dims=3, min_side=2), elements=VALUES))
def test_volumes_equal_gudhi(volume):
    found = CubicalPersistence((0, 1, 2)).transform([volume]).iloc[0]
    assert_same(found.tolist(), by_gudhi(volume), 0)


@pytest.mark.parametrize("dimensions", [0, (2, 1), (0, 1, 2)])
def test_frames_do_not_depend_on_cubical_ripser(rng, monkeypatch, dimensions):
    X = [rng.random((9, 8, 7)), rng.choice([0, 1, 2, np.inf], (7, 8, 9))]
    front_end = CubicalPersistence(dimensions, direction="both")
    calls, compute = [], cripser.compute_ph
    monkeypatch.setattr(
        cripser, "compute_ph", lambda *a, **k: calls.append(a) or compute(*a, **k)
    )
    fast = front_end.fit_transform(X)
    monkeypatch.setattr(cubical_ripser, "_find_cripser", lambda: None)
    assert fast.equals(front_end.transform(X))
    assert len(calls) == 4


def test_a_side_too_long_for_cubical_ripser(rng):
    volume = rng.random((33_000, 2, 2))
    found = CubicalPersistence(0).transform([volume])["H0"]
    assert_same(found, by_gudhi(volume)[:1], 0)
