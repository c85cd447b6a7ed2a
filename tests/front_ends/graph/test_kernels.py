"""The compiled graph kernels against GUDHI, SciPy and networkx."""

import tracemalloc

import gudhi
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.linalg import expm

from skexterior import GraphPersistence

from ...reference import sorted_bars


def gudhi_diagrams(graph, values):
    """GUDHI rescales values, which rounds them, so it is given their ranks."""
    levels, ranks = np.unique(values, return_inverse=True)
    tree = gudhi.SimplexTree()
    for node in graph:
        tree.insert([node], ranks[node])
    for u, v in graph.edges:
        tree.insert([u, v], max(ranks[u], ranks[v]))
    tree.extend_filtration()
    parts = tree.extended_persistence(min_persistence=1e-9)
    ends = [np.rint([sorted(bar) for _, bar in part]).astype(int) for part in parts]
    return [sorted_bars(levels[part]) for part in ends]


def assert_equals_gudhi(graphs):
    front_end = GraphPersistence(["attribute:f", "attribute:g"])
    for graph, row in zip(
        graphs, front_end.fit_transform(graphs).to_numpy(), strict=True
    ):
        functions = ([value for _, value in graph.nodes(data=name)] for name in "fg")
        expected = [part for f in functions for part in gudhi_diagrams(graph, f)]
        for ours, theirs in zip(row, expected, strict=True):
            assert_array_equal(ours, theirs)


@st.composite
def graphs(draw):
    n, seed = draw(st.integers(0, 45)), draw(st.integers(0, 1000))
    density = draw(st.sampled_from([0, 0.03, 0.08, 0.2, 0.6, 1]))
    graph = nx.gnp_random_graph(n, density, seed)
    if draw(st.booleans(), "a forest") and seed % 2:
        graph = nx.minimum_spanning_tree(graph)
    tied, spread = st.integers(-2, 2), st.floats(-1e300, 1e300)
    for name, values in (("f", tied), ("g", spread)):
        drawn = draw(st.lists(values, min_size=n, max_size=n))
        nx.set_node_attributes(graph, dict(enumerate(drawn)), name)
    return graph


@settings(max_examples=120)
@given(st.lists(graphs(), min_size=1, max_size=3))
def test_persistence_equals_gudhis_on_the_ranks(batch):
    assert_equals_gudhi(batch)


@pytest.mark.parametrize(
    "graph",
    [
        nx.gnm_random_graph(1500, 4000, 0),
        nx.convert_node_labels_to_integers(nx.grid_2d_graph(30, 30)),
        nx.circular_ladder_graph(500),
        nx.wheel_graph(500),
    ],
    ids=["random", "grid", "ladder", "wheel"],
)
def test_large_graphs_equal_gudhi(rng, graph):
    nx.set_node_attributes(graph, dict(enumerate(rng.integers(0, 50, len(graph)))), "f")
    nx.set_node_attributes(graph, {node: node for node in graph}, "g")
    assert_equals_gudhi([graph])


def node_values(front_end, graph):
    """Read every function's value at every node off the `nodes` diagrams."""
    table = front_end.explain(graph).query("diagram.str.endswith('_nodes')")
    by_function = table.groupby("diagram", sort=False)
    return np.array([rows.sort_values("dies_at")["death"] for _, rows in by_function])


@pytest.mark.parametrize("time", [1e-9, 0.1, 3, 200, 1e5])
@pytest.mark.parametrize(("n", "m"), [(1, 0), (20, 14), (150, 170), (70, 2000)])
def test_heat_equals_the_matrix_exponential(rng, n, m, time):
    graph = nx.gnm_random_graph(n, m, 0)
    labels, charges = rng.integers(0, 2, n), 1e-20 * rng.normal(size=n)
    nx.set_node_attributes(graph, dict(enumerate(labels)), "label")
    nx.set_node_attributes(graph, dict(enumerate(charges)), "a:b")
    filtrations = [f"hks:{time}", f"heat:{time}", f"diffuse:a:b:{time}", "eccentricity"]
    front_end = GraphPersistence(filtrations, labels=[0, 1], nodes=True).fit([graph])
    heat = expm(-time * nx.normalized_laplacian_matrix(graph).toarray())
    farthest = [max(nx.shortest_path_length(graph, node).values()) for node in graph]
    expected = [heat.diagonal(), heat @ (labels == 0), heat @ (labels == 1)]
    found = node_values(front_end, graph) * np.c_[[1, 1, 1, 1e20, 1]]
    assert_allclose(found, [*expected, 1e20 * heat @ charges, farthest], atol=1e-10)


def test_a_row_does_not_depend_on_its_batch(rng):
    sizes = [(30, 32), (0, 0), (70, 2000), (5, 9), (130, 200), (1, 0)]
    batch = [nx.gnm_random_graph(n, m, 0) for n, m in sizes]
    for graph in batch:
        nx.set_node_attributes(graph, {v: v % 3 for v in graph}, "label")
    front_end = GraphPersistence(["hks:1", "site_heat:3", "diffuse:label:1"]).fit(batch)
    together = front_end.transform(batch * 5)
    for row, graph in enumerate(batch[:-1]):
        assert together.iloc[row + 24].equals(front_end.transform([graph]).iloc[0])


def test_too_many_edges_are_refused_before_they_are_read():
    complete = np.broadcast_to(True, (4000, 4000))
    tracemalloc.start()
    with pytest.raises(ValueError, match=r"Sample 1: .*8,000,000 edges.*max_memory"):
        GraphPersistence().fit([[[0]], complete])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6
    with pytest.raises(ValueError, match="Take a subgraph"):
        GraphPersistence("degree").fit([sparse.coo_array((10**9, 10**9))])
    for graph in ("CCO", nx.path_graph(3), {"n_nodes": 3, "edges": [[0, 1], [1, 2]]}):
        with pytest.raises(ValueError, match="3 nodes and 2 edges"):
            GraphPersistence(max_memory=1000).fit([graph])
