"""Metrics, thresholds, distance matrices and the limits on memory."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import distance
from scipy.spatial.distance import pdist, squareform
from sklearn.metrics import pairwise_distances

from skexterior import PointCloudPersistence

from ..reference import assert_same

INF = np.inf


def diagrams_of(cloud, *args, **settings):
    front_end = PointCloudPersistence(*args, end_at_threshold=False, **settings)
    return front_end.transform([cloud]).iloc[0].tolist()


def from_matrix(matrix, **settings):
    return diagrams_of(matrix, metric="precomputed", **settings)


def test_the_diagonal_of_a_cube_is_within_its_own_length():
    found = diagrams_of([[0, 0, 0], [1, 1, 1]], threshold=3**0.5)
    assert_same(found, [[[0, 3**0.5], [0, INF]], []], 0)


@pytest.mark.parametrize("width", [1, 2, 3, 9, 200])
def test_thresholds_from_the_data_agree_with_precomputed(rng, width):
    cloud = rng.normal(100, 1, (14, width))
    lengths = pdist(cloud)
    for length in np.sort(lengths)[:40]:
        for threshold in (length, np.nextafter(length, 0)):
            expected = from_matrix(squareform(lengths), threshold=threshold)
            assert_same(diagrams_of(cloud, threshold=threshold), expected, 0)
    assert_same(
        diagrams_of(cloud, threshold=1e308), from_matrix(squareform(lengths)), 0
    )


def test_alpha_joins_points_at_half_their_distance(rng):
    cloud = rng.random((60, 3))
    deaths = np.sort(diagrams_of(cloud, "rips", 0)[0][:, 1])[:-1]
    for n_joined, death in enumerate(deaths, 1):
        (bars,) = diagrams_of(cloud, "alpha", 0, threshold=death / 2)
        assert (bars[:, 1] <= death / 2).sum() == n_joined


@pytest.mark.parametrize(
    ("metric", "name"),
    [
        ("seuclidean", "seuclidean"),
        ("SE", "seuclidean"),
        (distance.seuclidean, "seuclidean"),
        ("mahalanobis", "mahalanobis"),
        ("mah", "mahalanobis"),
        (distance.mahalanobis, "mahalanobis"),
    ],
)
def test_the_whole_cloud_fixes_the_metric(rng, metric, name):
    cloud = rng.standard_t(2, (100, 3)) @ rng.random((3, 3))
    for n in (2, 10, None):
        expected = from_matrix(squareform(pdist(cloud, name)), max_points=n)
        if isinstance(metric, str) or n:
            assert_same(diagrams_of(cloud, metric=metric, max_points=n), expected)


@pytest.mark.parametrize(
    "metric", ["manhattan", "l1", "l2", "haversine", "nan_euclidean"]
)
@pytest.mark.parametrize("settings", [{}, {"max_points": 9}, {"threshold": 0.3}])
def test_metrics_of_scikit_learn(rng, metric, settings):
    cloud = rng.random((20, 2))
    if metric == "nan_euclidean":
        cloud[3, 0] = np.nan
    expected = from_matrix(pairwise_distances(cloud, metric=metric), **settings)
    assert_same(diagrams_of(cloud, metric=metric, **settings), expected, 1e-7)


def test_alpha_takes_other_names_of_the_euclidean_metric(rng):
    cloud = rng.random((9, 2))
    assert_same(diagrams_of(cloud, "alpha", metric="l2"), diagrams_of(cloud, "alpha"))


@pytest.mark.parametrize(
    ("metric", "cloud", "message"),
    [
        ("seuclidean", [[0, 0.1], [1, 0.1], [3, 0.1]], "coordinate 1 does not vary"),
        ("mahalanobis", [[0.1, 0.9], [0.3, 0.7], [0.6, 0.4], [0.2, 0.8]], "singular"),
        ("mahalanobis", [[0, 1], [1, 0]], "singular"),
        ("haversine", [[48, 2], [52, 13]], "radians"),
        ("nan_euclidean", [[0, np.nan], [np.nan, 0]], "NaN or negative"),
        ("nan_euclidean", [[0, np.nan], [INF, 0]], "point 1"),
        ("precomputed", [1, 2, 3], "condensed.*squareform"),
        ("precomputed", 1.5, "condensed.*squareform"),
        ("euclidean", [1, 2, 3, 4, 5, 6], "condensed.*squareform"),
    ],
)
def test_undefined_distances_are_explained(metric, cloud, message):
    with pytest.raises(ValueError, match=f"Sample 0: .*{message}"):
        diagrams_of(cloud, metric=metric)


@pytest.mark.parametrize("large", [1e9, 1e300, np.finfo(float).max, INF])
@pytest.mark.parametrize(
    ("corner", "message"),
    [
        ([[0, -3], [-3, 0]], "negative"),
        ([[0, -INF], [-INF, 0]], "negative"),
        ([[0, 1], [500, 0]], "not symmetric"),
        ([[0, 0.001], [0.002, 0]], "not symmetric"),
        ([[0, 1], [INF, 0]], "not symmetric"),
        ([[5, 9], [9, 0]], "diagonal"),
    ],
)
def test_a_large_entry_leaves_the_checks_on(large, corner, message):
    matrix = np.pad(np.array(corner, float), (0, 1), constant_values=large)
    matrix[2, 2] = 0
    with pytest.raises(ValueError, match=message):
        from_matrix(matrix)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_rounding_in_a_matrix_is_accepted(rng, scale):
    exact = scale * squareform(pdist(rng.random((15, 2))))
    rounded = exact + rng.normal(0, scale * 2e-8, exact.shape)
    assert_same(from_matrix(rounded), from_matrix(exact), scale * 1e-6)
    twins = [[-2e-16, -2e-16, 1], [-2e-16, 1e-16, 1], [1, 1, 0]]
    assert_same(from_matrix(twins), [[[0, 1], [0, INF]], []])


def test_a_labelled_matrix_is_read_by_its_labels(rng):
    matrix, order = squareform(pdist(rng.random((8, 2)))), rng.permutation(8)
    named = pd.DataFrame(matrix, index=list("abcdefgh"), columns=list("abcdefgh"))
    for frame in (
        named.iloc[:, order],
        named.iloc[order],
        pd.DataFrame(matrix).iloc[order].rename(columns=str),
        named.reset_index(drop=True),
        pd.DataFrame(matrix, index=order),
    ):
        assert_same(from_matrix(frame), from_matrix(matrix), 0)


def distances_of(points):
    return squareform(pdist(points))


@pytest.mark.parametrize(
    "pairwise",
    [
        distances_of,
        np.corrcoef,
        np.cov,
        lambda x: distances_of(x[:3]),
        lambda x: np.corrcoef(x[:3]),
        lambda x: pairwise_distances(x.astype(np.float32) + 10),
        lambda x: np.triu(distances_of(x)),
        lambda x: distances_of(x) * (1 + np.tri(len(x))),  # uphill and downhill
        lambda x: np.where(distances_of(x) < 0.9, distances_of(x), INF),
        lambda x: pd.DataFrame(x.T, columns=list("abcdef")).corr().iloc[:, ::-1],
    ],
)
def test_a_pairwise_matrix_is_not_read_as_coordinates(rng, pairwise):
    X = [rng.random((6, 6)), pairwise(rng.random((6, 5)))]
    with pytest.raises(ValueError, match=r"Sample 1: .*'precomputed'.*'euclidean'"):
        PointCloudPersistence().transform(X)


@pytest.mark.parametrize("pairwise", [distances_of, np.corrcoef])
def test_an_explicit_metric_confirms_coordinates(rng, pairwise):
    rows = pairwise(rng.random((6, 5)))
    expected = from_matrix(distances_of(rows))
    assert_same(diagrams_of(rows, metric="euclidean"), expected)


def test_square_tables_of_coordinates_pass(rng):
    X = [np.eye(4), np.ones((4, 4)), [[0, 1], [1, 0]], np.diag([0, 1, 2])]
    X += [*rng.random((50, 3, 3)), *rng.integers(0, 2, (50, 9, 9))]
    expected = PointCloudPersistence(metric="euclidean").transform(X)
    assert PointCloudPersistence().transform(X).equals(expected)


@pytest.mark.parametrize("complex", ["rips", "alpha", "dtm"])
@pytest.mark.parametrize("integer", [np.int64, np.uint8])
def test_numpy_scalars_as_parameters(rng, complex, integer):
    cloud = rng.random((300, 2))
    settings = {
        "complex": np.str_(complex),
        "homology_dimensions": integer(1),
        "metric": np.str_("euclidean"),
        "threshold": np.float32(0.3),
        "homology_coeff_field": integer(2),
        "max_points": integer(100),
        "n_neighbors": integer(5),
        "resolution": integer(30),
        "max_memory": np.float32(1e9),
        "n_jobs": np.int64(2),
        "verbose": np.False_,
    }
    plain = {name: value.item() for name, value in settings.items()}
    assert_same(diagrams_of(cloud, **settings), diagrams_of(cloud, **plain), 0)


def test_a_wide_cloud_stays_within_the_memory_that_it_was_allowed(rng):
    cloud, allowed = rng.random((150, 784)), 5e6
    expected = diagrams_of(cloud)
    tracemalloc.start()
    try:
        found = diagrams_of(cloud, threshold=100, max_memory=allowed)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < allowed
    assert_same(found, expected, 0)


def test_the_estimates_see_a_helix_and_a_circle(rng):
    """Measured, these take 280 and 590 MB, and the scattered points 8 and 50."""
    angles = np.linspace(0, 2 * np.pi, 1000, endpoint=False)
    helix = np.c_[np.cos(angles), np.sin(angles), angles / 5]
    for complex, curve, needed in (
        ("alpha", helix, 280e6),
        ("rips", helix[:, :2], 590e6),
    ):
        PointCloudPersistence(complex, max_memory=needed * 2).fit([curve])
        front_end = PointCloudPersistence(complex, max_memory=needed / 2)
        front_end.fit([rng.random(curve.shape)])
        with pytest.raises(ValueError, match="max_memory"):
            front_end.fit([curve])


@pytest.mark.parametrize("window", [3, 10])
def test_a_square_cloud_of_sliding_windows_is_no_distance_matrix(rng, window):
    series = rng.random(2 * window - 1)
    cloud = np.lib.stride_tricks.sliding_window_view(series, window)
    assert_same(diagrams_of(cloud), diagrams_of(cloud, metric="euclidean"))
