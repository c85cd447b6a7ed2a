"""Sparse matrices, graphs, shortest paths and similarities."""

import tracemalloc
from itertools import combinations

import gudhi
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.colors import to_rgb
from ripser import ripser
from scipy import sparse
from scipy.spatial.distance import pdist, squareform
from sklearn.metrics import pairwise_distances
from sklearn.neighbors import KNeighborsTransformer, kneighbors_graph
from sklearn.pipeline import make_pipeline

from skexterior import (
    PointCloudPersistence,
    TopKExteriorVectorizer,
    TopKProfileVectorizer,
)
from skexterior._front_ends.point_cloud import reading_networks, space
from skexterior.plotting import plot_sources

from ..reference import assert_same, explained, finite_ends

INF = np.inf
METRICS = ["precomputed", "shortest_path", "similarity"]
DIMENSIONS = st.sampled_from([(0,), (1,), (0, 1), (2, 0, 1)])


def diagrams_of(sample, metric, *args, **options):
    front_end = PointCloudPersistence("rips", *args, metric=metric, **options)
    front_end.set_params(end_at_threshold=False)  # as in GUDHI and Ripser
    return front_end.transform([sample]).iloc[0].tolist()


@st.composite
def graphs(draw, lowest=0):
    """Weights tie and may be 0, and nodes may be isolated or absent."""
    graph = nx.empty_graph(draw(st.integers(0, 9)))
    weights = st.sampled_from([*range(lowest, 6), None, None])
    for u, v in combinations(graph, 2):
        if (weight := draw(weights)) is not None:
            graph.add_edge(u, v, weight=weight / 4)
    return graph


def dense_of(graph, absent=INF):
    matrix = nx.to_numpy_array(graph, nonedge=absent)
    np.fill_diagonal(matrix, 0)
    return matrix


def sparse_of(matrix, stored):
    return sparse.coo_array((matrix[stored], np.nonzero(stored)), shape=matrix.shape)


def forms_of(graph, absent=INF):
    matrix = dense_of(graph, absent)
    stored = np.isfinite(matrix)
    yield from (graph, nx.MultiGraph(graph), matrix)
    if len(graph):  # older SciPy has no empty matrix
        yield sparse_of(matrix, stored).tocsr()
        yield sparse.csc_matrix(sparse_of(matrix, np.tril(stored, -1)))
        yield sparse_of(matrix, np.triu(stored, 1))
        yield sparse_of(matrix, np.ones_like(stored))  # with stored infinities
        yield sparse.csgraph.csgraph_masked_from_dense(matrix, null_value=None)
        yield np.ma.array(np.nan_to_num(matrix), mask=~np.tril(stored, -1))


def flag_diagrams(values, dimensions, threshold, start=0):
    """Build the whole complex, from a dense matrix of the edges' values."""
    tree = gudhi.SimplexTree()
    for node in range(len(values)):
        tree.insert([node], max(start, -99))
    for edge in combinations(range(len(values)), 2):
        if values[edge] <= threshold and values[edge] < INF:
            tree.insert(edge, values[edge])
    tree.expansion(max(dimensions) + 1)
    tree.compute_persistence(persistence_dim_max=True)
    found = [tree.persistence_intervals_in_dimension(d) for d in dimensions]
    return [np.where(bars == -99, start, bars) for bars in found]


def check_every_form(graph, metric, values, dimensions, threshold):
    is_similarity = metric == "similarity"
    expected = flag_diagrams(
        values, dimensions, threshold, -INF if is_similarity else 0
    )
    front_end = PointCloudPersistence(
        "rips", dimensions, metric=metric, threshold=threshold
    ).set_params(end_at_threshold=False, strict=False)
    forms = list(forms_of(graph, -INF if is_similarity else INF))
    for row in front_end.transform(forms).to_numpy():
        assert_same(row, expected, 0)
    for sample in graph, forms[2]:
        for _, value, cell in finite_ends(explained(front_end, sample)):
            assert max((values[e] for e in combinations(cell, 2)), default=0) == value


@settings(max_examples=60)
@given(graphs(), DIMENSIONS, st.sampled_from([INF, 0, 0.75]))
def test_distances_equal_the_explicit_complex(graph, dimensions, threshold):
    check_every_form(graph, "precomputed", dense_of(graph), dimensions, threshold)


@settings(max_examples=60)
@given(graphs(), DIMENSIONS, st.sampled_from([INF, 0, 0.75]))
def test_shortest_paths_equal_those_of_networkx(graph, dimensions, threshold):
    paths = nx.floyd_warshall_numpy(graph)
    check_every_form(graph, "shortest_path", paths, dimensions, threshold)


@settings(max_examples=60)
@given(graphs(lowest=-3), DIMENSIONS, st.sampled_from([INF, 0, -0.5, -9]))
def test_similarities_equal_the_explicit_complex(graph, dimensions, threshold):
    values = -dense_of(graph, -INF)
    check_every_form(graph, "similarity", values, dimensions, threshold)


@settings(max_examples=60)
@given(graphs().filter(len))
def test_sparse_distances_equal_ripser(graph):
    matrix = dense_of(graph)
    upper = sparse.coo_matrix(sparse_of(matrix, np.triu(matrix < INF, 1)))
    expected = ripser(upper, maxdim=2, distance_matrix=True, coeff=11)["dgms"]
    assert_same(diagrams_of(upper, "precomputed", range(3)), expected, 0)


@pytest.mark.parametrize("threshold", [INF, -0.1])
def test_correlations_are_ripsers_bars_of_one_minus_them(rng, threshold):
    correlations = np.corrcoef(rng.normal(size=(40, 6)))
    distances = squareform(squareform(1 - correlations, checks=False))
    found = ripser(distances, 2, 1 + threshold, distance_matrix=True)["dgms"]
    expected = [bars - 1 for bars in found]
    expected[0][:, 0] = -INF
    assert all(map(len, expected))
    for sample in correlations, sparse.csr_array(correlations):
        found = diagrams_of(sample, "similarity", range(3), threshold=threshold)
        assert_same(found, expected, 1e-6)


@pytest.mark.parametrize("shift", [-2, 0, 2])
def test_similarities_of_either_sign_give_no_false_voids(rng, shift):
    similarities = squareform(shift + rng.uniform(-1, 1, 300))
    expected = flag_diagrams(-similarities, range(4), INF, -INF)
    assert_same(diagrams_of(similarities, "similarity", range(4)), expected, 0)


def test_similarities_in_dimensions_that_ripser_cannot_number():
    ring = nx.cycle_graph(200)
    found = diagrams_of(ring, "similarity", (1, 60), weight=None)
    assert_same(found, [[[-1, INF]], []])


def test_connectomes_equal_ripser(data):
    strengths = squareform(np.load(data / "networks/mice.npz")["upper"][0])
    top = strengths.max() + 1
    distances = sparse.coo_matrix(np.triu(strengths))
    distances.data = top - distances.data
    expected = ripser(distances, distance_matrix=True, coeff=11)["dgms"][1] - top
    assert_same(diagrams_of(sparse.csr_array(strengths), "similarity", 1), [expected])


@pytest.mark.parametrize("options", [{}, {"threshold": 0.5}, {"max_points": 15}])
def test_paths_in_blocks_equal_the_whole_matrix(rng, monkeypatch, options):
    monkeypatch.setattr(space, "_BLOCK", 200)
    graph = kneighbors_graph(rng.random((80, 2)), 4, mode="distance")
    paths = sparse.csgraph.shortest_path(graph, directed=False)
    expected = diagrams_of(paths, "precomputed", **options)
    assert_same(diagrams_of(graph, "shortest_path", **options), expected)
    front_end = PointCloudPersistence(metric="shortest_path", **options)
    explained(front_end.set_params(end_at_threshold=False), graph)


@pytest.mark.parametrize("layout", ["coo", "csr", "csc", "lil", "dok", "dia", "bsr"])
@pytest.mark.parametrize("dtype", [bool, np.uint8, np.float32])
def test_sparse_formats_and_the_zeros_that_pad_them(layout, dtype):
    ring = sparse.csr_array(nx.to_numpy_array(nx.cycle_graph(6), dtype=dtype))
    sample = ring.tobsr((2, 2)) if layout == "bsr" else ring.asformat(layout)
    expected = [[[0, 1]] * 5 + [[0, INF]], [[1, INF]]]
    assert_same(diagrams_of(sample, "precomputed"), expected)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_a_masked_todense_equals_its_sparse_matrix():
    ring = sparse.csr_matrix(nx.to_numpy_array(nx.cycle_graph(6)))
    found = diagrams_of(np.ma.masked_equal(ring.todense(), 0), "precomputed")
    assert_same(found, diagrams_of(ring, "precomputed"))


def test_repeated_entries_are_not_added_and_input_is_unchanged():
    coo = sparse.coo_array(([2.0, 2, 2 + 1e-9], ([0, 0, 1], [1, 1, 0])))
    csr = sparse.csr_array(([2.0, 2], [1, 1], [0, 2, 2]), shape=(2, 2))
    for sample in coo, csr:
        before = sample.data.tolist()
        assert_same(diagrams_of(sample, "precomputed", 0), [[[0, 2], [0, INF]]], 0)
        assert sample.data.tolist() == before


@pytest.mark.parametrize("largest", [5, 2**56 - 1, 2**57 - 1, 2**62 - 1])
def test_keys_of_any_size_are_sorted(rng, largest):
    keys = largest - rng.integers(0, 6, 100)
    found, order = reading_networks._sort(keys)
    assert order.tolist() == np.argsort(keys, kind="stable").tolist()
    assert found.tolist() == sorted(keys)


def test_weight_names_the_attribute():
    graph = nx.Graph([("a", "b", {"weight": 2, "km": 7})])
    for weight, death in ("weight", 2), ("km", 7), (None, 1):
        found = diagrams_of(graph, "precomputed", 0, weight=weight)
        assert_same(found, [[[0, death], [0, INF]]])
    with pytest.raises(TypeError, match="weight must name"):
        diagrams_of(graph, "precomputed", weight=len)


@pytest.mark.parametrize("diagonal", [np.nan, INF, -5, 1e9])
def test_the_diagonal_of_similarities_is_ignored(diagonal):
    matrix = np.array([[diagonal, 2], [2, diagonal]])
    graph = nx.Graph([(0, 0), (0, 1, {"weight": 2})])
    for sample in matrix, sparse.csr_array(matrix), graph:
        assert_same(diagrams_of(sample, "similarity"), [[[-INF, -2], [-INF, INF]], []])


def edge(weight):
    return nx.Graph([("a", "b", {"weight": weight})])


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize(
    ("sample", "message"),
    [
        (nx.DiGraph(edge(1)), "directed"),
        (nx.Graph([("a", "b")]), r"\('a', 'b'\) has no attribute 'weight'"),
        (edge("3"), r"\('a', 'b'\) has '3' under 'weight'"),
        (edge([1]), r"has \[1\] under"),
        (edge(np.nan), r"\('a', 'b'\) is NaN"),
        (sparse.csr_array([[0, 1], [3, 0]]), r"\(0, 1\) .*values 1.0 and 3.0"),
        (sparse.coo_array(([0, 1], ([0, 1], [1, 0]))), "conflicting"),
        (sparse.csr_array([[0, 1j], [0, 0]]), "real numbers"),
        (sparse.csr_array((2, 3)), "square"),
        (sparse.coo_array((2**31, 2**31)), "more than 2,147,483,647 nodes"),
        (sparse.coo_array((2**30, 2**30)), "max_memory"),
        (np.ones((2, 3)), "square"),
        (np.ma.masked_equal([[0, 1, 2], [1, 0, 3]], 0), "square"),
        (np.ma.masked_equal([[0, 1], [3, 0]], 0), "conflicting"),
        ([[0, 1], [3, 0]], "not symmetric"),
        ([[0, 1], [np.nan, 0]], "NaN"),
    ],
)
def test_bad_networks_are_named(metric, sample, message):
    with pytest.raises((TypeError, ValueError), match=f"Sample 1: .*{message}"):
        PointCloudPersistence(metric=metric).transform([edge(1), sample])


@pytest.mark.parametrize(
    ("options", "sample", "message"),
    [
        ({"metric": "precomputed"}, edge(-1), "negative.*'similarity'"),
        ({"metric": "shortest_path"}, edge(-1), "negative"),
        ({"metric": "precomputed"}, nx.Graph([(4, 4, {"weight": 1})]), "self-loop"),
        *(
            ({"metric": metric}, parallel, "conflicting")
            for metric in ("precomputed", "similarity")
            for parallel in (
                nx.MultiGraph([(0, 1, {"weight": w}) for w in (1, 2)]),
                sparse.coo_array(([1, 2], ([0, 0], [1, 1])), (2, 2)),
            )
        ),
        ({"metric": "similarity"}, edge(INF), "infinite similarity"),
        ({"metric": "similarity"}, [[0, INF], [INF, 0]], "infinite similarity"),
        ({"metric": "similarity"}, [[0, -1], [-INF, 0]], "not symmetric"),
        ({"metric": "precomputed", "max_points": 1}, edge(1), "'shortest_path'"),
        ({"metric": "similarity", "complex": "dtm_rips"}, edge(1), "into distances"),
        ({"metric": "shortest_path", "threshold": -1}, edge(1), "at least 0"),
        ({}, edge(1), "a graph, which needs metric="),
    ],
)
def test_what_a_metric_cannot_take(options, sample, message):
    with pytest.raises((TypeError, ValueError), match=message):
        PointCloudPersistence(**options).transform([sample])


def test_an_undefined_correlation_is_named_by_its_labels(rng):
    series = pd.DataFrame(rng.random((9, 3)), columns=list("abc")).assign(c=1)
    with pytest.raises(ValueError, match=r"\('a', 'c'\) is NaN.*constant series"):
        diagrams_of(series.corr(), "similarity")


def test_repeated_similarities_are_refused_as_they_may_be_counts():
    counts = sparse.coo_array(([1, 1, 1], ([0, 1, 0], [1, 0, 1])))
    for sample in counts, nx.MultiGraph([(0, 1), (1, 0)]):
        with pytest.raises(ValueError, match=r"Sample 0: it repeats.*strict=False"):
            diagrams_of(sample, "similarity", 0, weight=None)
        found = diagrams_of(sample, "similarity", 0, weight=None, strict=False)
        assert_same(found, [[[-INF, -1], [-INF, INF]]])


@pytest.mark.parametrize("metric", METRICS)
def test_self_loops_get_no_weight_of_one(metric):
    found = diagrams_of(nx.Graph([(0, 0), (0, 1)]), metric, weight=None)
    assert_same(found, diagrams_of(edge(1), metric))


def test_distances_to_itself_may_be_roots_of_rounded_squares(rng):
    points = rng.normal(1000, 1, (100, 20))
    with_self = KNeighborsTransformer(n_neighbors=5).fit_transform(points)
    assert with_self.diagonal().max() > 1e-5
    expected = diagrams_of(kneighbors_graph(points, 5, mode="distance"), "precomputed")
    assert_same(diagrams_of(with_self, "precomputed"), expected, 1e-6)

    chords = np.sqrt(2 - 2 * np.corrcoef(points, dtype=np.float32))
    assert chords.diagonal().max() > 1e-4
    expected = diagrams_of(chords * (1 - np.eye(100)), "precomputed")
    assert_same(diagrams_of(chords, "precomputed"), expected, 0)


@pytest.mark.parametrize(("pair", "message"), [((0, 1), "negative"), ((0, 0), "loop")])
def test_a_large_weight_leaves_the_checks_on(pair, message):
    graph = nx.Graph([(1, 2, {"weight": 1e9})])
    graph.add_edge(*pair, weight=-3 if message == "negative" else 3)
    with pytest.raises(ValueError, match=message):
        diagrams_of(graph, "precomputed")


def test_rounding_about_zero_among_negative_similarities():
    matrix = np.array([[1, -0.5, 1e-9], [-0.5, 1, -0.3], [-1e-9, -0.3, 1]])
    for sample in matrix, sparse.csr_array(matrix):
        found = diagrams_of(sample, "similarity", 0)
        assert_same(found, [[[-INF, 0], [-INF, 0.3], [-INF, INF]]], 1e-8)


def test_large_negative_similarities_may_be_rounded():
    matrix = -1e6 * np.array([[0, 1], [1 + 1e-7, 0]])
    for sample in matrix, sparse.csr_array(matrix):
        assert_same(diagrams_of(sample, "similarity", 0), [[[-INF, 1e6], [-INF, INF]]])


@pytest.mark.parametrize("metric", ["precomputed", "shortest_path"])
def test_zeros_for_absent_edges_are_refused_but_copies_are_not(rng, metric):
    copies = squareform(pdist(rng.random((3, 2)).repeat(9, axis=0)))
    one_zero = squareform(pdist(rng.random((30, 2))))
    one_zero[4, 17] = one_zero[17, 4] = 0
    for matrix in nx.to_numpy_array(nx.karate_club_graph()), one_zero:
        with pytest.raises(ValueError, match=r"Sample 1: it has zeros.*csr_array"):
            PointCloudPersistence(metric=metric).transform([copies, matrix])
    stored_zero = sparse_of(one_zero, one_zero < INF)
    expected = diagrams_of(stored_zero, metric)
    assert_same(diagrams_of(one_zero, metric, strict=False), expected)


@pytest.mark.parametrize(
    ("metric", "weight"), [("precomputed", 1), ("shortest_path", 5)]
)
@pytest.mark.parametrize("graph", [nx.cycle_graph(4), nx.star_graph(5)])
def test_adjacency_is_refused_where_its_nodes_look_like_copies(graph, metric, weight):
    with pytest.raises(ValueError, match="absent edges"):
        diagrams_of(weight * nx.to_numpy_array(graph), metric)


def test_zeros_from_rounding_or_beside_infinities_are_distances(rng):
    points = rng.random((10, 3)).repeat(3, axis=0)
    points[::3] += 1e-9
    for matrix in (
        squareform(pdist(rng.random((200, 2)))).round(2),
        pairwise_distances(points),
        pairwise_distances(points.astype(np.float32)),
        np.array([[0, 0, INF], [0, 0, 3], [INF, 3, 0]]),
    ):
        (bars,) = diagrams_of(matrix, "precomputed", 0)
        assert len(bars) < len(matrix)


def test_similarities_are_not_taken_for_lengths_with_loops(rng):
    matrix = abs(np.corrcoef(rng.random((5, 9))))
    with pytest.raises(ValueError, match="metric='similarity'"):
        diagrams_of(matrix, "shortest_path")
    expected = diagrams_of(matrix * (1 - np.eye(5)), "shortest_path")
    assert_same(diagrams_of(matrix, "shortest_path", strict=False), expected)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("blank", [0, np.nan])
def test_one_dense_triangle_is_refused_and_can_be_masked(rng, metric, blank):
    full = squareform(rng.random(15) + 1)
    half = np.where(np.tri(6, k=-1), blank, full)
    for sample in half, half.T:
        with pytest.raises(ValueError, match="masked_in" if blank else "one triangle"):
            diagrams_of(sample, metric)
    masked = np.ma.masked_invalid(np.where(np.tri(6), np.nan, full))
    assert_same(diagrams_of(masked, metric), diagrams_of(full, metric))


@pytest.mark.parametrize(
    ("vectorizer", "margin"),
    [(TopKExteriorVectorizer, 0.1), (TopKProfileVectorizer, 1)],
)
def test_a_ring_of_six_nodes_differs_from_a_path(vectorizer, margin):
    """The horizon is (0, 1), or (1, 1) for H1 alone, as the profile learns it."""
    front_end = PointCloudPersistence(metric="precomputed", weight=None)
    model = make_pipeline(front_end, vectorizer())
    ring, path = model.fit_transform([nx.cycle_graph(6), nx.path_graph(6)])
    is_loop = np.array(["H1" in name for name in model.get_feature_names_out()])
    assert ring[is_loop].max() == pytest.approx(margin)
    assert not path[is_loop].any()


def test_roads_count_by_the_shortest_edge_and_ignore_loops():
    ring = [(0, 1, 20), (1, 2, 30), (2, 3, 20), (3, 0, 40)]
    edges, roads = [(3, 0, 55), *ring, (1, 2, 31), (2, 2, 7)], nx.MultiGraph()
    roads.add_weighted_edges_from(edges)
    *ends, lengths = zip(*edges, strict=True)
    dense = nx.to_numpy_array(roads, multigraph_weight=min, nonedge=INF)
    dense.flags.writeable = False
    for sample in roads, sparse.coo_array((lengths, ends), (4, 4)), dense:
        assert_same(diagrams_of(sample, "shortest_path", 1), [[[40, 50]]])


def test_random_multigraphs_agree_with_networkx(rng):
    for _ in range(10):
        roads = nx.MultiGraph()
        roads.add_weighted_edges_from(rng.integers(1, 9, (30, 3)).tolist())
        expected = diagrams_of(nx.floyd_warshall_numpy(roads), "precomputed")
        assert_same(diagrams_of(roads, "shortest_path"), expected, 0)


def test_the_advice_on_directed_roads_keeps_each_node_and_edge():
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from([(0, 1, 2), (1, 0, 9), (1, 2, 9), (2, 1, 3)])
    graph.add_node(3)
    with pytest.raises(ValueError, match="directed") as error:
        diagrams_of(graph, "shortest_path")
    exec(str(error.value).split("`")[1], names := {"nx": nx, "graph": graph})
    found = diagrams_of(names["roads"], "shortest_path", 0)
    assert_same(found, [[[0, 2], [0, 3], [0, INF], [0, INF]]])


def test_the_advice_on_parallel_entries_in_both_triangles_works():
    ends = [0, 1], [1, 0]
    with pytest.raises(ValueError, match="lower node as the row"):
        diagrams_of(sparse.coo_array(([55, 40], ends)), "shortest_path")
    upper = sparse.coo_array(([55, 40], np.sort(ends, 0)), (2, 2))
    assert_same(diagrams_of(upper, "shortest_path", 0), [[[0, 40], [0, INF]]])


def test_an_edge_without_a_weight_names_its_attributes():
    with pytest.raises(ValueError, match=r"\['length'\]"):
        diagrams_of(nx.Graph([(0, 1, {"length": 3})]), "shortest_path")


def test_the_default_weight_of_a_graphml_file():
    graph = nx.Graph([(0, 1, {"weight": 2}), (1, 2)], edge_default={"weight": 5})
    graph = nx.parse_graphml("".join(nx.generate_graphml(graph)))
    assert_same(diagrams_of(graph, "shortest_path", 0), [[[0, 2], [0, 5], [0, INF]]])


def test_a_threshold_with_the_wrong_sign_is_refused_unless_it_suited_the_fit():
    front_end = PointCloudPersistence("rips", 0, metric="similarity", threshold=0.3)
    for method in front_end.fit, front_end.transform:
        with pytest.raises(ValueError, match=r"set threshold=-0\.3"):
            method([edge(0.5)])
    found = front_end.fit([edge(0.5), edge(-0.5)]).transform([edge(0.5)])
    assert_same(found.iloc[0], [[[-INF, -0.5], [-INF, 0.3]]])
    found = diagrams_of(edge(-0.5), "similarity", 0, threshold=0.3)
    assert_same(found, [[[-INF, INF]] * 2])


@pytest.mark.parametrize(
    "options",
    [
        {"metric": "precomputed"},
        {"metric": "similarity"},
        {"metric": "shortest_path", "threshold": 0.02},
        {"metric": "precomputed", "complex": "dtm_rips"},
    ],
    ids=str,
)
def test_nothing_is_made_dense(rng, options):
    n = 5000
    graph = kneighbors_graph(rng.random((n, 2)), 10, mode="distance")
    front_end = PointCloudPersistence(**options, max_memory=n * n)
    front_end.transform([graph[:1, :1]])  # compiles
    tracemalloc.start()
    try:
        front_end.transform([graph])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < n * n  # an eighth of the matrix
    with pytest.raises(ValueError, match=r"Sample 0: .*threshold.*max_memory"):
        front_end.set_params(max_memory=1e6).transform([graph])


def test_the_guard_sees_a_circle_in_a_sparse_matrix_and_in_similarities():
    angles = np.linspace(0, 2 * np.pi, 1000, endpoint=False)
    distances = squareform(pdist(np.c_[np.cos(angles), np.sin(angles)]))
    for metric, sample in (
        ("precomputed", sparse.csr_array(distances)),
        ("similarity", 5 - distances),
    ):
        PointCloudPersistence(metric=metric, max_memory=1.2e9).fit([sample])
        with pytest.raises(ValueError, match="max_memory"):
            PointCloudPersistence(metric=metric, max_memory=3e8).fit([sample])


@pytest.mark.parametrize("metric", METRICS)
def test_workers_keep_the_order_of_a_mixed_batch(rng, metric):
    matrices = [squareform(pdist(rng.random((n, 2)))) for n in (150, 5, 200, 30) * 2]
    samples = [sparse.csr_array(m) if i % 3 else m for i, m in enumerate(matrices)]
    found = PointCloudPersistence(metric=metric, n_jobs=2).transform(samples)
    for row, matrix in zip(found.to_numpy(), matrices, strict=True):
        assert_same(row, diagrams_of(matrix, metric), 0)


NAMES = ["$a^$", (0, 1), 7, frozenset({2}), "e"]


def named_ring():
    graph = nx.Graph()
    graph.add_nodes_from(NAMES)
    graph.add_weighted_edges_from((NAMES[i], NAMES[i - 1], i + 4) for i in range(5))
    return graph


@pytest.mark.parametrize("metric", METRICS)
def test_explain_names_the_nodes(metric):
    table = PointCloudPersistence("rips", 1, metric=metric).explain(named_ring())
    last = (NAMES[0], NAMES[4]) if metric == "similarity" else (NAMES[3], NAMES[4])
    assert table["born_at"].tolist() == [last]


@pytest.mark.parametrize(
    ("metric", "labels", "cell"),
    [
        ("similarity", "xy", ("x", "y")),
        ("shortest_path", "xy", ("x", "y")),
        ("similarity", "xx", (0, 1)),
        ("precomputed", "xy", (0, 1)),
    ],
)
def test_explain_and_the_labels_of_a_frame(metric, labels, cell):
    frame = pd.DataFrame([[0, 1], [1, 0]], list(labels), list(labels))
    table = PointCloudPersistence(metric=metric).explain(frame)
    assert set(table["dies_at"]) == {cell, ()}


@pytest.mark.parametrize(
    ("complex", "metric"),
    [*(("rips", metric) for metric in METRICS), ("dtm_rips", "shortest_path")],
)
def test_plot_sources_draws_the_critical_edge_between_its_names(ax, complex, metric):
    front_end = PointCloudPersistence(complex, 1, metric=metric, n_neighbors=1)
    vectorizer = TopKExteriorVectorizer(1, 1, horizon=99)
    model = make_pipeline(front_end, vectorizer).fit([named_ring()])
    plot_sources(model, named_ring(), [1], ax=ax)
    places = dict(zip(NAMES, (text.get_position() for text in ax.texts), strict=True))
    (born_at,) = front_end.explain(named_ring())["born_at"]
    drawn = [set(map(tuple, line)) for line in ax.collections[-1].get_segments()]
    assert {places[node] for node in born_at} in drawn
    assert len(ax.collections[0].get_segments()) == 5


@pytest.mark.parametrize("metric", METRICS)
def test_plot_sources_draws_dense_and_sparse_alike(ax, metric):
    graph = nx.convert_node_labels_to_integers(named_ring())
    front_end = PointCloudPersistence(metric=metric)
    model = make_pipeline(front_end, TopKExteriorVectorizer(1, 1)).fit([graph])
    for sample in list(forms_of(graph, -INF if metric == "similarity" else INF))[2:4]:
        plot_sources(model, sample, [1, 1], ax=ax)
    edges, _, _, sparse_edges, _, _ = ax.collections
    assert np.allclose(edges.get_segments(), sparse_edges.get_segments())


def test_light_marks_show_their_shade_and_do_not_erase_the_points(ax):
    cloud = [[0, 0], [1, 0], [5, 0], [15, 0]]
    vectorizer = TopKExteriorVectorizer(4, 1, horizon=99)
    model = make_pipeline(PointCloudPersistence("rips", 0), vectorizer).fit([cloud])
    plot_sources(model, cloud, [0, -1, 0.5, 0.01], ax=ax)
    edges = ax.collections[-1].get_colors()
    marks = np.vstack([edges, [line.get_color() for line in ax.lines]])
    on_white = 1 - marks[:, 3:] * (1 - marks[:, :3])
    is_light = on_white.min(axis=1) > 0.95
    assert is_light.any()
    assert marks[is_light, 3].max() < 0.1
    assert np.allclose(on_white[len(edges) - 1], to_rgb("#3f88d4"), atol=0.01)


@pytest.mark.parametrize("metric", METRICS)
def test_plot_sources_takes_every_form_and_graphs_without_edges(ax, metric):
    graph = nx.convert_node_labels_to_integers(named_ring())
    graph.add_node(5)
    front_end = PointCloudPersistence(metric=metric)
    model = make_pipeline(front_end, TopKExteriorVectorizer(1, 1)).fit([graph])
    forms = forms_of(graph, -INF if metric == "similarity" else INF)
    sizes = {6: list(forms)[2:4], 0: [nx.Graph()], 3: [nx.empty_graph(3)]}
    for size, samples in sizes.items():
        for sample in samples:
            plot_sources(model, sample, [1, 1], ax=ax)
            places = np.asarray(ax.collections[-2].get_offsets())
            assert places.shape == (size, 2)
            assert np.isfinite(places).all()
