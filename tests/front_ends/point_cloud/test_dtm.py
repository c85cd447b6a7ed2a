import gudhi
import numpy as np
import pytest
from scipy.spatial.distance import cdist

from skexterior import PointCloudPersistence
from skexterior.datasets import make_orbits

from ... import test_scikit_learn as stock
from ..reference import assert_same, cubical_diagrams, explained, finite_ends

INF = np.inf


def diagrams_of(cloud, *args, **settings):
    return PointCloudPersistence(*args, **settings).transform([cloud]).iloc[0].tolist()


def brute_dtm(cloud, n_neighbors, resolution, bounds=None):
    if bounds is None:
        bounds = zip(cloud.min(axis=0), cloud.max(axis=0), strict=True)
    axes = [np.linspace(low, high, resolution) for low, high in bounds]
    values = np.empty([resolution] * len(axes))
    for index in np.ndindex(values.shape):
        node = [axis[i] for axis, i in zip(axes, index, strict=True)]
        nearest = np.sort(cdist([node], cloud)[0])[:n_neighbors]
        values[index] = np.sqrt(np.mean(nearest**2))
    return values


@pytest.mark.parametrize("n_neighbors", [1, 3, 99])
@pytest.mark.parametrize(("width", "resolution"), [(1, 30), (2, 2), (2, 9), (3, 4)])
@pytest.mark.parametrize("bounded", [False, True])
def test_diagrams_and_cells_equal_brute_force(
    rng, n_neighbors, width, resolution, bounded
):
    cloud = rng.random((25, width)) * [1, 2, 3][:width]
    bounds = [(0.2, 1.5), (-1, 2), (0, 1)][:width] if bounded else None
    grid = brute_dtm(cloud, n_neighbors, resolution, bounds)
    settings = {"n_neighbors": n_neighbors, "resolution": resolution, "bounds": bounds}
    found = diagrams_of(cloud, "dtm", range(width), **settings)
    assert_same(found, cubical_diagrams(grid))
    table = explained(PointCloudPersistence("dtm", range(3), **settings), cloud)
    for _, value, node in finite_ends(table):
        assert grid[node] == pytest.approx(value)


def test_blocks_of_nodes_and_one_pair_of_bounds(rng):
    cloud = rng.random((300, 2))
    grid = brute_dtm(cloud, 100, 30, [(0, 1)] * 2)
    front_end = PointCloudPersistence(
        "dtm", n_neighbors=100, resolution=30, bounds=(0, 1)
    )
    for _, value, node in finite_ends(explained(front_end, cloud)):
        assert grid[node] == pytest.approx(value)


def test_threshold_cuts_bars_and_their_cells(rng):
    cloud = rng.random((60, 2))
    whole = diagrams_of(cloud, "dtm", n_neighbors=2)
    threshold = np.median(whole[1][:, 0])
    expected = [np.minimum(b, threshold)[b[:, 0] < threshold] for b in whole]
    assert_same(diagrams_of(cloud, "dtm", n_neighbors=2, threshold=threshold), expected)
    front_end = PointCloudPersistence("dtm", n_neighbors=2, threshold=threshold)
    explained(front_end.set_params(end_at_threshold=False), cloud)
    assert_same(diagrams_of(cloud, "dtm", threshold=0), [[], []])


@pytest.mark.parametrize(
    ("cloud", "h0"),
    [([], []), ([[1, 2]], [[0, INF]]), ([[0, 7], [4, 7]], [[0, 2], [0, INF]])],
)
def test_degenerate_clouds(cloud, h0):
    front_end = PointCloudPersistence("dtm", n_neighbors=1, resolution=5)
    assert_same(front_end.transform([cloud]).iloc[0].tolist(), [h0, []])
    explained(front_end, cloud)


def test_a_circle_among_outliers_stands_out_more_than_in_alpha(rng):
    def runner_up(cloud, complex):
        """The second longest loop, as a share of the longest."""
        (bars,) = diagrams_of(cloud, complex, 1)
        second, first = np.sort(np.append(0, bars[:, 1] - bars[:, 0]))[-2:]
        return second / first

    dtm, alpha = [], []
    for angles in rng.uniform(0, 2 * np.pi, (10, 300)):
        circle = np.c_[np.cos(angles), np.sin(angles)] + rng.normal(0, 0.03, (300, 2))
        cloud = np.r_[circle, rng.uniform(-1.5, 1.5, (100, 2))]
        dtm.append(runner_up(cloud, "dtm"))
        alpha.append(runner_up(cloud, "alpha"))
    assert max(dtm) < min(alpha)
    assert np.median(dtm) < np.median(alpha) / 3


@pytest.mark.parametrize(("bounds", "factor"), [((0, 1), 1), (None, 1 + 2**0.5)])
def test_stability(rng, bounds, factor):
    for cloud in rng.random((5, 80, 2)):
        moves = rng.normal(0, 0.003, cloud.shape)
        delta = np.linalg.norm(moves, axis=1).max()
        before, after = (
            diagrams_of(c, "dtm", bounds=bounds) for c in (cloud, cloud + moves)
        )
        assert 0 < max(map(gudhi.bottleneck_distance, before, after)) <= factor * delta


@pytest.mark.parametrize(
    ("settings", "width", "message"),
    [
        ({}, 4, "Sample 0: .*at most three"),
        ({"bounds": [(0, 1)]}, 2, "Sample 0: .*2 coordinates, but bounds has 1"),
        ({"resolution": 10**4}, 3, "Sample 0: .*Lower resolution.*max_memory"),
        ({"resolution": 1}, 2, "resolution"),
        ({"n_neighbors": 0}, 2, "n_neighbors"),
        ({"metric": "cosine"}, 2, "Euclidean"),
        ({"bounds": [(1, 0), (0, 1)]}, 2, "bounds must"),
        ({"bounds": (0, INF)}, 2, "bounds must"),
        ({"bounds": (0, np.nan)}, 2, "bounds must"),
        ({"bounds": [(0, 1), (0,)]}, 2, "bounds must"),
        ({"bounds": "tight"}, 2, "bounds must"),
    ],
)
def test_bad_settings(settings, width, message):
    with pytest.raises(ValueError, match=message):
        PointCloudPersistence("dtm", **settings).fit([np.ones((5, width))])


def test_bounds_are_those_of_the_fit(rng):
    cloud, bounds = rng.random((30, 2)), np.array([[0.0, 1], [0, 1]])
    front_end = PointCloudPersistence("dtm", bounds=bounds)
    expected = front_end.fit_transform([cloud]).iloc[0].tolist()
    front_end.set_params(bounds=None, resolution=3)
    assert_same(front_end.transform([cloud]).iloc[0].tolist(), expected)


def circle(n_points=200):
    angles = np.linspace(0, 2 * np.pi, n_points, endpoint=False)
    return np.c_[np.cos(angles), np.sin(angles)]


@pytest.mark.parametrize(
    "outliers",
    [[[20, 20]], [[4, 0]], [[10, 0], [0, -100], [1e6, 1e6]], [[0, -100]] * 5],
)
@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_far_outliers_leave_the_diagrams_as_they_are(outliers, scale):
    expected = diagrams_of(scale * circle(), "dtm", bounds=None)
    assert np.diff(expected[1]).max() > 0.8 * scale
    assert_same(diagrams_of(scale * np.r_[circle(), outliers], "dtm"), expected, 0)


def test_no_bounds_mean_the_whole_box():
    cloud = np.r_[circle(30), [[20, 20]]]
    found = diagrams_of(cloud, "dtm", resolution=9, bounds=None)
    assert_same(found, cubical_diagrams(brute_dtm(cloud, 10, 9)))


def test_cells_are_nodes_of_the_box_without_outliers():
    cloud = np.r_[circle(), [[20, 20]]]
    grid = brute_dtm(cloud, 10, 15, [(-1, 1)] * 2)
    table = explained(PointCloudPersistence("dtm", resolution=15), cloud)
    for _, value, node in finite_ends(table):
        assert grid[node] == pytest.approx(value)


@pytest.mark.parametrize(
    "other",
    [
        circle() + np.array([120, 0]),
        np.r_[circle() + np.array([120, 0]), circle() + np.array([60, 90])],
        [[0, -100]] * 40,
        np.random.default_rng(0).uniform(-50, 50, (60, 2)),
    ],
)
def test_a_grid_that_is_still_too_coarse_is_refused(other):
    cloud = np.r_[circle(), other]
    front_end = PointCloudPersistence("dtm").fit([circle()])
    with pytest.raises(ValueError, match=r"Sample 1: .*too coarse.*bounds.*'dtm_rips'"):
        front_end.transform([circle(), cloud])
    found = front_end.set_params(strict=False).transform([cloud]).iloc[0]
    assert_same(found, diagrams_of(cloud, "dtm", bounds=None), 0)
    (loops,) = diagrams_of(cloud, "dtm", 1, bounds=(-2, 2))
    assert np.diff(loops).max() > 0.8


def test_the_resolution_that_an_error_advises_helps():
    cloud = np.r_[circle(), circle() + np.array([30, 0])]
    with pytest.raises(ValueError, match="raise resolution"):
        diagrams_of(cloud, "dtm")
    (loops,) = diagrams_of(cloud, "dtm", 1, resolution=150)
    assert (np.diff(loops) > 0.7).sum() == 2


@pytest.mark.parametrize("n_ring", [60, 200])
def test_a_ring_keeps_its_loop_beside_a_dense_clump(rng, n_ring):
    cloud = np.r_[circle(n_ring), rng.normal([1, 0], 0.01, (600, 2))]
    found = diagrams_of(cloud, "dtm")
    assert_same(found, diagrams_of(cloud, "dtm", bounds=None), 0)
    assert np.diff(found[1]).max() > 0.6


@pytest.mark.parametrize("n_ring", [20, 22, 25, 28])
@pytest.mark.parametrize("n_clump", [30, 600])
@pytest.mark.parametrize("outliers", [np.empty((0, 2)), [[20, 20], [0, -500]]])
def test_a_sparse_ring_is_not_taken_for_outliers(rng, n_ring, n_clump, outliers):
    cloud = np.r_[circle(n_ring), rng.normal([1, 0], 0.01, (n_clump, 2))]
    found = diagrams_of(np.r_[cloud, outliers], "dtm")
    assert_same(found, diagrams_of(cloud, "dtm", bounds=None), 0)
    assert np.diff(found[1]).max() > 0.1


@pytest.mark.parametrize("width", [2, 3])
def test_a_dozen_scattered_outliers_are_left_out(rng, width):
    cloud, far = rng.random((200, width)), rng.uniform(50, 100, (12, width))
    far *= rng.choice([-1, 1], far.shape)
    found = diagrams_of(np.r_[cloud, far], "dtm", resolution=12)
    assert_same(found, diagrams_of(cloud, "dtm", resolution=12, bounds=None), 0)


@pytest.mark.parametrize("resolution", [2, 48])
def test_ordinary_clouds_are_not_refused(rng, resolution):
    clouds = [
        rng.normal(size=(5000, 2)),
        rng.exponential(size=(500, 2)) * [1, 1e-3],
        rng.standard_cauchy((300, 2)),
        rng.normal([[0, 0], [50, 0]] * 60, 0.2),
        circle(),
    ]
    found = PointCloudPersistence("dtm", resolution=resolution).transform(clouds)
    assert found["H0"].map(len).min() > 0


@pytest.mark.parametrize("n_points", [300, 301, 1000])
@pytest.mark.parametrize(("seed", "rows"), [(0, [73, 485]), (1, [91, 178, 354])])
def test_orbits_that_circle_in_small_islands_are_not_refused(n_points, seed, rows):
    """These have 2, 6, 7, 2 and 17 islands, some of which span under three steps."""
    for orbit in make_orbits(100, n_points, random_state=seed)[0][rows]:
        found = diagrams_of(orbit, "dtm")
        assert_same(found, diagrams_of(orbit, "dtm", bounds=None), 0)


@pytest.mark.parametrize(
    ("estimator", "check"),
    list(stock.stock_checks(stock.TabularClouds("dtm", resolution=4))),
)
def test_stock_check(estimator, check):
    check(estimator)
