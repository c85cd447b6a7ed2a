"""The kernels for series and volumes, and CubicalRipser's route, against GUDHI."""

import sys
import tracemalloc

import cripser
import numpy as np
import pytest
from gudhi import CubicalComplex
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.ndimage import gaussian_filter

from skexterior import CubicalPersistence
from skexterior._front_ends.grids import volumes
from skexterior._front_ends.grids.diagrams import grid_bytes

from ..reference import assert_same

FIND_CRIPSER = "skexterior._front_ends.grids.diagrams._find_cripser"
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


def assert_volume_equals_gudhi(volume, dimensions=(0, 2)):
    """The bars must also come in order: by death, then by birth."""
    found = CubicalPersistence(dimensions).transform([volume]).iloc[0]
    expected = by_gudhi(volume)
    for bars, dimension in zip(found, dimensions, strict=True):
        assert bars.tolist() == sorted(expected[dimension], key=lambda bar: bar[::-1])


@given(arrays(float, array_shapes(min_dims=3, max_dims=3, min_side=2), elements=VALUES))
def test_volumes_equal_gudhi(volume):
    assert_volume_equals_gudhi(volume, (0, 1, 2))


@given(
    array_shapes(min_dims=3, max_dims=3, min_side=2, max_side=7),
    st.lists(VALUES, min_size=2, max_size=12),
    st.integers(0, 2**32),
)
def test_volumes_of_few_values_equal_gudhi(shape, values, seed):
    assert_volume_equals_gudhi(np.random.default_rng(seed).choice(values, shape))


@pytest.mark.parametrize("shape", [(21, 18, 23), (3, 3, 500), (2, 40, 40), (400, 3, 4)])
@pytest.mark.parametrize("scale", [0, 0.7, 2])
def test_larger_volumes_equal_gudhi(rng, shape, scale):
    volume = gaussian_filter(rng.random(shape), scale)
    assert_volume_equals_gudhi(volume)
    assert_volume_equals_gudhi(np.round(volume / volume.std()), (2, 0))
    assert_volume_equals_gudhi(np.where(rng.random(shape) < 0.3, np.inf, volume))


def checkerboard(shape):
    return np.indices(shape).sum(axis=0) % 2.0


def test_volumes_with_the_most_bars(rng):
    shape = 9, 10, 11
    assert_volume_equals_gudhi(checkerboard(shape) + rng.random(shape) / 2)
    assert_volume_equals_gudhi((np.indices(shape) % 2.0).sum(axis=0))


def test_a_void_needs_walls_on_all_sides():
    box = np.pad([[[5.0]]], 1, constant_values=1)
    masked, opened = box.copy(), box.copy()
    masked[1, 1, 1], opened[0, 1, 1] = np.inf, 7
    found = CubicalPersistence(2).transform([box, masked, opened])["H2"]
    assert [bars.tolist() for bars in found] == [[[1, 5]], [[1, np.inf]], []]


def test_only_h1_of_volumes_needs_an_extra(rng, monkeypatch):
    volume = rng.random((6, 7, 8))
    expected = by_gudhi(volume)
    for name in [name for name in sys.modules if name.startswith("gudhi")]:
        monkeypatch.setitem(sys.modules, name, None)
    monkeypatch.setitem(sys.modules, "gudhi.sklearn.cubical_persistence", None)
    monkeypatch.setattr(FIND_CRIPSER, lambda: None)
    front_end = CubicalPersistence((0, 2))
    assert_same(front_end.transform([volume]).iloc[0].tolist(), expected[::2], 0)
    bars = front_end.explain(volume)
    assert [volume[cell] for cell in bars["born_at"]] == bars["birth"].tolist()
    with pytest.raises(ImportError, match=r"H1 of volumes.*skexterior\[gudhi\]"):
        CubicalPersistence().fit_transform([volume])


@pytest.mark.parametrize("shape", [(40, 40, 40), (2, 200, 200), (20_000, 2, 2)])
def test_the_estimate_of_memory_holds_without_h1(rng, shape):
    front_end, peaks = CubicalPersistence((0, 2)), []
    front_end.transform([rng.random(shape)])  # compiling takes memory too
    for volume in rng.random(shape), checkerboard(shape) + rng.random(shape) / 2:
        tracemalloc.start()
        front_end.transform([volume])
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert max(peaks) < grid_bytes(shape, dimensions=(0, 2)) < 3 * max(peaks)


def test_the_guard_asks_for_a_complex_only_with_h1(rng):
    volume = rng.random((20, 20, 20))
    CubicalPersistence((0, 2), max_memory=1e6).fit_transform([volume])
    for dimensions in None, 1:
        with pytest.raises(ValueError, match="max_memory"):
            CubicalPersistence(dimensions, max_memory=1e6).fit([volume])


def test_a_volume_too_large_to_number_is_refused(monkeypatch):
    monkeypatch.setattr(volumes, "_MOST_VOXELS", 1000)
    with pytest.raises(ValueError, match=r"more than 1,000 voxels.*downsample"):
        CubicalPersistence(0).transform([np.zeros((10, 10, 10))])


@pytest.mark.parametrize("dimensions", [1, (2, 1), (0, 1, 2)])
def test_frames_do_not_depend_on_cubical_ripser(rng, monkeypatch, dimensions):
    X = [rng.random((9, 8, 7)), rng.choice([0, 1, 2, np.inf], (7, 8, 9))]
    front_end = CubicalPersistence(dimensions, direction="both")
    calls, compute = [], cripser.compute_ph
    monkeypatch.setattr(
        cripser, "compute_ph", lambda *a, **k: calls.append(a) or compute(*a, **k)
    )
    fast = front_end.fit_transform(X)
    monkeypatch.setattr(FIND_CRIPSER, lambda: None)
    assert fast.equals(front_end.transform(X))
    assert len(calls) == 4


def test_a_side_too_long_for_cubical_ripser(rng):
    volume = rng.random((33_000, 2, 2))
    assert_volume_equals_gudhi(volume, (0, 1))
