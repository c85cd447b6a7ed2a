"""Rips weighted by the distance to measure."""

import runpy

import gudhi
import networkx as nx
import numpy as np
import pytest
from gudhi.dtm_rips_complex import DTMRipsComplex
from hypothesis import given, settings
from hypothesis import strategies as st
from ripser import ripser
from scipy.spatial.distance import pdist, squareform

from skexterior import PointCloudPersistence

from ...conftest import ROOT
from ..reference import assert_same, explained, finite_ends
from .test_networks import DIMENSIONS, dense_of, graphs

INF = np.inf
THRESHOLDS = st.sampled_from([INF, 0, 1.234, 3.456])
LATTICE_CLOUDS = st.lists(st.tuples(*[st.integers(0, 3)] * 3), min_size=1, max_size=14)


def diagrams_of(sample, *args, **options):
    front_end = PointCloudPersistence(
        "dtm_rips", *args, end_at_threshold=False, **options
    )
    return front_end.transform([sample]).iloc[0].tolist()


def long_bars(diagrams):
    """Rounding breaks ties in its own way, which leaves bars of almost no length."""
    return [bars[bars[:, 1] > bars[:, 0] + 1e-9].round(9) for bars in diagrams]


def check_against_gudhi(sample, matrix, k, dimensions, threshold, metric):
    peer = DTMRipsComplex(
        distance_matrix=matrix,
        k=min(k, len(matrix)),
        max_filtration=min(threshold, 1e99),
    )
    tree = peer.create_simplex_tree(max(dimensions) + 1)
    tree.compute_persistence(persistence_dim_max=True)
    expected = [tree.persistence_intervals_in_dimension(d) for d in dimensions]
    front_end = PointCloudPersistence(
        "dtm_rips", dimensions, metric=metric, n_neighbors=k, threshold=threshold
    ).set_params(end_at_threshold=False, strict=False)
    found = front_end.transform([sample]).iloc[0]
    assert_same(long_bars(found), long_bars(b.reshape(-1, 2) for b in expected), 1e-8)
    for _, value, cell in finite_ends(explained(front_end, sample)):
        assert tree.filtration(cell) == pytest.approx(value)


@settings(max_examples=100)
@given(
    LATTICE_CLOUDS,
    st.sampled_from([1, 2, 3, 20]),
    DIMENSIONS,
    THRESHOLDS,
    st.sampled_from(["euclidean", "cityblock", "sqeuclidean"]),
)
def test_clouds_with_ties_equal_gudhi(cloud, k, dimensions, threshold, metric):
    matrix = squareform(pdist(cloud, metric))
    check_against_gudhi(cloud, matrix, k, dimensions, threshold, metric)


@settings(max_examples=60)
@given(graphs().filter(len), st.integers(1, 4), DIMENSIONS, THRESHOLDS)
def test_networks_equal_gudhi(graph, k, dimensions, threshold):
    matrix, paths = dense_of(graph), nx.floyd_warshall_numpy(graph)
    check_against_gudhi(graph, matrix, k, dimensions, threshold, "precomputed")
    check_against_gudhi(matrix, matrix, k, dimensions, threshold, "precomputed")
    check_against_gudhi(graph, paths, k, dimensions, threshold, "shortest_path")


@pytest.mark.parametrize(("width", "threshold"), [(2, INF), (2, 0.6), (12, INF)])
def test_larger_clouds_equal_gudhi(rng, width, threshold):
    cloud = rng.random((60, width))
    matrix = squareform(pdist(cloud))
    check_against_gudhi(cloud, matrix, 4, (0, 1), threshold, "euclidean")


def test_it_equals_ripser_with_births_on_the_diagonal(rng):
    cloud = rng.random((100, 2))
    matrix = squareform(pdist(cloud))
    w = np.sqrt(np.mean(np.sort(matrix)[:, :5] ** 2, axis=1))
    values = np.maximum(matrix + np.add.outer(w, w), 2 * np.maximum.outer(w, w))
    expected = ripser(values, distance_matrix=True)["dgms"]
    assert_same(diagrams_of(cloud, n_neighbors=5), expected, 1e-6)


def test_thresholds_from_the_bars_are_inclusive(rng):
    cloud = rng.normal(100, 1, (30, 9))
    whole = diagrams_of(cloud, n_neighbors=3)
    for end in np.unique(np.vstack(whole))[:-1]:
        expected = [np.where(b > end, INF, b)[b[:, 0] <= end] for b in whole]
        assert_same(diagrams_of(cloud, n_neighbors=3, threshold=end), expected, 0)


def test_a_far_outlier_leaves_the_loop_as_it_is():
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    circle = np.c_[np.cos(angles), np.sin(angles)]
    loops = long_bars(diagrams_of(circle, 1))
    assert np.diff(loops[0]).max() > 1.5
    assert_same(long_bars(diagrams_of(np.r_[circle, [[100, 100]]], 1)), loops)


def test_both_kinds_of_dtm_resist_the_far_outliers_of_the_experiment(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples/experiments")
    script = runpy.run_path(str(ROOT / "examples/experiments/outliers/__init__.py"))
    results = script["evaluate"]("3 far", 25, 0)
    assert min(results['`"dtm"`'][0], results['`"dtm_rips"`'][0]) > 60


def test_stability(rng):
    for cloud in rng.random((5, 60, 4)):
        moved = cloud + rng.normal(0, 0.003, cloud.shape)
        change = np.abs(pdist(cloud) - pdist(moved)).max()
        distances = map(gudhi.bottleneck_distance, *map(diagrams_of, (cloud, moved)))
        assert 0 < max(distances) <= 3 * change


@pytest.mark.parametrize(
    ("metric", "dense"),
    [("precomputed", False), ("precomputed", True), ("shortest_path", False)],
)
def test_points_with_too_few_neighbours_are_refused(metric, dense):
    graph = nx.Graph([(0, 1, {"weight": 2})])
    graph.add_node(2)
    sample = dense_of(graph) if dense else graph
    diagrams_of(sample, metric=metric, n_neighbors=1)
    with pytest.raises(ValueError, match="Sample 0: 1 of its 3 points would never"):
        diagrams_of(sample, 0, metric=metric, n_neighbors=2)
    found = diagrams_of(sample, 0, metric=metric, n_neighbors=2, strict=False)
    assert_same(found, [[[8**0.5, 2 + 8**0.5], [8**0.5, INF]]])


def test_a_few_isolated_nodes_are_outliers():
    options = {"metric": "precomputed", "weight": None, "n_neighbors": 3}
    graph = nx.cycle_graph(20)
    expected = diagrams_of(graph, **options)
    graph.add_node("alone")
    assert_same(diagrams_of(graph, **options), expected)


def test_max_points_workers_and_empty_clouds(rng):
    clouds = [rng.random((200, 2)), [], rng.random((300, 5)), [[1, 2]]]
    front_end = PointCloudPersistence("dtm_rips", max_points=150, n_jobs=2)
    for row, cloud in zip(front_end.transform(clouds).to_numpy(), clouds, strict=True):
        assert_same(row, diagrams_of(cloud, max_points=150), 0)
        explained(front_end, cloud)


def test_the_guard_counts_the_matrix_and_the_neighbours(rng):
    cloud = rng.random((30_000, 2))
    PointCloudPersistence("dtm_rips", threshold=0.01).fit([cloud])
    for options in {}, {"threshold": 0.01, "n_neighbors": 20_000}:
        with pytest.raises(ValueError, match=r"Sample 0: .*max_memory"):
            PointCloudPersistence("dtm_rips", **options).fit([cloud])
