"""Pieces and holes of arrays, against SciPy's labelling."""

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage
from scipy.spatial import KDTree

from skexterior import CubicalPersistence, PointCloudPersistence

from .reference import critical_cells, with_supports


def entries(flags):
    return set(map(tuple, np.argwhere(flags).tolist()))


def assert_is_labelled(row, grid, dimension):
    n_axes = sum(side > 1 for side in grid.shape)
    if dimension == 0:
        labels, _ = ndimage.label(grid < row.death, np.ones([3] * grid.ndim))
        assert set(row.support) == entries(labels == labels[row.born_at])
    elif dimension == n_axes - 1:
        labels, _ = ndimage.label(grid > row.birth)
        hole = labels == labels[row.dies_at or row.support[0]]
        assert set(row.support) == entries(hole)
        assert grid[hole].max() == row.death
        inside = (slice(1, -1),) * n_axes
        assert hole.squeeze()[inside].sum() == hole.sum()
    else:
        assert row.support == critical_cells(row)


@pytest.mark.parametrize("share_masked", [0, 0.1])
@pytest.mark.parametrize("n_values", [4, 10**6])
@pytest.mark.parametrize(
    "shape", [(1,), (40,), (12, 15), (9, 1, 11), (6, 7, 8)], ids=str
)
def test_random_arrays(rng, shape, n_values, share_masked):
    is_masked = rng.random(shape) < share_masked
    array = np.ma.array(rng.integers(0, n_values, shape) * 1.0, mask=is_masked)
    rows = with_supports(CubicalPersistence(direction="both"), array)
    for row in rows:
        grid = (-array if "superlevel" in row.diagram else array).filled(np.inf)
        assert_is_labelled(row, grid, int(row.diagram[-1]))
    regions = [(r.diagram, r.support) for r in rows if r.support != critical_cells(r)]
    assert len(set(regions)) == len(regions)
    assert int(rows[-1].diagram[-1]) == max(sum(side > 1 for side in shape) - 1, 0)


@pytest.mark.parametrize("axis", [0, 1, -1])
def test_each_channel_keeps_its_place_in_the_index(rng, axis):
    channels = rng.random((2, 8, 9))
    image = np.moveaxis(channels, 0, axis)
    rows = with_supports(CubicalPersistence(channel_axis=axis), image)
    alone = [r for c in channels for r in with_supports(CubicalPersistence(), c)]
    for row, other in zip(rows, alone, strict=True):
        grey = channels[int(row.diagram[len("channel")])]
        assert [image[c] for c in row.support] == [grey[c] for c in other.support]


def test_channels_are_numbered_as_in_the_sample(rng):
    frame = pd.DataFrame(rng.random((9, 2)), columns=["a", "b"])
    front_end = CubicalPersistence(channel_axis=1).fit([frame])
    for row in front_end.explain(frame[["b", "a"]], support=True).itertuples():
        assert {column for _, column in row.support} == {"channel0" in row.diagram}


@pytest.mark.parametrize("shape", [(100,), (23, 26)], ids=str)
def test_the_bank_covers_the_entries_of_the_sample(rng, shape):
    array = rng.random(shape)
    array.flat[[1, 47]] = np.inf
    is_known, n_thinned = array < np.inf, 0
    for row in with_supports(CubicalPersistence(filtrations="multiscale"), array):
        region = np.zeros(shape, bool)
        region[*np.transpose(row.support)] = True
        if row.diagram.endswith("H1"):
            assert not row.dies_at or region[row.dies_at]
            assert ndimage.label(region)[1] == 1
            continue
        assert region[row.born_at]
        assert is_known[region].all()
        if row.diagram.startswith(("scale4_", "scale2.8_")) and row.death == np.inf:
            assert (region == is_known).all()  # no thinned entry is masked
            n_thinned += 1
    assert n_thinned > 0


def test_a_coarse_hole_lies_where_the_blob_is():
    offsets = np.indices((64, 64)) - np.reshape([24, 40], (2, 1, 1))
    image = 1.0 * (np.hypot(*offsets) < 8) + (np.hypot(*offsets) > 16)
    rows = with_supports(CubicalPersistence(1, filtrations="multiscale"), image)
    (row,) = (row for row in rows if row.diagram == "scale2.8_order_0_0_H1")
    assert entries(np.hypot(*offsets) < 8) < set(row.support)
    assert set(row.support) < entries(np.hypot(*offsets) < 16)


@pytest.mark.parametrize("threshold", [0.25, np.inf])
@pytest.mark.parametrize("width", [1, 2, 3])
def test_dtm(rng, width, threshold):
    cloud = rng.random((8 * width**2, width))
    settings = {"n_neighbors": 1, "resolution": 12, "bounds": (0, 1)}
    settings["end_at_threshold"] = False  # the grid below is infinite past it
    front_end = PointCloudPersistence("dtm", range(3), threshold=threshold, **settings)
    nodes = np.linspace(0, 1, 12)[np.moveaxis(np.indices([12] * width), 0, -1)]
    grid = np.sqrt(KDTree(cloud).query(nodes)[0] ** 2)
    grid[grid > threshold] = np.inf
    rows = with_supports(front_end, cloud)
    for row in rows:
        assert_is_labelled(row, grid, int(row.diagram[-1]))
    assert rows[-1].diagram == f"H{width - 1}"


def test_nested_pieces_count_against_max_memory():
    steps = np.arange(3000.0)
    series = np.column_stack([-steps, steps + 1]).ravel()  # each takes in all before it
    front_end = CubicalPersistence(0, max_memory=1e7)
    front_end.explain(series)
    with pytest.raises(ValueError, match=r"Sample 0: its supports .*max_memory"):
        front_end.explain(series, support=True)


def test_an_empty_series_has_no_rows():
    assert with_supports(CubicalPersistence(0), []) == []
