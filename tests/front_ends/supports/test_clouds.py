"""Loops are true representatives over the front end's field, which is Z/11 or given."""

from itertools import combinations

import gudhi
import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from skexterior import PointCloudPersistence

from .reference import (
    assert_loops_represent,
    assert_pieces_are_components,
    critical_cells,
    flag_values,
    with_supports,
)

INF = np.inf
FIELDS = [2, 3, 11]


def check(rows, points, values, field=11):
    """Check all bars, and return the number of loops."""
    # A bar that ends at no cell has outlived the threshold.
    rows = [row if row.dies_at else row._replace(death=INF) for row in rows]
    by_name = {
        f"H{d}": [row for row in rows if row.diagram == f"H{d}"] for d in range(3)
    }
    assert_pieces_are_components(by_name["H0"], points, values)
    assert_loops_represent(by_name["H1"], values, field)
    assert all(row.support == critical_cells(row) for row in by_name["H2"])
    return len(by_name["H1"])


def random_matrices(rng, n=13):
    size = n * (n - 1) // 2
    for _ in range(4):
        yield squareform(rng.random(size))
        yield squareform(rng.integers(0, 12, size) / 12)  # ties, and lengths of 0
        yield squareform(np.where(rng.random(size) < 0.6, INF, rng.random(size)))


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("threshold", [0.4, INF])
@pytest.mark.parametrize("dimensions", [1, (2, 0, 1)], ids=str)
def test_rips(rng, field, threshold, dimensions):
    front_end = PointCloudPersistence(
        "rips",
        dimensions,
        metric="precomputed",
        threshold=threshold,
        homology_coeff_field=field,
        strict=False,
    )
    n_loops = sum(
        check(with_supports(front_end, m), range(13), flag_values(m, threshold), field)
        for m in random_matrices(rng)
    )
    assert n_loops > 40


@pytest.mark.parametrize("threshold", [-0.1, INF])
def test_similarities(rng, threshold):
    front_end = PointCloudPersistence(metric="similarity", threshold=threshold)
    for _ in range(6):
        matrix = squareform(rng.integers(-8, 9, 66) / 8)
        rows = with_supports(front_end, matrix)
        assert check(rows, range(12), flag_values(-matrix, threshold)) > 0


@pytest.mark.parametrize("threshold", [1.0, INF])
def test_dtm_rips(rng, threshold):
    front_end = PointCloudPersistence(
        "dtm_rips", metric="precomputed", n_neighbors=2, threshold=threshold
    )
    n_loops = 0
    for _ in range(6):
        matrix = squareform(rng.random(78) + 0.1)
        weights = np.sqrt(np.sort(matrix)[:, 1] ** 2 / 2)
        entries = np.maximum(
            np.add.outer(weights, weights) + matrix,
            2 * np.maximum.outer(weights, weights),
        )
        rows = with_supports(front_end, matrix)
        n_loops += check(rows, range(13), flag_values(entries, threshold))
    assert n_loops > 10


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("threshold", [1.2, INF])
@pytest.mark.parametrize("width", [2, 3])
def test_alpha(rng, field, threshold, width):
    front_end = PointCloudPersistence(
        "alpha", range(3), threshold=threshold, homology_coeff_field=field
    )
    lattice = np.argwhere(rng.random([7, 7] if width == 2 else [3, 3, 4]) < 0.7)
    for cloud in rng.random((70 // width, width)) * 10 / width * 1.5, lattice * 2.0:
        delaunay = gudhi.DelaunayCechComplex(points=cloud)
        tree = delaunay.create_simplex_tree(output_squared_values=False)
        values = {tuple(s): v for s, v in tree.get_skeleton(2) if v <= threshold}
        rows = with_supports(front_end, cloud)
        assert check(rows, range(len(cloud)), values, field) > 0


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "cityblock"])
def test_a_subsample_keeps_the_rows_of_the_cloud(rng, metric):
    cloud = rng.normal(size=(40, 5))
    rows = with_supports(PointCloudPersistence(metric=metric, max_points=15), cloud)
    kept = sorted(row.born_at[0] for row in rows if row.diagram == "H0")
    assert kept != list(range(15))
    assert check(rows, kept, flag_values(squareform(pdist(cloud, metric)), INF, kept))


def test_the_field_decides_whether_the_projective_plane_has_a_loop():
    faces = ["124", "126", "135", "136", "145", "234", "235", "256", "346", "456"]
    cells = sorted({c for f in faces for k in (1, 2, 3) for c in combinations(f, k)})
    # Its barycentric subdivision, which grows with the size of the cells.
    matrix = np.array(
        [
            [max(len(a), len(b)) if {*a} < {*b} or {*b} < {*a} else INF for b in cells]
            for a in cells
        ]
    )
    np.fill_diagonal(matrix, 0)
    for field, n_lasting in (2, 1), (3, 0):
        front_end = PointCloudPersistence(
            metric="precomputed", homology_coeff_field=field
        )
        rows = with_supports(front_end, matrix)
        assert check(rows, range(31), flag_values(matrix), field) == 10
        assert sum(row.death == INF for row in rows) == 1 + n_lasting


def test_the_shortest_loop_is_passed_over_if_it_outlives_the_bar():
    graph = nx.cycle_graph(4)  # a square that is never filled
    nx.add_path(graph, [0, "a", "b", 2])  # a detour, which the last edges fill in
    nx.set_edge_attributes(graph, 1, "weight")
    graph.add_weighted_edges_from([("a", "b", 2), (2, 3, 0.5)])
    graph.add_weighted_edges_from(("hub", node, 3) for node in (0, "a", "b", 2, 1))
    rows = with_supports(PointCloudPersistence("rips", 1, metric="precomputed"), graph)
    loops = {(row.birth, row.death): set().union(*row.support) for row in rows}
    assert loops == {(1, INF): {0, 1, 2, 3}, (2, 3): {0, "a", "b", 2, 1}}


def test_shortest_paths_join_nodes_by_name():
    graph = nx.cycle_graph([("node", i) for i in range(7)])
    front_end = PointCloudPersistence("rips", 1, metric="shortest_path", weight=None)
    (row,) = with_supports(front_end, graph)
    assert set(row.support) == set(graph.edges)


@pytest.mark.parametrize("complex", ["rips", "alpha", "dtm_rips"])
def test_equal_points_are_all_in_their_piece(complex):
    cloud = [[0, 0], [5, 0], [0, 0], [5, 0], [5, 0]]
    rows = with_supports(PointCloudPersistence(complex, n_neighbors=2), cloud)
    first, last = sorted((sorted(row.support) for row in rows), key=len)
    assert first in ([(0,), (2,)], [(1,), (3,), (4,)])
    assert len(last) == 5


@pytest.mark.parametrize("complex", ["rips", "alpha", "dtm", "dtm_rips"])
@pytest.mark.parametrize("cloud", [[], [[1, 2]], [[1, 1]] * 3], ids=str)
def test_small_clouds(complex, cloud):
    rows = with_supports(PointCloudPersistence(complex), cloud)
    size = 1 if complex == "dtm" else len(cloud)
    assert [len(row.support) for row in rows] == [size] * bool(cloud)


@pytest.mark.parametrize("noise", [0.03, 0.1, 0.2])
@pytest.mark.parametrize(("complex", "n"), [("alpha", 1000), ("rips", 150)])
def test_the_loop_of_a_noisy_circle_is_the_shortest(rng, complex, n, noise):
    angles = rng.uniform(0, 2 * np.pi, n)
    cloud = np.c_[np.cos(angles), np.sin(angles)] + rng.normal(0, noise, (n, 2))
    rows = with_supports(PointCloudPersistence(complex, 1), cloud)
    row = max(rows, key=lambda row: row.death - row.birth)
    lengths = squareform(pdist(cloud))
    # Each representative holds the bar's first edge, and no longer one.
    graph = nx.Graph(np.where(lengths < lengths[row.born_at], lengths, 0))
    bound = lengths[row.born_at] + nx.dijkstra_path_length(graph, *row.born_at)
    length = sum(lengths[edge] for edge in row.support)
    assert bound > 3
    assert length <= bound * (1.5 if complex == "alpha" else 1 + 1e-9)


def test_nested_pieces_count_against_max_memory():
    line = np.cumsum(np.arange(1.0, 3001))[::-1, None]  # each point joins all before it
    front_end = PointCloudPersistence("dtm_rips", 0, n_neighbors=1, threshold=3000)
    sizes = front_end.explain(line, support=True)["support"].map(len)
    assert sizes.sum() > 4e6
    front_end.set_params(max_memory=1e7).explain(line)
    with pytest.raises(ValueError, match=r"Sample 0: its supports .*max_memory"):
        front_end.explain(line, support=True)


def test_support_is_a_flag_and_a_keyword():
    with pytest.raises(TypeError, match="support must be True or False"):
        PointCloudPersistence().explain([[0, 0]], support="no")
    with pytest.raises(TypeError, match="positional"):
        PointCloudPersistence().explain([[0, 0]], True)
